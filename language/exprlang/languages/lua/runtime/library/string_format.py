"""`string.format`: which value each conversion takes, version by version."""

import math
from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    OVERFLOW,
    bad_argument,
    check_float,
    check_integer,
    check_string,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations
from exprlang.languages.lua.runtime.library.conversion import address, to_display
from exprlang.languages.lua.runtime.library.formatting import (
    FLOAT_LETTERS,
    INTEGER_LETTERS,
    Conversion,
    parse_format,
    quoted,
)
from exprlang.languages.lua.runtime.values import BUILD, NAN_SIGN, Values, is_function
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, UNSIGNED_MASK
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54
from exprlang.runtime.interruption import Limit, Unknown

declare = Declarations()

_HEXADECIMAL: Final = Conversion("%a", 0, "a")
_LONG_STRING: Final = 100  # without a precision, Lua copies it whole and never asks C
_LONGEST_QUOTED: Final = 1 << 20  # quoting cannot be interrupted


@declare(
    "string.format(format, ...)",
    "Fills the `%` conversions of `format` with the values, as C's `printf` does: `%d`, `%5.2f`, "
    "`%s`, `%x`. `%q` writes a value so that Lua can read it back.",
)
def _format(vm: Machine, args: Values) -> Values:
    template = check_string(vm, args, 1)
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
    if position > len(args):
        raise bad_argument(vm, position, "no value")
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
        text = _number(vm, check_float(vm, args, position), conversion)
    elif letter == "q":
        text = _literal(vm, args, position)
    else:
        text = conversion.string(_pointer(vm, args[position - 1]))
    if conversion.problem:
        raise vm.library_error(conversion.problem)
    return text


def _number(vm: Machine, number: float, conversion: Conversion) -> bytes:
    if number != number:
        vm.sandbox.note(NAN_SIGN)
    return conversion.number(number)


def _integer(vm: Machine, args: Values, position: int, letter: str) -> int:
    if vm.version >= LUA53 or (letter == "c" and vm.version == LUA52):
        return check_integer(vm, args, position)
    number = check_float(vm, args, position)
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
        raise bad_argument(vm, position, f"not a {kind} in proper range")
    vm.sandbox.note(OVERFLOW)
    if letter == "c" or (not is_signed and number > 0):
        return 0
    return int(number) if MIN_INTEGER <= number < 0 else MIN_INTEGER


def _string(vm: Machine, args: Values, position: int, conversion: Conversion) -> bytes:
    if vm.version == LUA51:
        string = check_string(vm, args, position)
    else:
        string = to_display(vm, args[position - 1])
        if type(string) is not bytes:
            raise Unknown("Lua 5.2 leaves open what `%s` does when `__tostring` gives no string")
    if vm.version >= LUA53 and conversion.is_bare:
        return string
    vm.budget.step(len(string) >> 10)
    if vm.version >= LUA53 and b"\0" in string:
        raise bad_argument(vm, position, "string contains zeros")
    if conversion.precision is None and len(string) >= _LONG_STRING:
        return string
    return conversion.string(string[:_LONG_STRING].partition(b"\0")[0])


def _literal(vm: Machine, args: Values, position: int) -> bytes:
    value = args[position - 1]
    if type(value) is bytes or vm.version <= LUA52:
        string = check_string(vm, args, position)
        if len(string) > _LONGEST_QUOTED:
            raise Limit(f"Stopped before quoting more than {_LONGEST_QUOTED >> 20} MB")
        vm.budget.step(len(string) >> 2)
        return quoted(string, vm.version)
    if type(value) is float:
        if math.isfinite(value) or vm.version < LUA54:
            return _number(vm, value, _HEXADECIMAL)
        return b"(0/0)" if value != value else b"1e9999" if value > 0 else b"-1e9999"
    if type(value) is Table or is_function(value):
        raise bad_argument(vm, position, "value has no literal form")
    text: bytes = b"0x8000000000000000" if value == MIN_INTEGER else to_display(vm, value)
    return text


def _pointer(vm: Machine, value: Any) -> bytes:
    has_address = type(value) in (Table, bytes) or is_function(value)
    return address(vm, value) if has_address else b"(null)"
