"""Types, metatables and raw access."""

from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_any,
    check_int,
    check_table,
    optional,
    wrong_type,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.values import Values, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import equal
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.version import LUA52, LUA54, Version

declare = Declarations()

declare.value("_G", "The table that holds the global variables.")
for _version in Version:
    declare.value(
        "_VERSION",
        "The version of Lua that is running, as text.",
        _version.title.encode(),
        since=_version,
        until=_version,
    )


@declare(
    "type(value)",
    'The name of the value\'s type: `"nil"`, `"boolean"`, `"number"`, `"string"`, `"table"`, '
    '`"function"`, `"thread"` or `"userdata"`.',
)
def _type(vm: Machine, args: Values) -> Values:
    return [type_name(check_any(vm, args, 1)).encode()]


@declare(
    "select(n, ...)",
    'The values from the `n`th on; a negative `n` counts from the end. `select("#", ...)` is how '
    "many there are.",
)
def _select(vm: Machine, args: Values) -> Values:
    if args and type(args[0]) is bytes and args[0].startswith(b"#"):
        return [vm.integer(len(args) - 1)]
    start = check_int(vm, args, 1)
    if start == 0 or start <= -len(args):
        raise bad_argument(vm, 1, "index out of range")
    vm.budget.step(len(args) >> 6)
    return args[start:]


@declare(
    "getmetatable(value)",
    "The value's metatable, or `nil`. If that has a `__metatable` field, the field instead.",
)
def _getmetatable(vm: Machine, args: Values) -> Values:
    mask = vm.metamethod(check_any(vm, args, 1), b"__metatable")
    return [vm.metatable(args[0]) if mask is None else mask]


@declare(
    "setmetatable(t, metatable)",
    "Gives the table a metatable, or with `nil` removes it, and returns the table. Fails if the "
    "present one has a `__metatable` field.",
    Purity.MUTATES,
)
def _setmetatable(vm: Machine, args: Values) -> Values:
    table = check_table(vm, args, 1)
    if len(args) < 2 or not (args[1] is None or type(args[1]) is Table):
        raise _neither(vm, args, 2, "nil or table")
    if vm.metamethod(table, b"__metatable") is not None:
        raise vm.library_error("cannot change a protected metatable")
    table.metatable = args[1]
    return [table]


@declare("rawequal(a, b)", "Whether the two values are the same, without asking `__eq`.")
def _rawequal(vm: Machine, args: Values) -> Values:
    left, right = check_any(vm, args, 1), check_any(vm, args, 2)
    return [left is right if type(left) is Table else equal(vm, left, right)]


@declare("rawget(t, key)", "`t[key]`, without asking `__index`.")
def _rawget(vm: Machine, args: Values) -> Values:
    return [check_table(vm, args, 1).get(check_any(vm, args, 2))]


@declare(
    "rawset(t, key, value)",
    "Sets `t[key]` without asking `__newindex`, and returns the table.",
    Purity.MUTATES,
)
def _rawset(vm: Machine, args: Values) -> Values:
    table = check_table(vm, args, 1)
    if table.unknown_keys is not None:  # so it is not a new one
        vm.sandbox.act("changing a table")
    vm.raw_set(table, check_any(vm, args, 2), check_any(vm, args, 3))
    return args[:1]


@declare("rawlen(value)", "The length of a table or a string, without asking `__len`.", since=LUA52)
def _rawlen(vm: Machine, args: Values) -> Values:
    value = optional(args, 1)
    if type(value) not in (Table, bytes):
        raise _neither(vm, args, 1, "table or string")
    return [vm.integer(len(value) if type(value) is bytes else vm.raw_length(value))]


def _neither(vm: Machine, args: Values, position: int, expected: str) -> LuaError:
    if vm.version >= LUA54:
        return wrong_type(vm, args, position, expected)
    return bad_argument(vm, position, f"{expected} expected")
