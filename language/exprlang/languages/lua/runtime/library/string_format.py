"""`string.format`: its templates, and C's way of writing values into them, version by version."""

import math
import re
import sys
from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.base import address, to_display
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.runtime.values import (
    BUILD,
    DIGITS,
    NAN_SIGN,
    OVERFLOW,
    Table,
    Userdata,
    Values,
    is_function,
)
from exprlang.languages.lua.runtime.vm import int64
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.numbers import (
    MAX_INTEGER,
    MIN_INTEGER,
    UNSIGNED_MASK,
    Int64,
    may_round_apart,
    wrap,
)
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.interruption import Limit, Unknown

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
_NEEDS_ESCAPE_51 = re.compile(rb'["\\\n\r\0]')
_NEEDS_ESCAPE = re.compile(rb'["\\\0-\x1f\x7f]')
_SMALLEST_FIXED_JIT: Final = 1e-150  # below it, `%f` can give stray digits
_LONG_STRING: Final = 100  # without a precision, Lua copies it whole and never asks C
_LONGEST_QUOTED: Final = 1 << 20  # quoting cannot be interrupted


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


def quoted(string: bytes, version: Version) -> bytes:
    """`%q`"""

    def escape(match: re.Match[bytes]) -> bytes:
        if match[0] in b'"\\\n':
            return b"\\" + match[0]
        if version == LUA51:
            return b"\\r" if match[0] == b"\r" else b"\\000"
        is_before_digit = string[match.end() : match.end() + 1].isdigit()
        return (b"\\%03d" if is_before_digit else b"\\%d") % match[0][0]

    return b'"%b"' % (_NEEDS_ESCAPE_51 if version == LUA51 else _NEEDS_ESCAPE).sub(escape, string)


@declare(
    "string.format(format, ...)",
    "Fills the `%` conversions of `format` with the values, as C's `printf` does: `%d`, `%5.2f`, "
    "`%s`, `%x`. `%q` writes a value so that Lua can read it back.",
)
def _format(vm: Machine, args: Values) -> Values:
    template = check.string(vm, args, 1)
    vm.budget.allocate(len(template))
    vm.budget.step(len(template) >> 2)
    result = bytearray()
    position = 1
    for piece in parse_format(template, vm.version):
        if isinstance(piece, Conversion):
            position += 1
            piece = _convert(vm, args, position, piece)
            vm.budget.grow(len(result), len(piece))
        result += piece
    return [bytes(result)]


def _convert(vm: Machine, args: Values, position: int, conversion: Conversion) -> bytes:
    if vm.version == LUAJIT and conversion.problem:
        raise vm.library_error(conversion.problem)
    if position > len(args):
        raise check.bad_argument(
            vm, position, "value expected" if vm.version == LUAJIT else "no value"
        )
    letter = conversion.letter
    if vm.version == LUA52 and letter in ("a", "A"):
        vm.sandbox.note(BUILD)
    # Lua 5.4 finds a bad flag before a bad value for some letters, and after it for the others.
    if conversion.problem and letter in "caA":
        raise vm.library_error(conversion.problem)
    if letter == "s":
        text = _string(vm, args, position, conversion)
    elif letter in INTEGER_LETTERS:
        text = conversion.integer(_integer(vm, args, position, letter))
        text = text.partition(b"\0")[0] if vm.version == LUA51 else text
    elif letter in FLOAT_LETTERS:
        text = _number(vm, check.number(vm, args, position), conversion)
    elif letter == "q":
        text = _literal(vm, args, position)
    elif vm.version == LUAJIT:
        text = _pointer(vm, args[position - 1])
    else:
        text = conversion.string(_pointer(vm, args[position - 1]))
    if conversion.problem:
        raise vm.library_error(conversion.problem)
    return text


def _number(vm: Machine, number: float, conversion: Conversion) -> bytes:
    if vm.version == LUAJIT:
        return _number_jit(vm, number, conversion)
    if number != number:
        vm.sandbox.note(NAN_SIGN)
    return conversion.number(number)


def _number_jit(vm: Machine, number: float, conversion: Conversion) -> bytes:
    if number != number:
        return conversion._replace(flags=conversion.flags.replace("+", "")).number(abs(number))
    letter, precision = conversion.letter.lower(), conversion.precision
    digits = (6 if precision is None else precision) + (letter == "e")
    is_lost = letter == "f" and 0 < abs(number) < _SMALLEST_FIXED_JIT
    if is_lost or (letter in "eg" and may_round_apart(number, max(digits, 1))):
        vm.sandbox.note(DIGITS)
    return conversion.number(number, is_like_c=False)


def _integer(vm: Machine, args: Values, position: int, letter: str) -> int:
    if vm.version >= LUA53 or (letter == "c" and vm.version > LUA51):
        return check.integer(vm, args, position)
    if type(wide := args[position - 1]) is Int64:
        return wrap(wide.value)
    if vm.version == LUAJIT:
        return int64.bits_of(vm, check.number(vm, args, position), letter not in "di")
    number = check.number(vm, args, position)
    is_signed = letter in "di"
    if letter == "c":
        is_in_range = abs(number) < 1 << 31
    elif is_signed:
        is_in_range = MIN_INTEGER <= number <= MAX_INTEGER
    else:
        is_in_range = -1 < number <= UNSIGNED_MASK
    if is_in_range:
        return int(number)
    if vm.version == LUA52:
        kind = "number" if is_signed else "non-negative number"
        raise check.bad_argument(vm, position, f"not a {kind} in proper range")
    vm.sandbox.note(OVERFLOW)
    if letter == "c" or (not is_signed and number > 0):
        return 0
    return int(number) if MIN_INTEGER <= number < 0 else MIN_INTEGER


def _string(vm: Machine, args: Values, position: int, conversion: Conversion) -> bytes:
    string = _text(vm, args, position)
    if vm.version == LUAJIT or (vm.version >= LUA53 and conversion.is_bare):
        return conversion.string(string)
    vm.budget.step(len(string) >> 10)
    if vm.version >= LUA53 and b"\0" in string:
        raise check.bad_argument(vm, position, "string contains zeros")
    if conversion.precision is None and len(string) >= _LONG_STRING:
        return string
    return conversion.string(string[:_LONG_STRING].partition(b"\0")[0])


def _text(vm: Machine, args: Values, position: int) -> bytes:
    if vm.version == LUA51:
        return check.string(vm, args, position)
    value = args[position - 1]
    string = value if vm.version == LUAJIT and type(value) is bytes else to_display(vm, value)
    text = vm.to_string(string)
    if text is None:
        raise Unknown(
            f"{vm.version.title} leaves open what comes of a `__tostring` without a string"
        )
    return text


def _literal(vm: Machine, args: Values, position: int) -> bytes:
    value = args[position - 1]
    if type(value) is bytes or vm.version <= LUA52:
        string = (_text if vm.version == LUAJIT else check.string)(vm, args, position)
        if len(string) > _LONGEST_QUOTED:
            raise Limit(f"Stopped before quoting more than {_LONGEST_QUOTED >> 20} MB")
        vm.budget.step(len(string) >> 2)
        return quoted(string, vm.version)
    if type(value) is float:
        if math.isfinite(value) or vm.version < LUA54:
            return _number(vm, value, Conversion("%a", 0, "a"))
        return b"(0/0)" if value != value else b"1e9999" if value > 0 else b"-1e9999"
    if type(value) in (Table, Userdata) or is_function(value):
        raise check.bad_argument(vm, position, "value has no literal form")
    text: bytes = b"0x8000000000000000" if value == MIN_INTEGER else to_display(vm, value)
    return text


def _pointer(vm: Machine, value: Any) -> bytes:
    has_address = type(value) in (Table, Userdata, bytes, Int64) or is_function(value)
    if has_address:
        return address(vm, value)
    return b"NULL" if vm.version == LUAJIT else b"(null)"
