"""Loading code from strings, and Lua 5.1's function environments."""

import re
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.values import Closure, Table, Values, is_function
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUAJIT, Version
from exprlang.runtime.interruption import Limit, Unknown
from exprlang.runtime.sandbox import Caveat

WORDING: Final = Caveat("Lua words its syntax errors differently")
_BINARY_MARK: Final = b"\x1b"
_LONGEST_CHUNK: Final = 100_000  # parsing it cannot be interrupted


@declare(
    "load(reader, name?)",
    "Compiles the pieces of code that the function `reader` returns. Gives a function, or `nil` "
    "and a message.",
    Purity.EFFECT,
    until=LUA51,
)
@declare(
    "load(chunk, name?, mode?, env?)",
    "Compiles a string, or the pieces that a function returns, with `env` as its globals. Gives a "
    "function, or `nil` and a message.",
    Purity.EFFECT,
    since=LUAJIT,
)
@declare(
    "loadstring(chunk, name?, mode?, env?)",
    "The same as `load`.",
    Purity.EFFECT,
    since=LUAJIT,
    until=LUAJIT,
)
def _load(vm: Machine, args: Values) -> Values:
    is_old = vm.version == LUA51
    source = None if is_old else vm.to_string(check.optional(args, 1))
    if vm.version == LUAJIT:
        check.string(vm, args, 2, b"")
    mode = b"bt" if is_old else check.string(vm, args, 3, b"bt").partition(b"\0")[0]
    name = check.string(vm, args, 2, b"=(load)" if source is None else source)
    if source is None:
        reader, depth = check.function(vm, args, 1), len(vm.calls)
        try:
            source = _read(vm, reader)
        except LuaError as error:
            value = vm.intercept(error).value
            del vm.calls[depth:]
            return [None, value]
    kind = b"binary" if source.startswith(_BINARY_MARK) else b"text"
    if vm.version == LUAJIT and kind[0] not in mode:
        return [None, b"attempt to load chunk with wrong mode"]
    if kind[0] not in mode:
        return [None, b"attempt to load a %b chunk (mode is '%b')" % (kind, mode)]
    has_own = len(args) > 3 and (vm.version >= LUA52 or (not is_old and type(args[3]) is Table))
    return _compile(vm, source, name, args[3] if has_own else vm.globals)


@declare(
    "loadstring(code, name?)",
    "Compiles a string. Gives a function, or `nil` and a message.",
    Purity.EFFECT,
    until=LUA51,
)
def _loadstring(vm: Machine, args: Values) -> Values:
    source = check.string(vm, args, 1)
    return _compile(vm, source, check.string(vm, args, 2, source), vm.globals)


def _read(vm: Machine, reader: Any) -> bytes:
    source = bytearray()
    while (piece := vm.first(reader, [])) not in (None, b""):
        text = vm.to_string(piece)
        if text is None:
            raise vm.library_error("reader function must return a string")
        vm.budget.grow(len(source), len(text))
        source += text
    return bytes(source)


def _compile(vm: Machine, source: bytes, name: bytes, environment: Any) -> Values:
    assert vm.loader
    if source.startswith(_BINARY_MARK):
        raise Unknown("precompiled code is not run")
    if len(source) > _LONGEST_CHUNK:
        raise Limit(f"Stopped before loading more than {_LONGEST_CHUNK:,} bytes of code")
    vm.budget.step(len(name) >> 6)
    loaded = vm.loader.compile_text(vm, source, to_text(shown_name(name, vm.version)), environment)
    if isinstance(loaded, str):
        vm.sandbox.note(WORDING)
        return [None, to_bytes(loaded)]
    return [loaded]


def shown_name(name: bytes, version: Version) -> bytes:
    """A chunk's name as messages show it, in under 60 bytes."""
    is_old = version == LUA51
    name = name.partition(b"\0")[0]
    if name.startswith(b"="):
        return name[1:60]
    if name.startswith(b"@"):
        fits, kept = (52, 52) if is_old else (59, 56)
        return name[1:] if len(name) - 1 <= fits else b"..." + name[-kept:]
    fits, kept = (43, 43) if is_old else (44, 45)
    line = re.split(rb"[\r\n]" if is_old else rb"\n", name[:kept])[0]
    if version == LUAJIT:
        fits, line = 48, re.split(rb"[\0-\x1f]", name[:48])[0]
        line = line if line == name else line[:kept]
    return b'[string "%b"]' % (name if line == name and len(name) <= fits else line + b"...")


@declare(
    "getfenv(f?)",
    "The table of globals that a function uses. `f` may be a level: 1, the default, is the "
    "function that calls `getfenv`.",
    Purity.EFFECT,
    until=LUAJIT,
)
def _getfenv(vm: Machine, args: Values) -> Values:
    function = _function_at(vm, args, 1)
    return [function.cells[0][0] if type(function) is Closure else vm.globals]


@declare(
    "setfenv(f, env)",
    "Makes a function use `env` for its globals, and returns it. `f` may be a level: 1 is the "
    "function that calls `setfenv`.",
    Purity.EFFECT,
    until=LUAJIT,
)
def _setfenv(vm: Machine, args: Values) -> Values:
    environment = check.table(vm, args, 2)
    function = _function_at(vm, args, None)
    if vm.to_number(args[0]) == 0:
        raise Unknown("`setfenv(0, …)` changes the host's thread")
    if type(function) is not Closure:
        raise vm.library_error("'setfenv' cannot change environment of given object")
    function.cells[0][0] = environment
    return [function]


def _function_at(vm: Machine, args: Values, default_level: int | None) -> Any:
    if is_function(check.optional(args, 1)):
        return args[0]
    level = check.c_int(vm, args, 1, default_level)
    if level < 0:
        complaint = "invalid level" if vm.version == LUAJIT else "level must be non-negative"
        raise check.bad_argument(vm, 1, complaint)
    if level >= vm.depth:
        raise Unknown(f"the function at level {level} is the host's")
    for depth in range(2, level + 1):
        site = vm.calls[-depth][0]
        if not (site and site.position) and type(vm.calls[-depth - 1][1]) is Closure:
            raise Unknown(f"a tail call hides the function at level {level}")
    return vm.calls[-1 - level][1]
