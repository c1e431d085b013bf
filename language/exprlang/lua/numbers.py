"""Lua's numbers, to and from text. Integers are Python's `int`, kept within 64 bits."""

import math
import re
from typing import Final

from exprlang.lua.version import LUA51, LUA53, Version

MAX_INTEGER: Final = (1 << 63) - 1
MIN_INTEGER: Final = -(1 << 63)
UNSIGNED_MASK: Final = (1 << 64) - 1

_SPACE = b" \t\n\r\f\v"
_DECIMAL = re.compile(rb"[+-]?(?:(?P<whole>\d+)|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)")
_HEX = re.compile(
    rb"[+-]?0x(?:(?P<whole>[\da-f]+)|(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[+-]?\d+)?)", re.I
)
_NOT_FINITE = re.compile(rb"([+-]?(?:infinity|inf|nan))(?:(?<=nan)\(\w*\))?", re.I)


def wrap(integer: int) -> int:
    if MIN_INTEGER <= integer <= MAX_INTEGER:
        return integer
    return ((integer - MIN_INTEGER) & UNSIGNED_MASK) + MIN_INTEGER


def exact_integer(number: float) -> int | None:
    """The 64-bit integer that equals the float, if there is one."""
    return int(number) if number.is_integer() and MIN_INTEGER <= number <= MAX_INTEGER else None


def parse_number(text: bytes, version: Version) -> int | float | None:
    """The value of a numeral or a numeric string."""
    if version == LUA51:  # it hands the text to C, which stops at a NUL and knows "inf" and "nan"
        text = text.partition(b"\0")[0]
        if match := _NOT_FINITE.fullmatch(text.strip(_SPACE)):
            return float(match[1])
    text = text.strip(_SPACE)
    if match := _DECIMAL.fullmatch(text):
        if match["whole"] and version >= LUA53 and len(digits := match["whole"].lstrip(b"0")) < 20:
            integer = int(digits or b"0") * (-1 if text.startswith(b"-") else 1)
            if MIN_INTEGER <= integer <= MAX_INTEGER:
                return integer
        return float(text)
    if match := _HEX.fullmatch(text):
        if match["whole"] and version >= LUA53:
            return wrap(int(text, 16))
        try:
            return float.fromhex(text.decode())
        except OverflowError:
            return -math.inf if text.startswith(b"-") else math.inf
    return None


def format_number(number: int | float, version: Version) -> str:
    """As `tostring` gives it."""
    if type(number) is int:
        return str(number)
    if number != number:
        return "-nan" if math.copysign(1, number) < 0 else "nan"
    text = f"{number:.14g}"
    return f"{text}.0" if version >= LUA53 and text.lstrip("-").isdigit() else text
