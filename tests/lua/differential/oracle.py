"""Runs a chunk in either interpreter, and writes what happened in one form."""

import importlib
import locale
import math
import platform
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.values import OVERFLOW, Table, known, type_name
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.budget import Allowance, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Limit, Unknown
from exprlang.runtime.sandbox import TIME_ZONE, Sandbox

REJECTED = b"syntax error"
_ALLOWANCE = Allowance(0.5, 8 << 20)
_DEEPEST = 4
# These caveats do not excuse a difference, since both sides run on this machine.
_SETTLED = {TIME_ZONE, OVERFLOW} if platform.machine() in ("x86_64", "AMD64") else {TIME_ZONE}

_RUNNER = b"""
local rejected, deepest = ...
local function show(value, depth)
  local kind = type(value)
  if kind == "number" then
    if math.type and math.type(value) == "integer" then return "int " .. value end
    return value ~= value and "nan" or string.format("%.17g", value)
  elseif kind == "string" then
    return '"' .. value .. '"'
  elseif kind == "table" and depth < deepest then
    local entries = {}
    for key, item in next, value do
      entries[#entries + 1] = show(key, depth + 1) .. "=" .. show(item, depth + 1)
    end
    table.sort(entries)
    return "{" .. table.concat(entries, ", ") .. "}"
  end
  return (kind == "nil" or kind == "boolean" or kind == "cdata") and tostring(value) or kind
end
local function show_all(...)
  local shown = {...}
  for index = 1, select("#", ...) do shown[index] = show(shown[index], 0) end
  return table.concat(shown, ", ")
end
local known = {}
for name in pairs(_G) do known[name] = true end
return function(source)
  for name in pairs(_G) do
    if not known[name] then _G[name] = nil end
  end
  local chunk = (loadstring or load)(source, "=input")
  return chunk and show_all(pcall(chunk)) or rejected
end
"""


class Result(NamedTuple):
    text: bytes | None  # `pcall`'s results. None if we give no value
    is_open: bool = False  # a caveat says that real Lua may give another


def lupa_of(version):
    name = "luajit21" if version.number == "jit" else version.dialect.replace(".", "")
    return importlib.import_module(f"lupa.{name}")


@cache
def _runner(version):
    lua = lupa_of(version).LuaRuntime(encoding=None)
    return lua.execute(_RUNNER, REJECTED, _DEEPEST)


@contextmanager
def _c_locale():
    """Real Lua runs in this process, and Python has given that the user's idea of a letter."""
    users = locale.setlocale(locale.LC_CTYPE)
    locale.setlocale(locale.LC_CTYPE, "C")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, users)


@_c_locale()
def real(source, version):
    return _runner(version)(to_bytes(source))


@cache
def _compiler(version):
    lua = lupa_of(version).LuaRuntime(encoding=None)
    return lua.eval("function(text) return (select(2, (loadstring or load)(text, '=input'))) end")


@_c_locale()
def compile_error(source, version):
    """What the real compiler says against a text, or None."""
    message = _compiler(version)(to_bytes(source))
    return message and message.decode("latin-1")


def new_machine(version, allowance=_ALLOWANCE):
    return compiler.new_machine(version, Sandbox(Host(), Budget(allowance)))


def ours(source, version, allowance=_ALLOWANCE):
    vm = new_machine(version, allowance)
    try:
        chunk = compiler.load(vm, to_bytes(source), "input", vm.globals)
        if isinstance(chunk, str):
            return Result(REJECTED)
        text = b", ".join(_show(value, 0, vm) for value in vm.protected_call(chunk, []))
    except (Unknown, Limit, RecursionError):
        return Result(None)
    return Result(text, bool(vm.sandbox.caveats - _SETTLED))


def _show(value, depth, vm):
    if type(known(value)) is int:
        return b"int %d" % value
    if type(value) is float:
        return b"nan" if math.isnan(value) else b"%.17g" % value
    if type(value) is bytes:
        return b'"%b"' % value
    if type(value) is Table and depth < _DEEPEST:
        entries = (
            (vm.integer(key) if type(key) is int else key, item) for key, item in value.items()
        )
        shown = (b"=".join(_show(part, depth + 1, vm) for part in entry) for entry in entries)
        return b"{%b}" % b", ".join(sorted(shown))
    if value is None or type(value) is bool:
        return {None: b"nil", True: b"true", False: b"false"}[value]
    if type(value) is Int64:
        return str(value).encode()
    return type_name(value).encode()
