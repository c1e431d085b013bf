"""The compiler's limits on locals and upvalues, at their boundaries."""

import re
from random import Random

import pytest

from exprlang.ide.evaluation import evaluate
from exprlang.languages.lua.syntax import limits
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54, LUA55, LUAJIT, Version
from exprlang.syntax.text import Span, TextEdit
from tests import invariants
from tests.lua.differential.oracle import compile_error
from tests.support import mark, snippet, unmarked

each_version = pytest.mark.parametrize("version", Version, ids=lambda version: version.number)


def expanded(template, count=0):
    """`⟨a# ⟩` is `a1 a2 …` up to `count`, and `⟨3:a# ⟩` up to 3."""
    return re.sub(
        r"⟨(?:(\d+):)?(.*?)⟩",
        lambda m: "".join(m[2].replace("#", str(n + 1)) for n in range(int(m[1] or count))),
        template,
        flags=re.DOTALL,
    )


def parsed(text, version=LUA54, file=".lua"):
    return snippet(text, file, f"lua{version.number}").analysis.parse


def check_boundary(template, most, version, words):
    fits, overflows = expanded(template, most), expanded(template, most + 1)
    assert (compile_error(fits, version), parsed(fits, version).errors) == (None, ())
    assert words in compile_error(overflows, version)
    [error] = parsed(overflows, version).errors
    assert words in error.message


@each_version
@pytest.mark.parametrize(
    ("template", "most"),  # in 5.1; in LuaJIT, 5.2 and 5.3; in 5.4; and in 5.5
    [
        ("⟨local a#\n⟩", (200, 200, 200, 200)),
        ("⟨local a = 1\n⟩", (200, 200, 200, 200)),
        ("local z⟨, a#⟩", (199, 199, 199, 199)),
        ("⟨local function f#() local b, c end\n⟩", (200, 200, 200, 200)),
        ("local y, z = 1, function() ⟨local a# ⟩end", (200, 200, 200, 200)),
        ("t = {f = function(z⟨, a#⟩) end}", (199, 199, 199, 199)),
        ("function t:m() ⟨local a# ⟩end", (199, 199, 199, 199)),
        ("function t.m(...) ⟨local a# ⟩end", (199, 200, 200, 199)),
        ("function t:m(z, ...) ⟨local a# ⟩return ... end", (197, 198, 198, 197)),
        ("⟨local a# ⟩for i = 1, 2 do end", (196, 196, 196, 197)),
        ("⟨local a# ⟩for k, v in f() do end", (195, 195, 194, 195)),
        ("for i = 1, 2 do for k in f() do ⟨local a# ⟩end end", (192, 192, 191, 193)),
        ("do ⟨150:local b# ⟩end for i = 1, 2 do local c end ⟨local a# ⟩", (200, 200, 200, 200)),
        (
            "⟨local a# ⟩if x then local b elseif y then local c, d else local e end",
            (198, 198, 198, 198),
        ),
        ("⟨local a# ⟩repeat local b until f(function(c, d) end) local e", (199, 199, 199, 199)),
        ("⟨local a# ⟩while x do local b do local c end end", (198, 198, 198, 198)),
    ],
)
def test_locals(template, most, version):
    column = (version > LUA51) + (version >= LUA54) + (version >= LUA55)
    check_boundary(template, most[column], version, "local variables")


# 150 locals of the file and 150 of a function, all of which the code in place of BODY can see.
AROUND = "⟨150:local a# ⟩function outer() ⟨150:local b# ⟩ BODY end"


@each_version
@pytest.mark.parametrize(
    ("body", "spare"),  # how many upvalues it has besides the `b`s, in 5.1 and later
    [
        ("return function() USES end", (0, 0)),
        ("return function() USES USES end", (0, 0)),
        ("return function() USES x = 1 end", (0, 1)),
        ("return function() USES x = y; z() end", (0, 1)),
        ("return function() USES a1 = _ENV; x = 1 end", (0, 1)),
        ("return function(_ENV) USES x = 1 end", (0, 0)),
        ("return function() USES do local _ENV; x = 1 end end", (0, 0)),
        ("return function() USES local _ENV = x end", (0, 1)),
        ("local _ENV return function() USES x = 1 end", (0, 1)),
        ("local function f() USES f() end", (1, 1)),
        ("local f = function() USES f() end", (0, 1)),
        ("local t function t.f() USES end", (0, 0)),
        ("local t return function() USES function t.f() end end", (1, 1)),
        ("local t return function() USES a1.t = {t = a1:t()} end", (0, 0)),
        ("local t return function(t) USES t = 1 end", (0, 0)),
        ("local t return function() USES local t = t end", (1, 1)),
        ("local t return function() USES for t = 1, 2 do a1 = t end end", (0, 0)),
        ("local t return function() USES for t in t do end end", (1, 1)),
        ("local t return function() USES repeat local t until t end", (0, 0)),
        ("local t return function() USES do local t end t = 1 end", (1, 1)),
        ("local self function a1:m() USES return self end", (0, 0)),
        ("local arg return function(...) USES return arg end", (0, 1)),
        ("local t return function() USES return function() return t end end", (1, 1)),
        ("return function() return function() USES end end", (0, 0)),
        ("for i = 1, 2 do a1 = {function() USES return i end} end", (1, 1)),
        ("repeat local t until function() USES return t end", (1, 1)),
    ],
)
def test_upvalues(body, spare, version):
    most, from_file = (60, 30) if version < LUA52 else (255, 130)
    if version == LUAJIT and "return arg" in body:  # its `...` declares no `arg`
        spare = (1, 1)
    uses = f"⟨{from_file}:a# = 1 ⟩⟨b# = 1 ⟩"
    template = AROUND.replace("BODY", body.replace("USES", uses))
    check_boundary(template, most - from_file - spare[version >= LUA52], version, "upvalues")


@pytest.mark.parametrize(
    ("declaration", "is_upvalue"),
    [
        ("local k <const> = 1", False),
        ("local k <const> = 'text'", False),
        ("local k <const> = not nil", False),
        ("local k <const> = -(2 ^ 3 + 1 << 2)", False),
        ("local k <const> = true and 1", False),
        ("local k <const> = x and nil or 1", False),
        ("local j <const> = 1 local k <const> = j * 2", False),
        ("local j, k <const> = 1, 2", False),
        ("local k <const>, j = 1, 2", True),
        ("local k <const> = 1, 2", True),
        ("local k <const>", True),
        ("local k <close> = nil", True),
        ("local k <const> = {}", True),
        ("local k <const> = 'a' .. 'b'", True),
        ("local k <const> = #'a'", True),
        ("local k <const> = x or 1", True),
        ("local j = 1 local k <const> = j", True),
        ("local k <const> = 1 local k = k", True),
    ],
)
def test_a_compile_time_constant_is_no_upvalue(declaration, is_upvalue):
    body = f"{declaration} return function() ⟨130:a# = k ⟩⟨b# = 1 ⟩end"
    check_boundary(AROUND.replace("BODY", body), 125 - is_upvalue, LUA54, "upvalues")


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".lua", "⟨200:local a#\n⟩local «b», c\n⟨300:local d#\n⟩"),
        (".lua", "⟨198:local a#\n⟩«for» i = 1, 2 do end"),
        (".lua", "function f() ⟨200:local a# ⟩local «b» end\n" * 2),
        (".lua", "⟨61:local a#\n⟩«function t.f»() ⟨61:a# = 1 ⟩end"),
        (".lua", "⟨61:local a#\n⟩function f() return «function»() ⟨61:a# = 1 ⟩end end"),
        (".lua", "⟨61:local a#\n⟩function f() ⟨61:a# = 1 ⟩⟨200:local b# ⟩local «c» end"),
        (".lua", "⟨200:local a#\n⟩local «b»\nx = 1 «+»\n"),
        (".lua", "⟨70:local a#\n⟩function f()\n  if a1 then\n    g(«)»\nend\n⟨70:a# = 1\n⟩"),
        (".luaexpr", "⟨300:local a#\n⟩function f() ⟨300:a# = 1 ⟩end"),
        (".luaexpr", "⟨300:local a# ⟩"),
        (".luaexpr", "local z\ndo ⟨200:local a# ⟩local «b» end"),
        (".luaexpr", "do ⟨61:local a# ⟩f = «function»() ⟨61:a# = 1 ⟩end end"),
    ],
)
def test_where_the_errors_are(file, marked):
    marked = expanded(marked)
    errors = parsed(marked, LUA51, file).errors
    assert mark(unmarked(marked), [error.span for error in errors]) == marked


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        ("⟨300:local a# = #\n⟩a1 + a300", ["301"]),
        ("(function() ⟨200:local a# = # ⟩return a200 end)()", ["200"]),
        ("(function() ⟨201:local a# = # ⟩return a200 end)()", []),
        ("(load(('local a '):rep(201)))", ["nil"]),
    ],
)
def test_only_what_compiles_is_run(template, expected):
    outcome = evaluate(snippet(expanded(template), ".luaexpr").analysis)
    assert [value.text for value in outcome.values] == expected


AROUND_FUNCTION = ["", "local c", "local c, d", "local _ENV", "local arg", "⟨16:local e# ⟩"]
IN_FUNCTION = [
    *["", "x = 1", "c = 1", "d = 1", "local c", "local a1", "local _ENV", "do local c; c = 1 end"],
    *["for c in x do d = c end", "g = function(c, ...) return c, arg end", "repeat until d"],
]


@each_version
def test_edits_near_the_limits_give_what_a_fresh_parse_and_the_compiler_give(version):
    chance, verdicts = Random(0), set()
    uses = "⟨30:a# = 1 ⟩⟨30:b# = 1 ⟩" if version < LUA52 else "⟨130:a# = 1 ⟩⟨124:b# = 1 ⟩"
    body = f"⟨34:local f# ⟩\n\n\nreturn function()\n\n{uses}\n\n\nend"
    parse = parsed(expanded(AROUND.replace("BODY", body)), version)
    for _ in range(50):
        lines = [Span(*line.span()) for line in re.finditer("(?m)^.*$", parse.text)]
        number = chance.choice([1, 2, 4, 6, 7])
        line = expanded(chance.choice(AROUND_FUNCTION if number < 3 else IN_FUNCTION))
        parse = parse.edited(TextEdit(lines[number], line))
        invariants.check_same_parse(parse, parsed(parse.text, version))
        complaint = compile_error(parse.text, version)
        assert bool(parse.errors) == bool(complaint), parse.text
        verdicts.add(complaint and "upvalues" in complaint)
    assert verdicts == {None, True, False}


def test_an_edit_looks_only_at_what_it_changed(monkeypatch):
    text = expanded("⟨100:local a#\n⟩⟨200:function f#(p) " + "local b = a1 " * 20 + "end\n⟩")
    before, seen, steps = parsed(text, LUA51), [], limits._steps
    monkeypatch.setattr(limits, "_steps", lambda *a, **k: seen.append(1) or steps(*a, **k))
    before.edited(TextEdit.insert(text.index("function f99(p)") + 15, " local c"))
    assert 0 < len(seen) < 20
