"""An example behaves like code for the features that do not run it."""

import re

import pytest

from exprlang.ide.completion import complete
from exprlang.ide.definition import definition
from exprlang.ide.documentation import documentation_of
from exprlang.ide.references import highlights, references
from exprlang.ide.refusal import Refusal
from exprlang.ide.rename import prepare_rename, rename
from exprlang.ide.selection_ranges import selection_ranges
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.ide.signature_help import signature_help
from exprlang.ide.tokens import identifier_at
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
        "-- >>> «x» = 1\n-- >>> ‸x",
        "-- >>> x = 1\nprint(‸x)",
        "-- >>> x = 1\n«x» = 2\n-- >>> ‸x",
        "-- >>> t = { «a» = 1 }\n-- >>> t.‸a",
        "local M = {}\n-- >>> M.a = 1\nprint(M.‸a)",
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


def offered(marked):
    analysis, offset, _ = in_project(marked) if "FILE" in marked else snippet(marked)
    return {item.label for item in complete(analysis, offset).items}


@pytest.mark.parametrize(
    ("marked", "wanted", "unwanted"),
    [
        ("-- >>> ‸\nlocal later", "later print nil local", "end"),
        ("local function f(a)\n  -- >>> ‸\nend", "f", "a end"),
        ("local x\n-- >>> x\n-- >>> ‸", "x local", "and"),
        ("-- >>> local a = 1\n-- >>> b = 2\n-- >>> ‸\n-- >>> local c; d = 4", "a b", "c d"),
        ("-- >>> local a = 1\n-- >>> b = 2\n‸", "print", "a b"),
        ("local M = { a = 1 }\n-- >>> M.b = 1\nprint(M.‸)", "a", "b"),
        (CART + "-- >>> Cart.‸", "new add", "print"),
        (CART + "-- >>> Cart.n‸  --> 1", "new", "print"),
        (CART + "-- >>> local c = Cart.new()\n-- >>> c:‸", "add", "items upper"),
        (CART + "-- >>> c = Cart.new()\n-- >>> c.‸", "items", "print"),
        (CART + "-- >>> Cart.new():‸", "add", "print"),
        (CART + "-- >>> print(1, Cart.‸", "new", "print"),
        (CART + "-- >>> print({ a = C‸", "Cart", ""),
        (CART + "-- >>> not print(1, ‸", "Cart", ""),
        (CART + "-- >>> 1 + Cart.new(‸", "Cart", ""),
        (CART + "-- >>> for i = 1, 3 do ‸", "Cart i end", ""),
        (CART + "-- >>> print(function(x) return ‸", "Cart x", ""),
        ('-- >>> ("a"):‸', "upper", ""),
        ('--- FILE: a.lua\n-- >>> require "‸\n--- FILE: util.lua\n', "util", ""),
        ('--- FILE: a.lua\n-- >>> local u = require("u‸\n--- FILE: util.lua\n', "util", ""),
        ('--- FILE: a.lua\n-- >>> require("b").‸\n--- FILE: b.lua\nreturn { f = 1 }', "f", ""),
        ("--- FILE: a.lua\n-- >>> ‸\n--- FILE: b.lua\nreal = 1\n-- >>> own = 1", "real", "own"),
        ("--- FILE: a.lua\nx.‸\n--- FILE: b.lua\nx.real = 1\n-- >>> x.own = 1", "real", "own"),
    ],
)
def test_completion(marked, wanted, unwanted):
    assert offered(marked) & {*wanted.split(), *unwanted.split()} == set(wanted.split())


@pytest.mark.parametrize(
    "marked",
    [
        "-- >>> 1 --> ‸",
        "-- >>> f( --> p‸",
        "-- >>> 1 -- p‸",
        '-- >>> f("p‸',
        "-- >>>‸",
        "-- ‸>>> 1",
        "-- >>> 1\n-- p‸",
        "x = 1 -- >>> ‸",
        "--[[\n-- >>> ‸\n]]",
        "-- >>> this marks a s‸ <<<",
    ],
)
def test_no_completion_in_the_rest_of_a_comment(marked):
    assert offered(marked) == set()


@pytest.mark.parametrize(
    ("marked", "shown"),
    [
        (CART + "-- >>> Cart.add(‸", "Cart.add(«self», price, count)"),
        (CART + "-- >>> c = Cart.new()\n-- >>> c:add(1, ‸)  --> nil", "Cart:add(price, «count»)"),
        (CART + "-- >>> Cart.new():add(1, ‸\nreturn Cart", "Cart:add(price, «count»)"),
        (CART + "-- >>> Cart.add(\n-- >>> ‸1", None),
        (CART + "-- >>> Cart.add(\n‸", None),
        (CART + "Cart.add(\n-- >>> 1‸\n)", None),
    ],
)
def test_signature_help(marked, shown):
    found = signature_help(*snippet(marked)[:2])
    assert (found and mark(found.label, [found.parameters[found.active]])) == shown


def test_references_reach_the_examples_of_other_files():
    analysis, offset, _ = in_project("""
        --- FILE: a.lua
        return { ‸f = 1 }
        --- FILE: b.lua
        -- >>> require("a").f
        print(require("a").f)
        -- >>> other.f
    """)
    found = [(file.path, file.lines.line_of(at.start)) for file, at in references(analysis, offset)]
    assert found == [("/workspace/a.lua", 0), ("/workspace/b.lua", 0), ("/workspace/b.lua", 1)]


def renamed(marked):
    """Its files, with the places that a rename to `new` would change marked."""
    marked = marked if "FILE" in marked else f"--- FILE: a.lua\n{marked}"
    analysis, offset, _ = in_project(re.sub("[«»]", "", marked))
    edits = rename(analysis, offset, "new")
    if isinstance(edits, Refusal):
        return edits
    assert not isinstance(prepare_rename(analysis, offset), Refusal)
    names = re.findall("--- FILE: (.*)", marked)
    files = [analysis.project.at(f"/workspace/{name}") for name in names]
    texts = (mark(file.text, [edit.span for edit in edits.get(file, ())]) for file in files)
    return "".join(f"--- FILE: {name}\n{text}" for name, text in zip(names, texts, strict=True))


CLASS = """\
local C = {}
C.__index = C
function C.make() return setmetatable({}, C) end
"""


@pytest.mark.parametrize(
    "marked",
    [
        "-- >>> «f»(1) --> f\nlocal function «‸f»() end",
        "-- >>> «‸f»(1)\n-- >>> «f»(\nlocal function «f»() end",
        "local «‸x»\n-- >>> «x»\n-- >>> local new = 1\n-- >>> new",
        "local function f(«‸x») end\n-- >>> f(x, new)",
        "-- >>> local «‸c» = 1\n-- >>> «c»\nprint(c)",
        "-- >>> «‸c» = 1\n-- >>> «c»",
        "---@param s string\n-- >>> f(function(«‸s») return «s» end)\nfunction f(s) end",
        "---@param «s» string\n-- >>> f(s)\nfunction f(«‸s») end",
        '«‸g» = 1\n-- >>> «g» + _G.«g»\n-- >>> _G[k], load("g")',
        "local M = {}\nfunction M.«‸f»() end\n-- >>> M.«f»()\n-- >>> other.f, M.new\nreturn M",
        'local M = {}\nfunction M.«f»() end\n-- >>> M.«‸f»(M["«f»"])\nreturn M',
        'local M = { «‸f» = 1 }\n-- >>> print(M, M[k], "f", pairs(M))\nreturn M',
        'local M = { «‸f» = 1 }\nload(s)\n-- >>> g("x.f")',
        CLASS + "function C:«‸add»() end\n-- >>> local c = C.make()\n-- >>> c:«add»()",
        CLASS + "function C:«add»() end\n-- >>> c = C.make()\n-- >>> c:«‸add»()",
        CLASS + "function C:«‸add»() end\nprint(C.make())\n-- >>> c[k](c)",
        "--- FILE: a.lua\n«‸g» = 1\n--- FILE: b.lua\n-- >>> «g»\n-- >>> local g = «g»; g",
        "--- FILE: a.lua\n«g» = 1\n--- FILE: b.lua\n-- >>> «‸g»\n-- >>> «g» = 2",
        "--- FILE: a.lua\n«‸g» = 1\n--- FILE: b.lua\n-- >>> new = _G[k]",
        "--- FILE: a.lua\n-- >>> «‸c» = 1\n--- FILE: b.lua\n-- >>> c = 1",
        '--- FILE: a.lua\nreturn { «‸f» = 1 }\n--- FILE: b.lua\n-- >>> require("a").«f»',
        '--- FILE: a.lua\nreturn { «f» = 1 }\n--- FILE: b.lua\n-- >>> require("a").«‸f»',
    ],
)
def test_rename(marked):
    assert renamed(marked).endswith(marked.replace("‸", ""))


@pytest.mark.parametrize(
    ("marked", "reason"),
    [
        ("local ‸x\n-- >>> local new = 1\n-- >>> x", "on line 3 a name would change"),
        ("local ‸x\n-- >>> new = 1", "on line 2 a name would change"),
        ("local new\n-- >>> local ‸x\n-- >>> new", "on line 3 a name would change"),
        ("print(host)\n-- >>> ‸host = 1", "does not declare it"),
        ("local M = { ‸f = 1 }\n-- >>> M.new = 2", "on line 2 an example gives its table `new`"),
        ("local M = { f = 1 }\ng(M)\n-- >>> M.‸f", "handed to code"),
        ("-- >>> print({ ‸f = 1 })", "only an example"),
        ("local M = { f = 1 }\n-- >>> (x or M).‸f", "another table's"),
        ("--- FILE: a.lua\n‸g = 1\n--- FILE: b.lua\nlocal new\n-- >>> g", "a local is called"),
        ("--- FILE: a.lua\n‸g = 1\n--- FILE: b.lua\n-- >>> new = g", "already uses the global"),
    ],
)
def test_rename_refuses(marked, reason):
    assert reason in renamed(marked).message


def test_semantic_tokens_are_in_source_order():
    analysis = snippet("local a\n-- >>> f(a, b) --> c\nlocal function f(p)\n-- >>> p\nend").analysis
    found = [f"{t.span.of(analysis.text)}:{t.kind.value}" for t in semantic_tokens(analysis)]
    assert " ".join(found[1:]) == "f:local a:local b:global f:local p:parameter p:global"


def test_selection_grows_through_the_example_to_its_comment():
    analysis, offset, _ = snippet("do\n  -- >>> f(1 + ‸a) --> 2\nend\nx = 1")
    steps = [span.of(analysis.text) for span in selection_ranges(analysis, offset)]
    assert steps[:4] == ["a", "1 + a", "f(1 + a)", "-- >>> f(1 + a) --> 2"]


def code(text):
    return f"```lua\n{text}\n```"


@pytest.mark.parametrize(
    ("comment", "same_as", "examples"),
    [
        ("-- >>> f(1)  --> 2\n-- >>> f(2)", "", "f(1)  --> 2\nf(2)"),
        ("--- Adds.\n--- >>> f(1)", "--- Adds.", "f(1)"),
        ("--- Adds.\n-- @return a sum\n-- >>> f(1)", "--- Adds.\n-- @return a sum", "f(1)"),
        ("-- @return x\n-- >>> f(1)\n-- More.", "-- More.\n-- @return x", "f(1)"),
        ("-- >>> f(t[i[1]])\n---@param a string", "---@param a string", "f(t[i[1]])"),
        ("--[[ Adds.\n@param a one\n]]\n-- >>> f(1)", "--[[ Adds.\n@param a one\n]]", "f(1)"),
        ("--[[ Adds. ]]\r\n-- >>> f(1)\r\n-- >>> f(2)\r", "-- Adds.", "f(1)\nf(2)"),
        ("-- ```lua\n-- >>> f(1)\n-- ```", "", "f(1)"),
        ("-- >>> a new section <<<\n-- >>> f(1)", "-- >>> a new section <<<", "f(1)"),
    ],
)
def test_a_doc_comment_shows_its_examples_as_code(comment, same_as, examples):
    rest = documented(f"{same_as}\nfunction ‸f(a) end")
    assert documented(f"{comment}\nfunction ‸f(a) end") == f"{rest}\n\n{code(examples)}".lstrip()


def test_examples_above_do_not_hide_the_comment_beside():
    assert documented("-- >>> n\nlocal ‸n = 1 -- Count") == f"Count\n\n{code('n')}"


def test_prose_after_a_prompt_stays_prose():
    assert "```" not in documented("-- >>> a new section <<<\nlocal ‸n")


def documented(marked):
    analysis, offset, _ = snippet(marked)
    symbol = analysis.semantics.describe(identifier_at(analysis, offset)).symbol
    return documentation_of(symbol, analysis.language).markdown
