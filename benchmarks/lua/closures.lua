local function map(list, change)
    local changed = {}
    for i, item in ipairs(list) do changed[i] = change(item) end
    return changed
end

local function each(list, visit)
    for _, item in ipairs(list) do visit(item) end
end

local function scaled_by(factor)
    return function(n) return n * factor end
end

local numbers, result = {}, 0
for i = 1, 100 do numbers[i] = i end
for factor = 1, 400 do
    each(map(numbers, scaled_by(factor)), function(n) result = result + n % 7 end)
end
