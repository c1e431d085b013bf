"""An example behaves like code for the features that do not run it."""

import pytest

from exprlang.ide.definition import definition
from exprlang.ide.references import highlights
from tests.support import mark, snippet, unmarked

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
