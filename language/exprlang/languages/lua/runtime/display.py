"""How Lua's values are shown, and the conversions that an operator makes of them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from exprlang.languages.lua.runtime.values import (
    NAN_SIGN,
    Coroutine,
    Table,
    Userdata,
    is_number,
    known,
    type_name,
)
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE
from exprlang.languages.lua.runtime.vm.machine import Native
from exprlang.languages.lua.syntax import numbers
from exprlang.languages.lua.syntax.lexer import is_name
from exprlang.languages.lua.syntax.numbers import Int64, exact_integer, format_number, parse_number
from exprlang.languages.lua.syntax.strings import quote
from exprlang.languages.lua.syntax.version import LUA53, LUAJIT, Version
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.value import CUT, Container, Item, Value, bytes_data, count, number_data
from exprlang.syntax.text import utf8_prefix

_LONGEST_KEY = 200
_ARITHMETIC = frozenset({"+", "-", "*", "/", "//", "%", "^"})


def describe(value: Any, characters: int, version: Version) -> Value | Container:
    if type(value) is Table:
        return _describe_table(value, version)
    return describe_scalar(value, characters, version)


def describe_scalar(value: Any, characters: int, version: Version) -> Value:
    if known(value) is None:
        return Value("nil", "nil", None, "nil")
    if type(value) is bool:
        return Value("boolean", str(value).lower(), value, str(value).lower())
    if type(value) is bytes:
        return describe_string(value, characters)
    if is_number(value):
        return _describe_number(value, version)
    if type(value) is Int64:
        bits = f"0x{value.value & numbers.UNSIGNED_MASK:X}"
        return Value("cdata", str(value), str(value), str(value), (value.type_name, bits))
    if type(value) is Userdata:
        if value.reason:
            raise Unknown(value.reason)
        return Value("userdata", "<file io.stdout>", "<file io.stdout>")
    if type(value) is Coroutine:
        details = () if value.why_unknown else (value.status.decode(),)
        return Value("thread", "<thread>", "<thread>", None, details)
    text = f"<function {value.name}>" if type(value) is Native else "<function>"
    return Value("function", text, text)


def describe_string(string: bytes, characters: int) -> Value:
    details = (count(len(string), "byte"),)
    if len(string) <= characters:
        return Value("string", quote(string), bytes_data(string), quote(string), details)
    start = utf8_prefix(string, characters)
    return Value("string", quote(start) + CUT, bytes_data(start) + CUT, None, details, is_cut=True)


def _describe_number(number: int | float, version: Version) -> Value:
    text = format_number(number, version)
    if type(number) is int:
        literal = "math.mininteger" if number == numbers.MIN_INTEGER else text
        return Value("integer", text, number, literal, (f"0x{number & numbers.UNSIGNED_MASK:X}",))
    kind = "float" if version.has_integers else "number"
    if math.isnan(number):
        sign = () if version == LUAJIT else (NAN_SIGN.text,)
        return Value(kind, text, number_data(number), "0 / 0", sign)
    if math.isinf(number):
        return Value(kind, text, number_data(number), text.replace("inf", "math.huge"))
    details: tuple[str, ...] = () if float(text) == number else (f"in full {number!r}",)
    if not version.has_integers and number == int(number) and 0 <= number < 2**53:
        details += (f"0x{int(number):X}",)
    return Value(kind, text, number, text if float(text) == number else repr(number), details)


def _describe_table(table: Table, version: Version) -> Container:
    if table.unknown_keys is not None:
        table.unknown_keys.check_all()
    array = table.array
    holes = array.count(None) if table.may_have_holes or array[-1:] == [None] else 0
    size = len(array) - holes + len(table.hash)
    is_list = not table.hash and not (holes and None in array[:size])
    has_metatable = table.metatable is not None
    details = (count(size, "entry", "entries"), *(["has a metatable"] if has_metatable else []))
    # With holes, its length depends on how it was made.
    has_literal = not (has_metatable or table.has_holes())
    if version == LUAJIT and Int64 in map(type, table.hash):  # a literal would be another key
        has_literal = False
    return Container("table", "{}", size, is_list, _items(table, version), details, has_literal)


def _items(table: Table, version: Version) -> Iterator[Item]:
    for position, (key, value) in enumerate(table.items(), start=1):
        if type(key) is int and key == position <= len(table.array):
            yield Item(str(key), "", value)
        elif type(key) is bytes and len(key) <= _LONGEST_KEY and is_name(name := bytes_data(key)):
            yield Item(name, f"{name} = ", value, True)
        elif type(key) is bytes:
            shown = describe_string(key, _LONGEST_KEY)
            yield Item(str(shown.data), f"[{shown.text}] = ", value, True)
        else:
            text = "<table>" if type(key) is Table else _key_text(key, version)
            is_alike = text[0] == "<" or type(key) is Int64  # another key may have the same text
            yield Item(f"{text} {position}" if is_alike else text, f"[{text}] = ", value)


def _key_text(key: Any, version: Version) -> str:
    shown = describe_scalar(key, _LONGEST_KEY, version)
    return (shown.literal if shown.details and type(key) is float else None) or shown.text


def coercions(symbol: str, operands: Sequence[Any], version: Version) -> Iterator[str]:
    def shown(value: Any) -> str:
        return describe_scalar(value, 20, version).text

    is_numeric = symbol in _ARITHMETIC or symbol in BITWISE
    if any(type(operand) is Int64 for operand in operands):
        for number in filter(is_number, operands if symbol not in ("and", "or") else ()):
            yield f"{shown(number)} becomes a 64-bit integer"
    elif any(type(operand) is Table for operand in operands):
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
    values: list[Any] = [parse_number(x, version) if type(x) is bytes else x for x in operands]
    if not all(map(is_number, values)):
        return list(operands)
    if symbol in BITWISE:
        return [exact_integer(number) if type(number) is float else number for number in values]
    kinds = {*map(type, values), *map(type, operands)}
    is_float = symbol in ("/", "^") or float in kinds or (bytes in kinds and version == LUA53)
    return [float(number) for number in values] if is_float else values
