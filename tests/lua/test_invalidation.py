"""What an entry that did not finish might have changed is unknown, and the rest is not."""

import pytest

from exprlang.runtime.value import join_texts
from tests.support import snippet

COUNTER = "function counter() local n = 0 return function() n = n + 1 return n end end\n"
MODULE = """local M, count = {list = {}, limit = 3}, 0
function M.twice(n) return 2 * n end
function M.ask() count = count + M.twice(M.limit); table.insert(M.list, io.read()) end
function M.count() return count end
function M:reset() io.read(); self.limit = 0 end
"""


def last_result(text, dialect=None):
    """The entries around it show that it is not simply everything that has no value."""
    analysis = snippet(f"tostring(6 * 7)\n{text}\n6 * 7", ".luaexpr", dialect).analysis
    before, *earlier, last, after = (outcome for _, outcome in analysis.run.results())
    assert (join_texts(before.values), join_texts(after.values)) == ('"42"', "42")
    assert any(outcome.stop for outcome in earlier)
    return last.status if last.stop else join_texts(last.values)


@pytest.mark.parametrize(
    "text",
    [
        "x = 1\nx = io.read()\nx",
        "x = 1\nx = 2 +* 3\nx",
        "x = 1\nx += 1\nx",
        "x = io.read()\ny = x\ny",
        "local x = 1\nlocal x = nil + 1\nx",
        "local x = 1\nif io.read() then x = 2 end\nx",
        "x = 1\nfunction f() x = 2 end\nio.read() and f()\nx",
        "t = {}\nt.a = io.read()\nt.a",
        "t = {}\nt.a = io.read()\nt",
        "t = {}\nu = t\nu[io.read()] = 1\n#t",
        "t = {a = {}}\nt.a.b = io.read()\nt.a.b",
        "t = {}\ntable.insert(t, io.read())\n#t",
        "t = {}\nfunction add(to) to[1] = io.read() end\nadd(t)\nt[1]",
        "t = {}\nsetmetatable(t, io.read())\nt.x",
        "log = {}\nt = setmetatable({}, {__newindex = log})\nt.x = io.read()\nlog.x",
        "n = 0\nt = setmetatable({}, {__index = function() n = 1 end})\nio.read() and t.x\nn",
        COUNTER + "c = counter()\nio.read() and c()\nc()",
        "words = ('a b'):gmatch('%a')\nio.read() and words()\nwords()",
        "t = {}\nu = io.read() and t\nu.x = 1\nt.x",
        "t = {}\nu = t\nu = io.read() or u\nu.x = 1\nt.x",
        "f = io.read() and function() x = 2 end\nx = 1\nf()\nx",
        "t = {}\njson = require('json')\njson.fill(t)\nt.x",
        "require('globals')\nundefined",
        "x = 1\nload(io.read())()\nx",
        "x = 1\n_G[io.read()] = 2\nx",
        "x = 1\ncoroutine.wrap(function() io.read() x = 2 end)()\nx",
        "math.pi = io.read()\nmath.pi",
        "rawset(math, 'pi', io.read())\nmath.pi",
        "string.upper = io.read()\n('a'):upper()",
        "getmetatable('').__index = io.read()\n('a'):upper()",
        "debug.setmetatable(1, {})\n(1).x",
        "x = 1\n_ENV = io.read()\nx",
        "x = 1\nlocal _ENV = io.read()\nx",
        "x = io.read()\npcall(function() return x end)",
        "x = 1\ndofile('other.lua')\nx",
        "x = 1\nrequire('other')\nx",
        "t = {}\nlocal u = t\nrequire('other')\nu.x",
        "m = require('other')\nx = 1\nm.f()\nx",
        "load(io.read())()\nmath.pi",
        "local mt = io.read() or getmetatable('')\nmt.__index = {}\n('a'):upper()",
        "dofile('other.lua')\n('a'):upper()",
        "setmetatable(_G, io.read())\nx = 1\nx",
        "m = io.read() and require 'math'\nm.pi = 3\nmath.pi",
        "_, m = pcall(require, 'math', io.read())\nm.pi = 3\nmath.pi",
        "package.loaded.math.pi = io.read()\nmath.pi",
        "libraries = {math}\nlibraries[1].pi = io.read()\nmath.pi",
        "s = ''\ngetmetatable(s).__index.upper = io.read()\n('a'):upper()",
        "require('operators')\n'%s' % {}",
        "local x = 1\ndebug.setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\ndebug.setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\nlocal d = debug\nd.setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\n_G.debug.setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\nrequire('debug').setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\nlocal d = require 'debug'\nd.setlocal(1, 1, 2)\nx",
        "local x = 1\npackage.loaded.debug.setlocal(1, 1, 2)\nx",
        "local x = 1\nt = {G = _G}\nt.G.debug.setlocal(1, 1, 2)\nx",
        "local x = 1\nrawget(_G, 'debug').setlocal(1, 1, 2)\nx",
        "local x = 1\nselect(2, pcall(require, 'debug')).setlocal(1, 1, 2)\nx",
        "local x = 1\nload(io.read())()\n_, d = pcall(require, 'debug')\nd.setlocal(1, 1, 2)\nx",
        "local n = 0; local function up() n = n + 1 end; io.read()\nn = 5\nup()\nn",
        "a = {}\nb = a\ndo local c = a; a = nil; io.read(); c.x = 1 end\nb.x",
        "t = {{}}\nu = t[1]\nrawset(t[1], table.remove(t) and 'x', io.read())\nu.x",
        "t, u = {}, {}\nfunction f() t = u end\nif io.read() then f(); t.x = 1 end\nu.x",
        "t = {}\ndo local _ENV, read = t, io.read; x = read() end\nt.x",
        "t = io.read() or setmetatable({}, {__unm = function() n = 2 end})\nn = 1\n-t\nn",
        "big = {}\nfor i = 1, 30000 do big[i] = {} end\nu = big[1]\n"
        "do local c = big; big = nil; io.read(); c[1].x = 1 end\nu.x",
        "x = 0\nwhile true do x = x + 1 end\nx",
        "t = {n = 1}\ndo local it = t; function f() return it.n end end\n"
        "_, u = debug.getupvalue(f, 1)\nu.n = 2\nt.n",
        "u, t = {}, {}\nt.a = io.read() and u\n"
        "do local c = t.a; t.a = nil; io.read(); c.x = 1 end\nu.x",
        MODULE + "M.ask()\n#M.list",
        MODULE + "M.ask()\nM.count()",
        MODULE + "M:reset()\nM.limit",
        "t, u = {a = {}}, {}\nif io.read() then t.a = u; t.a.x = 1 end\nu.x",
        "t, u = {a = {}}, {}\nv = t\nif io.read() then v.a = u; t.a.x = 1 end\nu.x",
        "u = {}\nt = {a = u}\ndo local c = t.a; t.a = nil; io.read(); c.x = 1 end\nu.x",
        "u = {}\nt = {a = u}\nt.a = io.read()\nu.x = 1\nt.a.x = 2\nu.x",
        "u = {}\nt = setmetatable({a = {}}, {__index = {a = u}})\n"
        "if io.read() then t.a = nil; t.a.x = 1 end\nu.x",
    ],
)
def test_is_unknown(text):
    assert last_result(text) == "unknown"


def test_setfenv_reaches_later_entries():
    assert last_result("x = 1\nerror()\nsetfenv(1, {x = 2})\nx", "lua5.1") == "2"


def test_setfenv_may_have_changed_all_globals():
    assert last_result("x = 1\nsetfenv(1, io.read())\nx", "lua5.1") == "unknown"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x = 1\ny = x + nil\nx", "1"),
        ("x = 1\nx +* 2\nx", "1"),
        ("x = io.read()\nx = 2\nx", "2"),
        ("x = io.read()\nundefined", "nil"),
        ("t = {1}\nt.a.b\nt", "{1}"),
        ("t = {a = 1}\nt.b = io.read()\nt.a", "1"),
        ("t = {}\nt.a = io.read()\nt.a = 1\nt", "{a = 1}"),
        ("t = {1}\nu = {}\nu.x = t[1] + nil\nt", "{1}"),
        ("t = {1}\nu = {}\ntable.insert(u, io.read())\nt", "{1}"),
        ("t = {1}\ntable.concat(t, {})\nt", "{1}"),
        ("t = {1}\nio.write(t[1], nil)\nt", "{1}"),
        ("x = 1\nfunction f() local x = 2 error() end\nf()\nx", "1"),
        ("json = require('json')\njson.encode(1)\nmath.floor(2.5), ('a'):upper()", '2, "A"'),
        ("local n = 1\ndofile('other.lua')\nx = 2\nx + n", "3"),
        ("local s = io.read() and require 'string'\n('a'):upper()", '"A"'),
        ("function f(o) o.is = getmetatable(o) == T; error() end\nf({})\n('a'):upper()", '"A"'),
        ("pcall(require, 'json')\nmath.floor(2.5)", "2"),
        ("local x = 1\njson = require('json')\njson.encode(x)\nx", "1"),
        ("local x = 1\nload(io.read())()\nlog.debug(x)\ndebug.traceback()\nx", "1"),
        ("local x = 1\nconfig = require('config')\nprint(config.debug)\nx", "1"),
        ("json = require('json')\nx = 1\ny = json.null\nx", "1"),
        ("function f() return nil + 1 end\nf()\ntype(f)", '"function"'),
        ("t = {1}\nfunction f() local r = {} r[1] = t[1] + nil end\nf()\nt", "{1}"),
        (MODULE + "M.ask()\nM.twice(M.limit)", "6"),
        (MODULE + "lfs = require 'lfs'\nM.cwd = lfs.currentdir()\nM.twice(2), #M.list", "4, 0"),
        (MODULE + "function add() local m = M; m.ask() end\nadd()\nM.twice(2)", "4"),
        ("t = {a = {}, b = {1}}\nt.a.x = io.read()\nt.b, t.a.y", "{1}, nil"),
        ("t = {a = {}, b = {1}}\ntable.insert(t.a, io.read())\nt.b", "{1}"),
        (COUNTER + "a, b = counter(), counter()\nio.read() and a()\nb()", "1"),
    ],
)
def test_is_still_known(text, value):
    assert last_result(text) == value
