-- A NetScaler policy extension. Its typed header is all that exprls needs to know the host.
-- A policy would call it as HTTP.REQ.URL.PATH.FIRST_SEGMENTS(2).

local MOST_SEGMENTS = 2 ^ 4

-- The first `count` segments of a path.
-- >>> NSTEXT.FIRST_SEGMENTS("/shop/tea/green", 2)  --> "/shop/tea"
function NSTEXT:FIRST_SEGMENTS(count : NSNUM) : NSTEXT
    local kept = {}
    for segment in self:gmatch("[^/]+") do
        if #kept < math.min(count, MOST_SEGMENTS) then kept[#kept + 1] = segment end
    end
    ns.logger:debug("kept %d segments of %s", #kept, self)
    return "/" .. table.concat(kept, "/")
end
