"""Says what an operator does to its operands on the way, for Explain Evaluation."""

from collections.abc import Iterator, Sequence

from exprlang.languages.lua.syntax.numbers import format_number
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.conversions import numeric, to_boolean, to_number
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.operations import ARITHMETIC, BITWISE, adds, compared_as
from exprlang.languages.luaxp.runtime.values import Table, type_name
from exprlang.languages.luaxp.syntax.dialect import MANUAL, SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.operators import AND, NOT_EQUAL, OR
from exprlang.runtime.observer import Raw


def coercions(symbol: str, operands: Sequence[Raw], dialect: Dialect) -> Iterator[str]:
    """A clause for each operand that the operator converts."""
    wanted = _wanted_type(symbol, operands, dialect)
    if dialect is not MANUAL and symbol in AND + OR:
        operands = operands[:1]
    for value in operands:
        if wanted is None or type_name(value) == wanted:
            continue
        if wanted == "boolean" and not (dialect is SITESENSOR and isinstance(value, Table)):
            yield f"{phrase(value)} counts as {str(to_boolean(value, dialect)).lower()}"
        elif wanted == "number" and (type(value) is bool or numeric(value) is not None):
            yield f"{phrase(value)} becomes {phrase(to_number(value))}"
        elif wanted == "string" and not isinstance(value, Table):
            text = format_number(value, LUA51) if type(value) is float else str(value).lower()
            yield f"{phrase(value)} becomes {phrase(b'' if value is None else text.encode())}"


def _wanted_type(symbol: str, operands: Sequence[Raw], dialect: Dialect) -> str | None:
    if symbol in BITWISE or symbol == "!":
        return None if all(type(value) is float for value in operands) else "boolean"
    if symbol in AND + OR:
        return "boolean"
    if symbol in ARITHMETIC:
        return "number"
    if len(operands) != 2:
        return None
    if symbol == "+":
        return "number" if adds(operands[0], operands[1], dialect) else "string"
    if symbol == "==" or symbol in NOT_EQUAL:
        return compared_as(*operands)
    return "string" if symbol == ".." else None
