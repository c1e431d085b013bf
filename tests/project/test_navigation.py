import pytest

from exprlang.ide.definition import definition
from exprlang.ide.references import references
from exprlang.ide.workspace_symbols import workspace_symbols
from exprlang.syntax.text import difference
from tests.project.shop import files, in_shop, places
from tests.support import in_project

MONEY, CART = "src/shop/money.lua", "src/shop/cart.lua"


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("money.‸total()", f"{MONEY}:9"),
        ("return money.‸CENTS", f"{MONEY}:1"),
        ("money.‸round()", f"{MONEY}:6"),
        ("require('shop').money.‸total()", f"{MONEY}:9"),
        ("local ‸total = money.total", f"{MONEY}:9"),
        ("local total = money.total\n‸total()", "main.lua:2"),
        ("local _, m = pcall(require, 'shop.money')\nm.‸total()", f"{MONEY}:9"),
        ("require 'shop.mo‸ney'", f"{MONEY}:1"),
        ("require[[sh‸op]]", "src/shop/init.lua:1"),
        ("require 'soc‸ket'", ""),
        ("print 'shop.mo‸ney'", ""),
        ("Cart.new():‸add(1)", f"{CART}:7"),
        ("Cart.new():add(1):‸worth()", f"{CART}:13"),
        ("return Cart.new().‸prices", f"{CART}:5"),
        ("return Cart.new().‸count", f"{CART}:8"),
        ("function Cart:clear() return self.‸prices end", f"{CART}:5"),
        ("local Sub = setmetatable({}, {__index = Cart})\nSub:‸worth()", f"{CART}:13"),
        ("local Sub = {}\nsetmetatable(Sub, Cart)\nSub:‸worth()", f"{CART}:13"),
        ("local Sub = setmetatable({}, Cart)\nfunction Sub:add() end\nSub:‸add()", "main.lua:3"),
        (
            "Cart.new():‸clear()\n--- FILE: more.lua\nlocal C = require 'shop.cart'\n"
            "function C:clear() end",
            "more.lua:2",
        ),
        ("return function(thing) thing:‸worth() end", f"{CART}:13"),
        ("return function(thing) thing:‸nothing() end", ""),
        ("return function(s) s:‸format() end", ""),
    ],
)
def test_definition(main, expected):
    assert places(definition(*in_shop(main)[:2]).locations) == expected


CLASS = """local A = {}
function A:new(o)
    o = o or {}
    setmetatable(o, self)
    self.__index = self
    return o
end
function A:base() end
return A"""
CALLABLE = """local P = setmetatable({}, {__call = function(cls) return setmetatable({}, cls) end})
P.__index = P
function P:move() end
return P"""
IN_CONSTRUCTOR = """T = {
    new = function(self)
        local o = {}
        self.__index = self
        return setmetatable(o, self)
    end,
    get = function(self) self.size = 1 end,
}
U = {get = function() end, size = 2}"""
TYPES = """---@meta
---@class Base
---@field id integer
---@class Job: Base
---@field owner Person
---@alias Jobs Job[]
---@class Person
local Person = {}
function Person:greet() end
---@return Job
function next_job() end"""


@pytest.mark.parametrize(
    ("main", "lib", "expected"),
    [
        ("‸helper()", "\nfunction helper() end", "lib.lua:2"),
        ("ns.util.‸f()", "ns = ns or {}\nns.util = {}\nfunction ns.util.f() end", "lib.lua:3"),
        ("ns.‸f()", "local short = ns\nfunction short.f() end", "lib.lua:2"),
        ("('x'):‸trim()", "\nfunction string.trim(s) end", "lib.lua:2"),
        ("require('lib').‸f()", "module(..., package.seeall)\nfunction f() end", "lib.lua:2"),
        ("‸f()", "module(..., package.seeall)\nfunction f() end", ""),
        ("require('lib').‸f()", "local function f() end\nreturn {\nf = f}", "lib.lua:1"),
        ("require('lib').‸g()", "local function f() end\nreturn {\ng = f}", "lib.lua:3"),
        (
            "require('lib').‸f()",
            "local a = {}\nlocal b = a\nfunction b.f() end\nreturn a",
            "lib.lua:3",
        ),
        ("T:new():‸get()", IN_CONSTRUCTOR, "lib.lua:7"),
        ("return T:new().‸size", IN_CONSTRUCTOR, "lib.lua:7"),
        ("require('lib').‸f()", "_ENV = new_module()\nfunction f() end\nreturn _ENV", "lib.lua:2"),
        ("require('lib').‸f()", "setfenv(1, M)\nfunction f() end\nreturn M", "lib.lua:2"),
        ("‸f()", "local _ENV = {}\nfunction f() end\nreturn _ENV", ""),
        ("require('lib')().‸x = 1", "return function()\nreturn {x = 1} end", "lib.lua:2"),
        ("require(... .. '.lib').‸f()", "return {\nf = print}", "lib.lua:2"),
        (
            "local B = require('lib'):new()\nfunction B:own() end\nB:new():‸base()",
            CLASS,
            "lib.lua:8",
        ),
        (
            "local B = require('lib'):new()\nfunction B:own() end\nB:new():‸own()",
            CLASS,
            "main.lua:2",
        ),
        ("require('lib')():‸move()", CALLABLE, "lib.lua:3"),
        ("return next_job().‸id", TYPES, "lib.lua:3"),
        ("next_job().owner:‸greet()", TYPES, "lib.lua:9"),
        (
            "---@param all Jobs\nfunction f(all) for _, j in ipairs(all) do f(j.‸id) end end",
            TYPES,
            "lib.lua:3",
        ),
        ("---@type table<string, Job?>\nlocal t = load()\nreturn t[k].‸owner", TYPES, "lib.lua:5"),
        ("require('lib').‸x()", "return require 'main'", ""),
        (
            "require('lib').‸f()",
            "local M = {}\nfunction M.f() end\nlocal x = = 1\nreturn M",
            "lib.lua:2",
        ),
    ],
)
def test_definition_in_other_styles(main, lib, expected):
    assert places(definition(*in_project(files(main=main, lib=lib))[:2]).locations) == expected


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("money.‸total()\nlocal other = {total = 1}", f"main.lua:2 {CART}:13 {MONEY}:9"),
        ("return Cart.new().‸count", f"main.lua:2 {CART}:8 {CART}:9"),
        ("‸shared = 1\n--- FILE: b.lua\nlocal x = shared\nlocal shared", "main.lua:2 b.lua:1"),
        ("‸shared = 1\n--- FILE: b.luaexpr\nshared = 2", "main.lua:2"),
        (
            "money.‸round()\n--- FILE: b.luaexpr\nm = require 'shop'\nm.money['round']",
            f"main.lua:2 b.luaexpr:2 {MONEY}:7",
        ),
    ],
)
def test_references(main, expected):
    assert places(references(*in_shop(main)[:2])) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("tot", "M.total"),
        ("cart:ad", "Cart.add"),
        ("ROUND", "round M.round"),
        ("frmt", "M.format"),
        ("sum", ""),
        ("[^", ""),
    ],
)
def test_workspace_symbols(query, expected):
    found = workspace_symbols(in_shop("").analysis.project, query)
    assert " ".join(symbol.name for symbol in found) == expected
    assert all(name.endswith(span.of(file.text)) for name, (file, span), *_ in found)


def test_a_file_that_is_closed_without_saving_stays_in_the_answers():
    analysis, offset, _ = in_project(files(main="return x.‸key", b="y.key = 1"))
    project, saved = analysis.project, analysis.project.at("/workspace/b.lua")
    project.put(saved.edited(difference(saved.text, "y.other = 1")))
    assert places(definition(analysis, offset).locations) == ""
    project.put(saved, is_open=False)
    assert places(definition(analysis, offset).locations) == "b.lua:1"
