"""Says what an operator does to its operands on the way, for Explain Evaluation."""

from collections.abc import Sequence

from exprlang.languages.liteexpr.runtime.conversions import number_text
from exprlang.languages.liteexpr.runtime.values import NUMBERS, type_of
from exprlang.languages.liteexpr.syntax.ast import operator_of
from exprlang.languages.liteexpr.syntax.literals import MAX_INT, MIN_INT
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import BINARY

_ARITHMETIC = ("+", "-", "*", "/", "**")


def coercions(node: Cursor, operands: Sequence[Raw]) -> list[str]:
    if node.kind != BINARY or any(type(operand) is UnknownValue for operand in operands):
        return []
    symbol, (left, right) = operator_of(node.element), operands
    types = {type(left), type(right)}
    if symbol == "+" and str in types:
        return [f"{_named(it)} becomes text" for it in operands if type(it) is not str]
    if symbol in _ARITHMETIC and types == {int, float}:
        whole = left if type(left) is int else right
        return [f"{whole} becomes the double {number_text(float(whole))}"]
    if types != {int}:
        return []
    if symbol == "/" and left % right:
        return ["two ints give an int, so the fraction is dropped"]
    return ["the result wraps at 64 bits"] if _overflows(symbol, left, right) else []


def _named(value: Raw) -> str:
    return number_text(value) if type(value) in NUMBERS else f"the {type_of(value)}"


def _overflows(symbol: str, left: int, right: int) -> bool:
    # Past the 64th power, whatever will overflow has.
    exact = {"+": left + right, "-": left - right, "*": left * right}
    exact["**"] = left ** min(max(right, 0), 64)
    return not MIN_INT <= exact.get(symbol, 0) <= MAX_INT
