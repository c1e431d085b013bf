"""Modules with examples, written from templates as `programs` are. Each statement is one line."""

import re

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT
from tests.lua.truth.programs import DECLARATIONS, Writer

PROMPT = "-- >>> "

# What `$maybe` is, which is nil or "7", and `$amount`. One module has one kind of doubt.
_DOUBTS = {
    "plain": {"maybe": "(nil) | ('7')", "amount": "$digit"},
    "outside": {
        "maybe": """
            os.getenv('A') | os.getenv('B') | io.read() | (pcall(require, 'other') and '7' or nil)
            home | home | M.home | M.home | require('other').word
        """,
        "amount": "#($maybe or '') | (tonumber($maybe or 0)) | require('other').size",
    },
    "chance": {
        "maybe": "({'7'})[math.random(2)] | ({'7'})[os.time() % 2] | home | M.home",
        "amount": "math.random(3) | os.time() % 3 | #(home or '') | #(M.home or '')",
    },
}
_EXPRESSIONS = {
    "number": """
        count | count | LIMIT | M.x | M.sub.x | #list | (list[1] or 0) | $amount | $call | $call
        (Total or 0) | (Absent or 0) | object.x | (M[$key] or 0) | select('#', $several)
    """,
    "condition": """
        $maybe | $maybe | not $maybe | $amount > 1 | count > 1 | (pcall($routine, $digit))
    """,
    "table": "M | M.sub | list | object | {$several}",
    "string": "($maybe or 'k') | NAME",
}
_FORMS = {
    "call": """
        $routine($digit) | $routine($digit) | $routine($number) | object:m($digit) | M:m($digit)
    """,
    "routine": "M.a | M.a | M.b | helper | later | Shared | M.made",
    "several": "$call | $number, $call | $number, nil | $maybe",
    "key": "'x' | 'y' | ($condition and 'x' or 'y')",
    "effect": """
        count = count + 1 | count = $number | M.x = $number | M.sub.x = $number | M.y = $amount
        list[#list + 1] = $number | table.insert(list, $number) | Total = $number | $call
        home = $maybe | M.home = $maybe | M[$key] = $number | object.x = $number | $show | $store
        M.sub = {x = $number} | count, M.x = M.x, count | table.remove(list) | pcall($routine, 1)
        if $condition then $effect end | if $condition then $effect else $effect end
        if $condition then error('no') end | assert($condition) | do local _ = $maybe end
        for ?number = 1, $amount do $effect end | do local alias = $table alias.x = $number end
        do local k = 0 while k < 2 do k = k + 1 $effect if $condition then break end end end
        do local k = 0 repeat k = k + 1 local ?number = k; $effect until k > 1 or $condition end
        for _, ?number in ipairs({1, $number}) do $effect end | M.a, M.b = M.b, M.a
        do local old = M.sub; M.sub = {x = 0}; old.x = $amount end | object.sub = M.sub
        (function(t) t.x = $number end)($table) | rawset(M, 'x', $number)
    """,
    "step": """
        $effect; | $effect; | $effect; | local !number = $number; | local !table = $table;
        if $condition then return $number end | $block; | local count = $number;
        local function inner(?number) $effect; return $number end inner(1) $effect; inner(2);
        local k = $digit; local function bump() k = k + 1 return k end $effect; print(bump(), k);
        local own = {x = $digit}; for i = 1, 2 do print(own.x) own.x = i + $number end
        local own = {x = 1}; if $condition then own.x = 2 end print(own.x);
        local get; do count = $digit; get = function() return count end end $effect; print(get());
        local function get() count = 1; return helper(M.x) end print(get()); local count = 7;
        local k, get = 0; for i = 1, 2 do k = i; get = get or function() return k end end get();
        local k = 1; repeat local count = k; k = k + 1 until count > 1; | print(Total);
        $jump; | if $condition then $effect else $effect end | if p > 1 then return $number end
    """,
    "ending": """
        return $number | return $number | return $number, $string | return $call | return count
        if p > 0 and p < 4 then return $routine(p - 1) end return $number
        if p > 0 and p < 4 then return 1 + $routine(p - 1) else return $digit end
    """,
    "work": "$ending | $step $ending | $step $ending | $step $step $ending",
}
_START = """
    local M, list, count, home = {x = 1, sub = {x = 2}}, {}, 0
    local LIMIT, NAME, later = 3, 'n'
    local object = setmetatable({x = 4}, {__index = M})
    local function helper(p) return p end
    function M.a(p) return 1 end M.b, M.made, later, Shared = M.a, M.a, M.a, M.a
    function M:m(p) return self.x end
"""
_DEFINITIONS = """
    function M.a(p) $work end | function M.a(p) $work end | M.b = function(p, ...) $work end
    local function helper(p) $work end | function later(p) $work end | function Shared(p) $work end
    function M:m(p) self.x = self.x + 1; $work end | function M.b(p, ...) print(...) $work end
    do local count = $digit; function M.b(p) count = count + 1; $work end end
    local function make(k) return function(p) k = k + 1; $step return k end end M.made = make(1)
    function M:n(p) $effect; self:m(1); $work end | function M:n(p) self.sub.x = p; $work end
    if $condition then function M.a(p) $work end end | function object.a(p) $work end
    for i = 1, 2 do M.made = function(p) $step return i end end
"""
_TOP_LEVEL = """
    $effect | $effect | $effect | $block | home = $maybe | M.home = $maybe | local count = $number
    local LIMIT = $number | local list = {$number} | if $condition then return M end
    if $maybe then $effect; return end | local NAME = ... | M.y = select('#', ...)
    local NAME = (...):upper() | package.loaded[...] = M | Total = Total or $digit
    do local count = $number; $effect end | local M = M | local M = $condition and object or M
    for i = 1, 2 do $effect end
    do $effect; if $condition then return M end $effect end
"""
_JUMPS = """
    do goto over end $effect; ::over:: | if $condition then goto past end $effect; ::past::
    local turns = 0 ::top:: turns = turns + 1; $effect; if turns < 2 then goto top end
    for i = 1, 2 do if $condition then goto continue end $effect; ::continue:: end
"""
_BY_VERSION = {
    (LUA51, LUAJIT): """
        module(..., package.seeall) | setfenv(1, setmetatable({Total = 5}, {__index = _G}))
        setfenv(M.a, setmetatable({Total = 6}, {__index = _G}))
        if $condition then setfenv(1, setmetatable({Total = 5}, {__index = _G})) end
    """,
    (LUAJIT, LUA52, LUA53, LUA54, LUA55): _JUMPS,
    (LUA52, LUA53, LUA54, LUA55): """
        local _ENV = setmetatable({Total = 5}, {__index = _G})
        _ENV = setmetatable({Total = 6}, {__index = _G})
    """,
    (LUA54, LUA55): """
        local guard <close> = setmetatable({}, {__close = function() $effect end})
        local LIMIT <const> = $number
    """,
    (LUA55,): "global *; global Total | global *; global count; count = $digit",
}
_ENDS = "return M | return M | return M, 1 | return {x = $amount} | return $call | do end"
_EXAMPLES = """
    $call | $call | $call | $call | $call --> 1 | $number | $number, $string | $table | $condition
    $effect | $effect | local !number = $number | local !table = $table | local count = $call
    LIMIT = $fresh | NAME = 'other' | helper = function(p) $work end | local home = $maybe
    do $effect; error('no') end | require('main') == M | require('main').x | (...) | $number --> 2
    local function helper(p) $work end
"""
_LAST_EXAMPLES = """
    count | M.x | M.y | M.sub.x | list | Total | object.x | object.sub.x | home | M.home | $call
    _G['To' .. 'tal']
"""
_DEFINED = re.compile(r"function (\w+[.:]\w|helper|later|Shared)\(|(M\.b|M\.made) = [fm]")
# An example runs in a function of its own in real Lua, where these mean something else.
_NOT_IN_EXAMPLES = re.compile(r"setfenv\(1|module\(|\bglobal\b")


def module(chance, version):
    """Its lines, and its kind of doubt."""
    writer = _Writer(chance, version)
    return writer.lines(), writer.doubt


class _Writer(Writer):
    def __init__(self, chance, version):
        super().__init__(chance, version)
        self._weights[2] = 0  # patches of the library, which have their own comparison
        self._deepest, self._version = 3, version
        self._own = "\n".join(text for versions, text in _BY_VERSION.items() if version in versions)
        self.doubt = chance.choice(list(_DOUBTS))
        self._doubt_share = chance.choice([0.2, 0.5, 1])

    def lines(self):
        chance = self._chance
        lines = [line.strip() for line in _START.strip().splitlines()]
        lines.append(self._line("local !table = {x = 1, sub = {x = 2}}"))
        groups = [_DEFINITIONS, _TOP_LEVEL, self._own, DECLARATIONS]
        lines += map(self._line, chance.choices(groups, [6, 4, 2, 0.5], k=chance.randint(2, 6)))
        lines.append(self._line(_ENDS))
        defined = _DEFINED.findall("\n".join(lines[len(_START.strip().splitlines()) :]))
        calls = " | ".join(f"{''.join(name)}($digit)" for name in defined) or "$call"
        groups = chance.choices([_EXAMPLES, calls], k=chance.randint(2, 5)) + [_LAST_EXAMPLES] * 3
        examples = [it for it in map(self._line, groups) if not _NOT_IN_EXAMPLES.search(it)]
        places = sorted(chance.randint(4, len(lines)) for _ in examples)
        for place, example in reversed(list(zip(places, examples, strict=True))):
            lines.insert(place, PROMPT + example)
        return lines

    def _line(self, templates):
        text = self._expand(self._pick(templates), 0)
        text = re.sub(r"os\.getenv\('UNSET'\)", lambda _: self._unset(), text)
        return re.sub(r";\s*;", ";", text)

    def _name(self, kind):
        """In Lua 5.1, the function around an example has an `arg` of its own."""
        return super()._name(kind).replace("arg", "n")

    def _unset(self):
        return "os.getenv('A')" if self.doubt == "outside" else "rawget(_G, 'unset')"

    def _code(self, kind, depth):
        is_deep = depth > self._deepest
        if kind in _DOUBTS["plain"]:
            doubt = self.doubt if self._chance.random() < self._doubt_share else "plain"
            return self._expand(self._pick(_DOUBTS[doubt][kind]), depth)
        if kind == "jump":
            jumps = "$effect" if self._version == LUA51 else _JUMPS
            return f"do {self._expand(self._pick(jumps), depth)} print(count, M.x) end"
        if kind == "effect":
            text = self._expand("count = count + 1" if is_deep else self._pick(_FORMS[kind]), depth)
            return f"do {text} end" if text.startswith("(") else text
        if kind in _FORMS:
            return self._expand(self._pick(_FORMS[kind]), depth - (kind != "step"))
        if kind in _EXPRESSIONS and self._chance.random() < 0.7:
            is_last = is_deep and kind == "number"
            templates = "count | M.x | LIMIT | $digit" if is_last else _EXPRESSIONS[kind]
            if is_last or depth <= self._deepest + 1:
                return self._expand(self._pick(templates), depth)
        return super()._code(kind, depth)
