local function row(id)
    local name = string.char(97 + id % 26):rep(1 + id % 6)
    name = name:sub(1, 1):upper() .. name:sub(2)
    return string.format("%05d;%-8s;%.2f", id, name, id / 7)
end

local rows = {}
for id = 1, 4000 do
    table.insert(rows, row(id))
end

local report, result = table.concat(rows, "\n"), 0
for i = 1, #report, 3 do
    result = (result * 31 + report:byte(i)) % 1000003
end
