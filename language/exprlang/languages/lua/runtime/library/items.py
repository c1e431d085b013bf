"""How the `table` library reaches a list's items: raw up to Lua 5.2, later with metamethods."""

from collections.abc import Callable
from functools import partial
from typing import Any

from exprlang.languages.lua.runtime.library.arguments import (
    check_table,
    narrow,
    optional,
    to_integer,
)
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.version import LUA53


def check_list(vm: Machine, args: Values, position: int, *events: bytes) -> Any:
    """A table, or from Lua 5.3 anything with these metamethods."""
    value = optional(args, position)
    if type(value) is Table or (
        vm.version >= LUA53 and all(vm.metamethod(value, event) is not None for event in events)
    ):
        return value
    return check_table(vm, args, position)


def length_of(vm: Machine, items: Any) -> int:
    length = to_integer(vm, vm.length(items))
    if length is None:
        kind = "an integer" if vm.version >= LUA53 else "a number"
        raise vm.library_error(f"object length is not {kind}")
    return length if vm.version >= LUA53 else narrow(length)


def reader(vm: Machine, items: Any) -> Callable[[int], Any]:
    get: Callable[[int], Any] = partial(vm.index, items) if vm.version >= LUA53 else items.get
    return get


def writer(vm: Machine, items: Any) -> Callable[[int, Any], None]:
    return partial(vm.set_index if vm.version >= LUA53 else vm.raw_set, items)


def plain_array(items: Any) -> Values | None:
    """The Python list that is all there is to a list, for short cuts."""
    if type(items) is not Table or items.metatable is not None or items.unknown_keys is not None:
        return None
    array = items.array
    return None if items.may_have_holes or (array and array[-1] is None) else array
