"""Runs a program in a fresh real Lua, and notes the values that its expressions have."""

from typing import NamedTuple

from exprlang.languages.lua.syntax.ast import is_assigned
from exprlang.languages.lua.syntax.kinds import (
    EXPRESSION_KINDS,
    FUNCTION,
    FUNCTION_STATEMENT,
    GLOBAL,
    KEYED_FIELD,
)
from exprlang.syntax.kinds import BINARY, INDEX, LITERAL, NAME
from exprlang.syntax.text import TextEdit, apply_edits
from tests.lua.differential.oracle import lupa_of

# It must go on working whatever the program does to the library, so it keeps its own names.
SPELLING = b"""
local G, type, next, select, rawset, pcall, error = _G, type, next, select, rawset, pcall, error
local tostring, format, gsub = tostring, string.format, string.gsub
local concat, sort = table.concat, table.sort
local getinfo, kind_of, strings = debug.getinfo, math.type or type, getmetatable("")
local is_old, math = _VERSION < "Lua 5.4", math

local function spell(value, open)
  local kind = type(value)
  if kind == "number" then return format("%.14g", value) end
  if kind == "string" then return "'" .. value .. "'" end
  if kind ~= "table" then return kind == "function" and kind or tostring(value) end
  if open[value] then return "<cycle>" end
  local entries, functions = {}, 0
  for _, item in next, value do functions = functions + (type(item) == "function" and 1 or 0) end
  if functions > 4 then return "library" end
  open[value] = true
  for key, item in next, value do
    local name = type(key) == "number" and format("%.14g", key) or type(key) == "string" and key
    entries[#entries + 1] = (name or "?") .. "=" .. spell(item, open)
  end
  open[value] = nil
  sort(entries)
  return "{" .. concat(entries, ",") .. "}"
end

local function spell_all(...)
  local spelt = {}
  for index = 1, select("#", ...) do
    local value = select(index, ...)
    spelt[index] = (type(value) == "number" and kind_of(value) .. " " or "") .. spell(value, {})
  end
  return concat(spelt, "\\t")
end
"""
_HARNESS = b"""
local names, texts, is_observed = ...
local seen, output = {}, {}
local function note(place, ...)
  seen[#seen + 1] = place .. "\\t" .. spell_all(...)
  return ...
end

function print(...)
  for index = 1, select("#", ...) do
    local text = (is_old and G.tostring or tostring)((select(index, ...)))
    if type(text) ~= "string" and type(text) ~= "number" then error("no string") end
    output[#output + 1] = gsub(text, "0x%x+", "")
  end
  output[#output + 1] = "\\n"
end

-- Another file, which does all that one may do: it changes the program's own globals.
local provided = {}
local function meddle()
  for name, value in next, G do
    if not provided[name] and type(value) == "number" then rawset(G, name, value + 100) end
    if not provided[name] and type(value) == "table" then rawset(value, "x", 77) end
  end
  strings.__mod = format
end
package.preload.other = function()
  meddle()
  return {poke = function(t) meddle() t.x = 78 end}
end
function dofile() meddle() math.pi = 9 end
for name in next, G do provided[name] = true end

local load = loadstring or load
local function compiled(name)
  local chunk = load(texts[name], "=" .. name)
  return is_observed and chunk(note) or chunk
end
for _, name in ipairs(names) do
  local chunk, message = load(texts[name], "=" .. name)
  if not chunk then return "", "", name, tonumber(message:match(":(%d+):")) or 0 end
end
table.insert(package.searchers or package.loaders, 2, function(name)
  return texts[name] and compiled(name)
end)

local chunk = compiled("main")
local failed_in, failed_at = "main", nil
local function blame()
  for level = 2, 1000 do
    local info = getinfo(level, "Sl")
    if not info then break end
    local name = gsub(info.source, "^=", "")
    if not failed_at and info.what == "main" and texts[name] then
      failed_in, failed_at = name, info.currentline
    end
  end
  failed_at = failed_at or 0
end
if jit then jit.off() end -- no hook stops a compiled loop
local sethook = debug.sethook
sethook(function() blame() error("too long") end, "", is_observed and 5000000 or 100000)
xpcall(function() chunk() end, blame)
sethook()
return concat(output, " "), concat(seen, "\\30"), failed_in, failed_at
"""


MAIN = "main"


class Run(NamedTuple):
    output: str
    seen: dict[int, list[str]]  # by the number of an expression, its values each time
    failed_file: str
    failed_line: int | None  # counting from 1; 0 if it is not known


def run(texts, version, *, is_observed=False):
    """`texts` has the program as MAIN, and its modules by their names."""
    lua = lupa_of(version).LuaRuntime(encoding=None)
    encoded = {name.encode(): text.encode() for name, text in texts.items()}
    tables = lua.table_from(list(encoded)), lua.table_from(encoded)
    output, notes, file, line = lua.execute(SPELLING + _HARNESS, *tables, is_observed)
    seen = {}
    for note in filter(None, notes.decode().split("\x1e")):
        number, _, values = note.partition("\t")
        seen.setdefault(int(number), []).append(values)
    return Run(output.decode(), seen, file.decode(), line)


def working(files, version):
    """The files' texts without the lines that fail, and their output."""
    files = {name: list(lines) for name, lines in files.items()}
    while True:
        texts = {name: "\n".join(lines) for name, lines in files.items()}
        result = run(texts, version)
        if result.failed_line is None:
            return texts, result.output
        del files[result.failed_file][result.failed_line - 1]


def expressions(root):
    """Those that can be wrapped in a call without changing what the program does."""
    kinds = EXPRESSION_KINDS - {LITERAL, FUNCTION}
    return [node for node in root.walk() if node.kind in kinds and _can_be_wrapped(node)]


def _can_be_wrapped(node):
    if node.text.startswith("pcall("):  # wrapping changes the names in an error's message
        return False
    if node.parent.kind == GLOBAL:
        return False
    in_target = any(map(is_assigned, _chain_from(node)))
    if in_target and (node.kind == NAME or is_assigned(node)):
        return False
    if in_target and any(each.kind == FUNCTION_STATEMENT for each in _chain_from(node)):
        return False
    # Lua reads a local operand only after the next operand, which may assign it.
    while node.parent.kind == "Parenthesized" and node.kind in (NAME, "Parenthesized"):
        node = node.parent
    is_variable = node.text.strip("()").isidentifier()
    if not is_variable or node.parent.kind not in (BINARY, INDEX, KEYED_FIELD):
        return True
    last = node.parent.nodes[-1]
    return last.index == node.index or last.kind in (NAME, LITERAL)


def _chain_from(node):
    """Itself, the accesses that it is part of, and what holds those."""
    for each in node.ancestors():
        yield each
        if each.kind not in ("Name", "Member", "Method", "Index", "Parenthesized"):
            break


def observe(texts, nodes, version):
    """`nodes` are pairs of a file's name and an expression. `seen` goes by their positions."""
    edits = {name: [] for name in texts}
    for number, (name, node) in enumerate(nodes):
        edits[name].append(TextEdit.insert(node.start, f"__note({number}, "))
    for name, node in nodes:
        edits[name].append(TextEdit.insert(node.end, ")"))
    wrapped = {
        name: f"local __note = ...; return function(...) {apply_edits(text, edits[name])}\nend"
        for name, text in texts.items()
    }
    return run(wrapped, version, is_observed=True)


def spelt(values):
    """Our values, as the harness spells Lua's."""
    numbers = ("integer", "float", "number")
    return "\t".join(f"{it.type} " * (it.type in numbers) + _spelt(it.data) for it in values)


def _spelt(data):
    if isinstance(data, list | dict):
        items = data.items() if isinstance(data, dict) else enumerate(data, 1)
        entries = [(str(key).strip('"'), _spelt(item)) for key, item in items]
        if sum(item == "function" for _, item in entries) > 4:
            return "library"
        keys = {
            key: "?" if key[:1] == "<" or key in ("true", "false") or "LL " in key else key
            for key, _ in entries
        }
        return "{" + ",".join(sorted(f"{keys[key]}={item}" for key, item in entries)) + "}"
    if isinstance(data, str):
        return (
            "function"
            if data.startswith("<function")
            else data
            if data == "<cycle>" or data.endswith("LL")
            else f"'{data}'"
        )
    if data is None or isinstance(data, bool):
        return {None: "nil", True: "true", False: "false"}[data]
    return f"{data:.14g}"
