local function collatz_steps(n)
    local steps = 0
    while n ~= 1 do
        if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
        steps = steps + 1
    end
    return steps
end

local result = 0
for start = 1, 2500 do
    result = math.max(result, collatz_steps(start))
end
