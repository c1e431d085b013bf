"""How liteexpr's values are shown."""

import math

from exprlang.languages.liteexpr.runtime import values
from exprlang.languages.liteexpr.runtime.conversions import FUNCTION_TEXT, number_text
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.languages.liteexpr.syntax.literals import UNSIGNED_MASK, double_literal, quote
from exprlang.runtime.observer import Raw
from exprlang.runtime.value import CUT, Container, Item, Value, count, number_data

_LONGEST_KEY = 200
_NOT_FINITE = {"NaN": "0.0 / 0", "Inf": "1.0 / 0", "-Inf": "-1.0 / 0"}


def describe(value: Raw, characters: int) -> Value | Container:
    """Raises Unknown."""
    if type(values.known(value)) is int:
        return Value("int", str(value), value, str(value), (f"0x{value & UNSIGNED_MASK:X}",))
    if type(value) is float:
        text = number_text(value)
        literal = double_literal(text) if math.isfinite(value) else _NOT_FINITE[text]
        return Value("double", text, number_data(value), literal)
    if type(value) is str:
        return _describe_string(value, characters)
    if type(value) is values.Array:
        items = (Item(str(index), "", values.load(item)) for index, item in enumerate(value.items))
        return Container("array", "[]", len(value), True, items, (count(len(value), "element"),))
    if type(value) is values.Object:
        fields = value.fields.items()
        pairs = (Item(key, f"{_key(key)}: ", values.load(it), True) for key, it in fields)
        details, has_literal = (count(len(value), "key"),), all(map(is_name, value.fields))
        return Container("object", "{}", len(value), False, pairs, details, has_literal)
    if type(value) is values.Scope:
        raise values.WHOLE_SCOPE.unknown
    return Value("function", FUNCTION_TEXT, FUNCTION_TEXT)


def _describe_string(string: str, characters: int) -> Value:
    start, details = string[:characters], (count(len(string), "character"),)
    if start == string:
        return Value("string", quote(string), string, quote(string), details)
    return Value("string", quote(start) + CUT, start + CUT, None, details, is_cut=True)


def _key(key: str) -> str:
    return key if is_name(key) else _describe_string(key, _LONGEST_KEY).text
