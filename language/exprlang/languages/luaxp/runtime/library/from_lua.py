"""Calls the functions of Lua 5.1 that LuaXP hands its work to."""

from exprlang.languages.lua.runtime.vm import table as lua
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.library.builtin import Arguments
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.runtime.interruption import Failure
from exprlang.runtime.observer import Raw


def call_lua(arguments: Arguments, function: str, *values: Raw) -> Raw:
    """The first result. To Lua, null is a table like any other."""
    from exprlang.languages.lua.runtime.library import builtins

    passed = [lua.Table() if v is None or isinstance(v, Table) else v for v in values]
    try:
        result = Machine(LUA51, arguments.sandbox).first(builtins(LUA51)[function].value, passed)
    except Failure as failure:
        raise Failure(f"`{arguments.function}` fails in Lua: {failure.message}") from None
    return Table(hash=result.hash) if isinstance(result, lua.Table) else result
