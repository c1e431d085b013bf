import pytest

from exprlang.ide.completion import complete
from exprlang.ide.signature_help import signature_help
from tests.project.shop import in_shop

OPTIONS = "---@class Options\n---@field retries integer\n---@field on_done fun(ok: boolean)\n"


def labels(main):
    return [item.label for item in complete(*in_shop(main)[:2]).items]


@pytest.mark.parametrize(
    ("main", "wanted", "unwanted"),
    [
        ("return money.‸", "CENTS EURO format round total", "pad add prices"),
        ("Cart.new():‸", "add worth", "upper prices new"),
        ("function Cart:clear()\n  self.‸\nend", "prices count add", "CENTS"),
        ("return money.format(1):‸", "upper", "add"),
        ("return function(x) x:‸ end", "upper add", "prices"),
        ("---@param n number\nreturn function(n) n:‸ end", "", "upper add"),
        ("-- @return the cart\nlocal function f() return Cart.new() end\nf():‸", "add", ""),
        ("return function(job) return job.deadline, job.‸ end", "deadline CENTS", ""),
        ("return ‸\n--- FILE: b.lua\nfunction shared() end", "shared", "pad"),
        ("return ‸\n--- FILE: b.luaexpr\nfunction scratch() end", "", "scratch"),
        ("require '‸'", "shop shop.money shop.cart", "main"),
        ("local m = require('shop.‸", "shop.money", ""),
        ("pcall(require, 'sh‸')", "shop", ""),
        ("print('‸')", "", "shop"),
        ("setmetatable({}, {‸})", "__index __add __close", ""),
        ("setmetatable({}, {__index = 1, __‸ = 2})", "__call", "__index"),
        ("local mt = {‸}\nsetmetatable({}, mt)", "__index", ""),
        ("local t = {‸}", "money", "__index"),
        ("function Cart:‸", "__tostring", "add"),
        ("Cart.__‸", "__eq", ""),
        (OPTIONS + "\n---@type Options\nlocal o = {retries = 1, ‸}", "on_done", "retries"),
        (OPTIONS + "\n---@param o Options\nlocal function f(o) end\nf{‸}", "retries", ""),
        (OPTIONS + "\n---@param o Options|nil\nlocal function f(o) o.‸ end", "retries", "add"),
        ("---@param p { x: number, y?: number }\nlocal function f(p) p.‸ end", "x y", "add"),
    ],
)
def test_offers(main, wanted, unwanted):
    found = set(labels(main))
    assert (set(wanted.split()) - found, set(unwanted.split()) & found) == (set(), set())


@pytest.mark.parametrize(
    ("main", "first"),
    [
        ("money.round(money.round(money.EURO))\nreturn money.‸", "round EURO"),
        ("f(job.‸)\n--- FILE: b.lua\nf(job.id, job.due, job.due, x.a, x.a, x.a, x.a)", "due id a"),
        ("local t = g() or {sure = 1}\nf(t.used, t.used)\nreturn t.‸", "sure used"),
        ("ns.‸\n--- FILE: b.lua\nns = {rare = 1}\nns.hosts(ns.hosts)", "hosts rare"),
        ("function Cart:f() return self.‸ end", "prices count"),
    ],
)
def test_ranking(main, first):
    assert labels(main)[: len(first.split())] == first.split()


@pytest.mark.parametrize(
    ("main", "label"),
    [
        ("money.format(‸)", "M.format(cents, symbol?)"),
        ("Cart.new():add(‸)", "Cart:add(price)"),
        ("return function(x) x:add(‸) end", "add(price)"),
        (OPTIONS + "\n---@type Options\nlocal o\no.on_done(‸)", "Options.on_done(ok)"),
    ],
)
def test_signature_help(main, label):
    assert signature_help(*in_shop(main)[:2]).label == label
