"""Generates numbered cases, and compares their results."""

from collections import Counter
from itertools import product
from random import Random
from typing import NamedTuple

from tests.lua.differential import calls, coroutines, expressions, programs, tables, texts
from tests.lua.differential.oracle import ours, real
from tests.lua.tiers import THRESHOLDS, tier

FAMILIES = {
    "expressions": expressions.expression_case,
    "numerals": expressions.numeral_case,
    "programs": programs.program_case,
    "coroutines": coroutines.coroutine_case,
    "tables": tables.table_case,
    "calls": calls.call_case,
    "shortcuts": calls.shortcut_case,
    "sorts": calls.sort_case,
    "patterns": texts.pattern_case,
    "hot-patterns": texts.hot_pattern_case,
    "formats": texts.format_case,
    "packs": texts.pack_case,
}


class Difference(NamedTuple):
    name: str
    source: str
    ours: bytes
    real: bytes

    def __str__(self):
        return f"-- {self.name}\n{self.source}\n-- ours: {self.ours!r}\n-- real: {self.real!r}\n"


def compare(family, version, numbers, tiers=THRESHOLDS):
    """How many runs were the same, differed under a caveat or had no value; and the rest."""
    tally, differences = Counter(), []
    for number, path in product(numbers, tiers):
        name = f"{family} {version.number} #{number}"
        source = FAMILIES[family](Random(name), version)
        with tier(path):
            result = ours(source, version)
        if result.text is None:  # real Lua might not end, so it is not asked
            tally["no value"] += 1
        elif result.text == (expected := real(source, version)):
            tally["same"] += 1
        elif result.is_open:
            tally["left open"] += 1
        else:
            tally["different"] += 1
            differences.append(Difference(f"{name}, {path}", source, result.text, expected))
    return tally, differences
