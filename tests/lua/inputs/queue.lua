--- A queue of jobs with priorities and retries, in the style of everyday Lua.
local util = require "app.util"
local log = require("app.log").for_module("queue")

local Queue = {}
Queue.__index = Queue

local DEFAULTS = {
    capacity = 256,
    retries = 3,
    delays = { 0.5, 2, 10 },
    ["on-drop"] = function(job, reason)
        log:warn(("dropped %s: %s"):format(job.name, reason))
    end,
}

local function parent_of(index)
    return math.floor(index / 2)
end

local function sift_up(heap, index)
    while index > 1 do
        local above = parent_of(index)
        if heap[above].priority >= heap[index].priority then
            break
        end
        heap[above], heap[index] = heap[index], heap[above]
        index = above
    end
end

function Queue.new(options)
    local self = setmetatable({ heap = {}, failures = 0 }, Queue)
    for key, default in pairs(DEFAULTS) do
        self[key] = options and options[key] or default
    end
    return self
end

function Queue:push(name, priority, action, ...)
    assert(type(action) == "function", "a job needs an action")
    local job = { name = name, priority = priority or 0, arguments = { ... }, tries = 0 }
    if #self.heap >= self.capacity then
        self["on-drop"](job, "the queue is full")
        return nil, "full"
    elseif name:match("^%s*$") then
        job.name = "job " .. (#self.heap + 1)
    else
        job.name = util.trim(name):lower()
    end
    job.action = action
    table.insert(self.heap, job)
    sift_up(self.heap, #self.heap)
    return job
end

function Queue:run(job)
    local ok, result
    repeat
        job.tries = job.tries + 1
        ok, result = pcall(job.action, table.unpack(job.arguments))
        if not ok then
            self.failures = self.failures + 1
            util.sleep(self.delays[math.min(job.tries, #self.delays)])
        end
    until ok or job.tries > self.retries
    return ok, result
end

function Queue:report()
    local lines = {}
    for index = 1, #self.heap do
        local job = self.heap[index]
        lines[#lines + 1] = string.format("%3d  %s", job.priority, job.name)
    end
    table.sort(lines, function(a, b)
        return a > b
    end)
    return table.concat(lines, "\n") .. [[

(end of the queue)]]
end

return Queue
