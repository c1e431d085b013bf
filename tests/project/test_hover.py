import pytest

from exprlang.ide.hover import hover
from tests.project.shop import in_shop
from tests.support import snippet


def shown(main):
    return hover(*in_shop(main)[:2]).contents


@pytest.mark.parametrize(
    ("main", "header"),
    [
        ("money.‸total()", "function M.total(prices)"),
        ("money.‸round()", "function M.round(n)"),
        ("local f = require('shop').money.total\nreturn ‸f", "function M.total(prices)"),
        ("Cart.new():‸add()", "function Cart:add(price)"),
        ("function Cart:‸clear(all) end", "function Cart:clear(all)"),
        ("local function ‸f(a, ...) end", "local function f(a, ...)"),
        ("return math.‸floor(x)", "function math.floor(x)"),
        ("return ‸money", "local money"),
        ("local x = 2 * 3\nreturn ‸x", "local x\n= 6"),
        ("return money.‸CENTS", "(field) M.CENTS\n= 100"),
        ("return ‸other", "(global) other"),
        ("---@param w number\nlocal function f(w) return ‸w end", "(parameter) w: number"),
        ("---@type string[]\nlocal ‸names = f()", "local names: string[]"),
        ("return function(x) return x.‸y end", "(field) y"),
    ],
)
def test_it_opens_with_the_declaration(main, header):
    assert shown(main).markdown.startswith(f"```lua\n{header}\n```")


def test_the_value_stands_between_the_declaration_and_the_comment():
    text = shown("--- Seconds.\nlocal day = 24 * 3600\nreturn ‸day").plain
    assert text.index("local day") < text.index("= 86400") < text.index("Seconds.")


@pytest.mark.parametrize(
    ("main", "phrase"),
    [
        ("money.‸format()", "Writes an amount."),
        ("money.‸format()", "From `src/shop/money.lua`."),
        ("money.‸format(1)", "No value: it takes an example or Evaluate"),
        ("require 'sh‸op'", "src/shop/init.lua"),
        ("local t = {\n  size = 3, -- in metres\n}\nreturn t.‸size", "in metres"),
        ("---@param w number in columns\nlocal function f(w) return ‸w end", "in columns"),
        (
            "return function(x) x:‸worth() end",
            "It may be `Cart.worth(self)` in `src/shop/cart.lua`",
        ),
    ],
)
def test_it_says(main, phrase):
    assert phrase in shown(main).plain


@pytest.mark.parametrize(
    ("comment", "markdown"),
    [
        ("--- One\n--- two\n---\n--- three", "One  \ntwo\n\nthree"),
        ("--[[\n  One\n  two\n]]", "One  \ntwo"),
        ("-- Far\n\n-- Near", "Near"),
        (
            "---@param a string|nil # the *text*\n---@param b? fun(x: T, y: U): V more\n---  lines",
            "**Parameters**\n- `a: string|nil` — the \\*text\\*\n"
            "- `b?: fun(x: T, y: U): V` — more  \n  lines",
        ),
        (
            "---@return table<string, number> counts",
            "**Returns**\n- `table<string, number>` — counts",
        ),
        (
            "--- Cuts.\n-- @param a the text\n-- @tparam[opt] {int} b sizes\n-- @treturn bool done",
            "Cuts.\n\n**Parameters**\n- `a` — the text\n- `b?: {int}` — sizes\n\n"
            "**Returns**\n- `bool` — done",
        ),
        (
            "-- @string a text\n-- @param b number: a size",
            "**Parameters**\n- `a: string` — text\n- `b: number` — a size",
        ),
        ("-- @usage\n-- if x then\n--   f()\n-- end", "```lua\nif x then\n  f()\nend\n```"),
        (
            "--- Try:\n--- ```lua\n--- f('<b>')\n--- ```\n--- [a](b)",
            "Try:\n\n```lua\nf('<b>')\n```\n\n\\[a\\](b)",
        ),
        ("---@deprecated Use `g`.\n---@nodiscard", "**Deprecated**\n- Use `g`."),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_doc_comments(comment, markdown, newline):
    text = f"x = 1 -- not this\n{comment}\nlocal function ‸f(a, b) end".replace("\n", newline)
    assert hover(*snippet(text)[:2]).contents.markdown.partition("\n\n---\n\n")[2] == markdown
