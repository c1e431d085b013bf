"""`tostring`, `tonumber` and `print`."""

import re
from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_any,
    check_int,
    check_string,
    optional,
    wrong_type,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.values import ADDRESS, Values, is_function, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.numbers import UNSIGNED_MASK, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54
from exprlang.runtime.value import bytes_data

declare = Declarations()

_WORDS: Final = {None: b"nil", True: b"true", False: b"false"}
_FIRST_ADDRESS: Final = 0x55D000000000
_ADDRESS_SIZE: Final = 100
_LONGEST_PRINTED: Final = 1 << 20  # far more than the sandbox keeps
_DIGITS = re.compile(rb"([-+]?)([0-9a-zA-Z]+)")


def address(vm: Machine, value: Any) -> bytes:
    """Made up, and the same on every run, so that a hint does not flicker."""
    vm.sandbox.note(ADDRESS)
    return b"0x%x" % vm.addresses.setdefault(value, _FIRST_ADDRESS + 64 * len(vm.addresses))


def to_display(vm: Machine, value: Any) -> Any:
    """What `tostring` gives. Before Lua 5.3, `__tostring` may make that any value."""
    handler = vm.metamethod(value, b"__tostring")
    if handler is not None:
        result = vm.first(handler, [value])
        text = None if vm.version == LUA51 else vm.to_string(result)
        if text is None and vm.version >= LUA53:
            raise vm.library_error("'__tostring' must return a string")
        return result if text is None else text
    if type(value) is Table or is_function(value):
        name = vm.metamethod(value, b"__name") if vm.version >= LUA53 else None
        kind = name.partition(b"\0")[0] if type(name) is bytes else type_name(value).encode()
        vm.budget.allocate(len(kind) + _ADDRESS_SIZE)
        return b"%b: %b" % (kind, address(vm, value))
    return _WORDS[value] if value is None or type(value) is bool else vm.to_string(value)


@declare(
    "tostring(value)", "The value as text. Its `__tostring` metamethod decides, if it has one."
)
def _tostring(vm: Machine, args: Values) -> Values:
    return [to_display(vm, check_any(vm, args, 1))]


@declare(
    "print(...)",
    "Writes the values as `tostring` gives them, with tabs between, and ends the line.",
    Purity.EFFECT,
)
def _print(vm: Machine, args: Values) -> Values:
    convert = vm.index(vm.globals, b"tostring") if vm.version < LUA54 else None
    for index, value in enumerate(args):
        shown = vm.first(convert, [value]) if vm.version < LUA54 else to_display(vm, value)
        text = vm.to_string(shown)
        if text is None:
            raise vm.library_error("'tostring' must return a string to 'print'")
        text = text[:_LONGEST_PRINTED]
        vm.budget.step(1 + (len(text) >> 4))
        text = text.partition(b"\0")[0] if vm.version == LUA51 else text
        vm.sandbox.print(("\t" if index else "") + bytes_data(text))
    vm.sandbox.print("\n")
    return []


@declare(
    "warn(message, ...)",
    'Joins the strings into a warning for standard error. Warnings are off until `warn("@on")`.',
    Purity.EFFECT,
    since=LUA54,
)
def _warn(vm: Machine, args: Values) -> Values:
    for position in range(1, max(len(args), 1) + 1):
        check_string(vm, args, position)
    vm.sandbox.act("warning")
    return []


@declare(
    "tonumber(value, base?)",
    "The number that a string spells, or `nil` if it spells none. With a `base` from 2 to 36, "
    "reads a whole number in that base.",
)
def _tonumber(vm: Machine, args: Values) -> Values:
    if optional(args, 2) is None or (vm.version == LUA51 and check_int(vm, args, 2) == 10):
        return [vm.to_number(check_any(vm, args, 1))]
    if vm.version >= LUA53:
        check_int(vm, args, 2)
        if type(args[0]) is not bytes:
            raise wrong_type(vm, args, 1, "string")
    text, base = check_string(vm, args, 1), check_int(vm, args, 2)
    if not 2 <= base <= 36:
        raise bad_argument(vm, 2, "base out of range")
    return [_in_base(vm, text, base)]


def _in_base(vm: Machine, text: bytes, base: int) -> int | float | None:
    vm.admit_numeral(text)
    match = _DIGITS.fullmatch((text.partition(b"\0")[0] if vm.version == LUA51 else text).strip())
    if match is None:
        return None
    sign, digits = -1 if match[1] == b"-" else 1, match[2].decode().lower()
    if vm.version == LUA51 and base == 16 and len(digits) > 2:
        digits = digits.removeprefix("0x")
    if int(max(digits), 36) >= base:
        return None
    total: Any = 0.0 if vm.version == LUA52 else 0
    for digit in digits:
        vm.budget.step()
        total = total * base + int(digit, 36)
        if vm.version >= LUA53:
            total &= UNSIGNED_MASK
        elif vm.version == LUA51 and total > UNSIGNED_MASK:
            return float(UNSIGNED_MASK)  # C's `strtoul` stops there, and has no negative results
    if vm.version == LUA51:
        return float(sign * total & UNSIGNED_MASK)
    return float(sign * total) if vm.version == LUA52 else wrap(sign * total)
