"""Whole programs in a coroutine, which yields each time that they call `log`."""

from exprlang.languages.lua.syntax.version import LUA51, LUA53, LUA54, LUA55, LUAJIT
from tests.lua.differential.programs import Writer

_PRELUDE = """\
local out, co = {}
local function note(...) out[#out + 1] = {select("#", ...), ...} return ... end
local function log(...) return coroutine.yield(...) end
local a, b, t = 1, 2, {10, 20, 30, k = 5}
"""
_DRIVER = """\
local function go(turns, ok, ...)
  note(ok, coroutine.status(co), ...)
  if turns > 0 and coroutine.status(co) ~= "dead" then go(turns - 1, coroutine.resume(co, ...)) end
end
"""


def coroutine_case(random, version):
    return _Writer(random, version).program()


class _Writer(Writer):
    def program(self):
        with self.scope():
            body = f"{self.new_object()}\n{self.statements()}\nreturn {self.values()}"
        ends = ["note(coroutine.resume(co))", ""]
        ends += (
            ["note(coroutine.close(co)) note(coroutine.close(co))"] * 4 * (self.version >= LUA54)
        )
        return (
            f"{_PRELUDE}{_DRIVER}co = coroutine.create(function(...)\n{body}\nend)\n"
            f"go({self.pick([1, 3, 40, 40])}, coroutine.resume(co, 3, 4))\n{self.pick(ends)}\n"
            "return out, a, b, g, coroutine.status(co)"
        )

    def record(self):
        return super().record() if self.chance(0.6) else self.pick(self.uses())

    def uses(self):
        uses = [
            "note(coroutine.resume(co))",
            "note(coroutine.status(co), coroutine.running() == co)",
            "pcall(coroutine.wrap(function() note(coroutine.resume(co)) end))",
            "note(coroutine.wrap(function() return coroutine.status(co) end)())",
            "note(pcall(table.sort, {2, 1}, log))",
            'note(pcall(string.gsub, "a", ".", log))',
            "note(pcall(coroutine.yield, 7))",
            "note(pcall(pcall, log, 7))",
            "note(xpcall(error, log))",
            "for x in log, 1 do note(x) break end",
            "note(pairs(setmetatable({}, {__pairs = function() return log(next, {1}) end})))",
            "note(tostring(setmetatable({}, {__tostring = function() return log('s') end})))",
        ]
        if self.version >= LUA53 or self.version == LUAJIT:
            uses += ["note(pcall(coroutine.isyieldable))"]
            uses += ["table.sort({2, 1}, function() note(coroutine.isyieldable()) end)"]
        uses += ["note(pcall(coroutine.close, co))"] * (self.version >= LUA54)
        uses += ["coroutine.close()"] * (self.version >= LUA55)
        uses += ["note(coroutine.wrap(coroutine.yield)(1))"] * (self.version != LUA51)
        return uses

    def protected(self):
        if self.chance(0.6):
            return super().protected()
        name = self.name("w")
        calls = f" note(pcall({name}, 3, 4))" * self.random.randint(1, 3)
        return f"local {name} = coroutine.wrap(function{self.function()}){calls} note({name}())"
