local function tree(depth)
    if depth == 0 then return nil end
    return { left = tree(depth - 1), value = depth, right = tree(depth - 1) }
end

local function walk(node)
    if not node then return end
    walk(node.left)
    coroutine.yield(node.value)
    walk(node.right)
end

local function values(root)
    return coroutine.wrap(function() walk(root) end)
end

local root, result = tree(11), 0
for _ = 1, 10 do
    for value in values(root) do result = result + value end
end
