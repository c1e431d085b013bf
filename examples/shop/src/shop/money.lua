-- Amounts are whole cents. Change a line or an example, and watch the values follow.

local M = { CENTS = 100 }

-- >>> M.format(123456789)  --> "$1,234,567.89"
-- >>> M.format(-5)  --> "-$0.05"
function M.format(cents)
    if cents < 0 then
        return "-" .. M.format(-cents)
    end
    local dollars = tostring(cents // M.CENTS)
    repeat
        local grouped, count = dollars:gsub("^(%d+)(%d%d%d)", "%1,%2")
        dollars = grouped
    until count == 0
    return ("$%s.%02d"):format(dollars, cents % M.CENTS)
end

--- Shares an amount out, so that no cent is lost.
-- >>> M.split(1000, 3)  --> {334, 333, 333}
-- >>> M.split(1000, 0)  --> nil, "nobody to pay"
function M.split(cents, people)
    if people < 1 then
        return nil, "nobody to pay"
    end
    local shares = {}
    for person = 1, people do
        local extra = person <= cents % people and 1 or 0
        shares[person] = cents // people + extra
    end
    return shares
end

return M
