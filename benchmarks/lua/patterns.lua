local lines = {}
for i = 1, 2000 do
    lines[i] = "  user" .. i % 50 .. " = The quick brown fox, and " .. i .. " lazy dogs  "
end

local counts = {}
for _, line in ipairs(lines) do
    local key, text = line:match("^%s*(%w+)%s*=%s*(.-)%s*$")
    counts[key] = (counts[key] or 0) + 1
    for word in text:lower():gsub("%p", ""):gmatch("%a+") do
        counts[word] = (counts[word] or 0) + 1
    end
end

local result = counts.fox + counts.user7
