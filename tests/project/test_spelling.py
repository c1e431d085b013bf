import pytest

from exprlang.ide.diagnostics import diagnostics
from tests.project.shop import SHOP, files, in_shop
from tests.support import in_project


def findings(main):
    analysis = in_shop(main).analysis
    return [
        f"{d.severity.name.lower()} {d.span.of(analysis.text)} {d.fixes[0].edits[0].text}"
        for d in diagnostics(analysis)
    ]


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("money.totl()", "warning totl total"),
        ("return money.Cents", "warning Cents CENTS"),
        ("Cart.nwe()", "warning nwe new"),
        ("local M = {}\nfunction M.start() end\nM.strat()\nreturn M", "warning strat start"),
        ("pritn(1)", "warning pritn print"),
        ("local price = 1\nreturn prise", "warning prise price"),
        ("helpr()\n--- FILE: b.lua\nfunction helper() end", "warning helpr helper"),
        ("money.totl()\n--- FILE: b.lua\nrequire('shop.money')[name] = f", "hint totl total"),
        (
            "money.totl()\n--- FILE: b.lua\nsetmetatable(require 'shop.money', mt)",
            "hint totl total",
        ),
        ("local nodes\nreturn node", "hint node nodes"),
    ],
)
def test_slips(main, expected):
    assert findings(main) == [expected]


def test_a_slip_in_a_module_that_another_hands_on():
    analysis = in_project(files(main="require('shop').money.fromat()") + SHOP).analysis
    message = "`src/shop/money.lua` has no `fromat`; did you mean `format`?"
    assert [found.message for found in diagnostics(analysis)] == [message]


@pytest.mark.parametrize(
    "main",
    [
        "require 'not.there'",
        "money.subtract()",
        "if money.totl then money.totl() end",
        "money.totl = 1\nreturn money.totl",
        "money.totl()\n--- FILE: b.lua\nrequire('shop.money').totl = f",
        "return money.totl\n--- FILE: b.lua\nrequire('shop.money')[name] = f",
        "money.totl()\n--- FILE: b.lua\nmerge(require 'shop.money', {totl = f})",
        "fill(money)\nreturn money.CENT",
        "function f(x) x.totl() end",
        "Cart.new():ad()",
        "local price\nreturn prise\n--- FILE: b.lua\nprise = 1",
        "local price\nreturn prise\n--- FILE: b.lua\nprint(prise)",
        "local price\nreturn prise or price",
        "local price\nreturn prise, prise, prise",
        "local timer = 1\nreturn Timer.new()",
        "local price\nlocal _ENV = t\nreturn prise",
    ],
)
def test_what_may_be_meant(main):
    assert findings(main) == []
