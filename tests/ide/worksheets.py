"""Random files whose entries change what later ones see, in every way that each language has."""

import re

_LUA_OPENING = """\
a, b, c = 1, 2, 3
t, u = {1, 2, k = 3}, {}
local n = 0
function f(x) n = n + 1 if n > 1 then return x end end
function make() return function() return n end end
words, m = ("a b c d e"):gmatch("%a"), require("counter")"""
_LUA = """
@v = @e
@v = @e
local @v = @e
@t[@k] = @e
@t[#@t + 1] = @e
@t = {@e, @e, k = @t}
@t = @t
@t.inner = {@t, n = @e}
table.insert(@t, @e)
table.remove(@t)
setmetatable(@t, {__index = function(_, k) n = n + 1 return n end})
setmetatable(@t, nil)
getmetatable("").__call = function(s) return #s end
string.twice = function(s) return s .. s end
("x"):twice(), ("xy")()
function f(x) n = n + 1 if n % 2 == 0 then @t[n] = x else print(n) end return @t end
do local own = 0 function f() own = own + 1 return own end end
make() == make()
f(@e)
f(@e)
for i = 1, @d do @t[i] = f(i) end
for i = 1, 400 do a = (a + i) % 7 u[1] = a end
for k in pairs(@t) do @t[k] = nil break end
next(@t), #@t
math.randomseed(@d)
@v = math.random(100)
math.randomseed(1); f = function() return math.random(100) end
words = ("a b c d e"):gmatch("%a")
words()
tostring(@t)
print(@e, ("x"):rep(@d0000))
@v = io.read()
@t[@k] = os.getenv("X")
io.read()(@t)
error(@t)
pcall(f, nil + 1)
select(2, pcall(error, "here"))
@v = @t.x.y.z
@t = device
device.name = @e
m = require "counter"
m.bump()
package.loaded.counter = nil
require "absent"
load("c = c + 1")()
co = coroutine.wrap(function() for i = 1, 9 do n = n + 1 coroutine.yield(i) end end)
co()
@t
@t  --> {}
a, b, c, n
"""
_LUAXP = """
@v = @e
@v = @e
@t = list(@e, @e)
@t = @t
@t[@d] = @e
push(@t, @e)
pop(@t)
shift(@t)
iterate(@t, "a = a + 1")
map(@t, _)
@t = response.items
@t = list(@t, @t)
@v = random(100)
@v = nothing
if(nothing(), push(@t, 1), a = 2)
@t.x.y
expr[@d]
@t
@t  //-> 1
list(a, b, c)
"""
_LITEEXPR = """
@v = @e;
@v += @e;
@v++;
@t = [@e, @e];
@t = {k: @t, n: @e};
@t[0] = @e;
@t.k = @e;
@t = response.items;
@t[1].id = @e;
f = FUNCTION("*", GLOBAL.a += 1; IF(a % 2, PRINT(a), @t));
f = FUNCTION("", own = 0; FUNCTION("*", UPSCOPE.own += 1))();
f = FUNCTION("*", EVAL("GLOBAL.g = FUNCTION(\\"\\", GLOBAL.c = 9)" + ""));
f(@e);
f(@e);
FOR(i = 0, i < @d, i++, f(i));
FOREACH(x, @t, b += 1);
@v = ROUND(0.5);
@v = nothing;
nothing(f);
IF(nothing, a = 1, b = 2);
@t;
@t;  #-> 1
[a, b, c];
"""
_EXAMPLES = "-- >>> f(@e)\n-- >>> @t\n-- >>> a, n  --> 1\n-- >>> @t[@k] = @e\n" * 3
_STATEMENT = re.compile(r"@[vt]\S* =|local|table|setm|function|do |f\(|for |m[ .]|math|print")
_PROGRAM = "\n".join(filter(_STATEMENT.match, _LUA.splitlines())) + "\n" + _EXAMPLES

_FORMS = {
    ".lua": (_LUA_OPENING, _PROGRAM),
    ".luaexpr": (_LUA_OPENING, _LUA),
    ".luaxp": ("a = 1\nb = 2\nc = 3\nt = list(1, 2)\nu = list()", _LUAXP),
    ".le": ('a = 1;\nb = 2;\nc = 3;\nt = [1];\nu = {};\nf = FUNCTION("*", 0);', _LITEEXPR),
}
_HOLES = {
    "@v": ["a", "b", "c"],
    "@t": ["t", "u"],
    "@k": ["1", "2", "5", '"k"'],
    "@d": ["1", "2", "3", "9"],
    "@e": ["a", "b", "c", "a + 1", "b * 2", "7"],
}

CONTEXT = {"device": {"name": "lamp", "tags": [[1], [2]]}, "response": {"items": [1, {"id": 2}]}}
MODULE = "local M = {n = 0}\nfunction M.bump() M.n = M.n + %d return M.n end\nreturn M\n"


def line(file, chance):
    return _filled(chance.choice(_FORMS[file][1].strip().splitlines()), chance)


def opening(file):
    return f"{_FORMS[file][0]}\n"


def every_form(file, chance):
    return [_filled(form, chance) for form in dict.fromkeys(_FORMS[file][1].strip().splitlines())]


def _filled(form, chance):
    return re.sub("@[a-z]", lambda hole: chance.choice(_HOLES[hole[0]]), form) + "\n"


def worksheet(file, chance, length):
    return opening(file) + "".join(line(file, chance) for _ in range(length))
