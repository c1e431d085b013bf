"""Loads a probed module in real Lua, in one of several outside worlds."""

from collections import defaultdict
from dataclasses import dataclass, field

from tests.lua.differential.oracle import lupa_of
from tests.lua.truth.oracle import SPELLING

WORLDS = range(4)
WITHOUT_MODULE = (1,)  # in these, `other` is not installed

_HARNESS = b"""
local text, world, called, is_probed = ...
local log, functions, examples, visits = {}, {}, nil, 0
local function write(...) log[#log + 1] = concat({...}, "\\31") end

function print(...)
  local texts = {}
  for index = 1, select("#", ...) do
    texts[index] = (is_old and G.tostring or tostring)((select(index, ...)))
  end
  write("print", concat(texts, "\\t") .. "\\n")
end
local state, reads = world * 7 + 1, world
function math.random(most)
  state = (state * 75 + 74) % 65537
  return math.floor(state / 8) % most + 1
end
function os.time() return 1700000000 + world end
function os.getenv(name) return (name == "A" and world % 2 == 1 or world == 2) and "7" or nil end
function io.read() reads = reads + 1 return reads % 2 == 0 and "7" or nil end
local provided = {}
if world ~= 1 then
  function package.preload.other()
    for name, value in next, G do
      if world > 1 and not provided[name] and type(value) == "number" then G[name] = value + 9 end
    end
    if world == 3 then rawset(G, "Absent", 8) end
    return {size = world, word = world > 0 and "7" or nil}
  end
end
for name in next, G do provided[name] = true end

local is_endless = false
local function finish(has_worked, ...)
  write("end", has_worked and spell_all(...) or "\\1")
  if has_worked then return ... end
end
local function example(code, ...) write("start") return finish(pcall(code, ...)) end
local chunk, message = (loadstring or load)(text, "@main.lua")
if not chunk then return "", tonumber(message:match(":(%d+):")) end
if is_probed then
  chunk = chunk(
    function(place) visits = visits + 1 write("enter", place, visits) return visits end,
    function(visit, ...) write("leave", visit, spell_all(...)) return ... end,
    function(place) write("reach", place) end,
    function(kept, ...) for n = 1, select("#", ...) do kept[n] = select(n, ...) end return ... end,
    function(place, made) functions[place] = made return made end,
    function(code) examples = code end,
    example
  )
end
table.insert(package.searchers or package.loaders, 2, function(name)
  if name == "main" then return chunk, "main.lua" end
end)

local failed_at
local function blame()
  for level = 2, 1000 do
    local info = getinfo(level, "Slf")
    if not info then break end
    if info.func == chunk then failed_at = info.currentline end
  end
  failed_at = failed_at or 0
end
if jit then jit.off() end
local ticks, sethook, gethook = 0, debug.sethook, debug.gethook
sethook(function()
  ticks = ticks + 1
  is_endless = is_endless or ticks > 3000 or getinfo(120, "l") ~= nil
  if is_endless and getinfo(2, "S").source == "@main.lua" then
    sethook((gethook()), "", 1) -- so that no `pcall` goes on for long
    error("too long")
  end
end, "", 97)
write("start")
xpcall(function() require("main") end, blame)
write("end", failed_at and "\\1" or "")
if is_probed and not (failed_at or called) then
  if _VERSION == "Lua 5.1" then pcall(examples, "main") else pcall(examples, "main", "main.lua") end
elseif not failed_at and functions[called] then
  local own, is_method = package.loaded.main, text:find("__function%(" .. called .. ", M%.[mn]%)")
  if type(own) ~= "table" or world == 1 then own = {x = 6, sub = {x = 7}, m = type} end
  pcall(example, functions[called], is_method and own or world, 2)
end
sethook()
return is_endless and "" or concat(log, "\\30"), failed_at
"""
_PROBES = "__enter, __leave, __reach, __keep, __function, __examples, __example"


@dataclass
class Stage:
    """The top level's run, an example's, or a call's. Places are the numbers of nodes."""

    values: str | None = None  # None if it has failed
    output: str = ""
    seen: dict = field(default_factory=lambda: defaultdict(list))  # in the order of finishing
    visits: dict = field(default_factory=lambda: defaultdict(list))  # of starting; None: it failed
    reached: dict = field(default_factory=lambda: defaultdict(int))  # how often


def stages(probed, version, world, called=None):
    """The top level's, and then the examples', or that of calling one function.

    There are none if loading fails, or anything does not end.
    """
    text = f"local {_PROBES} = ...; return function(...) {probed.text}\nend"
    log, failed_line = _run(text, version, world, called, is_probed=True)
    assert log or failed_line is None or _is_compiled(text, version), text
    found, started = [], {}
    for event in log.decode().split("\x1e") if log and failed_line is None else ():
        match event.split("\x1f"):
            case ["start"]:
                found.append(stage := Stage())
            case ["end", values]:
                stage.values = None if values == "\x01" else values
            case ["print", output]:
                stage.output += output
            case ["reach", place]:
                stage.reached[int(place)] += 1
            case ["enter", place, visit]:
                started[visit] = int(place), len(stage.visits[int(place)])
                stage.visits[int(place)].append(None)
            case ["leave", visit, values]:
                place, index = started[visit]
                stage.visits[place][index] = values
                stage.seen[place].append(values)
    return found


def loadable(lines, version):
    """The text without the lines that fail in the first world, or None."""
    lines = list(lines)
    while lines:
        _, failed_line = _run("\n".join(lines), version, 0, None, is_probed=False)
        if failed_line is None:
            return "\n".join(lines) + "\n"
        if failed_line < 1:
            break
        del lines[failed_line - 1]
    return None


def _run(text, version, world, called, *, is_probed):
    lua = lupa_of(version).LuaRuntime(encoding=None)
    return lua.execute(SPELLING + _HARNESS, text.encode(), world, called, is_probed)


def _is_compiled(text, version):
    lua = lupa_of(version).LuaRuntime(encoding=None)
    return lua.execute(b"return (loadstring or load)(...) ~= nil", text.encode())
