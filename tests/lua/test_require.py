"""`require` runs the project's modules as real Lua does."""

import re

import pytest

from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.expression_value import value_of
from exprlang.ide.refusal import Refusal
from exprlang.ide.replace_with_value import replace_with_value
from exprlang.languages.lua.syntax.version import LUA51, LUA52, Version
from exprlang.runtime.budget import Allowance
from exprlang.runtime.value import join_texts
from tests.lua.differential.oracle import lupa_of
from tests.support import in_project, mark

COUNTER = """
local M, count = {limit = 10, list = {}}, 0
function M.up(by) count = count + by return count end
function M.get() return count end
function M.add(item) M.list[#M.list + 1] = item end
function M.twice(n) return 2 * n end
function M.fill(t, item) t[1] = item end
return M
"""


def project(text, modules, dialect=None):
    """A module's name has `/` for its dots."""
    files = {"try.luaexpr": text} | {f"{name}.lua": code for name, code in modules.items()}
    return in_project("".join(f"--- FILE: {n}\n{code}\n" for n, code in files.items()), dialect)


def outcomes(text, modules, dialect=None):
    return [outcome for _, outcome in project(text, modules, dialect).analysis.run.results()]


def last_result(text, modules, dialect=None):
    outcome = outcomes(text, modules, dialect)[-1]
    return outcome.status if outcome.stop else join_texts(outcome.values)


@pytest.fixture
def check(tmp_path, monkeypatch):
    """Compares what some code returns, or its error, with real Lua's on the same files."""
    monkeypatch.chdir(tmp_path)

    def compare(version, code, modules):
        for name, text in modules.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / f"{name}.lua").write_text(text + "\n", "utf-8")
        expression = (
            "(function(...) local t = {...} for i = 1, select('#', ...) do t[i] = tostring(t[i]) "
            f"end return table.concat(t, ' ') end)(pcall(function() {code} end))"
        )
        lua = lupa_of(version).LuaRuntime()
        lua.execute("package.path, package.cpath = '?.lua;?/init.lua', ''")
        expected = lua.eval("(loadstring or load)(..., '=input')()", f"return {expression}")
        (outcome,) = outcomes(expression, modules, version.dialect)
        assert not outcome.stop, outcome.stop.message
        assert outcome.values[0].data == expected

    return compare


@pytest.mark.parametrize("version", Version)
@pytest.mark.parametrize(
    ("code", "modules"),
    [
        ("return require 'm'", {"m": "return 1, 2"}),
        ("require 'm' return require 'm'", {"m": "n = (n or 0) + 1 return n"}),
        ("return require 'm', package.loaded.m", {"m": ""}),
        ("return require 'm', require 'm', n", {"m": "n = (n or 0) + 1 return false"}),
        ("return require 'm'", {"m": "package.loaded[...] = 5"}),
        ("return require 'm'", {"m": "package.loaded[...] = 5 return 6"}),
        ("return require 'm'", {"m": "package.loaded[...] = nil"}),
        ("return require 'a.b'", {"a/b": "return table.concat({...}, '+')"}),
        ("return require 'a'", {"a/init": "return require 'a.b' + 1", "a/b": "return 1"}),
        ("require 'm' package.loaded.m = nil return (require 'm')", {"m": "n = #_G return n"}),
        ("package.loaded.m = 3 return require 'm'", {"m": "return 1"}),
        ("return package.loaded.m, package.loaded.math == require 'math'", {"m": ""}),
        ("package.preload.m = function(...) return select('#', ...) end return require 'm'", {}),
        ("package.preload.m = function(_, from) return from end return require 'm'", {"m": ""}),
        ("package.preload.m = 'no function' return require 'm'", {"m": "return 1"}),
        ("local p = package.path package.path = '' package.path = p return require 'm'", {"m": ""}),
        ("return require(1)", {"1": "return ..."}),
        ("return require()", {}),
        ("return require 'm'", {"m": "#!/usr/bin/lua\nerror('here')"}),
        ("return require 'm'", {"m": "\nlocal t = nil + 1"}),
        ("return require('m').f()", {"m": "return {f = function()\nerror('yours', 2) end}"}),
        ("return pcall(require, 'm')", {"m": "error('mine')"}),
        ("pcall(require, 'm') return require 'm'", {"m": "if not n then n = 1 error() end"}),
        (
            "return require 'a'",
            {"a": "package.loaded.a = 1 return require 'b'", "b": "return require 'a'"},
        ),
        ("return require 'm'", {"m": "if not n then n = 1 return require 'm' + 1 end return 1"}),
        ("return require 'm'", {"m": "return load(function() end) and 6 / 2"}),
        (
            "return require 'm'",
            {"m": "local out, home = io.stdout, os.getenv('HOME') return type(out)"},
        ),
    ],
)
def test_as_real_lua(check, version, code, modules):
    check(version, code, modules)


@pytest.mark.parametrize("version", [each for each in Version if each > LUA51])
def test_a_byte_order_mark(check, version):
    check(version, "return require 'm'", {"m": "\ufeffreturn 1"})


@pytest.mark.parametrize("version", [each for each in Version if each < LUA52])
@pytest.mark.parametrize(
    ("code", "modules"),
    [
        ("require 'a.b' return a.b.x, a.b._NAME, a.b._PACKAGE, x", {"a/b": "module(...) x = 1"}),
        ("return require('m').x, m._M == m", {"m": "module(..., package.seeall) x = type(1)"}),
        ("return require 'm'", {"m": "module(...) type(1)"}),
        ("m = 1 return require 'm'", {"m": "module(...)"}),
        ("m = {x = 1} return require('m').x", {"m": "module(...)"}),
        ("return require 'm', other.x", {"m": "module('other') x = 1"}),
        ("return pcall(module, 'm')", {}),
        ("return require 'm'", {"m": "require 'm'"}),
    ],
)
def test_old_modules(check, version, code, modules):
    check(version, code, modules)


@pytest.mark.parametrize("version", Version)
def test_a_syntax_error_names_the_file_and_line(check, version):
    code = "return select(2, pcall(require, 'm')):match('^.-:%d+:')"
    check(version, code, {"m": "\nlocal = 1"})


def test_a_module_is_read_as_the_version_that_runs():
    modules = {"m": "return 7 // 2"}
    assert last_result("(require 'm')", modules, "lua5.3") == "3"
    assert last_result("(require 'm')", modules, "lua5.2") == "error"


@pytest.mark.parametrize("dialect", ["lua5.1", "luajit", "lua5.4"])
@pytest.mark.parametrize(
    "body",
    [
        "return require 'near'",
        "return (require 'near')",
        "return select(2, pcall(require, 'near'))",
        "return select(2, pcall(function() return require 'near' end))",
        "return (loadstring or load)('return require \"near\"')()",
    ],
)
def test_the_importer_is_the_file_whose_code_asks(dialect, body):
    modules = {"deep/m": f"return function() {body} end", "deep/near": "return 1"}
    assert last_result("(require('deep.m')())", modules, dialect) == "1"


@pytest.mark.parametrize(
    "text",
    [
        "require 'near'",
        "package.path = 'deep/?.lua'\nrequire 'near'",
        "package.path = ''\nrequire 'm'",
        "package.path = package.cpath\nrequire 'm'",
        "package.path = package.path .. ';?'\nrequire 'm'",
        "package.searchers[2] = nil\nrequire 'm'",
        "package.searchers[1] = print\nrequire 'm'",
        "package.searchers = {}\nrequire 'm'",
        "local all = package.searchers\ntable.insert(all, 1, print)\nrequire 'm'",
        "package.preload.m = io.read()\nrequire 'm'",
        "package.loaded.m = os.getenv('M')\nrequire 'm'",
        "setmetatable(package.loaded, {__index = print})\nrequire 'm'",
        "require '../workspace/m'",
    ],
)
def test_real_lua_might_find_another(text):
    assert last_result(text, {"m": "return 1", "deep/near": "return 1"}) == "unknown"


@pytest.mark.parametrize(
    ("text", "module"),
    [
        ("require 'm'", "return require 'm'"),
        ("require 'm'", "while true do end"),
        ("while true do package.loaded.m = nil require 'm' end", "return {" + "1," * 500 + "}"),
    ],
)
def test_every_run_ends(text, module):
    analysis = project(text, {"m": module}).analysis
    assert evaluate(analysis, allowance=Allowance(0.05, 1 << 30)).status == "limit"


def test_reading_a_long_module_is_no_loop():
    module = "".join(f"function f{n}(a, b) return a + b * {n} end\n" for n in range(2_000))
    analysis = project("require 'm'; for _ = 1, 2000 do end; f7(1, 2)", {"m": module}).analysis
    assert join_texts(evaluate(analysis, allowance=Allowance(0.05, 1 << 30)).values) == "15"


def test_folding_loads_nothing():
    analysis, _, span = project("«require('m')»", {"m": "return 1"})
    assert analysis.fold(analysis.root.covering(span)).status == "unknown"


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("x = 1 + «require 'broken'»", "error loading module 'broken' from file 'broken.lua'"),
        ("x = 1 + «require 'failing'»", "failing.lua:2: no"),
        ("x = 1 + «require('m').twice()»", "m.lua:6: attempt to perform arithmetic on a nil"),
        ("function f() local n = «require('m').twice()» end\nf()", "m.lua:6: attempt to"),
    ],
)
def test_a_failure_is_shown_at_the_call_that_led_there(marked, message):
    modules = {"m": COUNTER, "broken": "return +", "failing": "\nerror('no')"}
    analysis = project(marked, modules).analysis
    (found,) = diagnostics(analysis)
    assert mark(analysis.text, [found.span]).strip() == marked
    assert found.message.startswith(message)


def test_a_module_s_nodes_are_not_the_worksheet_s():
    analysis, _, span = project("x = «1 + 2»\nrequire 'm'", {"m": "x = 3 + 4"})
    analysis.run.results()
    found = value_of(analysis, analysis.root.covering(span))
    assert (join_texts(found.last.values), found.runs) == ("3", 1)


NOTED = {
    "m": COUNTER,
    "outer": "return {limit = require('m').limit}",
    "globals": "answer = 42 config.n = 2",
    "methods": "function string.twice(s) return s .. s end",
    "clock": "require('m').limit = os.time()",
}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("require('m').limit", "m"),
        ("require 'm'\nrequire('m').limit", "m"),
        ("require('outer').limit", "outer"),
        ("require 'outer'\nrequire('m').limit", "m outer"),
        ("local m = require 'm'\nn = m.twice(2)\nt = {n}\nt[1]", "m"),
        ("require 'm'\npackage.loaded.m.limit", "m"),
        ("config = {}\nrequire 'globals'\nanswer", "globals"),
        ("config = {}\nrequire 'globals'\nconfig.n", "globals"),
        ("config = {}\nrequire 'globals'; error()\nanswer", "globals"),
        ("require 'methods'\n('a'):twice()", "methods"),
        ("n = 1\nm = require 'm'\nmath.max(n, 2)", ""),
    ],
)
def test_a_value_says_which_module_it_rests_on(text, names):
    outcome = outcomes(text, NOTED)[-1]
    assert outcome.values
    assert re.findall(r"`(\w+)` as freshly loaded", " ".join(outcome.notes)) == names.split()


def test_what_loading_leaves_open_stays_open():
    assert outcomes("require 'clock'\nrequire('m').limit", NOTED)[-1].is_volatile


def test_an_expectation_is_checked():
    analysis = project("require('m').twice(2) --> 4\nrequire('m').limit --> 9", NOTED).analysis
    assert [found.message for found in diagnostics(analysis)] == [
        "Expected `9`, but the value is `10`"
    ]


def test_a_module_s_result_is_not_written_into_the_code():
    analysis, _, span = project("m = require 'm'\nx = «m.twice(2)»", NOTED)
    refusal = Refusal("The value may differ: it rests on the module `m` as freshly loaded")
    assert replace_with_value(analysis, span) == refusal


UNFINISHED = {
    "m": COUNTER,
    "shop/m": COUNTER,
    "other": "return {n = 1}",
    "half": "require('m').limit = 1; local line = io.read(); require('m').up(1); return {}",
    "optional": "local ok, lfs = pcall(require, 'lfs'); if ok then return 1 end; return 2",
    "wild": """return {
        run = function() load(io.read())(_G, math, debug.setlocal, getmetatable('')) end,
        patch = function() io.read() math.pi = 3 rawset(math, 'huge', 4) end,
        extend = function() io.read()(string, getmetatable('')) end,
        import = function() require(io.read()).up(1) end,
    }""",
    "native": "local lfs = require 'lfs'; return {n = 1, lfs = lfs}",
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("m = require 'm'\nm.up(io.read())\nm.get()", "unknown"),
        ("m = require 'm'\nm.add(io.read())\n#m.list", "unknown"),
        ("m = require 'm'\nm.limit = io.read()\nrequire('m').limit", "unknown"),
        ("m = require 'm'\nm[io.read()] = 1\nm.limit", "unknown"),
        ("m = require 'm'\nu = m; error()\nu.up(1)\nm.get()", "unknown"),
        ("m = require 'm'\nt = {m}\nrawset(t, nil)\nt[1].up(1)\nm.get()", "unknown"),
        ("m = require 'm'\nt = {}\nm.fill(t, 1 +)\nt[1]", "unknown"),
        ("x = 1\nrequire('wild').run()\nx", "unknown"),
        ("require('wild').patch()\nmath.pi", "unknown"),
        ("require('wild').patch()\nmath.huge", "unknown"),
        ("require('wild').extend()\n('a'):twice()", "unknown"),
        ("require('wild').extend()\n'%s' % {}", "unknown"),
        ("x = 1\nrequire('wild').extend()\nx, ('a'):upper()", '1, "A"'),
        (
            "m = require 'm'\nfunction f() m = nil io.read() end\nm.limit = f()\n"
            "require('m').limit",
            "unknown",
        ),
        ("local m = require 'm'\nrequire('wild').import()\nm.get()", "unknown"),
        ("local x = 1\nrequire('wild').run()\nx, math.floor(2.5), ('a'):upper()", '1, 2, "A"'),
        ("m = require 'm'\nm.up(1) + m.up(nil) + m.up(1)\nm.get()", "1"),
        ("m = require 'm'\nm.up(1 +)\nm.get()", "0"),
        ("x = 1\nw = require 'wild'\nw.run(nil + 1)\nx, type(w.run)", '1, "function"'),
        ("require('m').up(io.read())\nrequire('m').get()", "unknown"),
        ("io.read() and require('m').up(1)\nrequire('m').get()", "unknown"),
        ("m = require 'm'\nrequire(io.read()).up(1)\nm.get()", "unknown"),
        ("local m = require 'shop.m'\nrequire('shop.' .. io.read()).up(1)\nm.get()", "unknown"),
        ("require('shop.' .. io.read()).up(1)\nrequire('shop.m').get()", "unknown"),
        ("local m = require 'm'\nu = io.read() and m\nu.up(1)\nm.get()", "unknown"),
        ("local m = require 'm'\nrequire 'half'\nm.get()", "1"),
        ("local m = require 'm'\nio.read() and require 'half'\nm.limit", "unknown"),
        ("io.read() and require 'half'\nrequire('m').limit", "unknown"),
        ("require 'optional'\npackage.loaded.optional", "unknown"),
        ("package.preload.p = table.pack\nrequire('p').n = io.read()\nrequire('p').n", "unknown"),
        ("require 'optional'", "unknown"),
        ("(pcall(require, 'native'))", "unknown"),
        ("require('native').n", "1"),
        ("n = require 'native'\nn.n", "1"),
        ("m = require 'm'\nm.twice(nil)\nm.up(1), m.limit", "1, 10"),
        ("m = require 'm'\nm.up(io.read())\nm.twice(2), m.limit", "4, 10"),
        ("m = require 'm'\nm.limit = io.read()\nm.get()", "0"),
        ("x = 1\nrequire 'half'\nx, require('other').n", "1, 1"),
        ("require 'lfs'\nrequire('m').limit", "10"),
        ("local m = require 'm'\nrequire('socket.core').bind()\nm.limit", "10"),
        ("require('shop.m').twice(io.read())\nrequire('other').n", "1"),
    ],
)
def test_after_an_entry_that_did_not_finish(text, value):
    assert last_result(text, UNFINISHED) == value
