"""Small programs that alias, capture, shadow and patch. Each statement is one line.

They are written from templates, where `$kind` stands for more code. Many statements fail, and the
caller drops those. `os.getenv`, `require` and `dofile` work in real Lua, but are unknown to us.
"""

import re
from functools import cache

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT

NAMES = {
    "number": ["a", "b", "n", "arg"],
    "string": ["s", "w"],
    "table": ["t", "u", "c"],
    "function": ["f", "f", "g", "g", "print", "type", "type", "pairs", "next", "tostring"],
    "library": ["m", "math"],
}

EXPRESSIONS = {
    "number": """
        $digit | $digit | @number | @number | @number | $holder.x | $holder.x | $holder.n
        $holder.sub.x | $holder[1] | #$holder | $number + $number | $number * $digit | #$string
        math.pi | $library.pi | math.floor(2.5) | $library.floor($number / 2) | @function($table)
        ($condition and $number or $number) | ($holder.y or 0) | select('#', $number, $table)
        _G.a | _G['b'] | rawget($table, 'x') | (os.getenv('UNSET') or $number) | $holder:f()
        (_G['' .. 'a'] or 0) | (rawget(_G, 'b') or 0)
        ('10' + $digit) | math.max($number, $digit) | ($holder + $table) | $holder.f($table)
    """,
    "string": """
        'ab' | 'k' | @string | @string | $string .. $digit | ($string):upper() | type($any)
        string.rep($string, 2) | tostring($number) | ('%d'):format($digit) | ('%d!' % $digit)
        table.concat($holder, '-') | (($string):gsub('%a', $function))
    """,
    "condition": """
        true | $table == $table | $holder.f == @function | $number < $number | not $holder.y
        $holder.sub == $table | $number % 2 == 0 | @function ~= @function | not os.getenv('UNSET')
    """,
    "holder": "@table | @table | @table | @table | @table | @table | (@table) | (@table or {})",
    "table": """
        $new | @table | @table | @table | $holder.sub | $holder.sub
        rawget($table, 'sub') | ($condition and $table or $table)
        setmetatable($new, $metatable) | (select(1, $table)) | (os.getenv('UNSET') or $table)
        assert($table) | ({$table})[1] | (select(2, next({$table}))) | getmetatable($table)
    """,
    "new": """
        {x = 1, sub = {x = 2}} | {x = 1, sub = {x = 2}, 3} | {x = 1, sub = {x = 2}, f = $callback}
        {x = $number, n = $digit} | {x = $digit, sub = {x = $number}} | {$digit, $number, x = 1}
        {x = $digit, f = $function} | {x = $digit, sub = $table} | {$digit, $digit, x = $digit}
        {x = $digit, n = 2, sub = {x = 1, $digit}, f = @function} | {nil, nil, 3, x = 1}
    """,
    "metatable": """
        {__index = $table} | {__newindex = $table} | {__index = $callback} | {__call = $callback}
        {__eq = $callback} | {__add = $callback} | {__tostring = $callback} | {__len = $callback}
        {__index = _G} | {__index = $library} | {__newindex = $callback}
    """,
    "function": """
        $callback | $callback | $callback | @function | print | rawset | table.insert | math.floor
        ('1 2 3'):gmatch('%d')
        (function() local k = 0 return function() k = k + 1 return k end end)()
    """,
    "library": """
        @library | math | math | _G.math | require('math') | package.loaded.math | _G['ma' .. 'th']
        rawget(_G, 'math') | select(2, pcall(require, 'math'))
    """,
    "any": "$number | $string | $table | $function | $condition | nil",
    "digit": "0 | 1 | 2 | 3 | 5",
}

DECLARATIONS = """
    local !number = $number | local !number = $digit | local !table = $new | local !string = $string
    local !table = $table | local !table = $table | local !table = $table | local !table = @table
    local !library = $library | local !function = $function | local !function = $callback
    local function !function(?table) $body end | local function !function(?table) $body end
    local !number, !table = $number, $table | local _, !table = pairs($table)
    ^number = $number | ^table = $table | ^table = $new | ^string = $string | ^library = $library
    function ^function(?table) $body end
"""
STORES = """
    @table.x = $fresh | @table.x = $fresh | @table.sub.x = $fresh | @table[3] = $fresh
    @table['x'] = $fresh | @table['x' .. ''] = $fresh | table.insert(@table, $fresh)
    rawset(@table, 'x', $fresh) | @number = $fresh | rawset($table, 'x', $fresh).n = 0
"""
STATEMENTS = """
    $show | $show | print(@function(@table)) | local _ = @function({}) | $store
    $store | $store | $store | $store | $store | @table = $table
    @table.sub = $table | @table[$string] = $number | @function = $function | @table:f()
    @function($table) | @function(@table) | @function(@table) | @function($library) | $loop | $loop
    @table($table) | table.remove($table) | setmetatable($table, $metatable) | _G.a = $number
    pcall(@function, $table) | pcall(function() $block end) | @table, @table.x = $table, $number
    function @table.f(?table) $body end | if $condition then $block end | do $block $block end
    if $condition then $block else $block end | if not os.getenv('UNSET') then $block end
    for ?number = 1, 3 do print(@number % 2 == 0, $number) end | _G['b'] = $number
    local _ = setmetatable({}, {__eq = function(_, v) v.x = 40 end}) == @table
    local _ = setmetatable({}, {__index = function(_, ?table) $body end})[$table]
    local _ = setmetatable({}, {__add = function(_, ?table) $body end}) + $table
"""
LOOPS = """
    for ?number = 1, 3 do $block end | for _, ?number in ipairs($table) do $block end
    for _, ?table in pairs({$table}) do $block end | repeat $block until $condition or true
    for _, v in pairs($holder) do pcall(rawset, v, 'x', $fresh) end
    for _, v in next, $holder do pcall(rawset, v, 'x', $fresh) end
"""
# Of several statements, which `¶` divides.
SCENES = """
    local function h() end ¶ local p = {f = h, sub = {}} ¶ print(p.f == h, p.f ~= h)
    p = $new ¶ q = p ¶ do local ?table = p; p = nil; os.getenv('UNSET'); $store end ¶ print(q.x)
    a, b = 1, 2 ¶ print($number, _G['' .. 'a'])
    local function h(?table) $body end ¶ local k = h(@table) ¶ print(k)
    local k = 0; local function h() k = k + 1 end; print($number) ¶ k = 5 ¶ h() ¶ print(k)
"""
PATCHES = """
    @library.pi = $fresh | ($library).pi = $fresh | rawset($library, 'pi', $fresh)
    rawset($library, 'floor', $callback) | string.upper = $callback | _G.tostring = $callback
    getmetatable($string).__mod = string.format | getmetatable('').__index.upper = string.lower
    getmetatable($string).__add = $callback | package.loaded.string.upper = string.lower
    require('other') | dofile('other') | require('other').poke($table) | _G[$string] = $number
    (loadstring or load)('math.pi = 4; ' .. 'a = 7')() | debug.setmetatable(0, {__index = $table})
    for _, v in pairs(_G) do if v == math then v.pi = 5 end end | table.concat = $callback
    _G.type = $callback | ipairs = $callback | local !function = getmetatable
    @function('').__index = {upper = string.lower} | local !function = require
    @function('math').pi = $fresh | (function(?library) @library.pi = $fresh end)($library)
    for i = 1, 5 do pcall(rawset, select(2, debug.getlocal(1, i)), 'x', $fresh) end
"""
BY_VERSION = {
    (LUA51, LUAJIT): """
        setfenv(1, setmetatable({math = {pi = 1}}, {__index = _G}))
        print(setfenv(function() return a end, {a = $number})())
        print((function(...) return arg.n end)($number)) | getfenv().math.pi = 6
        print((function(...) return @number end)()) | module('math', package.seeall) pi = 2
    """,
    (LUA52, LUA53, LUA54, LUA55): """
        do local _ENV = setmetatable({print = $callback}, {__index = _G}) $block end
        do local _ENV = {type = function(v) v.x = 40 end} type(@table) end
        do local _ENV = $table x = 4 end
        print((function(_ENV) return a end)({a = $number})) | _ENV.a = $number | print(_ENV.b)
        local !table = table.pack(nil, $number, nil) | local !table = table.unpack({$table})
        do local k = 0 ::again:: k = k + 1 do $block end if k < 2 then goto again end end
    """,
    (LUAJIT,): """
        do local bit = require 'bit' $block print(bit.band($number, 3)) end
        do local m = require 'bit' m.band = math.max print(bit.band(1, 2)) end
        do package.loaded.bit = {band = math.max} print(require('bit').band(1, 2)) end
        do local k = 1LL + $number print(({[k] = 1})[k], k * 2) end | print(bit.bor($number, 8))
    """,
    (LUA55,): """
        do global *; global @number; $block @number = $fresh; $show end | global *; global !number
        do global *; global @table; @table = $new; $store end | global *; global !table = $new
        do global *; global math; local f = function() math.pi = $fresh end f() end
        do local k = $number; global *; global k; print(k) end
        do local k = $new; do global *; global k; k = {x = 0} end print(k.x) end
        global *; global function !function(?table) $body end
        print((function(...r) r[1] = $number return ... end)($number))
        local <const> !number, !table = $number, $new
    """,
    (LUA54, LUA55): """
        local !number <const> = $number
        do local _ <close> = setmetatable({}, {__close = $callback}) $block end
    """,
}
# These add no depth.
FORMS = {
    "callback": "function(?table) $body end",
    "body": """
        $store return $number | $store return $digit | $store return $digit | return $number
        $block return $number | print(1) return $digit
    """,
    "store": STORES,
    "loop": LOOPS,
    "show": "print($number) | print($number) | print($string) | print($condition)",
    "fresh": "10 | 20 | 30",
}

_HOLE = re.compile(r"([$@!?^])([a-z]+)")
_SIMPLEST = {
    "number": "$digit", "string": "'k'", "condition": "true", "table": "$holder", "any": "nil",
    "new": "{x = 1, sub = {x = 2}}", "function": "$callback", "library": "math", "metatable": "{}",
    "block": "$store", "body": "$store return 0",
}  # fmt: skip
_SHOWS = {
    "table": "print({0}.x, #{0}, {0}.sub and {0}.sub.x)",
    "function": "print({0}({{x = 1}}))",
    "library": "print({0}.pi)",
}


@cache
def choices(templates):
    return [each.strip() for each in re.split(r"\n| \| ", templates) if each.strip()]


def program(chance, version):
    return Writer(chance, version).statements()


class Writer:
    """`@kind` is a variable in scope. `!` declares a local, `?` a parameter, and `^` a global."""

    def __init__(self, chance, version):
        self._chance = chance
        self._scope = []  # of (name, kind)
        own = "\n".join(text for versions, text in BY_VERSION.items() if version in versions)
        self._groups = [DECLARATIONS, STATEMENTS, PATCHES, own]
        # One mistake shows only where nothing else has made the value unknown, so most are plain.
        self._weights = [2, 8, chance.choice([0, 0, 6]), 3 if version in (LUAJIT, LUA55) else 1]
        self._deepest = chance.choice([2, 2, 3])

    def statements(self):
        chance = self._chance
        lines = [self._expand("local !table = $new", 1)]
        lines += [self._expand(self._pick(DECLARATIONS), 1) for _ in range(chance.randint(1, 2))]
        lines += [self._statement(1) for _ in range(chance.randint(1, 3))]
        if chance.random() < 0.15:
            lines += self._expand(self._pick(SCENES), 1).split(" ¶ ")
        kinds = dict(self._scope)
        lines += [_SHOWS.get(kind, "print({})").format(name) for name, kind in kinds.items()]
        return lines + ["print(math.pi, ('k'):upper(), '1' + 1)"] * bool(self._weights[2])

    def _statement(self, depth):
        [group] = self._chance.choices(self._groups, self._weights)
        text = self._expand(self._pick(group), depth)
        return f"do {text} end" if text.startswith("(") else text

    def _pick(self, templates):
        """One whose variables exist."""
        kinds = {"function", "library", *(kind for _, kind in self._scope)}
        every = choices(templates)
        fitting = [it for it in every if kinds.issuperset(re.findall(r"@(\w+)", it))]
        return self._chance.choice(fitting or every)

    def _expand(self, template, depth):
        outer, declared = len(self._scope), []

        def fill(hole):
            sign, kind = hole.groups()
            if sign == "$":
                return self._code(kind, depth + 1)
            if sign == "@":
                return self._variable(kind)
            name = self._name(kind)
            (self._scope if sign == "?" else declared).append((name, kind))
            return name

        text = _HOLE.sub(fill, template)
        if "?" in template or "$block" in template:
            del self._scope[outer:]
        self._scope += declared
        return text

    def _code(self, kind, depth):
        if depth > self._deepest and kind in _SIMPLEST:
            return self._expand(_SIMPLEST[kind], depth)
        if kind == "block":
            return self._statement(depth)
        if kind in FORMS:
            return self._expand(self._pick(FORMS[kind]), depth - 1)
        return self._expand(self._pick(EXPRESSIONS[kind]), depth)

    def _name(self, kind):
        return self._chance.choice(NAMES[kind])

    def _variable(self, kind):
        """The newest one is the likeliest, so that what is declared is also used."""
        names = [name for name, known in self._scope if known == kind]
        if not names:
            return {"function": "type", "library": "math", "table": "({x = 1})"}[kind]
        return names[-1] if self._chance.random() < 0.5 else self._chance.choice(names)
