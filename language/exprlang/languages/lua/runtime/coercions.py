"""Names the conversions that an operator makes, for Explain Evaluation."""

from collections.abc import Iterator, Sequence
from typing import Any

from exprlang.languages.lua.runtime.display import describe_scalar
from exprlang.languages.lua.runtime.values import is_number, type_name
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.numbers import exact_integer, format_number, parse_number
from exprlang.languages.lua.syntax.version import LUA53, Version

_ARITHMETIC = frozenset({"+", "-", "*", "/", "//", "%", "^"})


def coercions(symbol: str, operands: Sequence[Any], version: Version) -> Iterator[str]:
    def shown(value: Any) -> str:
        return describe_scalar(value, 20, version).text

    is_numeric = symbol in _ARITHMETIC or symbol in BITWISE
    if any(type(operand) is Table for operand in operands):
        if is_numeric or symbol in ("..", "<", "<=", ">", ">="):
            yield "by a metamethod"
    elif symbol == "..":
        for number in filter(is_number, operands):
            yield f'{shown(number)} becomes the string "{format_number(number, version)}"'
    elif symbol in ("==", "~=") and len(kinds := {*map(type_name, operands)} - {"nil"}) > 1:
        yield f"a {' and a '.join(sorted(kinds))} are never equal"
    elif symbol in ("and", "or", "not") and operands[0] in (0, b"") and operands[0] is not False:
        yield f"{shown(operands[0])} counts as true"
    elif is_numeric:
        for operand, number in zip(operands, _numbers(symbol, operands, version), strict=True):
            if type(number) is not type(operand) and number is not None:
                kind = describe_scalar(number, 20, version).type
                yield f"{shown(operand)} becomes the {kind} {shown(number)}"


def _numbers(symbol: str, operands: Sequence[Any], version: Version) -> list[Any]:
    numbers: list[Any] = [parse_number(x, version) if type(x) is bytes else x for x in operands]
    if not all(map(is_number, numbers)):
        return list(operands)
    if symbol in BITWISE:
        return [exact_integer(number) if type(number) is float else number for number in numbers]
    kinds = {*map(type, numbers), *map(type, operands)}
    is_float = symbol in ("/", "^") or float in kinds or (bytes in kinds and version == LUA53)
    return [float(number) for number in numbers] if is_float else numbers
