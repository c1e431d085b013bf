local players, seed = {}, 7
for id = 1, 5000 do
    seed = seed * 48271 % 2147483647
    players[id] = { id = id, score = seed % 1000 }
end

table.sort(players, function(a, b)
    if a.score ~= b.score then return a.score > b.score end
    return a.id < b.id
end)

local result = players[1000].id
