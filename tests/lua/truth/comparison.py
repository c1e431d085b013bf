"""One generated program, as a file or as a worksheet: its values, its warnings and its edits."""

import random
from collections import Counter

from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.expression_value import value_of
from exprlang.ide.refusal import Refusal
from exprlang.ide.rename import rename
from exprlang.ide.replace_with_value import replace_with_value
from exprlang.languages import registry
from exprlang.languages.lua.syntax.kinds import EXPRESSIONS
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.value import CUT
from exprlang.syntax.diagnostic import ALWAYS_FAILS, RUNTIME_ERROR, SYNTAX
from exprlang.syntax.kinds import ENTRY, IDENTIFIER
from exprlang.syntax.text import apply_edits
from tests.lua.truth import oracle
from tests.lua.truth.oracle import MAIN
from tests.lua.truth.programs import program

_BARE = (EXPRESSIONS, ENTRY)
_NEW_NAMES = ["fresh", "fresh", "a", "t", "f", "k", "v", "x", "arg", "self"]


def compare(numbers, edit_share=1.0):
    """Gives what was counted, and the faults. A program's number is its seed."""
    return compare_cases(_Case, numbers, edit_share)


def compare_cases(case_of, numbers, edit_share):
    tally, faults = Counter(), []
    for number in numbers:
        case = case_of(number, tally, edit_share)
        faults += [f"{case}\n{fault}\n" for fault in case.faults()][:1]
    return tally, faults


class _Case:
    def __init__(self, number, tally, edit_share):
        self._number, self._tally, self._edit_share = number, tally, edit_share
        self._chance = random.Random(number)
        self._version = list(Version)[number % len(Version)]
        self._suffix = (".lua", ".luaexpr")[number // len(Version) % 2]
        lines = program(self._chance, self._version)
        texts, self._output = oracle.working({MAIN: lines}, self._version)
        self._text = texts[MAIN]
        language = registry.by_suffix(self._suffix).language(f"lua{self._version.number}")
        self._analysis = Analysis.of(language, self._text)

    def __str__(self):
        return f"-- program {self._number}, {self._suffix}, {self._version.title}\n{self._text}"

    def faults(self):
        self._count("programs")
        analysis = self._analysis
        if analysis.parse.errors:
            yield f"syntax error: {analysis.parse.errors[0]}"
            return
        results = analysis.run.results() if analysis.language.is_worksheet else ()
        self._runs_whole = not any(outcome.stop or outcome.caveats for _, outcome in results)
        nodes = oracle.expressions(analysis.root)
        observed = oracle.observe({MAIN: self._text}, [(MAIN, n) for n in nodes], self._version)
        if (observed.output, observed.failed_line) != (self._output, None):
            self._count("programs that observing changed")
            return
        seen = {node: observed.seen.get(n, []) for n, node in enumerate(nodes)}
        yield from self._values(seen)
        yield from self._warnings(seen)
        yield from self._replacements(seen)
        yield from self._renames()

    def _count(self, what):
        self._tally[f"{self._suffix} {what}"] += 1

    def _values(self, seen):
        chance, answers = self._chance, {}
        questions = [*seen, *seen]
        chance.shuffle(questions)
        selected = chance.sample(list(seen), min(len(seen), 2))
        for node in questions:
            history = value_of(self._analysis, node)
            answer = essence(history)
            if answers.setdefault(node, answer) != answer:
                yield f"`{node.text}` at {node.start}: first {answers[node]}, then {answer}"
            if node in selected:
                selected.remove(node)
                outcome = evaluate(self._analysis, node.span)
                yield from self._compared(node, outcome, seen[node], "selections")
            yield from self._compared(node, history.last, seen[node], "hovers")

    def _compared(self, node, outcome, seen, what):
        if not seen:
            return
        self._count(what)
        shown = oracle.spelt(outcome.values)
        if outcome.status in ("unknown", "limit") or outcome.caveats or CUT in shown:
            return
        if not self._analysis.language.is_worksheet:
            is_right = not outcome.stop and set(seen) == {shown}
        elif outcome.stop:
            is_right = not self._runs_whole and len(seen) > 1  # one of its runs may have failed
        else:
            is_right = shown == seen[-1] if self._runs_whole else shown in seen
        self._count(f"{what} {'that fail' if outcome.stop else 'with a value'}")
        if not is_right:
            shown = outcome.stop.message if outcome.stop else shown
            yield f"{what}: `{node.text}` at {node.start} gives {shown!r}, but Lua has {seen[:9]}"

    def _warnings(self, seen):
        """The program works, but for what it runs in `pcall`, and what it never runs."""
        finished = {node.span for node, values in seen.items() if values}
        for found in diagnostics(self._analysis):
            is_refuted = found.code == ALWAYS_FAILS and found.span in finished
            if is_refuted or found.code in (RUNTIME_ERROR, SYNTAX):
                yield f"false alarm on `{found.span.of(self._text)}`: {found.message}"

    def _replacements(self, nodes):
        # A bare value is an entry, but no Lua.
        inner = [node for node in nodes if (node.parent.kind, node.parent.parent.kind) != _BARE]
        for node in self._share_of(inner):
            edit = replace_with_value(self._analysis, node.span)
            yield from self._tried("replacements", edit if isinstance(edit, Refusal) else [edit])

    def _renames(self):
        tokens = self._analysis.root.tokens()
        names = [token for token in tokens if token.kind == IDENTIFIER and not token.index]
        symbols = {self._analysis.semantics.symbol_at(token): token for token in names}
        for token in self._share_of(symbols.values()):
            name = self._chance.choice(_NEW_NAMES)
            edits = rename(self._analysis, token.start, name)
            own = edits if isinstance(edits, Refusal) else edits.get(self._analysis.file)
            yield from self._tried("renames", own)

    def _share_of(self, places):
        return [place for place in places if self._chance.random() < self._edit_share]

    def _tried(self, what, edits):
        self._count(what)
        if edits and not isinstance(edits, Refusal):
            self._count(f"{what} offered")
            after = oracle.run({MAIN: (text := apply_edits(self._text, edits))}, self._version)
            if (after.output, after.failed_line) != (self._output, None):
                yield f"{what}: {edits} changes {self._output!r} to {after} in\n{text}"


def essence(history):
    last, first, runs, _ = history
    return last.values, last.stop and last.stop.message, last.caveats, first, runs
