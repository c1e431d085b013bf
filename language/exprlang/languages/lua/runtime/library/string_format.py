"""`string.format`, version by version."""

import math
import re
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.base import address, to_display
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.runtime.library.conversions import (
    FLOAT_LETTERS,
    INTEGER_LETTERS,
    Conversion,
    parse_format,
)
from exprlang.languages.lua.runtime.values import (
    BUILD,
    DIGITS,
    NAN_SIGN,
    OVERFLOW,
    Coroutine,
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
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.runtime.interruption import Limit, Unknown

_NEEDS_ESCAPE_51 = re.compile(rb'["\\\n\r\0]')
_NEEDS_ESCAPE = re.compile(rb'["\\\0-\x1f\x7f]')
_SMALLEST_FIXED_JIT: Final = 1e-150  # below it, `%f` can give stray digits
_EXACT: Final = 2.0**53
_LONG_STRING: Final = 100  # without a precision, Lua copies it whole and never asks C
_LONGEST_QUOTED: Final = 1 << 20  # quoting cannot be interrupted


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


class _Field(NamedTuple):
    """A conversion, with the plain text before it."""

    text: bytes
    conversion: Conversion
    kind: type | None  # of the values that Python's `%` writes as C does, but for extreme ones
    format: bytes  # the text and the conversion, for Python
    least: int  # of the integers among them


@cache_short
def _fields(template: bytes, version: Version) -> tuple[list[_Field], bytes]:
    """With the text after the last."""
    fields, texts = [], []
    for piece in parse_format(template, version):
        if isinstance(piece, bytes):
            texts.append(piece)
            continue
        text, texts = b"".join(texts), []
        precision = "" if piece.precision is None else f".{piece.precision}"
        specifier = f"%{piece.flags}{piece.width or ''}{precision}{piece.letter}"
        format = text.replace(b"%", b"%%") + specifier.encode()
        least = MIN_INTEGER if piece.letter in "di" else 0
        fields.append(_Field(text, piece, _shared_kind(piece, version), format, least))
    return fields, b"".join(texts)


def _shared_kind(conversion: Conversion, version: Version) -> type | None:
    letter, flags = conversion.letter, set(conversion.flags)
    if conversion.problem:
        return None
    if letter == "s":
        return bytes if flags <= {"-"} else None
    if letter in "eEfgG":
        return None if version == LUAJIT else float
    allowed = {"-", "0", "+", " "} if letter in "di" else {"-", "0"}
    return int if letter in "diuoxX" and flags <= allowed and conversion.precision is None else None


@declare(
    "string.format(format, ...)",
    "Fills the `%` conversions of `format` with the values, as C's `printf` does: `%d`, `%5.2f`, "
    "`%s`, `%x`. `%q` writes a value so that Lua can read it back.",
)
def _format(vm: Machine, args: Values) -> Values:
    template = args[0] if args and type(args[0]) is bytes else check.string(vm, args, 1)
    vm.budget.fuel -= len(template) >> 2
    fields, end = _fields(template, vm.version)
    result, strings = bytearray(), vm.string_metatable
    position, paid = 1, 0
    for text, conversion, kind, format, least in fields:
        value: Any = args[position] if position < len(args) else None
        given = type(value)
        position += 1
        if kind is int:
            if given is float and value.is_integer() and abs(value) < _EXACT:
                value, given = int(value), int
            is_shared = given is int and value >= least
        elif kind is bytes:
            if given is int:
                value, given = b"%d" % value, bytes
            is_shared = (given is bytes and len(value) < _LONG_STRING and 0 not in value) and not (
                b"__tostring" in strings.hash or strings.unknown_keys or vm.why_metatable_unknown
            )
        else:
            is_shared = kind is float and (
                given is int or (given is float and math.isfinite(value))
            )
        if is_shared:
            result += format % value
        else:
            piece = _convert(vm, args, position, conversion)
            vm.budget.grow(len(result), len(piece))
            paid += len(piece)
            result += text
            result += piece
    vm.budget.allocate(len(result) + len(end) - paid)
    return [bytes(result) + end]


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
    if type(value) in (Table, Userdata, Coroutine) or is_function(value):
        raise check.bad_argument(vm, position, "value has no literal form")
    text: bytes = b"0x8000000000000000" if value == MIN_INTEGER else to_display(vm, value)
    return text


def _pointer(vm: Machine, value: Any) -> bytes:
    has_address = type(value) in (Table, Userdata, Coroutine, bytes, Int64) or is_function(value)
    if has_address:
        return address(vm, value)
    return b"NULL" if vm.version == LUAJIT else b"(null)"
