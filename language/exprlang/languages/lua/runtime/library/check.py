"""Reads a library function's arguments, and words Lua's complaints. Positions count from 1."""

import struct
from typing import Any, Final

from exprlang.languages.lua.runtime.values import ORDER, OVERFLOW, Table, Values, is_function
from exprlang.languages.lua.runtime.vm import int64
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, exact_integer
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUAJIT
from exprlang.runtime.interruption import Limit

MAX_INT: Final = (1 << 31) - 1  # C's `int`
_ROUNDER: Final = 2.0**52 + 2.0**51  # adding it leaves a number, rounded, in a float's low bits

_STACK_51: Final = 8_000
_STACK: Final = 1_000_000
_POINTER_SIZE: Final = 8
# In LuaJIT these are, so they cannot tell a missing argument from nil.
_WRITTEN_IN_LUA: Final = frozenset(
    {"string.len", *(f"table.{name}" for name in ("foreach", "foreachi", "getn", "move", "remove"))}
)


def bad_argument(vm: Machine, position: int, complaint: str) -> LuaError:
    site, running = vm.calls[-1]
    callee = site.operand(0) if site else None
    name = callee.name if callee else _global_name(vm, running)
    if position <= running.extras:
        return vm.library_error(f"bad extra argument #{position} to '{name}' ({complaint})")
    position -= running.extras
    if callee and callee.kind == "method":
        position -= 1
        if position == 0:
            return vm.library_error(f"calling '{name}' on bad self ({complaint})")
    return vm.library_error(f"bad argument #{position} to '{name}' ({complaint})")


def _global_name(vm: Machine, native: Native) -> str:
    """Where the call names no function, Lua looks for it among the globals and the libraries."""
    if vm.version < LUA52:
        return "?"
    library, _, key = native.name.encode().rpartition(b".")
    holder = vm.globals.hash.get(library)
    vm.budget.step(len(vm.globals.hash) >> 4)
    names = [
        to_text(name)
        for name, value in vm.globals.hash.items()
        if _is_same(value, native) and type(name) is bytes
    ]
    # Lua 5.2 may find a global through `_G` first.
    is_open = bool(names) and vm.version == LUA52
    if type(holder) is Table and _is_same(holder.hash.get(key), native):
        names.insert(0, native.name)
    if is_open or len(names) > 1:
        vm.sandbox.note(ORDER)
    return names[0] if names else "?"


def _is_same(value: Any, native: Native) -> bool:
    """A call through `__call` runs a copy."""
    return type(value) is Native and (value.run, value.name) == (native.run, native.name)


def wrong_type(vm: Machine, args: Values, position: int, expected: str) -> LuaError:
    is_padded = vm.version == LUAJIT and vm.calls[-1][1].name in _WRITTEN_IN_LUA
    is_there = is_padded or position <= len(args)
    found = vm.type_for_errors(optional(args, position)) if is_there else "no value"
    return bad_argument(vm, position, f"{expected} expected, got {found}")


def optional(args: Values, position: int) -> Any:
    return args[position - 1] if position <= len(args) else None


def present(vm: Machine, args: Values, position: int) -> Any:
    if position > len(args):
        raise bad_argument(vm, position, "value expected")
    return args[position - 1]


def table(vm: Machine, args: Values, position: int) -> Table:
    if position <= len(args) and type(value := args[position - 1]) is Table:
        return value
    raise wrong_type(vm, args, position, "table")


def function(vm: Machine, args: Values, position: int) -> Any:
    if not is_function(optional(args, position)):
        raise wrong_type(vm, args, position, "function")
    return args[position - 1]


def string(vm: Machine, args: Values, position: int, default: bytes | None = None) -> bytes:
    value = args[position - 1] if position <= len(args) else None
    if type(value) is bytes:
        return value
    text = default if value is None else vm.to_string(value)
    if text is None:
        raise wrong_type(vm, args, position, "string")
    return text


def number(vm: Machine, args: Values, position: int, default: float | None = None) -> float:
    value = args[position - 1] if position <= len(args) else None
    if type(value) is float:
        return value
    converted = default if value is None else vm.to_number(value)
    if converted is None:
        raise wrong_type(vm, args, position, "number")
    return float(converted)


def integer(vm: Machine, args: Values, position: int, default: int | None = None) -> int:
    value = args[position - 1] if position <= len(args) else None
    if type(value) is int:
        return value
    if type(value) is float and value.is_integer() and -MAX_INT < value < MAX_INT:
        return int(value)
    if value is None and default is not None:
        return default
    whole = to_integer(vm, value)
    if whole is not None:
        return whole
    if vm.to_number(value) is None:
        raise wrong_type(vm, args, position, "number")
    raise bad_argument(vm, position, "number has no integer representation")


def c_int(vm: Machine, args: Values, position: int, default: int | None = None) -> int:
    """An integer of which Lua 5.1 and 5.2 keep only 32 bits."""
    whole = integer(vm, args, position, default)
    return whole if -MAX_INT < whole < MAX_INT or vm.version >= LUA53 else narrow(whole)


def long(vm: Machine, args: Values, position: int, default: int | None = None) -> int:
    """An integer of which even LuaJIT keeps 64 bits."""
    if vm.version != LUAJIT:
        return integer(vm, args, position, default)
    return int64.bits_of(vm, number(vm, args, position, default), is_unsigned=False)


def to_integer(vm: Machine, value: Any) -> int | None:
    """Before Lua 5.3 a fraction is dropped, and later refused. LuaJIT has only 32 bits for it."""
    converted = value if type(value) is float else vm.to_number(value)
    if converted is None or isinstance(converted, int):
        return converted
    if vm.version >= LUA53:
        return exact_integer(converted)
    largest = MAX_INT if vm.version == LUAJIT else MAX_INTEGER
    if -largest - 2 < converted < largest + 1:
        return int(converted)
    vm.sandbox.note(OVERFLOW)
    return -largest - 1


def low_bits(vm: Machine, args: Values, position: int) -> int:
    """A number as the libraries for 32 bits take it: rounded, and unsigned."""
    value = number(vm, args, position)
    if not abs(value) < 2**51:
        vm.sandbox.note(OVERFLOW)
    return int.from_bytes(struct.pack("<d", value + _ROUNDER)[:4], "little")


def narrow(whole: int) -> int:
    """As C casts it to `int`."""
    return ((whole + MAX_INT + 1) & 0xFFFFFFFF) - MAX_INT - 1


def from_start(position: int, length: int) -> int:
    """A place in a string, where a negative one counts from the end. 0 is before the start."""
    return position if position >= 0 else max(length + position + 1, 0)


def stack(vm: Machine, args: Values, count: int, complaint: str) -> None:
    """Fails as Lua does when its stack cannot hold this many more values."""
    if count + len(args) > (_STACK_51 if vm.version < LUA52 else _STACK):
        raise vm.library_error(complaint)
    if count > _STACK * 0.99:  # whether they fit depends on what else is on the stack
        raise Limit(f"Stopped before returning {count:,} values")
    vm.budget.allocate(count * _POINTER_SIZE)
    vm.budget.step(count >> 4)
