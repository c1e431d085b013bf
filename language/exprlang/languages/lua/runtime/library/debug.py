"""The members of `debug` that need none of the interpreter's inner workings.

Libraries use them to set hooks and the strings' metatable aside while they run untrusted code.
"""

from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.external import INNER_WORKINGS
from exprlang.languages.lua.runtime.values import Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA52, LUA54
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import Caveat

_NO_HOOK: Final = Caveat("it rests on no debugger having set a hook")


def _require_that(is_simple: bool, vm: Machine, name: str) -> None:
    if vm.sandbox.is_folding or not is_simple:
        raise Unknown(f"`debug.{name}` {INNER_WORKINGS}")


@declare("debug.gethook(thread?)", "The hook function, its mask and its count.", Purity.EXTERNAL)
def _gethook(vm: Machine, args: Values) -> Values:
    _require_that(not (args or vm.may_have_hook), vm, "gethook")
    vm.sandbox.note(_NO_HOOK)
    return [None] if vm.version >= LUA54 else [None, b"", vm.integer(0)]


@declare(
    "debug.sethook(thread?, hook?, mask?, count?)",
    "Has `hook` called on calls (`c`), returns (`r`), lines (`l`) or every `count` instructions.",
    Purity.EXTERNAL,
)
def _sethook(vm: Machine, args: Values) -> Values:
    _require_that(check.optional(args, 1) is None, vm, "sethook")
    vm.may_have_hook = False
    return []


@declare(
    "debug.getmetatable(value)", "A value's metatable, even if it is protected.", Purity.EXTERNAL
)
def _getmetatable(vm: Machine, args: Values) -> Values:
    _require_that(type(check.optional(args, 1)) in (Table, bytes), vm, "getmetatable")
    return [vm.metatable(args[0])]


@declare(
    "debug.setmetatable(value, metatable)",
    "Sets the metatable of a value of any type.",
    Purity.EXTERNAL,
)
def _setmetatable(vm: Machine, args: Values) -> Values:
    value, metatable = args[:2] if len(args) > 1 else (None, None)
    is_own = type(value) is Table and (metatable is None or type(metatable) is Table)
    is_of_strings = type(value) is bytes and (metatable is None or metatable is vm.string_metatable)
    _require_that(is_own or is_of_strings, vm, "setmetatable")
    vm.metatable(value)  # if it is unknown, it stays so
    if type(value) is Table:
        value.metatable = metatable
    else:
        vm.strings_have_metatable = metatable is not None
    return [value if vm.version >= LUA52 else True]
