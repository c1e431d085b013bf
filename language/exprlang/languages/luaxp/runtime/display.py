"""How LuaXP's values are shown."""

import math
from collections.abc import Iterator

from exprlang.languages.lua.syntax.numbers import format_number
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.values import Table, type_name
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.literals import number_value, quote
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.value import CUT, Container, Item, Value, bytes_data, count, number_data
from exprlang.syntax.text import utf8_prefix

_LONGEST_KEY = 200
_LONGEST_IN_MESSAGE = 30


def describe(value: Raw, characters: int, dialect: Dialect) -> Value | Container:
    if value is None:
        return Value("null", "null", None, "null")
    if type(value) is bool:
        return Value("boolean", str(value).lower(), value, str(value).lower())
    if type(value) is float:
        return _describe_number(value, dialect)
    if type(value) is bytes:
        return _describe_string(value, characters)
    if value.why_unknown:
        raise Unknown(value.why_unknown)
    value.check_elements()
    size = value.size
    details = (count(size, "entry", "entries"), *value.details)
    has_literal = dialect is not SITESENSOR and not value.why_incomplete
    return Container("table", "{}", size, value.is_list, _items(value), details, has_literal)


def phrase(value: Raw) -> str:
    """A value in a sentence: `the string "abc"`, `a table`."""
    if value is None:
        return "null"
    if isinstance(value, Table):
        return "a table"
    if type(value) is bytes:
        text = _describe_string(value, _LONGEST_IN_MESSAGE).text
    else:
        text = str(value).lower() if type(value) is bool else format_number(value, LUA51)
    return f"the {type_name(value)} {text}"


def _describe_number(number: float, dialect: Dialect) -> Value:
    text = format_number(number, LUA51)
    if not math.isfinite(number):
        return Value("number", text, number_data(number))
    details: tuple[str, ...] = () if float(text) == number else (f"in full {number!r}",)
    if number.is_integer() and 0 <= number < 2**53:
        details += (f"0x{int(number):X}",)
    # The runtime reads many numerals as a neighbour of the number that they spell.
    numerals = (text, repr(number))
    exact = (it for it in numerals if number_value(it.removeprefix("-"), dialect) == abs(number))
    return Value("number", text, number, next(exact, None), details)


def _describe_string(string: bytes, characters: int) -> Value:
    details = (count(len(string), "byte"),)
    is_cut = len(string) > characters
    start, end = utf8_prefix(string, characters), CUT if is_cut else ""
    text = quote(start.decode("utf-8", "surrogateescape"))
    literal = text if text.isprintable() and not is_cut else None
    if not text.isprintable():
        text = "".join(map(_visible, text))
    return Value("string", text + end, bytes_data(start) + end, literal, details, is_cut=is_cut)


def _visible(character: str) -> str:
    """LuaXP has no escape for these, so this one is only for reading."""
    if character.isprintable():
        return character
    return "".join(f"\\x{byte:02x}" for byte in to_bytes(character))


def _items(table: Table) -> Iterator[Item]:
    following = 1
    for key, value in table.items():
        if type(key) is bytes:
            shown = _describe_string(key, _LONGEST_KEY)
            yield Item(str(shown.data), f"{shown.text}: ", value, is_named=True)
        else:
            text = format_number(key, LUA51)
            yield Item(text, "" if key == following else f"{text}: ", value)
            following = key + 1
