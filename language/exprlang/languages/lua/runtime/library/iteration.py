"""`next`, `pairs` and `ipairs`."""

from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    check_any,
    check_int,
    check_table,
    optional,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations
from exprlang.languages.lua.runtime.values import ORDER, Native, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.numbers import exact_integer, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53

declare = Declarations()

_INVALID_KEY: Final = "invalid key to 'next'"


def next_pair(vm: Machine, table: Table, key: Any) -> Values | None:
    if vm.version >= LUA53 and type(key) is float and exact_integer(key) is not None:
        raise vm.error(_INVALID_KEY)  # unlike indexing, it does not take 1.0 for 1
    try:
        pair = table.next(key, vm.budget)
    except KeyError:
        raise vm.error(_INVALID_KEY) from None
    if pair is None:
        return None
    if len(table.array) + len(table.hash) > 1:
        vm.sandbox.note(ORDER)
    key, value = pair
    return [float(key) if type(key) is int and vm.version < LUA53 else key, value]


@declare(
    "next(t, key?)",
    "The key and value that come after `key`, or the first pair without one; `nil` after the "
    "last. The order is not promised.",
)
def _next(vm: Machine, args: Values) -> Values:
    return next_pair(vm, check_table(vm, args, 1), optional(args, 2)) or [None]


NEXT: Final = declare.native("next")
_NEXT_51: Final = Native("next", _next)  # there, `pairs` has a copy of its own


@declare(
    "pairs(t)",
    "For `for key, value in pairs(t)`: visits every key, in no promised order.",
    until=LUA51,
)
@declare(
    "pairs(t)",
    "For `for key, value in pairs(t)`: visits every key, in no promised order. A `__pairs` "
    "metamethod takes over.",
    since=LUA52,
)
def _pairs(vm: Machine, args: Values) -> Values:
    if vm.version == LUA51:
        return [_NEXT_51, check_table(vm, args, 1), None]
    check = check_any if vm.version >= LUA53 else check_table
    return _custom_loop(vm, args, b"__pairs") or [NEXT, check(vm, args, 1), None]


def _custom_loop(vm: Machine, args: Values, event: bytes) -> Values | None:
    handler = vm.metamethod(optional(args, 1), event)
    return None if handler is None else [*vm.call(handler, args[:1]), None, None, None][:3]


def _next_item(vm: Machine, args: Values) -> Values:
    index = wrap(check_int(vm, args, 2) + 1)
    value = check_table(vm, args, 1).get(index) if vm.version < LUA53 else vm.index(args[0], index)
    return [None] * (vm.version > LUA51) if value is None else [vm.integer(index), value]


NEXT_ITEM: Final = Native("ipairs iterator", _next_item)


@declare(
    "ipairs(t)",
    "For `for i, value in ipairs(t)`: visits `t[1]`, `t[2]` and so on, up to the first `nil`.",
)
def _ipairs(vm: Machine, args: Values) -> Values:
    if vm.version >= LUA53:
        return [NEXT_ITEM, check_any(vm, args, 1), 0]
    custom = _custom_loop(vm, args, b"__ipairs") if vm.version == LUA52 else None
    return custom or [NEXT_ITEM, check_table(vm, args, 1), 0.0]
