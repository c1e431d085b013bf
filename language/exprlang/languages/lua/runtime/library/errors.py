"""Raising errors and catching them."""

from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    check_any,
    check_function,
    check_int,
    check_string,
    optional,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations
from exprlang.languages.lua.runtime.values import Values, is_true, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53
from exprlang.runtime.value import CUT, bytes_data

declare = Declarations()

_LONGEST_MESSAGE: Final = 1_000


def _raised(vm: Machine, value: Any, level: int) -> LuaError:
    text = vm.to_string(value)
    if text is None:
        return LuaError(value, f"error raised with a {type_name(value)} value", is_deliberate=True)
    if level > 0 and (type(value) is bytes or vm.version < LUA53):
        site = vm.caller(level)
        vm.budget.allocate(len(text))
        value = to_bytes(site.position if site else "") + text
    message = bytes_data(text[:_LONGEST_MESSAGE]) + CUT * (len(text) > _LONGEST_MESSAGE)
    return LuaError(value, message, is_deliberate=True)


@declare(
    "error(message?, level?)",
    "Raises an error with any value. A string gets a position in front: at `level` 1, the default, "
    "this call's; at 2, the caller's; at 0, none.",
)
def _error(vm: Machine, args: Values) -> Values:
    raise _raised(vm, optional(args, 1), check_int(vm, args, 2, 1))


@declare(
    "assert(value, message?, ...)",
    "Raises an error with `message` if the value is `nil` or `false`. Otherwise returns all its "
    "arguments.",
)
def _assert(vm: Machine, args: Values) -> Values:
    if args and is_true(args[0]):
        return args
    if vm.version != LUA52:
        check_any(vm, args, 1)
    default = b"assertion failed!"
    if vm.version >= LUA53:
        raise _raised(vm, args[1] if len(args) > 1 else default, 1)
    raise _raised(vm, check_string(vm, args, 2, default).partition(b"\0")[0], 1)


@declare(
    "pcall(f, ...)",
    "Calls `f` with the arguments. Returns `true` and its results, or `false` and the error that "
    "it raised.",
)
def _pcall(vm: Machine, args: Values) -> Values:
    return vm.protected_call(check_any(vm, args, 1), args[1:])


@declare(
    "xpcall(f, handler)",
    "Calls `f` with no arguments. Returns `true` and its results, or `false` and what `handler` "
    "makes of the error.",
    until=LUA51,
)
@declare(
    "xpcall(f, handler, ...)",
    "Calls `f` with the arguments. Returns `true` and its results, or `false` and what `handler` "
    "makes of the error.",
    since=LUA52,
)
def _xpcall(vm: Machine, args: Values) -> Values:
    handler = (check_function if vm.version >= LUA53 else check_any)(vm, args, 2)
    arguments = [] if vm.version == LUA51 else args[2:]
    return vm.protected_call(args[0], arguments, False if handler is None else handler)
