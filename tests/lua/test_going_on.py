"""A module's top level goes on after something unknown, and what stays known is true."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.values import Table, is_function
from exprlang.languages.lua.syntax.version import LUA51, LUA54, Version
from exprlang.runtime.budget import ON_REQUEST, Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.modules import Module, Modules
from exprlang.runtime.sandbox import Sandbox
from tests.lua.differential.oracle import lupa_of
from tests.lua.test_require import COUNTER, last_result
from tests.lua.test_unknown_values import forms

OTHERS = {
    "counter": COUNTER,
    "early": "local c = require 'counter' if os.getenv('A') then return {} end c.up(1)",
    "tail": "return (function() local m = require 'counter' io.read() m.up(1) end)()",
}


def after(code, text, dialect=None):
    module = f"local M = {{n = 1}} function M.f() return 7 end\n{code}\nreturn M"
    return last_result(f"local M = require 'm'\n{text}", OTHERS | {"m": module}, dialect)


@pytest.mark.parametrize("dialect", ["lua5.1", "lua5.4"])
@pytest.mark.parametrize(
    "code",
    [
        "local home = os.getenv('HOME') or '/' M.x = home",
        "M.x = os.getenv('D') == '1'",
        "local ok, lfs = pcall(require, 'lfs') if not ok then lfs = nil end M.x = lfs",
        "local ok, lfs = pcall(require, 'lfs') if ok then M.x = lfs.x end",
        "local lfs = require 'lfs' local attributes = lfs.attributes M.x = attributes",
        "local lfs = require 'lfs' M.x = lfs.currentdir()",
        "local lfs = require 'lfs' function lfs.extra() end M.x = lfs",
        "M.x = debug.getinfo(1, 'S').source",
        "local f = io.open('a') if f then M.x = f:read() f:close() end",
        "io.stdout:setvbuf('no') M.x = io.read()",
        "for line in io.lines() do if line == '' then break end M.x = line end",
        "M.n = 0 do local a = 1 M.x = io.read() M.n = a end",
        "M.n = 0 if M.f() == 7 then M.x = io.read() M.n = 1 else M.n = 2 end",
        "M = {n = 1, x = os.getenv('HOME') or '/', f = M.f}",
        "local big = {} for i = 1, 99 do big[i] = {} end M.x = #big + package.cpath",
        "M.x = require 'early'",
        "M.x = pcall(require, 'early')",
        "local getfenv = package.cpath or function() debug.getupvalue() end M.x = getfenv",
    ],
)
def test_the_rest_of_the_module_is_known(code, dialect):
    assert (after(code, "M.f(), M.n", dialect), after(code, "M.x", dialect)) == ("7, 1", "unknown")


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("if io.read() then return 1 end", "M"),
        ("do local a = io.read() if a then return end end x = 1", "x"),
        ("if io.read() then goto done end M.n = 2 ::done::", "M.n"),
        ("do if io.read() then goto done end M.n = 2 ::done:: end", "M.n"),
        ("local c <close> = io.read()", "M.n"),
        ("local n = 1 if io.read() then n = 2 end M.n = n", "M.n"),
        ("local n = 1 do local n = io.read() if n then return end end x = n", "x"),
        ("local t = io.read() and M t.n = 2", "M.n"),
        ("local _ENV = io.read() and M n = 2", "M.n"),
        ("local n = 1 if io.read() then debug.setlocal(1, 2, 5) end M.n = n", "M.n"),
        ("local t = M local function f() local c = t t = nil io.read() c.n = 2 end f()", "M.n"),
        (
            "local big = {} for i = 1, 99 do big[i] = {} end big[1] = M "
            "for _ = 1, 1 do local c = big big = nil if package.cpath then c[1].n = 2 end end",
            "M.n",
        ),
        ("require 'early'", "require('counter').get()"),
        ("require 'tail'", "require('counter').get()"),
        ("M.n = pcall(require, 'early')", "M.n"),
    ],
)
def test_what_may_differ_is_unknown(code, text):
    assert after(code, text) == "unknown"


@pytest.mark.parametrize(
    "code",
    [
        "if io.read() then setfenv(1, M) end n = 2",
        "if io.read() then module('other') end n = 2",
        "local setfenv = io.read() or setfenv setfenv(1, M) n = 2",
    ],
)
def test_it_ends_where_the_globals_may_be_others(code):
    assert after(code, "n", "lua5.1") == "unknown"


def test_a_global_declaration_goes_on_too():
    code = "local x = 1 do global x = io.read() end M.x = x"
    assert [after(code, text, "lua5.5") for text in ("M.x", "x")] == ["1", "unknown"]


def test_skipped_code_may_fail_where_that_is_caught():
    modules = {"m": "if io.read() then error() end x = 1"}
    assert last_result("(pcall(require, 'm'))", modules) == "unknown"
    assert last_result("pcall(require, 'm')\nx", modules) == "unknown"
    assert last_result("local ok = pcall(require, 'm'); 1", modules) == "1"
    assert last_result("require 'm'\nx", modules) == "1"


def test_the_reason_names_the_line():
    assert "line 2 of `m.lua`" in str(
        ours(LUA54, {"m": "x = 1\nx = io.read()"}, "require 'm'")("x")
    )


# Generated modules, against real Lua in each of these worlds: a variable, and a C module or none.
WORLDS = [(variable, has) for variable in (None, "1", "n") for has in (False, True)]
OUTSIDE = """
local variable, has_native, sources = ...
os.getenv = function() return variable end
package.path, package.cpath = '', ''
for name, text in pairs(sources) do package.preload[name] = assert((loadstring or load)(text)) end
package.preload.native = has_native and function()
  added = variable
  return {
    n = variable and 5,
    call = function(f, ...) return f(...) end,
    fill = function(t) t.n = variable return t end,
  }
end or nil
"""
STORE = """
local S, count = {n = 1, item = {n = 1}}, 0
S.same = S.item
function S.up() count = count + 1 return count end
function S.count() return count end
function S.take() local it = S.item S.item = nil if os.getenv('V') then it.n = 2 end end
function S.once() S.once = nil if os.getenv('V') then count = 9 end end
return S
"""
PRELUDE = """
local M, a, b, t, u = {n = 1}, 1, 2, {n = 1}, {n = 2}
local hold, ok, native = {it = t}
local proxy = setmetatable({}, {__index = function() a = 7 return u end, __newindex = u})
local function bump() b = 8 return t end
local function take() local it = hold.it hold.it = nil if os.getenv('V') then it.n = 9 end end
function M.get() return a end
function M.set(v) a = v end
package.loaded.view = function(n)
  if n < 4 then return (select(n, a, b, ok)) end
  return select(n - 3, t, u, M).n
end
"""
# `@` is an expression, `$` a statement, and `?` a value from outside.
UNKNOWN = "os.getenv('V') | (os.getenv('V') == '1') | (pcall(require, 'native')) | native | ok"
ATOMS = """
    ? | ? | 1 | 3 | nil | a | b | t | u | M | M.x | t.n | hold.it | g | added | bump | M.set | proxy
    bump() | take() | M.get() | proxy.k | require('store').up() | require('store').take()
    require('store').once() | require('store').item | (require 'inner') | (pcall(require, 'inner'))
"""
EXPRESSIONS = """
    (? and @ or @) | (? and @) | (? or @) | (@ and ? and @) | (not ?) | {n = @, m = ? and @}
    (native and native.n) | (ok and native.call(bump)) | (ok and native.fill(t)) | (@ == @)
    (function() $ end) | (? and function() $ end) | (pcall(function() $ end)) | {n = @}
"""
SIMPLE = """
    a = @ | b = @ | g = @ | M.x = @ | M.n = @ | t.n = @ | a, b = @, @ | local a = @ | local _ = @
    local t = ? and t or u | t = ? and t or u | t, u = u, t | t.n = 4 | u.n = 5 | hold.it = u
    M.x = ? and t or u | if type(M.x) == 'table' then M.x.n = 6 end | if M.x then M.x() end
    ok, native = pcall(require, 'native') | native = require 'native' | proxy.n = @ | M.set(@)
    M[? and 'n' or 'x'] = 3 | rawset(t, 'n', @) | function M.x() b = @ end | take() | bump()
    setmetatable(t, ? and {__newindex = u} or nil) | t.n = nil | require 'inner'
    pcall(require, 'inner') | do return @ end | if ? then return M end | if ? then error() end
    local f = ? and bump or take f() | local s = require 'store' s.n = @
"""
COMPOUND = """
    if ? then $ end | if ? then $ else $ end | if @ then $ $ end | do $ $ end
    for i = 1, 2 do $ if ? then break end $ end | if ? then $ elseif @ then $ end
"""
QUESTIONS = [
    *(f"package.loaded.view({n})" for n in range(1, 7)),
    *("g", "added", "result", "result.n", "result.x", "result.x.n", "result.get()"),
    *(f"require('store').{part}" for part in ("n", "count()", "same.n", "item")),
]


@st.composite
def filled(draw, table, depth):
    parts = {
        "?": st.sampled_from(forms(UNKNOWN)),
        "@": filled(ATOMS.rstrip() + EXPRESSIONS, depth - 1) if depth > 0 else filled(ATOMS, 0),
        "$": statements(depth - 1),
    }
    form = draw(st.sampled_from(forms(table)))
    return "".join(draw(parts[each]) if each in parts else each for each in form)


def statements(depth):
    simple = filled(SIMPLE, depth)
    return (simple | filled(COMPOUND, depth) if depth > 0 else simple).map("{};".format)


class Sources(Modules):
    def __init__(self, texts):
        self.modules = {n: Module(i, f"{n}.lua", texts[n]) for i, n in enumerate(texts)}

    def find(self, name, importer=None):
        return self.modules.get(name)


def ours(version, sources, start):
    """Gives what answers a question, with an exception if there is no value."""
    sandbox = Sandbox(Host(), Budget(ON_REQUEST), modules=Sources(sources))
    vm = compiler.new_machine(version, sandbox)

    def ask(code):
        try:
            chunk = compiler.load(vm, f"return ({code})".encode(), "input", vm.globals)
            (value,) = compiler.run(vm, chunk, [])
        except (Unknown, Failure) as stop:
            return stop
        if type(value) is UnknownValue:
            return value.unknown
        return b"table" if type(value) is Table else b"function" if is_function(value) else value

    return None if isinstance(ask(f"(function() {start} end)()"), Exception) else ask


def real(version, sources, start, world):
    lupa = lupa_of(version)
    lua = lupa.LuaRuntime(encoding=None)
    texts = lua.table_from({name.encode(): text.encode() for name, text in sources.items()})
    lua.execute(OUTSIDE.encode(), world[0] and world[0].encode(), world[1], texts)

    def ask(code):
        try:
            value = lua.execute(f"return ({code})".encode())
        except lupa.LuaError as error:
            return error
        return kind.encode() if (kind := lupa.lua_type(value)) else value

    return None if isinstance(ask(f"(function() {start} end)()"), Exception) else ask


def check(version, outer, inner, is_protected):
    """Gives how many answers were compared."""
    start = "result = pcall(require, 'm')" if is_protected else "result = require 'm'"
    sources = {
        "store": STORE,
        "m": f"{PRELUDE} {outer} return M",
        "inner": f"{PRELUDE.replace('.view', '.other')} {inner} return M".replace(
            "require 'inner'", "require 'store'"
        ).replace("require, 'inner'", "require, 'store'"),
    }
    if not (ask := ours(version, sources, start)):
        return 0
    answers = {question: ask(question) for question in QUESTIONS}
    known = {code: it for code, it in answers.items() if not isinstance(it, Exception)}
    asks = list(filter(None, (real(version, sources, start, world) for world in WORLDS)))
    for ask in asks:
        assert {question: ask(question) for question in known} == known, (outer, inner)
    return len(known) * len(asks)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.sampled_from(Version),
    st.lists(statements(1), min_size=2, max_size=6).map(" ".join),
    st.lists(statements(1), max_size=2).map(" ".join),
    st.sampled_from([False, False, False, True]),
)
def test_a_known_value_is_the_same_in_every_world(version, outer, inner, is_protected):
    check(version, outer, inner, is_protected)


@pytest.mark.parametrize("version", [LUA51, LUA54])
def test_it_holds_for_each_single_form(version):
    for form in forms(SIMPLE) + [f"local _ = {atom}" for atom in forms(ATOMS)]:
        code = form.replace("@", "(? or 3)").replace("?", "os.getenv('V')")
        assert check(version, f"{code};", "", False) or "if M.x" in code, code
