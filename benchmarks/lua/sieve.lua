local function primes_up_to(limit)
    local is_composite, primes = {}, {}
    for n = 1, limit do is_composite[n] = false end
    for n = 2, limit do
        if not is_composite[n] then
            primes[#primes + 1] = n
            for multiple = n * n, limit, n do is_composite[multiple] = true end
        end
    end
    return primes
end

local result = #primes_up_to(150000)
