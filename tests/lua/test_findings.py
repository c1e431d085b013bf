import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.syntax.diagnostic import Severity
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests.counting import seen, sees_at_least
from tests.support import mark, snippet


def check(marked, code=None, fixed=None, **options):
    """The marked ranges are all the diagnostics there are. `fixed` follows from the first fix."""
    options.setdefault("dialect", "lua5.4")
    analysis = snippet(marked, **options).analysis
    found = diagnostics(analysis)
    assert mark(analysis.text, [diagnostic.span for diagnostic in found]) == marked
    assert {diagnostic.code for diagnostic in found} <= {code}
    fixes = [fix for diagnostic in found for fix in diagnostic.fixes]
    assert (apply_edits(analysis.text, fixes[0].edits) if fixes else None) == fixed
    return found


@pytest.mark.parametrize(
    "marked",
    [
        "return «1 // 0»",
        "return «1.5 | 1»",
        'return «"a" + 1»',
        "return x + «1 % 0»",
        "return 2 * («{} .. 1») + 3",
        "f(«1 // 0», «#5»)",
        "return {a = «-{}», [«1 < '2'»] = x}",
        "return «math.floor('a')»",
        "return «('x'):rep('y')»",
        "return «table.concat({1, {}})»",
        "return «('x')()»",
        "local floor = math.floor\nreturn «floor({})»",
        "local n = 0\nlocal function f(x) return x + «1 // n» end",
        "local n = 2 - 2.0\nreturn «1 // math.tointeger(n)»",
        "local none = nil\nreturn «none.x»",
        "local bad = «1 // 0»\nreturn bad + 1, bad .. {}",
        "return true and «1 // 0»",
        "return x or «1 // 0»",
        "if x then return end\nreturn «1 // 0»",
        "if false then else return «1 // 0» end",
        "goto on\n::on::\nreturn «1 // 0»",
        "while x do break end\nreturn «1 // 0»",
        "pcall(f, «1 // 0»)",
        "repeat local n = 0 until «1 // n»",
        "error(«'a' .. {}»)",
        "return string.rep(s, «'many'»), math.fmod(x, «nil»), string.find(s, «true»)",
        "return {«[nil] = 1»}",
        "require 'operators'\nreturn «'a' + 1», «1 // 0»",
        "local t = {a = 1}\nreturn «t.b + 1»",
        "local t = {n = 0}\nreturn «1 // t.n»",
        "local t = {a = f(), sub = {}}\nprint(t)\nt.c = 1\nreturn «t.sub.b.c», «#t['b']»",
        "local t = {a = 1}\nlocal u = t\nfunction f() return «'x' .. u.b» end",
    ],
)
def test_sure_failures(marked):
    check(marked, "always-fails")


@pytest.mark.parametrize(
    "text",
    [
        "return false and 1 // 0",
        "return 1 or f(1 // 0)",
        "return x and false and 1 // 0 or true",
        "if false then return 1 // 0 end",
        "if true then elseif 1 // 0 then else return 1 // 0 end",
        "local n = 0\nif n ~= 0 then return 1 // n end",
        "local n = 0\nif x and n > 0 then return 1 // n end",
        "local n = 0\nif n == 0 then return end\nreturn 1 // n",
        "local n = 0\nassert(n > 0)\nreturn 1 // n",
        "local n = 0\nfor i = 1, n do f(1 // n) end",
        "while false do f(1 // 0) end",
        "do return end\nf(1 // 0)",
        "error('no')\nf(1 // 0)",
        "if x then return else error() end\nf(1 // 0)",
        "return error('no'), assert(false), assert(nil, 'why')",
        "pcall(function() return 1 // 0 end)",
        "xpcall(function() string.rep() end, print)",
        "assert.has_error(function() return {} + 1 end)",
        "local x\nreturn x + 1",
        "local x\nlocal y = x\nreturn y.z",
        "local n = 0\nn = 1\nreturn 1 // n",
        "local n = 0\nlocal function f() n = 1 end\nreturn 1 // n",
        "local n = 0\nreturn function(n) return 1 // n end",
        "local n = 0\nfor n = 1, 2 do f(1 // n) end",
        "local math = m\nreturn math.floor('a'), math.floor()",
        "math.floor = f\nreturn math.floor('a'), math.floor()",
        "local _ENV = t\nreturn math.floor('a'), unpack(t)",
        "getmetatable('').__add = f\nreturn 'a' + 1",
        "return ('a b'):split(' '), string.trim('a')",
        "return ('x'):rep(1e9)",
        "return '%s!' % {'hi'}, '%d' % 1",
        "require 'operators'\nreturn '-' * 20, ('abc')(2)",
        "local s = ''\ngetmetatable(s).__mul = string.rep\nreturn '-' * 20",
        "local t = {}\nif t.b then return t.b + 1 end\nreturn t.b and t.b + 1, (t.b or 0) + 1",
        "local t = {}\nfunction init() t.b = 1 end\nreturn t.b + 1",
        "local t = {}\nlocal u = t\nu[key] = 1\nreturn t.b + 1",
        "local t = {sub = {}}\nfill(t.sub)\nreturn t.sub.b + 1",
        "local t = {debug = false}\nif t.debug then return t.log.level end",
        "local t = {n = 0}\nfunction set() t.n = 1 end\nreturn 1 // t.n",
        "local t = {sub = {}}\nt.sub = other\nreturn t.sub.b + 1",
        "local t = {[key] = 1}\nreturn t.b + 1",
        "local t = {}\nsetmetatable(t, mt)\nreturn t.b + 1",
        "local t = {}\nt = load_it()\nreturn t.b + 1",
        "local router = {match = route}\nreturn router:match('/a[')",
        "Tree.gsub = replace\nreturn tree:gsub('(', '')",
        "string.gsub = replace\nreturn s:gsub('(', '')",
        "return string.rep(s, '2', nil), string.find(s, 1, nil, true), math.log(x, nil)",
        "return (not a) == b, not a == not b, not a == true, not (a == b)",
        "return a and b or c, a and true or false, a and false, a or nil or b",
        "return a < b and b < c, a < b == c, a == b == c",
        "return 'x' .. (a or b), c and 'x' .. a or b, a or 'x' .. b",
        "return {1, [2] = 2, [true] = 3, ['1'] = 4, [k] = 5, [k] = 6, a = {a = 1}}",
        "return s:find('(', 1, true), s:find(')'), s:match('[]]'), s:gsub('%b()', '')",
        "local lpeg = require 'lpeg'\nreturn grammar:match('[1, 2')",
        "function Tree:find(key) end\nreturn tree:find('(')",
        "return ('%d%%'):format(n), ('%s %s'):format(f()), string.format('%s', ...)",
        "return ('%d'):format('10'), ('%d'):format(2.0), ('%s'):format(nil), log:format('%')",
        "return string.rep(f()), math.max(...), table.insert(t, v), s:rep()",
        "return math.maxinteger - 1, 0xFFFFFFFFFFFFFFFF, 1 << 63, 2 ^ 64",
        "local unpack = unpack or table.unpack\nreturn unpack(t)",
        "if setfenv then setfenv(1, t) end",
        "if not setfenv then return end\nsetfenv(1, t)",
        "if type(loadstring) == 'function' then loadstring(s) end",
        "local load = loadstring\nif load then load(s) end",
        "if rawget(_G, 'unpack') then unpack(t) end",
        "if _VERSION:match('5%.1') then unpack(t) end",
        "local old = not table.pack\nif old then unpack(t) end",
        "if table.unpack then table.unpack(t) else unpack(t) end",
        "if not jit then return end\nunpack(t)",
        "return config.lua51 and unpack(t)",
        "function table.getn(t) return #t end\nreturn table.getn(t)",
        "require 'compat53'\nreturn unpack(t)",
        "local bit32 = require 'bit32'\nreturn bit32.band(1, 2)",
    ],
)
def test_correct_code(text):
    check(text)


@pytest.mark.parametrize(
    ("marked", "code", "fixed"),
    [
        ("x = «not a == b»", "negated-operand", "x = a ~= b"),
        ("x = «not a.b ~= nil»", "negated-operand", "x = a.b == nil"),
        ("x = «not a < 1» and c", "negated-operand", "x = not (a < 1) and c"),
        ("x = «a and false or b»", "falsy-middle", "x = not a and b"),
        ("x = «a > 1 and nil or b»", "falsy-middle", "x = not (a > 1) and b or nil"),
        ("x = c and 1 or «a and nil or b»", "falsy-middle", None),
        ("x = «a and nil or b» or c", "falsy-middle", None),
        ("x = «a < b < c»", "chained-comparison", "x = a < b and b < c"),
        ("x = «1 <= 2 < 3 <= 4»", "chained-comparison", "x = 1 <= 2 and 2 < 3 and 3 <= 4"),
        ("x = «a < f() < c»", "chained-comparison", None),
        ("x = «'x' .. a or b»", "concat-precedence", "x = 'x' .. (a or b)"),
        ("x = «'<' .. a or '' .. '>'»", "concat-precedence", "x = '<' .. (a or '') .. '>'"),
        ("x = «'x' .. c and a or b»", "concat-precedence", "x = 'x' .. (c and a or b)"),
        ("x = {a = 1, «a» = 2}", "duplicate-key", "x = {a = 2}"),
        ("x = {a = 1, -- one\n[«'a'»] = 2}", "duplicate-key", "x = { -- one\n['a'] = 2}"),
        ("x = {[1] = f(), [«1.0»] = 2}", "duplicate-key", None),
        ("x = {'a', [«1»] = 'b'}", "duplicate-key", None),
        ("string.match(a, «'[a'»)", "malformed-pattern", None),
        ("s:gsub(«'('», '')", "malformed-pattern", "s:gsub(\"%(\", '')"),
        ("x = ('a'):find(«'a%'»)", "malformed-pattern", None),
        ("local p = '(%d'\nfor n in s:gmatch(«p») do end", "malformed-pattern", None),
        ("«string.format('%d of %d', a)»", "format-mismatch", None),
        ("«('%s'):format(a, b)»", "format-mismatch", None),
        ("x = «('100%'):format()»", "format-mismatch", "x = ('100%%'):format()"),
        ("local f = string.format\nf('%s %d', a, «'many'»)", "format-mismatch", None),
        ("('%d'):format(«1.5»)", "format-mismatch", None),
        ("x = «string.rep('x')»", "argument-count", None),
        ("x = «('x'):sub()»", "argument-count", None),
        ("«table.insert(t)»", "argument-count", None),
        ("x = math.«flor»(y)", "missing-builtin", "x = math.floor(y)"),
        ("x = 2 * math.«PI»", "missing-builtin", "x = 2 * math.pi"),
        ("x = ('%d'):«fromat»(y)", "missing-builtin", "x = ('%d'):format(y)"),
        ("x = math.sign(y), Math.floor(y), s:uper()", None, None),
        ("if math.flor then x = math.flor(y) end", None, None),
        ("function math.flor() end\nx = math.flor(y)", None, None),
        ("x = «unpack»(t)", "missing-builtin", "x = table.unpack(t)"),
        ("local table = t\nx = «unpack»(t)", "missing-builtin", None),
        ("function f(table) return «unpack»(table) end", "missing-builtin", None),
        ("table.unpack = f\nx = «unpack»(t)", "missing-builtin", None),
        (
            "local table = table\n«unpack»(t)",
            "missing-builtin",
            "local table = table\ntable.unpack(t)",
        ),
        ("local function load(s) return «loadstring»(s) end", "missing-builtin", None),
        ("load(s)\n«setfenv»(1, t)", "missing-builtin", None),
        ("local n = table.getn\nx = «n»(t)", "missing-builtin", None),
        ("if setfenv then setfenv(1, t) end\n«bit32».bnot(1)", "missing-builtin", None),
        ("x = «math.maxinteger + 1»", "integer-overflow", None),
        ("local big = 1 << 62\nx = y + «big * 4»", "integer-overflow", None),
        ("x = «9223372036854775808»", "integer-overflow", None),
    ],
)
def test_traps(marked, code, fixed):
    check(marked, code, fixed)


@pytest.mark.parametrize(
    ("dialect", "marked", "severity"),
    [
        ("lua5.1", "return «math.tointeger»(1)", Severity.WARNING),
        ("lua5.1", "return «math.maxinteger»", Severity.WARNING),
        ("lua5.2", "return «utf8».char(65)", Severity.WARNING),
        ("lua5.2", "«loadstring»(s)", Severity.HINT),
        ("lua5.3", "«loadstring»(s)", Severity.WARNING),
        ("lua5.3", "return «bit32».bnot(1)", Severity.HINT),
        ("lua5.4", "return «math.pow»(2, 3)", Severity.HINT),
    ],
)
def test_what_stock_builds_keep_is_only_a_hint(dialect, marked, severity):
    analysis = snippet(marked, dialect=dialect).analysis
    [found] = diagnostics(analysis)
    assert (mark(analysis.text, [found.span]), found.severity) == (marked, severity)


@pytest.mark.parametrize(
    ("marked", "severity"),
    [
        ("router:match(«'/a['»)", Severity.HINT),
        ("require('tree').new():find(«'a('»)", Severity.HINT),
        ("line:gmatch(«'a['»)", Severity.WARNING),
        ("line:lower():match(«'a['»)", Severity.WARNING),
        ("local s = a .. b\ns:find(«'a['»)", Severity.WARNING),
        ("function T:match() end\ntostring(x):match(«'a['»)", Severity.WARNING),
    ],
)
def test_a_pattern_is_a_warning_only_where_the_receiver_is_a_string(marked, severity):
    assert [found.severity for found in check(marked, "malformed-pattern")] == [severity]


@pytest.mark.parametrize(
    "text",
    [
        "return unpack(t), loadstring(s), table.getn(t), math.pow(2, 3), bit32.bnot(1)",
        "setfenv(1, t)",
        "module:hook('stanza', module.host)",
    ],
)
def test_an_undeclared_file_may_use_any_library(text):
    check(text, dialect=None)
    assert {found.code for found in diagnostics(snippet(text, dialect="lua5.4").analysis)} == {
        "missing-builtin"
    }


def test_an_undeclared_file_still_has_its_slips_reported():
    check("x = math.«flor»(y)", "missing-builtin", "x = math.floor(y)", dialect=None)


def test_an_undeclared_worksheet_is_told_only_where_its_run_fails():
    found = diagnostics(snippet("function f() unpack(t) end\nunpack({})", ".luaexpr").analysis)
    assert [(each.code, each.severity) for each in found] == [
        ("missing-builtin", Severity.HINT),
        ("missing-builtin", Severity.ERROR),
    ]


@pytest.mark.parametrize(
    "marked",
    [
        "«get()»",
        "«get(1, 2, 3)»",
        "get(1) get(1, 2) get(f()) get(1, 2, ...)",
        "«luup.log()»",
        "local function get() end\nget()",
        "function get() end\nget()",
    ],
)
def test_host_functions(marked):
    declared = [Signature.of("get(device, name?)", ""), Signature.of("luup.log(text)", "")]
    host = Host(functions={signature.name: HostFunction(signature) for signature in declared})
    check(marked, "argument-count", host=host)


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("«limitt»", "limit"),
        ("«limitt» + 1", "limit + 1"),
        ("reply.wind.«sped»", "reply.wind.speed"),
        ("local room = reply.rooms[1]\nroom.«wats»", "local room = reply.rooms[1]\nroom.watts"),
        ("unrelated, reply.other", None),
        ("limitt = 1\nlimitt", None),
        ("reply.wind.sped = 1\nreply.wind.sped", None),
        ("reply = {wnd = 1}\nreply.wnd", None),
    ],
)
def test_misspelt_context_names(marked, fixed):
    context = {"limit": 3, "reply": {"wind": {"speed": 1}, "rooms": [{"watts": 5}]}}
    check(marked, "undefined-name", fixed, file=".luaexpr", context=context)


def test_a_worksheet_reports_a_foretold_failure_once():
    [found] = check("error\n«string.rep('x')»", "argument-count", file=".luaexpr")
    assert found.severity == Severity.ERROR


def test_a_worksheet_warns_about_code_that_did_not_run():
    check("function f() return «1 // 0» end", "always-fails", file=".luaexpr")


def test_long_chains():
    check("return x" + " + 1" * 5_000 + " + «1 // 0»", "always-fails")
    check("return «1.5" + " + 1" * 5_000 + " | 1»", "always-fails")


LINES = [
    "local n = 0", "local n = 0.0", "local n = 1", "local n", "n = 2", "f(1 // n)",
    "local function g() return 1 % n end", "local math = m", "math.floor = f", "local _ENV = t",
    "f(math.floor('a'), math.floor())", "do return end", "if n == 0 then error() end", "unpack(t)",
    "f(unpack or x)", "if jit then return end", "pcall(function() f(1 // n) end)",
    "x = 1 // n != 2",
    "getmetatable('').__add = f", "f('a' + 1)", "local u = setfenv", "u(1)", "x = {a = 1, a = n}",
    "local t = {a = 1}", "t.b = 1", "f(t.b + 1)", "print(t)", "local print = f", "local table = t",
    "require 'm'", "f('-' * 2)", "load(s)",
]  # fmt: skip


@sees_at_least(findings=300)
@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(0, 8), st.integers(0, 1), st.sampled_from(LINES)), max_size=12)
)
def test_kept_findings_equal_fresh_ones(changes):
    analysis = snippet(
        "".join(f"{LINES[n]}\n" for n in (0, 23, 5, 6, 10, 26, 13, 25, 30)), dialect="lua5.4"
    ).analysis
    for line, replaced, text in changes:
        seen["findings"] += len(diagnostics(analysis))
        start, end = (analysis.lines.span_of(line + n).start for n in (0, replaced))
        analysis = analysis.edited(TextEdit(Span(start, end), f"{text}\n"))
        assert diagnostics(analysis) == diagnostics(
            snippet(analysis.text, dialect="lua5.4").analysis
        )


@pytest.mark.parametrize(
    "marked",
    [
        "local day = «60 * 60 * 24»",
        "return «('x'):rep(3)», «math.floor(2.5)», «#{1, 2}», «-(2 ^ 3)»",
        "local KB = 1024\nreturn x + «KB * 4», KB, -KB",
        "local name = 'a'\nreturn «name .. '!'», «2 * math.pi»",
        "return {size = «4 * 4», f(«1 << 4»)}, function() return «1 / 4» end",
        "return -1, 'a' .. 'b', not true, (1), math.floor, math.pi, {1, 2}, pairs({}), nil or {}",
        "local n = 1\nn = 2\nreturn n * 2, os.time(), math.random(5), 1 // 0",
        "math.floor(2.5)",
    ],
)
def test_computed_constants(marked):
    analysis = snippet(marked).analysis
    hints = inlay_hints(analysis, Span(0, len(analysis.text)))
    shown = {hint.offset for hint in hints}
    found = analysis.semantics.computed_constants(Span(0, len(analysis.text)))
    assert mark(analysis.text, [node.span for node in found if node.end in shown]) == marked


def test_computed_constants_keep_to_the_span():
    analysis, _, span = snippet("a = 1 + 1\n«b = 2 + 2»\nc = 3 + 3")
    assert [node.text for node in analysis.semantics.computed_constants(span)] == ["2 + 2"]
