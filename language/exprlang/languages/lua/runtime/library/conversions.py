"""The templates of `string.format`, and C's way of writing a value for each `%` in them."""

import math
import re
import sys
from collections.abc import Iterator
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.syntax.numbers import UNSIGNED_MASK
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.interruption import Limit

INTEGER_LETTERS: Final = frozenset("cdiouxX")
FLOAT_LETTERS: Final = frozenset("aAeEfFgG")

_MOST_CONVERSIONS: Final = 50_000  # reading them cannot be interrupted
_OLD_SPECIFIER = re.compile(rb"%([-+ #0]*\d{0,2}(?:\.\d{0,2})?)(.?)", re.DOTALL)
_SPECIFIER = re.compile(rb"%([-+ #\d.]*)(.?)", re.DOTALL)
_MODIFIERS = re.compile(r"([-+ #0]*)(\d{0,2})(?:\.(\d{0,2}))?")
# The flags that Lua 5.4 allows each letter, with a dot if it may have a precision.
_ALLOWED: Final = {
    **dict.fromkeys(FLOAT_LETTERS, "-+ #0."),
    **dict.fromkeys("di", "-+ 0."),
    **dict.fromkeys("oxX", "-#0."),
    "u": "-0.",
    "s": "-.",
    "c": "-",
    "p": "-",
    "q": "",
}
_NEWER_LETTERS: Final = {"a": LUA52, "A": LUA52, "p": LUA54}


class Conversion(NamedTuple):
    """One `%…` that takes a value."""

    text: str  # as it is written
    offset: int  # of its `%` in the template
    letter: str  # empty if Lua rejects it before it looks at the value
    flags: str = ""
    width: int = 0
    precision: int | None = None
    problem: str | None = None  # Lua's message, if it is malformed

    @property
    def is_bare(self) -> bool:
        return len(self.text) == 2

    def integer(self, integer: int) -> bytes:
        letter, flags = self.letter, self.flags
        if letter == "c":
            return self._pad(bytes([integer & 0xFF]))
        is_signed = letter in "di"
        magnitude = abs(integer) if is_signed else integer & UNSIGNED_MASK
        digits = format(magnitude, letter if letter in "oxX" else "d")
        if self.precision is not None:
            digits = digits.lstrip("0").zfill(self.precision)
        prefix = self._sign(integer < 0) if is_signed else ""
        if "#" in flags and letter in "xX" and integer:
            prefix = f"0{letter}"
        elif "#" in flags and letter == "o" and not digits.startswith("0"):
            prefix = "0"
        return self._pad_number(prefix, digits, can_fill=self.precision is None)

    def number(self, number: float, *, is_like_c: bool = True) -> bytes:
        sign, magnitude = self._sign(math.copysign(1, number) < 0), abs(number)
        keeps_point = "#" if "#" in self.flags else ""
        if not math.isfinite(number):
            digits = str(magnitude)
        elif self.letter in "aA":
            sign += "0x" if self.letter == "a" else "0X"
            digits = _hexadecimal(magnitude, self.precision, bool(keeps_point), is_like_c)
        else:
            precision = 6 if self.precision is None else self.precision
            digits = format(magnitude, f"{keeps_point}.{precision}{self.letter}")
        digits = digits.upper() if self.letter.isupper() else digits
        return self._pad_number(sign, digits, can_fill=math.isfinite(number))

    def string(self, string: bytes) -> bytes:
        return self._pad(string[: self.precision])

    def _sign(self, is_negative: bool) -> str:
        return "-" if is_negative else "+" if "+" in self.flags else " " * (" " in self.flags)

    def _pad_number(self, prefix: str, digits: str, *, can_fill: bool) -> bytes:
        if can_fill and "0" in self.flags and "-" not in self.flags:
            digits = digits.rjust(self.width - len(prefix), "0")
        return self._pad((prefix + digits).encode())

    def _pad(self, text: bytes) -> bytes:
        return text.ljust(self.width) if "-" in self.flags else text.rjust(self.width)


@cache_short
def parse_format(template: bytes, version: Version) -> tuple[bytes | Conversion, ...]:
    """Plain text and conversions, in order. A malformed conversion is the last."""
    if template.count(b"%") > _MOST_CONVERSIONS:
        raise Limit(f"Stopped at a format with more than {_MOST_CONVERSIONS:,} conversions")
    return tuple(piece for piece in _pieces(template, version) if piece)


def _pieces(template: bytes, version: Version) -> Iterator[bytes | Conversion]:
    done = 0
    for match in (_SPECIFIER if version >= LUA54 else _OLD_SPECIFIER).finditer(template):
        yield template[done : match.start()]
        done = match.end()
        if match[0] == b"%%":
            yield b"%"
            continue
        conversion = _conversion(match, version)
        yield conversion
        if conversion.problem:
            return
    yield template[done:]


def _conversion(match: re.Match[bytes], version: Version) -> Conversion:
    text, modifiers, letter = map(to_text, match.group(0, 1, 2))
    if problem := _rejection(modifiers, letter, version):
        return Conversion(text, match.start(), "", problem=problem)
    parts = _MODIFIERS.fullmatch(modifiers)
    if parts is None or (
        version >= LUA54 and set(parts[1] + "." * ("." in modifiers)) - set(_ALLOWED[letter])
    ):
        problem = f"invalid conversion specification: '{text}'"
        return Conversion(text, match.start(), letter, problem=problem)
    precision = None if parts[3] is None else int(parts[3] or 0)
    return Conversion(text, match.start(), letter, parts[1], int(parts[2] or 0), precision)


def _rejection(modifiers: str, letter: str, version: Version) -> str | None:
    if version == LUAJIT:
        shown = modifiers + letter * (letter >= " ")
        return None if letter in _ALLOWED else f"invalid option '%{shown}' to 'format'"
    is_known = letter in _ALLOWED and letter != "F" and version >= _NEWER_LETTERS.get(letter, LUA51)
    if version >= LUA54:
        if len(modifiers) > 20:
            return "invalid format (too long)"
        if letter == "q" and modifiers:
            return "specifier '%q' cannot have modifiers"
        shown = modifiers + letter.strip("\0")
        return None if is_known else f"invalid conversion '%{shown}' to 'format'"
    if len(modifiers) - len(modifiers.lstrip("-+ #0")) > 5:
        return "invalid format (repeated flags)"
    if letter.isdigit():
        return "invalid format (width or precision too long)"
    shown = letter or "\0"
    if version == LUA51:
        shown = shown.strip("\0")
    elif version == LUA53 and not " " <= shown <= "~":
        shown = f"<\\{ord(shown) & 0xFF}>"
    return None if is_known else f"invalid option '%{shown}' to 'format'"


def _hexadecimal(
    magnitude: float, precision: int | None, keeps_point: bool, is_like_c: bool
) -> str:
    """`%a`, without its `0x`. LuaJIT starts a tiny number with 1 too, and rounds a tie up."""
    scale = 64 if 0 < magnitude < sys.float_info.min and not is_like_c else 0
    mantissa, _, power = math.ldexp(magnitude, scale).hex()[2:].partition("p")
    exponent = f"{int(power) - scale:+}"
    whole, _, fraction = mantissa.partition(".")
    if precision is None:
        fraction = fraction.rstrip("0")
    elif precision < len(fraction):
        # Dividing by a power of two is exact, and `round` takes a tie to the even digit as C does.
        exact = int(whole + fraction, 16) / 16 ** (len(fraction) - precision)
        rounded = round(exact) if is_like_c else math.floor(exact + 0.5)
        digits = f"{rounded:0{precision + 1}x}"
        whole, fraction = digits[0], digits[1:]
    else:
        fraction = fraction.ljust(precision, "0")
    return f"{whole}{'.' if fraction or keeps_point else ''}{fraction}p{exponent}"
