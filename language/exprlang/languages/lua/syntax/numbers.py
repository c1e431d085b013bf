"""Lua's numbers, to and from text. Integers are Python's `int`, kept within 64 bits."""

import math
import re
from typing import Final

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA55, LUAJIT, Version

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


# Only LuaJIT's users wait for these to be compiled.
_BINARY = rb"(?i)[+-]?0b0*[01]{1,64}"
_SUFFIXED = rb"(?i)(\d+|0x[\da-f]+|0b[01]+)(ll|ull|llu)"
_HUGE_EXPONENT = rb"(?i)(?:[+-]?0x.*p|[^x]*e)[+-]?0*(\d{7,})"
_LARGEST_EXPONENT_JIT: Final = (1 << 20) - 1


class Int64:
    """LuaJIT's `1LL` and `1ULL`. Like a table, it is a key by identity."""

    __slots__ = ("is_unsigned", "value")

    def __init__(self, value: int, is_unsigned: bool) -> None:
        self.value = value & UNSIGNED_MASK if is_unsigned else wrap(value)
        self.is_unsigned = is_unsigned

    def __str__(self) -> str:
        return f"{self.value}{'U' * self.is_unsigned}LL"

    @property
    def type_name(self) -> str:
        return "u" * self.is_unsigned + "int64_t"


def wrap(integer: int) -> int:
    if MIN_INTEGER <= integer <= MAX_INTEGER:
        return integer
    return ((integer - MIN_INTEGER) & UNSIGNED_MASK) + MIN_INTEGER


def exact_integer(number: float) -> int | None:
    """The 64-bit integer that equals the float, if there is one."""
    return int(number) if number.is_integer() and MIN_INTEGER <= number <= MAX_INTEGER else None


def parse_numeral(text: bytes, version: Version) -> int | float | complex | Int64 | None:
    if version != LUAJIT or text[-1:] not in b"iIlLuU":
        return parse_number(text, version)
    if text[-1:] in b"iI":
        return None if (number := parse_number(text[:-1], version)) is None else complex(0, number)
    if not (match := re.fullmatch(_SUFFIXED, text)):
        return None
    base = {b"0x": 16, b"0b": 2}.get(text[:2].lower(), 10)
    digits = match[1][2 * (base != 10) :].lstrip(b"0")[:65] or b"0"
    integer = int(digits, base)
    return Int64(integer, len(match[2]) == 3) if integer <= UNSIGNED_MASK else None


def parse_number(text: bytes, version: Version) -> int | float | None:
    """The value of a numeric string, or of a numeral without a suffix."""
    if version == LUA51:  # it hands the text to C, which stops at a NUL and knows "inf" and "nan"
        text = text.partition(b"\0")[0]
    text = text.strip(_SPACE)
    if version < LUA52 and (match := _NOT_FINITE.fullmatch(text)):
        return float(match[1]) if version == LUA51 or match[1] == text else None
    if version == LUAJIT:
        if re.fullmatch(_BINARY, text):
            return math.copysign(int(text, 2), -1 if text.startswith(b"-") else 1)
        if (match := re.fullmatch(_HUGE_EXPONENT, text)) and int(
            match[1][:9]
        ) > _LARGEST_EXPONENT_JIT:
            return None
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


def may_round_apart(number: float, digits: int) -> bool:
    """Whether LuaJIT may round it to so many digits otherwise than C: a tie, far from 1."""
    if 1e-40 < abs(number) < 1e10 or not (number and math.isfinite(number)):
        return False
    shortest = repr(abs(number)).partition("e")[0].replace(".", "").strip("0")
    return shortest[digits:] == "5"


def format_number(number: int | float, version: Version) -> str:
    """As `tostring` gives it."""
    if type(number) is int:
        return str(number)
    if number != number:
        return "-nan" if math.copysign(1, number) < 0 and version != LUAJIT else "nan"
    text = f"{number:.14g}" if version < LUA55 else f"{number:.15g}"
    if version >= LUA55 and float(text) != number:
        text = f"{number:.17g}"
    return f"{text}.0" if version >= LUA53 and text.lstrip("-").isdigit() else text
