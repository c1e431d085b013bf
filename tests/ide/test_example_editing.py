"""An example behaves like code for the features that do not run it."""

import pytest

from exprlang.ide.definition import definition
from exprlang.ide.references import highlights
from tests.support import in_project, mark, snippet, unmarked

CART = """\
local Cart = {}
Cart.__index = Cart
function Cart.new() return setmetatable({ items = {} }, Cart) end
function Cart:add(price, count) end
"""


@pytest.mark.parametrize(
    "marked",
    [
        "-- >>> ‸f(1)\nlocal function «f»() end",
        "local M = {}\n-- >>> M.f‸\nfunction M.«f»() end",
        "local x\n-- >>> ‸x\nlocal «x»",
        "-- >>> local «x» = 1\nlocal x\n-- >>> ‸x",
        "-- >>> local x = 1\nprint(‸x)",
        "local x\n-- >>> 1 --> ‸x",
        "local x\n-- >>> the ‸x marks a section <<<",
        CART.replace("add", "«add»") + "-- >>> local c = Cart.new()\n-- >>> c:‸add(1)",
    ],
)
def test_definition(marked):
    analysis, offset, _ = snippet(marked)
    found = [span for _, span in definition(analysis, offset).locations]
    assert mark(analysis.text, found) == marked.replace("‸", "")


@pytest.mark.parametrize(
    "marked",
    [
        "-- >>> «f»(«f») --> f\nlocal function «‸f»() end",
        "-- >>> «‸f»(1)\nlocal function «f»() return «f» end",
        "local «‸x»\n-- >>> x\nlocal x",
        "local function f(«‸x»)\n  -- >>> x\n  return «x»\nend",
        "local x\n-- >>> local «‸x» = x\nprint(x)\n-- >>> «x»",
        'local M = { «‸a» = 1 }\n-- >>> M.«a» + M["«a»"] + a',
    ],
)
def test_highlights(marked):
    analysis, offset, _ = snippet(marked)
    found = [span for span, _ in highlights(analysis, offset)]
    assert mark(unmarked(marked), found) == marked.replace("‸", "")


def call_for(analysis, offset):
    call = analysis.semantics.example_for(analysis.parse.root_at(offset).token_at(offset))
    return call and (call.header, f"{call.callee}({', '.join(call.parameters)})")


@pytest.mark.parametrize(
    ("marked", "call"),
    [
        ("«local function f(a, b)» return ‸a end", "f(a, b)"),
        ("«‸function f(a, ...)» end", "f(a)"),
        ("«function a.b.c()» return function(x) return ‸x end end", "a.b.c()"),
        ("local Cart = {}\n«function Cart:‸add(price)» end", "Cart.add(self, price)"),
        ("«‸local f = function(x)» end", "f(x)"),
        ("«local f, ‸g = function(x) end, function(y)» end", "g(y)"),
        ("local f\n«f = (function(‸x)» end)", "f(x)"),
        ("local M = {}\n«M.‸f = function(x)» end", "M.f(x)"),
        ('«M["f"] = function(‸x)» end', "M.f(x)"),
        ('«M["end"][1] = function(‸x)» end', 'M["end"][1](x)'),
        ("local M = { a = { «‸f = function(x)» end } }", "M.a.f(x)"),
        ('M = { 1, k = 2, { «["a b"] = function(‸x)» end } }', 'M[2]["a b"](x)'),
        ("local M = setmetatable({ «f = function(‸x)» end }, {})", "M.f(x)"),
        ("local M = {}\ndo if x then «function M.f(‸x)» end end end", "M.f(x)"),
        ("do «function f(‸x)» end end", "f(x)"),
        ("local function f(‸x) end\nlocal f", None),
        ("function f(‸x) end\nlocal f", None),
        ("local M = {}\nfunction M.f(‸x) end\nlocal M = {}", None),
        ("do local function f(‸x) end end", None),
        ("do local M = {} function M.f(‸x) end end", None),
        ("do local _ENV = {} function f(‸x) end end", None),
        ("M[key] = function(‸x) end", None),
        ("M = { [function(‸x) end] = 1 }", None),
        ("M = setmetatable({}, { __call = function(‸x) end })", None),
        ("each(function(‸x) end)", None),
        ("local ‸M = { f = function(x) end }", None),
        ("return function(‸x) end", None),
        ("function f(‸x", None),
        ("-- >>> function f(‸x) end", None),
    ],
)
def test_how_an_example_calls_a_function(marked, call):
    analysis, offset, header = snippet(marked)
    assert call_for(analysis, offset) == (call and (header, call))


@pytest.mark.parametrize(
    ("marked", "call"),
    [
        ("return { «f = function(‸x)» end }", 'require("shop.cart").f(x)'),
        ("«‸return function(x)» end", 'require("shop.cart")(x)'),
        ("return 1, function(‸x) end", None),
    ],
)
def test_what_a_module_returns_is_called_through_require(marked, call):
    analysis, offset, header = in_project(f"--- FILE: shop/cart.lua\n{marked}")
    assert call_for(analysis, offset) == (call and (header, call))


def test_a_typed_header_ends_at_its_parenthesis():
    marked = "«function NSTEXT:TIMES(n : NSNUM)» : NSTEXT return ‸self end"
    analysis, offset, header = snippet(marked, host="netscaler")
    assert call_for(analysis, offset) == (header, "NSTEXT.TIMES(self, n)")


def test_a_worksheet_has_no_examples():
    assert call_for(*snippet("function f(‸x) end", ".luaexpr")[:2]) is None
