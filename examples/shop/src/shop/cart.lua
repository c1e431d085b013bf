local money = require "shop.money"

-- Examples run from top to bottom, and share their locals.
-- >>> local cart = Cart.new()
local Cart = {}
Cart.__index = Cart

function Cart.new()
    return setmetatable({ items = {} }, Cart)
end

-- >>> cart:add("tea", 450, 2):add("cups", 1200, 4):total()
function Cart:total()
    local sum = 0
    for _, item in ipairs(self.items) do
        local cost = item.price * item.count
        if item.count >= 3 then
            cost = cost * 9 // 10
        elseif item.price == 0 then
            print("free gift:", item.name)
        end
        sum = sum + cost
    end
    return money.format(sum)
end

-- >>> #cart:add("spoon", 150).items  --> 3
function Cart:add(name, price, count)
    table.insert(self.items, { name = name, price = price, count = count or 1 })
    return self
end

return Cart
