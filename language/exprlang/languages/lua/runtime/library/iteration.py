"""`next`, `pairs` and `ipairs`."""

from typing import Any, Final

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.values import (
    Resumable,
    Table,
    Values,
)
from exprlang.languages.lua.runtime.vm import coroutines
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.numbers import Int64, exact_integer, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT

_INVALID_KEY: Final = "invalid key to 'next'"


def next_pair(vm: Machine, table: Table, key: Any) -> Values | None:
    if vm.version >= LUA53 and type(key) is float and exact_integer(key) is not None:
        raise vm.error(_INVALID_KEY)  # unlike indexing, it does not take 1.0 for 1
    try:
        pair = table.next(key, vm.budget)
    except KeyError:
        if vm.version == LUAJIT:  # its lists have room for a key 0, and may have more
            vm.sandbox.note(values.ORDER)
        raise vm.error(_INVALID_KEY) from None
    if pair is None:
        return None
    if len(table.array) + len(table.hash) > 1:
        vm.sandbox.note(values.ORDER)
    key, value = pair
    return [float(key) if type(key) is int and vm.version < LUA53 else key, value]


@declare(
    "next(t, key?)",
    "The key and value that come after `key`, or the first pair without one; `nil` after the "
    "last. The order is not promised.",
)
def _next(vm: Machine, args: Values) -> Values:
    return next_pair(vm, check.table(vm, args, 1), check.optional(args, 2)) or [None]


NEXT: Final = declare.native("next")
NEXT_51: Final = Native("next", _next)  # there, `pairs` has a copy of its own


@declare(
    "pairs(t)",
    "For `for key, value in pairs(t)`: visits every key, in no promised order.",
    until=LUAJIT,
)
@declare(
    "pairs(t)",
    "For `for key, value in pairs(t)`: visits every key, in no promised order. A `__pairs` "
    "metamethod takes over.",
    since=LUA52,
)
def _pairs(vm: Machine, args: Values) -> Values:
    if vm.version == LUA51:
        return [NEXT_51, check.table(vm, args, 1), None]
    check_holder = check.present if vm.version >= LUA53 else check.table
    custom = _custom_loop(vm, args, b"__pairs")
    return custom or [NEXT, check_holder(vm, args, 1), None, None][: _loop_values(vm)]


@declare.resumable("pairs")
def _resumable_pairs(vm: Machine, args: Values) -> Resumable:
    handler = vm.metamethod(args[0], b"__pairs") if args and vm.version >= LUA54 else None
    if handler is None:
        return _pairs(vm, args)
    results = yield from coroutines.relay(vm, handler, args[:1])
    return [*values.all_known(results), *[None] * 4][: _loop_values(vm)]


def _custom_loop(vm: Machine, args: Values, event: bytes) -> Values | None:
    holder = check.present(vm, args, 1) if vm.version == LUAJIT else check.optional(args, 1)
    is_asked = vm.version >= LUA52 or type(holder) is Int64
    if not is_asked or (handler := vm.metamethod(holder, event)) is None:
        return None
    if type(holder) is Int64:
        return handler.run(vm, args)  # type: ignore[no-any-return]
    return [*vm.call(handler, args[:1]), *[None] * 4][: _loop_values(vm)]


def _loop_values(vm: Machine) -> int:
    return 4 if vm.version >= LUA55 else 3


def _next_item(vm: Machine, args: Values) -> Values:
    index = wrap(check.c_int(vm, args, 2) + 1)
    value = check.table(vm, args, 1).get(index) if vm.version < LUA53 else vm.index(args[0], index)
    return [None] * (vm.version >= LUA52) if value is None else [vm.integer(index), value]


NEXT_ITEM: Final = Native("ipairs iterator", _next_item)


@declare(
    "ipairs(t)",
    "For `for i, value in ipairs(t)`: visits `t[1]`, `t[2]` and so on, up to the first `nil`.",
)
def _ipairs(vm: Machine, args: Values) -> Values:
    if vm.version >= LUA53:
        return [NEXT_ITEM, check.present(vm, args, 1), 0]
    custom = _custom_loop(vm, args, b"__ipairs")
    return custom or [NEXT_ITEM, check.table(vm, args, 1), 0.0]
