"""What a `.lua` file may change has no value, and the rest has."""

from itertools import permutations

import pytest

from exprlang.ide.evaluation import evaluate
from exprlang.ide.expression_value import value_of
from exprlang.languages.lua.runtime.effects.program import GlobalEffects
from exprlang.languages.lua.runtime.effects.summary import summary_of
from exprlang.runtime.value import join_texts
from tests.support import CONTEXT, snippet


def shown(marked, dialect=None, context=None):
    analysis, _, span = snippet(marked, ".lua", dialect, context)
    outcome = value_of(analysis, expression_at(analysis, span)).last
    return outcome.status if outcome.stop else join_texts(outcome.values)


def expression_at(analysis, span):
    kinds = analysis.language.expression_kinds
    return next(node for node in analysis.root.covering(span).ancestors() if node.kind in kinds)


TABLE = "local c = {n = 1, sub = {n = 2}}\n{}\nreturn «c.n + c.sub.n»"


@pytest.mark.parametrize(
    "code",
    [
        "c.n = 2",
        "c.sub.n = 2",
        "c[key] = 2",
        "c[key].n = 2",
        "c['\\110'] = 2",
        "local d = c; d.n = 2",
        "local d = c.sub; local e = d; e.n = 2",
        "local d = other or c; d.n = 2",
        "local d; d = c; d.n = 2",
        "repeat local d = c until fill(d)",
        "local function print(t) t.n = 2 end print(c)",
        "function print(t) t.n = 2 end print(c)",
        "_G.type = fill; type(c)",
        "tostring = fill; print(c)",
        "local type = fill; type(c)",
        "local show = print; show = fill; show(c)",
        "local function f(type) type(c) end",
        "local table = m; table.concat(c)",
        "table.concat = fill; table.concat(c)",
        "do local _ENV = m; print(c) end",
        "do local _ENV = c; n = 2 end",
        "_G = m; _G.print(c)",
        "local _, t = pairs(c.sub); t.n = 2",
        "for _, v in pairs(c) do v.n = 3 end",
        "rawget(c, 'sub').n = 3",
        "rawset(c, 'other', 1).n = 2",
        "local _ = other + c",
        "local _ = other[c]",
        "local _ = setmetatable({}, {__eq = fill}) == c",
        "debug.setlocal(1, 1, {})",
        "local d = {c}",
        "c:method()",
    ],
)
def test_a_table_that_may_change(code):
    assert shown(TABLE.replace("{}", code, 1)) == "unknown"


@pytest.mark.parametrize(
    "code",
    [
        "c.other = 2",
        "c.sub.other = fill()",
        "function c.helper() end",
        "local d = c; print(d.n)",
        "local show = print; show(c, #c, not c)",
        "local print, concat = print, table.concat; do print(concat(c)) end",
        "fill(c.n, c.sub.n + x)",
        "for _, v in pairs(c.sub) do fill(v) end",
        "rawset(c, 'other', 1)",
        "if c and c == other then end",
        "do local c = {} c.n = 2 end",
        "local function f(c) c.n = 2 end",
        "require('json').encode(1)",
    ],
)
def test_a_table_that_cannot(code):
    assert shown(TABLE.replace("{}", code, 1)) == "3"


LIBRARY = "{}\nreturn «math.floor(math.pi) .. ('a'):upper()»"


@pytest.mark.parametrize(
    "code",
    [
        "local m = math; rawset(m, 'floor', f)",
        "m = math",
        "patch(x, math)",
        "local t = {math}",
        "local function get() return math end",
        "package.loaded.math.pi = 3",
        "package.loaded[name].pi = 3",
        "require('math').pi = 3",
        "require(name).pi = 3",
        "local load_module = require; load_module('math').pi = 3",
        "local _, m = pcall(require, 'math')",
        "require('_G').math = m",
        "rawget(_G, 'math').pi = 3",
        "local G = _G; G._G.math.pi = 3",
        "for _, v in pairs(_G) do patch(v) end",
        "setmetatable(env, {__index = _G})",
        "getmetatable('').__index.upper = f",
        "getmetatable(s).__index = f",
        "local mt = getmetatable(s); patch(mt)",
        "local get = getmetatable; get('').__index = f",
        "debug.setmetatable('', mt)",
        "debug.getregistry()._LOADED.math.pi = 3",
        "load(code)()",
        "pcall(dofile, 'other.lua')",
        "module('m')",
        "setfenv(1, env)",
        "getfenv().math = m",
        "_ENV = env",
    ],
)
def test_a_library_that_may_change(code):
    assert shown(LIBRARY.replace("{}", code)) == "unknown"


@pytest.mark.parametrize(
    "code",
    [
        "local json = require 'json'",
        "local ok, lfs = pcall(require, 'lfs')",
        "plugin = require('plugins.' .. name)",
        "local string_library = require 'string'; string_library.rep(s, n)",
        "package.loaded[...] = M",
        "package.path = package.path .. ';?.lua'",
        "math.round, string.trim = f, g",
        "rawset(_G, 'answer', 42)",
        "use(rawget(_G, 'answer'), _G.other, math.floor, math.pi)",
        "for name in pairs(math) do print(name, math) end",
        "if getmetatable(x) == Point then setmetatable(y, getmetatable(x)) end",
        "getmetatable(x).name = 'point'",
        "module:hook('stanza', module.host)",
        "if setfenv or type(load) == 'function' then end",
        "local function load() end load()",
        "local function f(math) math.pi = 3 end",
    ],
)
def test_a_library_that_cannot(code):
    assert shown(LIBRARY.replace("{}", code)) == '"3A"'


@pytest.mark.parametrize(
    ("marked", "value"),
    [
        ("local t = {wait = 30, log = f, sub = {n = 2, m = f()}}\nx = «t.wait * t.sub.n»", "60"),
        ("local t = {wait = 30, log = io.stderr}\nx = «t.log»", "unknown"),
        ("local t = {wait = 30, [key] = 1}\nx = «t.wait»", "unknown"),
        ("local t = {words = ('a b'):gmatch('%a')}\nt.words()\nx = «t.words()»", "unknown"),
        ("local t = {setmetatable({}, {__len = next})}\nx = #t[1], «rawlen(t[1])»", "unknown"),
        ("local a, b = {}, {}\nlocal c = a\nx = «{a == b, a == c}»", "{false, true}"),
        ("local _ENV = {x = 1}\nx = 2\nreturn «x»", "unknown"),
        ("x = «math.randomseed(1)»", "unknown"),
        ("local t = {}\nx = «rawset(t, 'k', 1).k»", "unknown"),
        ("x = «'%s' % {}»", "unknown"),
        ("x = «'-' * 3»", "error"),
        ("require 'operators'\nx = «'-' * 3»", "unknown"),
        ("require 'operators'\nx = «'2' * 3»", "6"),
    ],
)  # fmt: skip
def test_values(marked, value):
    assert shown(marked) == value


@pytest.mark.parametrize(
    ("marked", "value"),
    [
        ("local w = response.wind\nx = «w.speed»", "4"),
        ("local w = response.wind\nw.speed = 0\nx = «response.wind.speed»", "unknown"),
        ("_G.response.wind.speed = 0\nx = «response.wind.speed»", "unknown"),
        ("response.wind.gust = 0\nx = «_G.response.wind.speed»", "4"),
    ],
)
def test_samples(marked, value):
    assert shown(marked, context=CONTEXT) == value


@pytest.mark.parametrize(
    ("dialect", "marked", "value"),
    [
        ("lua5.1", "local arg = 5\nfunction f(...) return «arg» end", "unknown"),
        ("lua5.1", "local arg = 5\nfunction f(...) g(function() x = «arg» end) end", "unknown"),
        ("lua5.1", "local arg = 5\nfunction f(...) arg = 1 end\nreturn «arg»", "5"),
        ("lua5.1", "local arg = 5\nfunction f(a) return «arg» end", "5"),
        ("lua5.1", "function f(...) local arg = 5 return «arg» end", "5"),
        ("lua5.2", "local arg = 5\nfunction f(...) return «arg» end", "5"),
    ],
)  # fmt: skip
def test_the_implicit_arg(dialect, marked, value):
    assert shown(marked, dialect) == value


@pytest.mark.parametrize(
    ("text", "questions"),
    [
        (
            "local function noop() end\nlocal opts = {on_done = noop}\n",
            {"opts.on_done == noop": "true", "opts.on_done ~= noop": "false"},
        ),
        (
            "local t = {f = print, sub = {}}\nlocal s = t.sub\n",
            {"s == t.sub": "true", "#s": "0", "t.f == print": "true"},
        ),
        (
            "local function count() local n = 0 return function() n = n + 1 return n end end\n"
            "local up = count(io.read())\nlocal function one() return 1 end\n"
            "local n = one(io.read())\n",
            {"type(count) .. up()": "", "type(one) .. n": "", "n + 0": ""},
        ),
        (
            "local a, b = limit, limit\n",
            {"a + b": "60 (noted)", "a + 0": "30 (noted)", "b + 0": "30 (noted)"},
        ),
    ],
)
def test_asking_changes_no_later_answer(text, questions):
    text += "return " + ", ".join(f"({question})" for question in questions)
    for order in permutations(questions):
        analysis = snippet(text, context={"limit": 30}).analysis
        for question in order * 2:
            start = text.rindex(f"({question})") + 1
            span = analysis.root.span._replace(start=start, end=start + len(question))
            for outcome in (
                evaluate(analysis, span),
                value_of(analysis, expression_at(analysis, span)).last,
            ):
                shown = join_texts(outcome.values) + " (noted)" * bool(outcome.caveats)
                assert shown == questions[question], order


def test_the_order_in_which_uses_are_followed_does_not_matter():
    code = "load(a)() _, d = pcall(require, 'debug')"
    uses = summary_of(snippet(code).analysis.parse.tree).uses
    nothing = frozenset()
    for order in permutations(uses):
        assert GlobalEffects(order, (), nothing, nothing, False).reaches_locals
