"""Lua's numbers, to and from text. Integers are Python's `int`, kept within 64 bits."""

import math
import re
from typing import Final

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, Version

MAX_INTEGER: Final = (1 << 63) - 1
MIN_INTEGER: Final = -(1 << 63)
UNSIGNED_MASK: Final = (1 << 64) - 1

_MOST_HEX_DIGITS: Final = 257  # by then a float is infinite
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
            return _hex_52(text) if version == LUA52 else float.fromhex(text.decode())
        except OverflowError:
            return -math.inf if text.startswith(b"-") else math.inf
    return None


def _hex_52(text: bytes) -> float:
    """Lua 5.2 rounds after every digit."""
    mantissa, _, exponent = text.decode().lower().partition("x")[2].partition("p")
    whole, _, fraction = mantissa.partition(".")
    number = 0.0
    for digit in (whole + fraction).lstrip("0")[:_MOST_HEX_DIGITS]:
        number = number * 16 + int(digit, 16)
    number = math.ldexp(number, int(float(exponent or 0)) - 4 * len(fraction))
    return -number if text.startswith(b"-") else number


def format_number(number: int | float, version: Version) -> str:
    """As `tostring` gives it."""
    if type(number) is int:
        return str(number)
    if number != number:
        return "-nan" if math.copysign(1, number) < 0 else "nan"
    text = f"{number:.14g}"
    return f"{text}.0" if version >= LUA53 and text.lstrip("-").isdigit() else text
