import pytest

from exprlang.ide.rename import Refusal, rename
from exprlang.syntax.text import apply_edits
from tests.project.shop import files, in_shop
from tests.support import in_project, snippet, unmarked


def touched(found, name="fresh"):
    """How many edits each file gets, or the refusal."""
    edits = rename(*found[:2], name)
    if isinstance(edits, Refusal):
        return edits.message
    return {file.name.rpartition("/")[2]: len(each) for file, each in edits.items()}


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("money.‸total()", {"main.lua": 1, "money.lua": 1, "cart.lua": 1}),
        (
            "money.‸format()\nfunction f(s) return s:format(), 'format' end",
            {"main.lua": 1, "money.lua": 1},
        ),
        ("return money.‸CENTS, require('shop').money['CENTS']", {"main.lua": 2, "money.lua": 4}),
        (
            "money.‸round()\n--- FILE: b.luaexpr\nrequire('shop').money.round",
            {"main.lua": 1, "money.lua": 1, "b.luaexpr": 1},
        ),
        ("return require('shop').‸Cart", {"main.lua": 1, "init.lua": 1}),
        ("local c = Cart.new()\nc:‸worth()\nkeep(c)", {"main.lua": 1, "cart.lua": 1}),
        (
            "local Sub = setmetatable({}, Cart)\nfunction Sub:‸worth() end",
            {"main.lua": 1, "cart.lua": 1},
        ),
        (
            "money.‸total()\nlocal function sum(m) return m.round(1) end\nsum(money)",
            {"main.lua": 1, "money.lua": 1, "cart.lua": 1},
        ),
        (
            "money.‸total()\nmoney['round_' .. way]()",
            {"main.lua": 1, "money.lua": 1, "cart.lua": 1},
        ),
        (
            "local _, m = pcall(require, 'shop.money')\nm.‸round()",
            {"main.lua": 1, "money.lua": 1},
        ),
        ("local function new() return {‸x = 1} end\nprint(new().x)", {"main.lua": 2}),
        ("local t = {}\nlocal u = t\nu.‸x = 1\nprint(t.x)", {"main.lua": 2}),
        ("return Cart.new():add(1).‸count", {"main.lua": 1, "cart.lua": 2}),
        (
            "‸limit = 1\n--- FILE: b.lua\nprint(limit, _G.limit, t.limit)",
            {"main.lua": 1, "b.lua": 2},
        ),
        ("print(‸limit)\n--- FILE: b.lua\nlimit = 1", {"main.lua": 1, "b.lua": 1}),
        ("‸limit = 1\n--- FILE: b.luaexpr\nlimit = 2", {"main.lua": 1}),
        (
            "ns.‸f()\n--- FILE: b.lua\nns = ns or {}\nfunction ns.f() end",
            {"main.lua": 1, "b.lua": 1},
        ),
    ],
)
def test_across_files(main, expected):
    assert touched(in_shop(main)) == expected


@pytest.mark.parametrize(
    ("main", "reason"),
    [
        ("money.‸total()\nmoney[name]()", "line 3 a computed key"),
        ("money.‸total()\nfor name in pairs(money) do end", "line 3 its table is handed"),
        ("money.‸total()\nregister(require 'shop')", "handed to code"),
        ("money.‸total()\nlocal m = other or money\nm.total()", "line 4 it may be another table's"),
        ("money.‸total()\n--- FILE: b.lua\nget(require(name)).total()", "line 1 of `b.lua`"),
        ("function f(x) return x.‸total end", "cannot be traced"),
        ("Cart.new():‸worth()\nfunction f(c) return c:worth() end", "may be the same one"),
        ("Cart.new():‸worth()\ncall(Cart.new(), 'worth')", "in a string"),
        ("Cart.new():‸worth()\nfunction Cart:on(e) self[e]() end", "a computed key"),
        (
            "Cart.new():‸worth()\nf(Cart.new())\nfunction f(o, e) o['wor' .. e]() end",
            "a computed key",
        ),
        ("local c = Cart.new()\nprint(c.‸count, json.encode(c))", "handed to code"),
        ("Cart.new():‸worth()\nf(Cart.new())\nname = 'wor' .. e", "a computed key"),
        ("money.‸total()\nmoney['to' .. e]()", "a computed key"),
        ("money.‸total()\nfor i = 1, 2 do i = name; money[i]() end", "a computed key"),
        ("money.‸total()\nlocal function f(m) m[name]() end\nf(money)", "a computed key"),
        ("money.‸total()\nsetmetatable(money, {__index = function() end})", "a computed key"),
        ("money.‸total()\nlocal p = {[name] = 1}\nsetmetatable(money, {__index = p})", "computed"),
        ("money.‸total()\nsetmetatable(money, meta)", "handed to code"),
        ("money.‸total()\nrequire('shop.' .. name)[key]()\nf 'money'", "in `main.lua` a computed"),
        ("money.‸total()\nrequire(name).total()", "may be the same one"),
        ("money.‸total()\npackage.loaded['shop.money'].total()", "may be the same one"),
        ("money.‸total()\nrequire('shop')[name].total()", "may be the same one"),
        ("money.‸total()\nload('require \"shop\".money.total()')", "handed to code"),
        ("money.‸total()\nf(load('return require \"shop.money\"')())", "handed to code"),
        (
            "money.‸total()\nmt = {__eq = function(_, m) m.total() end}\nprint(x == money)",
            "may be the same one",
        ),
        ("local t = {a = {‸x = 1}}\nlocal u = t\nu.a = f()\nprint(t.a.x)", "another table's"),
        (
            "local t = {f = function() end}\nlocal u = t\nu.f = g\nt.f(money)\nmoney.‸total()",
            "handed to code",
        ),
        ("local o = {prices = {}}\nCart.worth(o)\nf(Cart.new().‸prices)", "may be the same one"),
        ("pcall(Cart.worth, {prices = {}})\nf(Cart.new().‸prices)", "may be the same one"),
        ("xpcall(Cart.worth, f, {prices = {}})\nf(Cart.new().‸prices)", "may be the same one"),
        (
            "local function assert() return f() end\nprint(assert({‸x = 1}).x)",
            "may be the same one",
        ),
        ("local t = {‸x = 1}\nf(debug.getlocal(1, 3))", "handed to code"),
        ("function Cart:‸len() end\nf(Cart.new())\ng():len()", "may be the same one"),
        ("local t = {‸x = 1}\nshared = t\nrequire 'plugin'", "handed to code"),
        ("return Cart.‸__index", "starts with `__`"),
        ("‸limit = 1\n--- FILE: b.lua\nreturn _G[name]", "`b.lua` may use any global"),
        ("‸limit = 1\n--- FILE: b.lua\nreturn rawget(_G, 'limit')", "in a string"),
        ("‸limit = 1\n--- FILE: b.lua\nlocal fresh\nreturn limit", "a local is called `fresh`"),
        ("‸limit = 1\n--- FILE: b.lua\nreturn fresh", "already uses the global"),
        ("‸limit()\n--- FILE: b.lua\n---@meta\nfunction limit() end", "only describes"),
        ("require('b').‸f()\n--- FILE: b.lua\nmodule(...)\nfunction f() end", "has a say"),
        ("money.‸total()\nmoney.fresh = 1", "has `fresh` already"),
        ("money.‸total()\nreturn money.fresh", "has `fresh` already"),
    ],
)
def test_refusals(main, reason):
    assert reason in touched(in_shop(main))


def test_a_file_that_is_too_large_to_read_may_have_a_use():
    main, filler = "local t = {‸key = 1}\nprint(t.key)", "-- " + "x" * (1 << 20)
    assert touched(in_project(files(main=main, big=filler))) == {"main.lua": 2}
    assert "too large" in touched(in_project(files(main=main, big=f"t.key = 1 {filler}")))


@pytest.mark.parametrize(
    "marked",
    [
        "---@param «width» number\n---@param w2 number\nfunction f(«‸width», w2) f(«width») end",
        "-- @tparam int «width»\n-- @param «width».x part\nlocal f = function(«‸width») end",
        "---@param width number\nfunction f(width) return function(«‸width») end end",
        "function f(other)\n  local t = {«‸k» = 1}\n  return t.«k», t['«k»'], other.k\nend",
        "local t = {a = {«k» = 1}, k = 2}\nprint(t.a.«‸k», t.k)",
        "---@class T\n---@field «run» fun()\nlocal T = {}\nfunction T.«‸run»() end",
    ],
)
def test_in_one_file(marked):
    analysis, offset, _ = snippet(marked)
    expected = unmarked("new".join(marked.replace("»", "«").split("«")[::2]))
    assert apply_edits(analysis.text, rename(analysis, offset, "new")[analysis.file]) == expected
