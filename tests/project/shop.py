"""A small project that many tests add a `main.lua` to."""

from tests.support import in_project

SHOP = """\
--- FILE: src/shop/init.lua
return { money = require "shop.money", Cart = require "shop.cart" }
--- FILE: src/shop/money.lua
local M = { CENTS = 100 }
M.EURO = M.CENTS * 1

local function pad(n) return ("%02d"):format(n) end

local function round(n) return n end
M.round = round

function M.total(prices)
    local sum = 0
    for _, price in ipairs(prices) do sum = sum + price end
    return sum
end

--- Writes an amount.
---@param cents integer
---@param symbol? string goes first
function M.format(cents, symbol)
    return symbol .. cents // M.CENTS .. "." .. pad(cents % M.CENTS)
end

return M
--- FILE: src/shop/cart.lua
local money = require "shop.money"
local Cart = {}
Cart.__index = Cart

function Cart.new() return setmetatable({ prices = {} }, Cart) end

function Cart:add(price)
    self.count = #self.prices + 1
    self.prices[self.count] = price
    return self
end

function Cart:worth() return money.total(self.prices) end

return Cart
"""


def in_shop(main):
    """`main` may go on with more files. Its first line brings in `money` and `Cart`."""
    requires = 'local money, Cart = require "shop.money", require "shop.cart"'
    return in_project(f"--- FILE: main.lua\n{requires}\n{main}\n{SHOP}")


def files(**texts):
    """Each name gets `.lua`."""
    return "".join(f"--- FILE: {name}.lua\n{text}\n" for name, text in texts.items())


def places(locations):
    return " ".join(f"{file.name}:{file.lines.line_of(span.start) + 1}" for file, span in locations)
