local function distance(a, b)
    local dx, dy = a.x - b.x, a.y - b.y
    return math.sqrt(dx * dx + dy * dy)
end

local points = {}
for i = 1, 350 do
    points[i] = { x = math.cos(i) * i, y = math.sin(i) * i }
end

local total = 0.0
for i, point in ipairs(points) do
    for j = i + 1, #points do
        total = total + distance(point, points[j])
    end
end

local result = math.floor(total)
