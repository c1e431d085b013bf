-- A .lua file is never run, but its constants get values, and its mistakes get warnings.

local MINUTE = 60
local DAY = 24 * 60 * MINUTE
local MAX_BYTES = 1 << 20
local RULE = ("-"):rep(12)

--- The seconds to wait before an attempt.
local function backoff(attempt)
    return math.min(MINUTE * 2 ^ attempt, DAY)
end

-- Select `backoff(3)`, and run "exprls: Evaluate Selection".
local third_wait = backoff(3)

local function describe(job)
    -- Two mistakes, on purpose. Each has a quick fix.
    if not job.state == "done" then
        return "waiting for " .. job.reason or "a free worker"
    end
    return RULE
end

return { describe = describe, third_wait = third_wait, max_bytes = MAX_BYTES }
