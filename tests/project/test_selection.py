import pytest

from exprlang.ide.completion import complete
from exprlang.ide.evaluation import evaluate
from exprlang.runtime.value import join_texts
from tests.project.shop import files, in_shop
from tests.support import in_project

COUNTER = "local M, n = {}, 0\nfunction M.next() n = n + 1 return n end\nreturn M"


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("print(«money.format(1205, '$')»)", '"$12.05"'),
        ("local total = require('shop').money.total\nprint(«total{1, 2}»)", "3"),
        ("print(«Cart.new():add(2):add(3):worth()»)", "5"),
        ("money.CENTS = 10\nprint(«money.format(1205, '$')»)", '"$120.05"'),
        ("local cart = Cart.new()\ncart:add(1)\nprint(«cart:worth()»)", "1"),
        ("print(«require('socket').gettime()»)", "unknown"),
        (
            f"local c = require 'b'\nlocal x, y = c.next(), c.next()\nf(«y»)\n{files(b=COUNTER)}",
            "2",
        ),
        (f"require 'b'\nG = 2\nprint(«require 'b' and G»)\n{files(b='G = 1')}", "2"),
        (f"local b = require 'b'\nprint(«b.K»)\n{files(b='io.read() return {K = 4}')}", "4"),
    ],
)
def test_a_selection_loads_modules(main, expected):
    analysis, _, span = in_shop(main)
    outcome = evaluate(analysis, span)
    assert (outcome.status if outcome.stop else join_texts(outcome.values)) == expected
    assert outcome.stop or any(
        "module" in note or "freshly loaded" in note for note in outcome.notes
    )


def test_a_module_that_is_set_up_elsewhere_does_not_fail():
    module = "local M = {}\nfunction M.init() M.f = print end\nreturn M"
    main = "local b = require 'b'\nreturn function() return «b.f(1)» end"
    analysis, _, span = in_project(files(main=main, b=module))
    assert evaluate(analysis, span).status == "unknown"


def test_completion_runs_no_module():
    module = "local M = {spelt = 1}\nM['com' .. 'puted'] = 1\nreturn M"
    found = in_project(files(main="local m = require 'b'\nreturn m.‸", b=module))
    assert [item.label for item in complete(*found[:2]).items] == ["spelt"]
