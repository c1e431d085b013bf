"""Whole programs. They record what they do with `log`, and each part may fail on its own."""

# ruff: noqa: SIM905 (words between spaces are easier to read than lists)

from contextlib import contextmanager

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54, LUA55
from tests.lua.differential.expressions import binary_operators, unary_operators

_PRELUDE = """\
local out = {}
local function log(...) out[#out + 1] = {select("#", ...), ...} return ... end
local a, b, t = 1, 2, {10, 20, 30, k = 5}
"""
_EVENTS = """add sub mul div mod pow unm idiv band bor bxor shl shr bnot concat len eq lt le index
    newindex call""".split()
_ODD_VALUES = ["nil", "true", "false", '"x"', '"4"', "0.5", "{}", "t", "missing", "t.none"]


def program_case(random, version):
    return Writer(random, version).program()


class Writer:
    def __init__(self, random, version):
        self.random, self.version = random, version
        self.pick, self.chance = random.choice, lambda odds: random.random() < odds
        self.variables, self.functions, self.objects = ["a", "b"], [], []
        self.is_vararg, self.is_in_loop = True, False
        self.depth = self.names = 0

    def program(self):
        start = self.new_object() + "\n" if self.chance(0.5) else ""
        parts = "\n".join(self.protected() for _ in range(self.random.randint(1, 2)))
        return f"{_PRELUDE}{start}{parts}\nreturn out, a, b, g"

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    @contextmanager
    def scope(self, *variables, **changes):
        kept = {
            key: getattr(self, key)
            for key in ("variables", "functions", "objects", "depth", *changes)
        }
        self.variables = [*self.variables, *variables]
        self.functions, self.objects = self.functions[:], self.objects[:]
        self.depth += 1
        vars(self).update(changes)
        yield
        vars(self).update(kept)

    # Expressions

    def value(self, depth=2):
        roll = self.random.random()
        if depth == 0 or roll < 0.4:
            return self.atom()
        if roll < 0.7:
            symbol = self.pick(binary_operators(self.version) if self.chance(0.4) else "+-*")
            gap = self.pick([" "] * 9 + ["\n"])
            return f"({self.value(depth - 1)}{gap}{symbol} {self.value(depth - 1)})"
        if roll < 0.74:
            return self.pick(unary_operators(self.version)) + self.value(depth - 1)
        if roll < 0.8:
            return self.field(depth - 1)
        if roll < 0.83:
            return f"#{{{self.values(depth - 1)}}}"
        call = self.call(depth - 1)
        return f"({call})" if self.chance(0.2) else call

    def atom(self):
        if self.chance(0.04):
            return self.pick(_ODD_VALUES)
        if self.objects and self.chance(0.15):
            return self.pick(self.objects)
        if self.is_vararg and self.chance(0.04):
            return "..."
        return self.pick(self.variables) if self.chance(0.6) else str(self.random.randint(0, 4))

    def values(self, depth=1, least=0):
        values = [self.value(depth) for _ in range(self.random.randint(least, 3))]
        return self.pick([", "] * 9 + [",\n"]).join(values) + "\n" * self.chance(0.05)

    def field(self, depth):
        holder = self.pick(
            ["t"] * 3 + self.objects + [self.pick(self.variables)] * self.chance(0.2)
        )
        return holder + self.pick([".k", ".k", "[1]", "[2]", f"[{self.value(depth)}]"])

    def call(self, depth):
        if self.chance(0.05):
            return f"{self.pick(['t', *self.objects, *self.variables])}:k({self.values(depth)})"
        if self.chance(0.1):
            return f"select({self.pick(['1', '2', '-1', repr('#')])}, {self.values(depth, 1)})"
        callee = self.pick(["log", *self.functions * 3, *self.objects])
        return f"{callee}({self.values(depth, self.chance(0.9))})"

    def function(self):
        parameters = [self.name("p") for _ in range(self.random.randint(0, 2))]
        is_vararg = self.chance(0.4)
        with self.scope(*parameters, is_vararg=is_vararg, is_in_loop=False):
            body = f"{self.statements()}\nreturn {self.values(2, self.chance(0.9))}"
        return f"({', '.join(parameters + ['...'] * is_vararg)})\n{body}\nend"

    # Statements

    def statements(self):
        simple = [self.record] * 3 + [self.assignment] * 3 + [self.local] * 2 + [self.leave]
        compound = [self.branch, self.count, self.iterate, self.repeat, self.closures]
        compound += [self.recursion]
        compound += [self.local_function] * 3 + [self.new_object, self.protected]
        compound += [self.jump, self.environment] + [self.closing] * 2 * (self.version >= LUA54)
        compound += [self.globals_, self.named_varargs] * (self.version >= LUA55)
        choices = simple + compound * (self.depth < 3)
        count = self.random.randint(1, 4 if self.depth < 2 else 2)
        return "\n".join(self.pick(choices)() for _ in range(count))

    def block(self, *variables, **changes):
        with self.scope(*variables, **changes):
            return f"\n{self.statements()}\n"

    def record(self):
        return f"log({self.values(2, 1)})"

    def assignment(self):
        targets = [
            self.field(0) if self.chance(0.3) else self.pick([*self.variables, "g"])
            for _ in range(self.pick([1, 1, 1, 2, 3]))
        ]
        count = len(targets) if self.chance(0.8) else self.random.randint(1, 4)
        return f"{', '.join(targets)} = {', '.join(self.value() for _ in range(count))}"

    def local(self):
        names = [self.pick([self.name("v")] * 4 + ["a"]) for _ in range(self.pick([1, 1, 2]))]
        text = f"local {', '.join(names)} = {self.values(2, len(names))}"
        self.variables = self.variables + names
        return text

    def local_function(self):
        name, function = self.name("f"), self.function()
        self.functions.append(name)
        return f"local function {name}{function}\nlog({name}({self.values(1, 2)}))"

    def new_object(self):
        def handler(event):
            if self.chance(0.1):
                return self.pick(["t", "t", "log", "5", "string.rep"])
            result = self.pick(["1", "2", "false", "y", "x, y", "error('in it', 2)"])
            return f'function(x, y) log("{event}", type(x), type(y)) return {result} end'

        name, events = self.name("o"), self.random.sample(_EVENTS, self.random.randint(6, 16))
        metatable = "{" + ", ".join(f"__{event} = {handler(event)}" for event in events) + "}"
        if self.objects and self.chance(0.5):
            metatable = f"getmetatable({self.pick(self.objects)})"
        self.objects.append(name)
        return f"local {name} = setmetatable({{}}, {metatable})"

    def condition(self):
        return f"{self.value(1)} {self.pick(['<', '<=', '>', '==', '~=', 'and'])} {self.value(1)}"

    def branch(self):
        text = f"if {self.condition()} then{self.block()}"
        text += f"elseif {self.condition()} then{self.block()}" if self.chance(0.3) else ""
        return text + (f"else{self.block()}end" if self.chance(0.5) else "end")

    def leave(self):
        error = f"error({self.pick([repr('oops'), 't', 'nil', '7'])}, {self.pick('01122')})"
        exits = [f"return {self.values()}", f"return {self.call(1)}", error]
        return (
            f"if {self.condition()} then {self.pick(exits + ['break'] * 4 * self.is_in_loop)} end"
        )

    def count(self):
        huge = "9223372036854775806, 9223372036854775807" if self.version >= LUA54 else "1, 0"
        bounds = self.pick(
            [*("1, 2", "1, 3", "3, 1, -1", "1, 2, 0.5", "1.0, 2", "1, 2.5", "2, 1", huge)] * 2
            + ['"1", 2', '1, "2"', "1, t", "nil, 1", "1, 2, {}", "1, 0/0", f"1, {self.atom()}"]
        )
        name = self.name("i")
        return f"for {name} = {bounds} do{self.own(name)}{self.block(name, is_in_loop=True)}end"

    def iterate(self):
        sources = [f"ipairs({{{self.values()}}})", "pairs({7})", 'string.gmatch("1 2", "(%d)()")']
        sources += ["function(n, i) if i < n then return i + 1, i end end, 2, 0"]
        sources += [self.pick(["5", "t", "nil", "ipairs()"])] * self.chance(0.2)
        if self.version >= LUA54:
            sources += [f"next, {{7}}, nil, {self.closable()}"]
        names = self.name("k"), self.name("v")
        body = self.block(*names, is_in_loop=True)
        return f"for {', '.join(names)} in {self.pick(sources)} do{self.own(names[0])}{body}end"

    def own(self, name):
        """Most loops must compile in Lua 5.5, where their first variable is read-only."""
        return f" local {name} = {name}" if self.version >= LUA55 and self.chance(0.9) else ""

    def repeat(self):
        turns, body = self.name("n"), self.block(is_in_loop=True)
        step = f"{turns} = {turns} + 1"
        if self.chance(0.5):
            return f"local {turns} = 0\nwhile {turns} < 2 do {step}{body}end"
        return f"local {turns} = 0\nrepeat {step} local done = {turns} > 1{body}until done"

    def closures(self):
        """Each turn of a loop has variables of its own."""
        name = self.name("c")
        keep = f"{name}[i] = function() own = own + i i = i + 1 return own, i end"
        keep = keep if self.chance(0.8) else f"{name}[i] = function() return a end"
        loop = f"for i = 1, 2 do {self.own('i')} local own = {self.atom()} {keep} end"
        uses = f"{name}[1] == {name}[2], {name}[1](), {name}[2](), {name}[1]()"
        return f"local {name} = {{}}\n{loop}\nlog({uses})"

    def recursion(self):
        name, value = self.name("f"), self.value(1)
        again = self.pick(["{}", "({})", "n, {}"]).format(f"{name}(n - 1, n, ...)")
        body = f"if n == 0 then return {value}, ... end\nreturn {again}"
        return f"local function {name}(n, ...) {body} end\nlog({name}(2))"

    def protected(self):
        function = f"function{self.function()}"
        if self.chance(0.7):
            return f"log(pcall({function}, 3, 4, 5))"
        return f'log(xpcall({function}, function(e) log("handler") return {{e}} end, 3, 4))'

    def jump(self):
        if self.version == LUA51:
            return f"do{self.block()}end"
        label, turns = self.name("l"), self.name("n")
        if self.chance(0.5):
            skip = f"if {self.condition()} then goto {label} end"
            return f"do do{self.block()}{skip} end do{self.block()}end ::{label}:: end"
        again = f"if {turns} < 2 then goto {label} end"
        return f"do local {turns} = 0 ::{label}:: {turns} = {turns} + 1{self.block()}{again} end"

    def environment(self):
        table = "setmetatable({g = 9}, {__index = _G})"
        if self.version < LUA52:
            return f"log(setfenv(function() g = g + 1 return g end, {table})())"
        return f"do local _ENV = {table}{self.block()}log(g) end"

    def globals_(self):
        """A `global` may hide a local, and a later local that `global`."""
        every = self.pick(["global *"] * 12 + ["global <const> *", ""])
        names = self.random.sample([*self.variables, "g", self.name("h")], self.pick([1, 1, 2]))
        listed = ", ".join(name + " <const>" * self.chance(0.03) for name in names)
        with self.scope(*names):
            forms = [
                listed,
                f"{listed} = {self.values(1, 1)}",
                f"function {names[0]}{self.function()}",
            ]
            return f"do {every}\nglobal {self.pick(forms)};{self.block()}log({names[0]}) end"

    def named_varargs(self):
        change = self.pick(
            ["", "r[1] = 9", "r.n = 2", "r.n = 0", "r.n = 1.0", "log(r)", "r.n = nil"]
        )
        function = f"function(x, ...r) {change} return r[1], r.n, ... end"
        return f"do local <const> f, v = {function}, 1 log(v, f({self.values()})) end"

    def closable(self):
        action = self.pick(["", "", "", 'error("closing")'])
        closer = f'setmetatable({{}}, {{__close = function(_, e) log("close", e) {action} end}})'
        return self.pick([closer] * 8 + ["nil", "false", "5"])

    def closing(self):
        return f"local {self.name('r')} <close> = {self.closable()}"
