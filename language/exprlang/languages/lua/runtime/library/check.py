"""Reads a library function's arguments, and words Lua's complaints. Positions count from 1."""

from typing import Any, Final

from exprlang.languages.lua.runtime.values import ORDER, Table, Values, is_function
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, exact_integer
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53
from exprlang.runtime.interruption import Limit
from exprlang.runtime.sandbox import Caveat

MAX_INT: Final = (1 << 31) - 1  # C's `int`
OVERFLOW: Final = Caveat(
    "a number is out of range for C, where processors differ; this is x86-64's"
)

_STACK_51: Final = 8_000
_STACK: Final = 1_000_000
_POINTER_SIZE: Final = 8


def bad_argument(vm: Machine, position: int, complaint: str) -> LuaError:
    site, running = vm.calls[-1]
    callee = site.operand(0) if site else None
    name = callee.name if callee else _global_name(vm, running)
    if callee and callee.kind == "method":
        position -= 1
        if position == 0:
            return vm.library_error(f"calling '{name}' on bad self ({complaint})")
    return vm.library_error(f"bad argument #{position} to '{name}' ({complaint})")


def _global_name(vm: Machine, native: Native) -> str:
    """Where the call names no function, Lua looks for it among the globals and the libraries."""
    if vm.version == LUA51:
        return "?"
    library, _, key = native.name.encode().rpartition(b".")
    holder = vm.globals.hash.get(library)
    vm.budget.step(len(vm.globals.hash) >> 4)
    names = [
        to_text(name)
        for name, value in vm.globals.hash.items()
        if value is native and type(name) is bytes
    ]
    # Lua 5.2 may find a global through `_G` first.
    is_open = bool(names) and vm.version == LUA52
    if type(holder) is Table and holder.hash.get(key) is native:
        names.insert(0, native.name)
    if is_open or len(names) > 1:
        vm.sandbox.note(ORDER)
    return names[0] if names else "?"


def wrong_type(vm: Machine, args: Values, position: int, expected: str) -> LuaError:
    found = vm.type_for_errors(args[position - 1]) if position <= len(args) else "no value"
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
    return whole if vm.version >= LUA53 else narrow(whole)


def to_integer(vm: Machine, value: Any) -> int | None:
    """Lua 5.1 and 5.2 drop a fraction; later versions refuse it."""
    converted = value if type(value) is float else vm.to_number(value)
    if converted is None or isinstance(converted, int):
        return converted
    if vm.version >= LUA53:
        return exact_integer(converted)
    if MIN_INTEGER <= converted <= MAX_INTEGER:
        return int(converted)
    vm.sandbox.note(OVERFLOW)
    return MIN_INTEGER


def narrow(whole: int) -> int:
    """As C casts it to `int`."""
    return ((whole + MAX_INT + 1) & 0xFFFFFFFF) - MAX_INT - 1


def from_start(position: int, length: int) -> int:
    """A place in a string, where a negative one counts from the end. 0 is before the start."""
    return position if position >= 0 else max(length + position + 1, 0)


def stack(vm: Machine, args: Values, count: int, complaint: str) -> None:
    """Fails as Lua does when its stack cannot hold this many more values."""
    if count + len(args) > (_STACK_51 if vm.version == LUA51 else _STACK):
        raise vm.library_error(complaint)
    if count > _STACK * 0.99:  # whether they fit depends on what else is on the stack
        raise Limit(f"Stopped before returning {count:,} values")
    vm.budget.allocate(count * _POINTER_SIZE)
    vm.budget.step(count >> 4)
