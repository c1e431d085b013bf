"""Small projects whose files share tables, and get at them by every route.

Each statement is one line, and the caller drops those that fail. The writer keeps a *shape* for
each table and scope: a dict from an access such as `.port` or `:size()` to the shape of its value,
or to None for a scalar. So most of what it writes has a meaning.

In a template, a hole such as `$t` stands for the same code throughout. `¶` divides statements, and
after each `=>` comes an access that now works, with the hole whose shape it has, if any.

    $t $u    tables           $M   the file's own table     $m    a module's name, with shape $mod
    $k $j    $t's, $u's key   $K   `$k`, computed           $N    `$m`, computed
    $read    an access of $t  $n   a number                 $new  a constructor
    $a $b    new keys         $v $w  new locals             $G    a new global
    $use     a use of $t      $p   a use of `p`, which is $t
"""

import re
from collections import ChainMap

from exprlang.languages.lua.syntax.version import LUA52
from tests.lua.truth.oracle import MAIN
from tests.lua.truth.programs import choices

MODULES = ["config", "util", "app.core", "app.shapes"]
# In pairs that are one slip apart, so that a table which seems to lack one gets a warning.
# Strings have a `format` too.
_KEYS = """
    limit limjt total totel width widht count cuont level lavel depth detph speed spead margin
    margyn scale scael price prise colour colour2 radius radios length lenght format formot
"""
KEYS = _KEYS.split()
_SLIPS = {key: KEYS[index ^ 1] for index, key in enumerate(KEYS)}
GLOBALS = ["Registry", "Regystry", "Settings", "Setings", "shared", "shered", "world", "limit"]

# How a module starts and ends.
STYLES = """
    local M = {} … return M | local M = {} … return M | local M = $new … return M
    local M = $new … return M | local M = $new … return M | … return $new | … return $new
    $G = $new ¶ local M = $G … return M | $G = $G or {} ¶ local M = $G …
    $G = $new ¶ local M = $G …
    local M = $new … return setmetatable(M, {__call = function(self) return self end})
    local M = setmetatable($new, {__index = $t}) … return M | local M = $t … return M
    local M = $new ¶ package.loaded[...] = M … | local M ¶ M = $new … return M
    local M = $new … if os.getenv('UNSET') then return {} end ¶ return M
    local M = $new … do return M end | local M = $new … return M, $t | local M = $new … return (M)
"""
OLD_STYLES = """
    module(..., package.seeall) ¶ local M = _M … | module(..., package.seeall) ¶ local M = _M …
    local M = $new ¶ setfenv(1, setmetatable(M, {__index = _G})) … return M
"""
NEW_STYLES = "local M = $new ¶ local _ENV = setmetatable(M, {__index = _G}) … return M"
# In the styles above that make the globals the module's fields.
BARE_DEFINITIONS = "$a = $n => $M.$a | function $a() return $n end => $M.$a()"

IMPORTS = """
    local $v = require '$m' => $v $mod | local $v = require('$m') => $v $mod
    require '$m' => require('$m') $mod
"""
ODD_IMPORTS = """
    local _, $v = pcall(require, '$m') => $v $mod | local $v = require($N) => $v $mod
    require '$m' ¶ local $v = package.loaded['$m'] => $v $mod | $G = require '$m' => $G $mod
    require '$m' => package.loaded[$N] $mod | local $w = require => $w('$m') $mod
    local function $w(name) return require(name) end => $w('$m') $mod
    local $v = select(2, pcall(require, '$m')) => $v $mod | local $v = _G.require '$m' => $v $mod
    local $v ¶ for _, name in ipairs({'$m'}) do $v = require(name) end => $v $mod
    local $v = {} ¶ for _, name in ipairs({'$m'}) do $v[1] = require(name) end => $v[1] $mod
    local $w = package.loaded ¶ require '$m' => $w['$m'] $mod | local $v = require [[$m]] => $v $mod
    require '$m' ¶ local $v = rawget(package.loaded, '$m') => $v $mod
    require '$m' ¶ local $v = require('package').loaded['$m'] => $v $mod
    require '$m' ¶ local $v = (loadstring or load)("return require '$m'")() => $v $mod
    local $w = require ¶ local function require(name) return $w(name) end => require('$m') $mod
"""
DEFINITIONS = """
    $M.$a = $n => $M.$a | $M.$a = $n => $M.$a | $M.$a = $new => $M.$a $new | $M['$a'] = $n => $M.$a
    function $M.$a() return $n end => $M.$a() | function $M.$a() return $n end => $M.$a()
    $M.$a = function() return $n end => $M.$a() | local $v = $n => $v | local $v = $new => $v $new
    local function $v() return $n end ¶ $M.$a = $v => $M.$a() | $M.$a = $t => $M.$a $t
    local $v = $new ¶ $M.$a = $v => $M.$a $new => $v $new | $G = $n => $G | $G = $new => $G $new
    function $G() return $n end => $G() | $M.$a, $M.$b = $n, $n => $M.$a => $M.$b
    $M.$a = $n ¶ function $M:$b() return self.$a end => $M.$a => $M:$b()
    function $M.$a() return $new end => $M.$a() $new
"""
ALIASES = """
    local $v = $t => $v $t | local $v ¶ $v = $t => $v $t | local $w, $v = 1, $t => $v $t
    $G = $t => $G $t | _G.$G = $t => $G $t | rawset(_G, '$G', $t) => $G $t | $u.$a = $t => $u.$a $t
    local $v = {$a = $t} => $v.$a $t | local $v = {$t} => $v[1] $t | $M.$a = {$t} => $M.$a[1] $t
    $M.$a = {$b = $t} => $M.$a.$b $t | local $v = {['$a'] = $t} => $v.$a $t
    local function $v() return $t end => $v() $t | function $M.$a() return $t end => $M.$a() $t
    local function $v() return 1, $t end ¶ local _, $w = $v() => $w $t
    local function $v(p) return p end => $v($t) $t | local $v = $t or $u => $v $t
    local $v = os.getenv('UNSET') and $u or $t => $v $t | local $v = assert($t) => $v $t
    local $v = $u ¶ $v = $t => $v $t | local $v = select(2, $u, $t) => $v $t
    local _, $v = assert($u, $t) => $v $t | local $v = {assert($t)} => $v[1] $t
    local $v = setmetatable({}, {__index = $t}) => $v $heir
    local $v = {} ¶ setmetatable($v, {__index = $t}) => $v $heir
    local $w = {__index = $t} ¶ local $v = setmetatable({}, $w) => $v $heir
    local $w = {__index = $t} => $w.__index $t
    local $w = setmetatable => $w({}, {__index = $t}) $t
    local $v = setmetatable({}, {__index = $t}) => getmetatable($v).__index $t
    local $v = setmetatable({}, $t) => getmetatable($v) $t
    local $v = setmetatable({$k = 40}, {__index = $t}) => $v $heir
    local $v = setmetatable({}, {__index = function(_, key) return $t[key] end}) => $v $heir
    local $v = setmetatable({}, {__index = $t, __newindex = $t}) => $v $t
    local $v = {} ¶ for key, value in pairs($t) do $v[key] = value end => $v $heir
    local $v ¶ local function $w(p) $v = p end ¶ $w($t) => $v $t
    local $v ¶ for _, each in ipairs({$t}) do $v = each end => $v $t
    local $v = {} ¶ table.insert($v, $t) => $v[1] $t | local $v = next({[$t] = 1}) => $v $t
    local $v = {$a = $u} ¶ local $w = $v ¶ $w.$a = $t => $v.$a $t
    local $v = {$a = $u} ¶ local function $w(p) p.$a = $t end ¶ $w($v) => $v.$a $t
    local $v = {$a = $t} ¶ local function $w(p) return p.$a end => $w($v) $t
    local $v = {$a = $t} => select(2, next($v)) $t | local $v = {$a = $t} => $v['$a' .. ''] $t
    local $v = {$a = {$b = $t}} ¶ local $w = $v.$a => $w.$b $t
    function $t:$a() return self end => $t:$a() $t | function $t.$a(p) return p end => $t:$a() $t
    $t.$a = function(self) return self end => $t:$a() $t
    function $u:$a() return self end => $u.$a($t) $t
    function $u:$a() return self end ¶ $t.$b = $u.$a => $t:$b() $t
    local function $w() return $t end ¶ local _, $v = pcall($w) => $v $t
    local function $w() return $t end ¶ local function $v(f) return f() end => $v($w) $t
    local function assert() return $t end => assert($u) $t
    local $v = {$a = function() return $u end} ¶ ($v).$a = function() return $t end => $v.$a() $t
    local $w = {__index = $u} ¶ local $v = setmetatable({}, $w) ¶ ($w).__index = $t => $v $heir
    local $v = (function(...) return ... end)($t) => $v $t
    function $M.$a(callback) return callback($t) end => $M.$a(function(p) return p end) $t
"""
USES = """
    print($t$read) | print($t$read) | $t.$k = $fresh | $t.$k = $fresh | $t['$k'] = $fresh
    $t[$K] = $fresh | print($t[$K]) | print($t[$K]) | $t.$k = $fresh | print($t$read)
    $t[$K] = $fresh | print($t[$K]) | rawset($t, '$k', $fresh) | rawset($t, $K, $fresh)
    print(rawget($t, '$k')) | print(rawget($t, $K)) | $t.$k = nil | print($t.$k, $t.$a)
    $t.$a = $fresh => $t.$a | $t.$a = $fresh => $t.$a | rawset($t, '$a', $fresh) => $t.$a
    $t[$A] = $fresh => $t.$a | $t.$k, $u.$j = $u.$j, $fresh | print($t == $u) | print(#$t)
    print(select('#', require '$m'), #{require '$m'})
    for key in pairs($t) do if key == $K then print(key) end end | table.insert($t, $fresh)
    for key, value in next, $t do if type(value) == 'number' then $t[key] = $fresh end end
    for _, value in pairs($t) do if type(value) == 'table' then value.$inner = $fresh end end
    do local n = 0 for _, v in pairs($t) do if type(v) == 'table' and v[$INNER] then $counted end
    for key, value in pairs({$k = $fresh}) do $t[key] = value end | print($t.$a == nil)
    do local names = {} for key in pairs($t) do names[#names + 1] = tostring(key) end $sorted end
    do local p = $t; $p end | do (function(p) $p end)($t) end | pcall(function(p) $p end, $t)
    for _, p in ipairs({$t, $u}) do $p end | do local function f(p) $p end f($t) end
    do local p = $u; p = $t; $p end | setmetatable($t, {__index = $u}) | $t.$table = $new
    setmetatable($t, {__index = function(_, key) return #tostring(key) end}) | $t.$table = $u
    setmetatable($t, {__newindex = function(p, key, value) rawset(p, key, 50) end})
    print(setmetatable($t, {__call = function(p) $p end})()) | print(_G[$GLOBAL])
    print(setmetatable({}, {__eq = function(_, p) $p end}) == $t)
    do local meta = {} local w = meta; w.__call = function(p) $p end setmetatable($t, meta)() end
    do local h = {f = function() end} local w = h; w.f = function(p) $p end h.f($t) end
    for i = 1, 1 do i = $K print($t[i]) end
    print(tostring(setmetatable($t, {__tostring = function(p) $p return '' end})))
    _G[$GLOBAL] = $fresh | package.loaded['$m'] = $new | package.loaded['$m'] = nil
"""
USES_OF_PARAMETER = """
    print(p$read) | p.$k = $fresh | p[$K] = $fresh | print(p[$K]) | print(p.$a) | p.$a = $fresh
    print(rawget(p, $K)) | for key in pairs(p) do if key == $K then print(key) end end
"""
# When a use runs. Those in functions run when the main file calls all that it can reach.
TIMES = """
    $use | $use | $use | if not os.getenv('UNSET') then $use end
    function $M.$b() $use return 0 end => $M.$b() | function $M.$b() $use return 0 end => $M.$b()
    function $t:$b() local p = self; $p return 0 end => $t:$b()
    function $M.$b(p) $p return 0 end ¶ $M.$b($t) | local function $v() $use end ¶ $v()
    function $M.$b() return $t.$a end ¶ print($M.$b()) ¶ $t.$a = $n => $M.$b() => $t.$a
"""
CLASSES = """
    local $C = {} ¶ $C.__index = $C ¶ function $C.new() return setmetatable($new, $C) end
    local $C = {} ¶ $C.__index = $C ¶ function $C.new() return setmetatable($new, $C) end
    $C = {} ¶ $C.__index = $C ¶ function $C.new() local o = $new setmetatable(o, $C) return o end
    local $C = {} ¶ local meta = {__index = $C} ¶ function $C.new() $made(meta) end
    local $C = {} ¶ function $C:new() self.__index = self return setmetatable($new, self) end
    local $C = {} ¶ function $C.new(o) return setmetatable(o, {__index = $C}) end
    local $C = {} ¶ function $C:new(o) o = o or {} setmetatable(o, self) self.__index = self $o end
"""
METHODS = """
    function $C:$a() return self.$k end => $t:$a()
    function $C:$a() return self$read end => $t:$a()
    function $C:$a() return $n end => $t:$a() | $C.$a = function(self) return self.$k end => $t:$a()
    function $C:$a() self.$b = $n return self.$b end => $t:$a() | $C.$a = $n => $t.$a
    function $C:$a() self.$k = $fresh return self end => $t:$a() $t
    function $C.$a(this) return this.$k end => $t:$a()
    function $C:$a() return self.$b and self:$b() end => $t:$a()
"""
SUBCLASSES = """
    local $C = setmetatable({}, {__index = $base}) ¶ $C.__index = $C
    local $C = setmetatable({}, $base) ¶ $C.__index = $C
    local $C = {} ¶ $C.__index = $C ¶ setmetatable($C, {__index = $base})
    local $C = {} ¶ for key, value in pairs($base) do $C[key] = value end ¶ $C.__index = $C
"""
SUBCLASS_CONSTRUCTORS = """
    function $C.new() return setmetatable($object, $C) end
    function $C.new() local self = $object return setmetatable(self, $C) end
"""
# The ends of long templates. What is printed must not depend on the order of `pairs`.
_PIECES = {
    "sorted": "table.sort(names) print(table.concat(names, ' '))",
    "counted": "n = n + 1 end end print(n)",
    "made(meta)": "return setmetatable($new, meta)",
    "o end": "return o end",
}
# After a call or a bracket, a method cannot be defined by a function statement.
_ODD_METHOD = re.compile(r"^function (\S*[)\]][\w.]*):(\w+)\(\)")
_HOLE = re.compile(r"\$([A-Za-z]+)")


def project(chance, version):
    """The lines of each file, by its module's name, and the names that odd things are done to."""
    writer = _Writer(chance, version)
    return writer.files(), writer.at_risk


class _Writer:
    def __init__(self, chance, version):
        self.chance = chance
        self._version = version
        self._keys = chance.sample(KEYS, chance.choice([12, len(KEYS), len(KEYS), len(KEYS)]))
        self._count = 0
        self.at_risk, self._revealing = set(), set()  # names to rename, and names to print
        self.globals, self.exports = {}, {}  # the latter by module
        self._classes = []  # of each: its shape, its objects' shape, and the call that makes one

    def files(self):
        names = [*self.chance.sample(MODULES, self.chance.choice([2, 2, 2, 3, 4])), MAIN]
        # One mistake shows only where nothing else has caused a refusal, so odd things are few.
        odd = self.chance.choices([*names, MAIN], k=self.chance.choice([1, 1, 2, 2, 3]))
        return {name: self._file(name, odd.count(name)) for name in names}

    def _file(self, name, oddities):
        chance = self.chance
        self.lines, self.scope, self.own = [], {}, {}
        for module in self.exports:
            if name == MAIN or chance.random() < 0.6:
                self._write(IMPORTS, m=module)
        styles = STYLES + (OLD_STYLES if self._version < LUA52 else NEW_STYLES)
        style = chance.choice(choices(styles)[: None if chance.random() < 0.35 else 7])
        start, end = ("local M = {} …" if name == MAIN else style).split("…")
        opening = _Statement(self)
        self._emit(opening.expand(start))
        self.own = opening.shapes.get("new", opening.shapes.get("t", {}))
        if "M" in start:
            self.scope["M"] = self.own
        else:
            self._emit("local M = {}")
        if "G" in opening.code:
            self.globals[opening.code["G"]] = self.own
        is_bare = "module(" in start or "_G}" in start
        steps = [self._define] * chance.randint(0, 2) + [self._oddity] * oddities
        steps += [self._class] * (chance.random() < 0.25)
        steps += [lambda: self._write(BARE_DEFINITIONS)] * (2 * is_bare)
        for step in [self._define, *chance.sample(steps, len(steps))]:
            step()
        if name == MAIN:
            self._show_all()
        closing = _Statement(self)
        self._emit(closing.expand(end))
        is_returned = "return" in end or "..." in start
        self.exports[name] = closing.shapes.get("new", self.own) if is_returned else {}
        return self.lines

    def _define(self):
        self._write(DEFINITIONS)

    def _oddity(self, start=None):
        """Perhaps another way to a table, or two in a row, and then a use."""
        chance, first = self.chance, start or self.table()
        if self.exports and not start and chance.random() < 0.3:
            first = self._write(ODD_IMPORTS).declared
            inner = [(first[0] + code, shape) for code, shape in self.paths(first[1], 1) if shape]
            first = chance.choice([first, first, *inner])
        table = first
        for _ in range(chance.choice([0, 1, 1, 1, 2])):
            table = self._write(ALIASES, t=table).declared or table
        read = chance.choice(
            [code for code, it in self.paths(table[1], 1) if not it] or [".absent"]
        )
        keys = re.findall(r"[A-Za-z]\w*", read) or ["absent"]
        statement = self._write(TIMES, t=table, read=read, k=keys[0])
        self._emit(f"print({chance.choice([first, table])[0]}{read})")
        self.at_risk.update(keys, table[0].split(".")[:1], map(statement.code.get, ("a", "inner")))
        self._revealing.update(keys, map(statement.code.get, ("a", "b", "inner")))

    def _class(self):
        chance, name, own = self.chance, self.name("Class"), {}
        known = [
            (code, *it) for code, shape in self.paths() for it in self._classes if it[0] is shape
        ]
        if known and chance.random() < 0.7:
            base, _, inherited, call = chance.choice(known)
            self._write(SUBCLASSES, C=name, base=base)
            self._write(SUBCLASS_CONSTRUCTORS, C=name, object=base + call)
            objects, call = ChainMap({}, inherited), ".new()"
            for method in [access[1:-2] for access in inherited if access[0] == ":"][:1]:
                self._emit(f"function {name}:{method}() return 60 end")
        else:
            statement = self._write(CLASSES, C=name)
            objects = statement.shape("new")
            argument = statement.code["new"] if "new(o)" in self.lines[-1] else ""
            call = f"{':' if ':new' in self.lines[-1] else '.'}new({argument})"
        for _ in range(chance.randint(1, 3)):
            self._write(METHODS, C=name, t=("self", objects))
        own[call], self.scope[name] = objects, own
        self.at_risk.update(re.findall(r"[A-Za-z]+", " ".join(objects)))
        self._classes.append((own, objects, call))
        self._write("$M.$a = $t => $M.$a $t", t=(name, own))
        made = self._write("local $v = $t => $v $t", t=(name + call, objects)).declared
        if chance.random() < 0.5:
            self._oddity(chance.choice([made, made, (name, own)]))

    def _show_all(self):
        """Twice, since a call may change what has been shown."""
        scalars = [code for code, shape in self.paths() if shape is None]
        self.chance.shuffle(scalars)
        scalars.sort(key=lambda code: self._revealing.isdisjoint(re.findall(r"\w+", code)))
        self.lines += (f"print({code})" for code in (*scalars[:10], *scalars[:4]))

    def _write(self, templates, **given):
        statement = _Statement(self, **given)
        self._emit(statement.expand(self.chance.choice(choices(templates))))
        statement.declare()
        return statement

    def _emit(self, code):
        lines = filter(None, map(str.strip, code.split("¶")))
        for line in lines:
            line = _ODD_METHOD.sub(r"\1.\2 = function(self)", line)
            self.lines.append(f"do {line} end" if line[0] == "(" else line)

    def paths(self, start=None, depth=3):
        """The expressions that have a meaning here, with their shapes."""
        for access, shape in list((self.globals | self.scope if start is None else start).items()):
            yield access, shape
            for rest, inner in self.paths(shape, depth - 1) if shape and depth else ():
                yield access + rest, inner

    def table(self):
        tables = [(code, shape) for code, shape in self.paths(depth=2) if shape]
        return self.chance.choice(tables or [("({})", {})])

    def number(self):
        chance = self.chance
        scalars = [code for code, shape in self.paths(depth=2) if shape is None]
        if not scalars or chance.random() < 0.5:
            return str(chance.randint(1, 9))
        return chance.choice(["{}", "{} * 2", "{} + 1"]).format(chance.choice(scalars))

    def constructor(self, depth=0):
        chance, fields, shape = self.chance, [], {}
        if depth and chance.random() < 0.2:
            code, inner = self.constructor(depth + 1) if chance.random() < 0.5 else ("7", None)
            return f"{{{code}, {self.number()}}}", {"[1]": inner, "[2]": None}
        for _ in range(chance.randint(1, 3 - bool(depth))):
            key, luck, call = self.key(), chance.random(), ""
            if luck < 0.25 and depth < 2:
                code, inner = self.constructor(depth + 1)
            elif luck < 0.35:
                code, inner = self.table()
            elif luck < 0.45:
                code, inner, call = f"function() return {self.number()} end", None, "()"
            else:
                code, inner = self.number(), None
            fields.append(f"['{key}'] = {code}" if chance.random() < 0.07 else f"{key} = {code}")
            shape[f".{key}{call}"] = inner
        return f"{{{', '.join(fields)}}}", shape

    def key(self):
        """Each comes again only after all the others."""
        self._keys.append(self._keys.pop(0))
        return self._keys[-1]

    def name(self, stem):
        self._count += 1
        return f"{stem}{self._count}"


class _Statement:
    """Fills the holes of one template. A table is given as its code and its shape."""

    def __init__(self, writer, **given):
        self._writer, self._chance = writer, writer.chance
        self.code, self.shapes = {"M": "M"}, {"M": writer.own}
        self._facts = []
        self.declared = None  # the last table that it has given a name
        for hole, value in given.items():
            self._bind(hole, value)

    def expand(self, template):
        code, *facts = template.split(" => ")
        self._facts += facts
        for piece, text in _PIECES.items():
            code = code.replace(f"${piece}", text)
        return _HOLE.sub(lambda hole: self._filled(hole[1]), code)

    def declare(self):
        for fact in self._facts:
            access, kind = re.fullmatch(r"(.*?)(?: \$(t|new|mod|heir))?", fact).groups()
            shape, code = self.shape(kind) if kind else None, self.expand(access)
            root = _HOLE.match(access)[1] if access[0] == "$" else ""
            if root in ("M", "t", "u"):
                self.shape(root)[code.removeprefix(self.code[root])] = shape
            else:
                (self._writer.globals if root == "G" else self._writer.scope)[code] = shape
            self.declared = (code, shape) if kind else None

    def shape(self, hole):
        if hole == "mod":
            return self._writer.exports[self._filled("m")]
        if hole == "heir":
            return ChainMap({}, self.shape("t"))
        self._filled(hole)
        return self.shapes[hole]

    def _filled(self, hole):
        if hole not in self.code:
            self._bind(hole, self._made(hole))
        return self.code[hole]

    def _bind(self, hole, value):
        self.code[hole], self.shapes[hole] = value if type(value) is tuple else (value, None)

    def _made(self, hole):
        writer, chance = self._writer, self._chance
        match hole:
            case "t" | "u":
                return writer.table()
            case "k" | "j":
                return self._key_in(self.shape("t" if hole == "k" else "u"))
            case "table":
                return self._key_in({a: s for a, s in self.shape("t").items() if s})
            case "inner":
                return self._key_in(next(filter(None, self.shape("t").values()), {}))
            case "read":
                scalars = [code for code, shape in writer.paths(self.shape("t"), 1) if not shape]
                return chance.choice(scalars or [".absent"])
            case "K" if f":{self._filled('k')}()" in self.shape("t"):
                return self._computed(self.code["k"], is_spelt=True)
            case "K" | "A" | "INNER":
                return self._computed(self._filled(hole.lower()))
            case "GLOBAL":
                return self._computed(self._key_in(writer.globals))
            case "N":  # a name that is spelt nowhere is beyond what can be known
                return chance.choice(["'{}' .. ''", "('{}'):lower()"]).format(self._filled("m"))
            case "m":
                return chance.choice(list(writer.exports) or MODULES)
            case "a" if "k" in self.code and chance.random() < 0.5:
                return _SLIPS.get(self.code["k"]) or writer.key()
            case "a" | "b":
                return writer.key()
            case "v" | "w":
                return writer.name(hole)
            case "G":
                return chance.choice(GLOBALS)
            case "n":
                return writer.number()
            case "fresh":
                return chance.choice(["10", "20", "30"])
            case "new":
                return writer.constructor()
        return self.expand(chance.choice(choices({"use": USES, "p": USES_OF_PARAMETER}[hole])))

    def _key_in(self, shape):
        keys = [found[1] for access in shape if (found := re.match(r"[.:]?([A-Za-z]\w*)", access))]
        return self._chance.choice(keys or ["absent"])

    def _computed(self, text, *, is_spelt=False):
        """A method's name that is spelt nowhere is beyond what can be known."""
        forms = [f"'{text[:2]}' .. '{text[2:]}'", f"('{text.upper()}'):lower()", f"('{text}')"]
        return self._chance.choice(forms[::2] if is_spelt or text != text.lower() else forms)
