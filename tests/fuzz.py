"""Fuzzes a parser with short texts, in all of its dialects and kinds of file.

    python -m tests.fuzz lua --runs 1000000 --seed 1

No text is tried twice. One with a new kind of error, or a new set of nodes, joins the corpus.
"""

import argparse
import re
import sys
import traceback
from collections import Counter
from random import Random

from exprlang.languages import registry
from exprlang.languages.lua.syntax.version import LUA51, LUAJIT
from exprlang.syntax import lookalikes
from exprlang.syntax.parse import parse
from tests import invariants, mutations
from tests.lua.differential.oracle import compile_error

FILES = {"lua": (".lua", ".luaexpr"), "luaxp": (".luaxp",), "liteexpr": (".le",)}
# Repair makes the cost of a broken text grow faster than its length, so most are very short.
_LENGTHS = (*[16] * 10, *[24] * 7, 40, 40, mutations.LONGEST)
_SHARE_REPARSED = 0.1
_LOOKALIKES = {*lookalikes.SPACES, *lookalikes.QUOTES, *lookalikes.OPERATORS}
_QUOTED = re.compile(r"`[^`]*`|\(U\+\w+\)")


class Target:
    """One dialect in one kind of file."""

    def __init__(self, suffix, dialect, chance):
        self.name = f"{dialect} {suffix}"
        self.language = registry.by_suffix(suffix).language(dialect)
        self.has_oracle = suffix == ".lua"
        self._chance = chance
        self._corpus = mutations.corpus(suffix, dialect, chance)
        self._tried = set()
        self._symptoms = set()

    def next_case(self):
        """A text, and an edit that makes a new one of it."""
        longest = self._chance.choice(_LENGTHS)
        while True:
            text = self._chance.choice(self._corpus)
            edit = self._mutation(text)
            while self._chance.random() < 0.2:
                text = edit.apply(text)
                edit = self._mutation(text)
            edited = edit.apply(text)
            if len(edited) <= longest and hash(edited) not in self._tried:
                self._tried.add(hash(edited))
                return text, edit

    def check(self, earlier, edit, tally):
        grammar, text = self.language.grammar, edit.apply(earlier)
        is_reparsed = self._chance.random() < _SHARE_REPARSED
        parsed = parse(grammar, text)
        invariants.check_tree(parsed, text)
        tally["with errors" if parsed.errors else "without errors"] += 1
        if is_reparsed:
            invariants.check_same_parse(parse(grammar, earlier).edited(edit), parsed)
            tally["reparsed"] += 1
        if self.has_oracle and self._can_ask_lua(text):
            complaint = compile_error(text, self.language.version)
            assert bool(complaint) == bool(parsed.errors), (complaint, parsed.errors)
            tally["compared with real Lua"] += 1
        if (symptom := _symptom(parsed)) not in self._symptoms:
            self._symptoms.add(symptom)
            self._corpus.append(text)

    def _can_ask_lua(self, text):
        """`load` skips no `#` line or byte order mark, and 5.1 lets a NUL into a numeral.

        LuaJIT takes a look-alike for a letter, and we do not.
        """
        if self.language.version == LUAJIT and not _LOOKALIKES.isdisjoint(text):
            return False
        has_odd_numeral = self.language.version == LUA51 and re.search(r"[\d.][eE]?\0", text)
        return not (text.startswith(("#", "\ufeff")) or has_odd_numeral)

    def _mutation(self, text):
        return mutations.mutation(text, self._chance.choice(self._corpus), self._chance)


def _symptom(parsed):
    """What sets a text apart: its first error's wording, or else the kinds in its tree."""
    if parsed.errors:
        return _QUOTED.sub("", parsed.errors[0].message)
    return frozenset(node.kind for node in parsed.root.walk())


def fuzz(name, runs, seed, tally):
    """Gives a report of each failure, and counts in `tally` what it has checked."""
    chance = Random(seed)
    targets = [
        Target(suffix, dialect, chance)
        for suffix in FILES[name]
        for dialect in registry.by_suffix(suffix).dialects.values()
    ]
    for run in range(runs):
        target = targets[run % len(targets)]
        text, edit = target.next_case()
        tally["executions"] += 1
        try:
            target.check(text, edit, tally)
        except Exception:
            tally["failures"] += 1
            case = f"{target.name}: {edit.apply(text)!a}, edited from {text!a}"
            yield f"{case}\n{traceback.format_exc(limit=-1)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("language", choices=FILES)
    parser.add_argument("--runs", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, tally = parser.parse_args(), Counter()
    try:
        for report in fuzz(arguments.language, arguments.runs, arguments.seed, tally):
            print(report, flush=True)
    finally:
        print(", ".join(f"{count:,} {what}" for what, count in tally.items()))
    return bool(tally["failures"])


if __name__ == "__main__":
    sys.exit(main())
