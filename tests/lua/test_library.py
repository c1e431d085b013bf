"""What generated cases do not reach. Real Lua supplies the expected results."""

import pytest

from exprlang.languages.lua.runtime.evaluator.compiler import load
from exprlang.languages.lua.runtime.library import Purity, builtins
from exprlang.languages.lua.runtime.library.catalogue import versions_having
from exprlang.languages.lua.runtime.library.chunks import WORDING
from exprlang.languages.lua.runtime.library.luajit import PRELOADED
from exprlang.languages.lua.runtime.library.sorting import TIES
from exprlang.languages.lua.runtime.values import ADDRESS, BORDER, BUILD, NAN_SIGN, ORDER, REUSE
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT, Version
from exprlang.runtime.budget import Allowance
from exprlang.runtime.interruption import Limit, Unknown
from exprlang.runtime.sandbox import CHANCE, CLOCK, TIME_ZONE
from tests.lua.differential.oracle import lupa_of, new_machine, ours, real

every_version = pytest.mark.parametrize("version", Version, ids=lambda version: version.number)
SHORT_RUN = Allowance(0.02, 200 << 20)


def run(source, version=LUA54, **options):
    vm = new_machine(version, **options)
    vm.call(load(vm, source.encode(), "input", vm.globals), [])
    return vm.sandbox


def check(source, version):
    source = "local load_text, unpack = loadstring or load, unpack or table.unpack " + source
    assert ours(source, version).text == real(source, version)


@every_version
def test_declares_what_real_lua_has(version):
    lua = lupa_of(version).LuaRuntime()
    listing = """
        local names = {}
        for name, value in pairs(_G) do
          names[name] = type(value)
          for key, member in pairs(type(value) == "table" and name ~= "_G" and value or {}) do
            names[name .. "." .. key] = type(member)
          end
        end
        return names
    """
    kinds = dict(lua.execute(listing))
    expected = {name: kind == "function" for name, kind in kinds.items() if "python" not in name}
    declared = {name: it.signature.parameters is not None for name, it in builtins(version).items()}
    declared = {name: it for name, it in declared.items() if not name.startswith(PRELOADED)}
    assert declared == expected


@every_version
def test_a_call_without_a_required_argument_fails(version):
    samples = {"t": "{}", "list": "{}", "source": "{}", "f": "type", "format": "''"}
    for name, builtin in builtins(version).items():
        if builtin.signature.required and builtin.purity is not Purity.EXTERNAL:
            if version == LUAJIT and name in ("math.floor", "math.ceil"):
                continue  # they take what happens to be on the stack
            given = [samples.get(parameter, "1") for parameter in builtin.signature.required[:-1]]
            assert real(f"{name}({', '.join(given)})", version).startswith(b"false"), name


@pytest.mark.parametrize("version", [each for each in Version if each < LUA55])
def test_a_border_among_keys_that_are_not_in_the_array(version):
    """Lua 5.5 searches there by chance."""
    check("return #{[1] = 1, [2] = 2, [4] = 4}", version)


def test_versions_are_those_of_the_name():
    assert versions_having("string.rep") == list(Version)
    assert builtins(LUA51)["string.rep"].signature.label == "string.rep(s, n)"
    assert versions_having("math.frexp") == [LUA51, LUAJIT, LUA52, LUA55]


@every_version
@pytest.mark.parametrize(
    "source",
    [
        # Errors
        "local function f() error('up', 2) end\nlocal function g()\nf()\nend\nreturn pcall(g)",
        "local function f()\nreturn error('up', 2) end\nreturn pcall(function() f() end)",
        "return xpcall(error, error)",
        "return xpcall(error, function(e) return e and 'second' or error('first') end)",
        "return pcall(('x').rep, 'x', {}), pcall(function() ('x'):rep({}) end)",
        "return setmetatable({}, {__index = string}):rep(2)",
        "return setmetatable({}, {__add = string.rep}) + 1",
        "function missing.field()\nend",
        "return 1 % 0",
        "return load_text('return 1 // 0')()",
        "return type(\nmissing.field\n)",
        "return #(1 and missing)",
        "return 'a' .. setmetatable({}, {__concat = function() end}) .. 'b'",
        # Loading
        "return load_text('error(\"x\")')()",
        "return load_text('error(\"x\")', '@' .. ('long/'):rep(20))()",
        "return load_text('error(\"x\")', '=' .. ('n'):rep(70))()",
        "return load_text('error(\"x\") --' .. ('-'):rep(32))()",
        "return load_text('error(\"x\")\\n')()",
        "local left = {'1', ' ', 'return'} return load(function() return table.remove(left) end)()",
        "return load(function() return {} end)",
        "return load('return x', 'name', 't', {x = 5})()",
        "return load('return x', 'name', 'b')",
        "local function f() setfenv(1, {x = 5}) return x end return f(), getfenv(f).x, x",
        "return getfenv() == _G, getfenv(type) == _G, pcall(setfenv, type, {})",
        # Traversal
        "local t, n = {1, 2, 3, a = 1, b = 2, [true] = 3, [9] = 4}, 0\n"
        "for key in pairs(t) do t[key] = nil n = n + (next(t) and 1 or 100) end return n",
        "local t, n = {a = 1, b = 2, c = 3}, 0\n"
        "for key in pairs(t) do t[key] = nil n = n + (next(t) and 1 or 100) end return n",
        "local t, n = {1, 2, 3, 4}, 0 for _ in pairs(t) do n = n + table.remove(t) end return n",
        "return next({10, 20}, 3)",
        "local t, n = {1, 2} for i, v in ipairs(t) do t[i + 2], n = i < 4 or nil, i end return n",
        "local t, n = {1, 2, 3}, 0 for i, v in ipairs(t) do n = n + table.remove(t) end return n",
        "local t, n = setmetatable({1, nil, 3}, {__index = {[2] = 5}}), 0\n"
        "for i, v in ipairs(t) do n = n + i * v end return n",
        "return pairs({}) == next, string.gfind == string.gmatch, math.mod == math.fmod",
        "local step = ('ab'):gmatch('.') return step(), step(), step(), step()",
        "local all = {} for p, c in utf8.codes('aß€') do all[p] = c end return all",
        "for _ in utf8.codes('a\\200') do end",
        # Lua's own limits
        "return ('a'):rep(300):find(('a?'):rep(199))",
        "return ('a'):rep(300):find(('a?'):rep(200))",
        "return ('a'):find(('()'):rep(33))",
        "local strings = getmetatable('') strings.__tostring = function() return 'own' end "
        "local text = ('%s %s'):format('a', 1) strings.__tostring = nil return text",
        "return ('%%%d%%|%x|%-4s|%05.1f%%'):format(-0.0, 255, 12, 2)",
        "local z = -tonumber('0.0') return math.floor(z), math.max(0, z), math.min(0 / z, 1)",
        "local t = {1, 'b', 2.5, 4} return #t, table.concat(t, '-', 2, 3), table.concat(t)",
        "local t = {1, 2, {}, 4} return #t, pcall(table.concat, t, '', 2)",
        "return select('#', unpack({}, 1, 7990)), pcall(unpack, {}, 1, 1e7)",
        "return select('#', ('x'):rep(9000):byte(1, -1))",
        # Operands that a later one changes
        "local t, i = {}, 1 local function f() i = 2 return 5 end t[i], t.x = f(), 1 return t",
        "local a = 1 local function f() a = 2 return 5 end return {[a] = f()}",
        "local t, k = {}, 1 local old = t local function f() t = {} return 5 end;\n"
        "(function() t.a = f() old = {old, t} t[k] = f() end)() return t, old",
        "local t, i = {}, 1 local function f() return i end t[i], i = 5, 2 i, t[i] = 3, 6 return t",
        # Borders of fresh constructors
        "return #{nil, 5}, #{1, nil, 3, nil}, #{1, nil, [3] = 3}, #{nil, 1, nil}",
        "return #{nil, [2] = 2}, #{1, [3] = 3, [4] = 4}",
        "return #load_text('return {' .. ('nil, '):rep(16) .. '1}')()",
        "for _ in string.rep do end",
        # Functions
        "local function f(n) if n > 0 then return f(n - 1) end return n end return f(3)",
        "local function make() return function() end end return make() == make()",
    ],
)
def test_agrees_with_real_lua(source, version):
    check(source, version)


def test_seeded_random_numbers_are_lua_54s():
    draws = "math.random(), math.random(0), math.random(6), math.random(-1000, 1 << 40)"
    check(f"math.randomseed(42, -7) return {draws}", LUA54)


@every_version
def test_print_is_captured(version):
    sandbox = run("print(1, nil, 'é\\255', setmetatable({}, {__tostring = type})) print()", version)
    assert sandbox.take_output() == "1\tnil\té\\xff\ttable\n\n"


@pytest.mark.parametrize(
    ("version", "expression", "caveat"),
    [
        (LUA54, "next({a = 1, b = 2})", ORDER),
        (LUA54, "next({a = 1})", None),
        (LUA54, "table.unpack({1, nil, 3})", BORDER),
        (LUA54, "tostring(print)", ADDRESS),
        (LUA54, "('%f'):format(0 / 0)", NAN_SIGN),
        (LUA54, "load('x =')", WORDING),
        (LUA54, "math.random(6)", CHANCE),
        (LUA54, "os.time()", CLOCK),
        (LUA54, "os.date('%H', 0)", TIME_ZONE),
        (LUA54, "os.date('!%H', 0)", None),
        (LUA52, "os.date('!%F', 0)", BUILD),
        (LUA53, "(function(f) return f() == f() end)(function() return function() end end)", REUSE),
    ],
)
def test_says_what_lua_leaves_open(version, expression, caveat):
    assert run(f"return {expression}", version).caveats == {caveat} - {None}


def test_a_sort_that_lua_would_randomize_says_so():
    source = """
        local list = {}
        for i = 1, 600 do list[i] = i end
        list[1], list[2], list[300], list[600] = 300, 600, 1, 2
        table.sort(list, function(a, b) return a < b end)
        for i = 1, 600 do assert(list[i] == i) end
    """
    assert run(source, allowance=Allowance(5, 1 << 20)).caveats == {TIES}


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("pcall(io.open, 'x')", "`io.open` works with files"),
        ("io.stderr:write()", "a file's method works with files"),
        ("not pcall(require, 'x')", "`require` depends on the modules"),
        ("load('\\27Lua')", "precompiled code"),
    ],
)
def test_the_outside_is_unknown(expression, reason):
    with pytest.raises(Unknown) as stop:
        run(f"return {expression}")
    assert stop.value.message.startswith(reason)


@pytest.mark.parametrize(
    "call",
    [
        "string.match, ('a'):rep(40), ('a*'):rep(20) .. 'b'",
        "string.find, ('('):rep(1e6), '%b()'",
        "string.gsub, ('a'):rep(1e6), '', ('x'):rep(1e6)",
        "string.gsub, ('a'):rep(1e6), '.+', ('%0'):rep(1e4)",
        "string.match, ('a'):rep(3e6), ('('):rep(32) .. '.*' .. (')'):rep(32)",
        "string.rep, 'x', 1e9",
        "string.format, ('%d'):rep(1e5)",
        "string.pack, 'c2000000000', ''",
        "table.concat, setmetatable({}, {__index = type}), '', 1, 1 << 60",
        "table.move, {}, 1, 1 << 60, 2",
        "table.sort, setmetatable({}, {__len = function() return 1e9 end, __index = type})",
        "utf8.len, ('é'):rep(1e7)",
        "load, function() return ' ' end",
        "(function(t) t.__call = t return setmetatable(t, t) end)({})",
    ],
)
def test_pcall_cannot_catch_the_budget(call):
    with pytest.raises(Limit):
        run(f"pcall({call})", allowance=SHORT_RUN)
