import re

import pytest

from exprlang.ide.hover import hover
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from tests.support import CONTEXT, mark, snippet, unmarked


def hovered(marked, file, **options):
    analysis, offset, _ = snippet(marked, file, **options)
    if analysis.language.is_worksheet:
        analysis.run.results()
    return hover(analysis, offset)


def value_of(marked, file, **options):
    found = hovered(marked, file, **options)
    value = found and re.search(r"^= (.*)$", found.contents.markdown, re.MULTILINE)
    return value[1] if value else None


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".lua", "return «60 ‸* 60» * 24"),
        (".lua", "return «math.‸floor(2.5)» + 1"),
        (".lua", "return «‸math».floor(2.5)"),
        (".lua", "return «('x'):r‸ep(2)»"),
        (".lua", "return 2 * «‸(1 + 2)»"),
        (".lua", "return «42‸»"),
        (".lua", "local «‸x» = 1"),
        (".luaxp", "1 + «a‸bs(-1)»"),
        (".luaxp", "iterate(list(1), '«_ ‸* 2» + 1')"),
        (".le", "1 + «L‸EN([1])»"),
    ],
)
def test_takes_the_smallest_expression(file, marked):
    assert mark(unmarked(marked), [hovered(marked, file).span]) == marked.replace("‸", "")


@pytest.mark.parametrize(
    "marked",
    ["‸", "return 1 -- a ‸comment", "return 1 +  ‸  2", "f(function() ‸if a then end end)"],
)
def test_says_nothing_outside_expressions(marked):
    assert hovered(marked, ".lua") is None


@pytest.mark.parametrize(
    ("marked", "value"),
    [
        ("local k = 1024\nreturn function(n) return n + k ‸* k end", "1048576"),
        ("local a, ‸b = ('x.y'):find('.', 1, true)", "2"),
        ("local a, b = 1\nreturn ‸b", "nil"),
        ("local x = 1\n‸x = 2 * 3", "6"),
        ("return {‸k = 2 * 3}", "6"),
        ("local floor = math.floor\nreturn ‸floor(2.5)", "2"),
        ("local m = math\nreturn m.‸pi", "3.1415926535898"),
        ("local t = {a = {1, 2}}\nreturn ‸#t.a + t.a[1]", "2"),
        ("local t = {1, 2}\nfor _, v in ipairs(t) do print(v) end\nreturn ‸#t", "2"),
        ("local x = 1\ndo local x = 2; x = 3 end\nreturn ‸x", "1"),
        ("local a = (1 +\nlocal b = 7.5 ‸- 0.5", "7.0"),
        ("return false ‸and x", "false"),
        ("return ‸type(function() end)", '"function"'),
        ("return ('a b'):‸gsub(' ', '_')", '"a_b", 1'),
        ("function string.trim() end\nreturn ('a'):‸upper()", '"A"'),
        ("return os.‸date('!%Y', 0)", '"1970"'),
    ],
)
def test_folds_constants(marked, value):
    assert value_of(marked, ".lua") == value


@pytest.mark.parametrize(
    "marked",
    [
        "return ‸x",
        "x = 1\nreturn ‸x",
        "return function(n) return n ‸+ 1 end",
        "for i = 1, 1 do print(‸i) end",
        "local k = 1\nlocal function bump() k = 2 end\nreturn k ‸+ 1",
        "local f\nfunction f() end\nreturn ‸type(f)",
        "local x = 1\nrepeat local y = ‸x until (function() x = 2 end)()",
        "local t = {1}\nt[2] = 2\nreturn ‸#t",
        "local t = {1}\ntable.insert(t, 2)\nreturn ‸#t",
        "local t = {1}\nlocal u = t\nu[2] = 2\nreturn ‸#t",
        "local t = {{}}\nfor _, v in pairs(t) do v[1] = 1 end\nreturn ‸#t[1]",
        "local t = {a = {}}\nfill(t.a)\nreturn ‸#t.a",
        "local t = {}\nfunction t:f() end\nreturn t.‸f == nil",
        "local t = {}\nt:init()\nreturn ‸#t",
        "local t = {}\nfunction t.f() end\nreturn t.f ‸== nil",
        "local next_word = ('a b'):gmatch('%a')\nnext_word()\nreturn ‸next_word()",
        "local math = require('m')\nreturn math.‸floor(2.5)",
        "math.floor = f\nreturn math.‸floor(2.5)",
        "local m = math\nm.pi = 3\nreturn math.‸pi",
        "_G.math = nil\nreturn math.‸pi",
        "_G[name] = f\nreturn math.‸pi",
        "rawset(math, 'pi', 3)\nreturn math.‸pi",
        "function tostring() end\nreturn ‸tostring(1)",
        "function string.upper() end\nreturn ('a'):‸upper()",
        "getmetatable('').__add = f\nreturn '1' ‸+ 1",
        "local _ENV = sandbox\nreturn math.‸pi",
        "return os.‸time()",
        "local now = os.time()\nreturn now ‸- now",
        "return math.‸random(1, 2)",
        "return math.‸extension",
        "local function one() return 1 end\nreturn ‸one()",
        "return ‸select('#', ...)",
        "return 1 ‸// 0",
        "return 0‸x",
    ],
)
def test_folds_nothing_that_could_differ(marked):
    assert value_of(marked, ".lua") is None
    # It is this expression that has no value, and not the whole file.
    assert value_of("local six = 2 ‸* 3\n" + unmarked(marked), ".lua") == "6"


@pytest.mark.parametrize(
    ("file", "marked", "value"),
    [
        (".luaexpr", "x = 1\nx ‸+ 1\nx = 10", "2"),
        (".luaexpr", "x = 5\n  - 2\n‸x", "3"),
        (".luaexpr", "t = {1}\nn = #‸t\nt[2] = 5", "{1}"),
        (".luaexpr", "t = {}\nfor i = 1, 3 do ‸t[i] = i end", "{1, 2}"),
        (".luaexpr", "function f(n) return n ‸* n end\nf(2)\nf(3)", "9"),
        (".luaexpr", "function f(n) return ‸tostring(n) end\nf(2)", '"2"'),
        (".luaexpr", "function f(‸n) end\nf(7)", "7"),
        (".luaexpr", "function never() return 2 ‸* 3 end", "6"),
        (".luaexpr", "x = 1\nfunction never() return ‸x end", None),
        (".luaexpr", "‸undefined", "nil"),
        (".luaexpr", "t = {}\nt.a.b\n1 ‸+ 1", "2"),
        (".luaexpr", "t = {}\n‸t.a.b", "{}"),
        (".luaexpr", "x = 1\nx = io.read()\n‸x", None),
        (".luaexpr", "x = 2\nwhile true do end\nx ‸* 2", "4"),
        (".luaxp", "hostvalue + 2 ‸* 3", "6"),
        (".luaxp", "hostvalue ‸+ 1", None),
        (".le", "a = [1];\nLEN(‸a);\na[1] = 2", "[1]"),
        (".le", "n = 1;\nIF(hostflag, n = 2);\nn ‸+ 1", None),
    ],
)
def test_shows_the_value_of_that_moment(file, marked, value):
    assert value_of(marked, file) == value


@pytest.mark.parametrize(
    ("file", "marked", "value"),
    [
        (".luaexpr", "response.wind.‸speed", "4"),
        (".luaxp", "response.wind.‸speed", "4"),
        (".le", "response.wind.‸speed", "4"),
        (".lua", "return response.wind.‸speed", "4"),
        (".lua", "reset(response.wind)\nreturn response.wind.‸speed", None),
        (".lua", "response = fetch()\nreturn response.wind.‸speed", None),
    ],
)
def test_uses_the_context(file, marked, value):
    assert value_of(marked, file, context=CONTEXT) == value


@pytest.mark.parametrize(
    ("file", "marked", "phrases"),
    [
        (".lua", "return 255 ‸+ 0", ["integer · 0xFF", "Adds."]),
        (".lua", "return 0.1 ‸+ 0.2", ["= 0.3\n", "in full 0.30000000000000004"]),
        (".lua", "return 0 ‸/ 0", ["nan\n", "does not promise the sign"]),
        (".lua", "return -2 ‸^ 2 .. x", ["Groups as (-(2 ^ 2)) .. x"]),
        (".lua", "return 6 ‸/ 2", ["= 3.0", "In Lua 5.1, Lua 5.2 and LuaJIT: 3"]),
        (".lua", "return '10' ‸+ 1", ["= 11\n", "In Lua 5.3: 11.0"]),
        (".lua", "return 1 ‸% 0", ["Fails: attempt to perform", "In Lua 5.1"]),
        (".lua", "return string.‸rep(x, 2)", ["No value: `x` is a global", "string.rep(s, n"]),
        (".lua", "return ‸#{nil, 5}", ["= 2", "does not promise"]),
        (".luaexpr", "t = {1, nil}\n#t\nt[3] = 3\n‸#t", ["does not promise"]),
        (".luaexpr", "for i = 1, 10 do x = i ‸* i end", ["Ran 10 times: 1, 4, 9, 16, …, 100"]),
        (".luaexpr", "t = os.time()\nu = {t}\nu[1] ‸> 0", ["= true", "depends on the clock"]),
        (".luaexpr", "‸{('x'):rep(40), k = ('y'):rep(40)}", ['= {\n  "xxx', '\n  k = "yyy']),
        (".luaexpr", "x = io.‸read()", ["No value: `io.read` works with files"]),
        (".luaxp", "'120' ‸+ '45'", ["= 165", 'In LuaXP\'s manual: "12045"']),
    ],
)
def test_explains(file, marked, phrases):
    text = hovered(marked, file).contents.plain
    assert [phrase for phrase in phrases if phrase not in text] == [], text


@pytest.mark.parametrize(
    "marked", ["os.time() + 2 ‸* 3", "t = os.time()\nt = 1\nt ‸+ 1", "t = os.time()\nu = 1\n‸u"]
)
def test_a_caveat_reaches_only_what_depends_on_it(marked):
    assert value_of(marked, ".luaexpr")
    assert "may differ" not in hovered(marked, ".luaexpr").contents.plain


def test_a_string_cannot_leave_its_code_block():
    markdown = hovered("return ‸'```\\n[a](b)'", ".lua").contents.markdown
    assert markdown.startswith("````lua\n'```\\n[a](b)'\n= \"```\\n[a](b)\"\n````\n")


def test_a_message_cannot_make_a_link():
    markdown = hovered("‸error('[a](http://b) <i>')", ".luaexpr").contents.markdown
    assert r"\[a\](http\://b) \<i\>" in markdown


def test_a_host_function_has_its_description_as_text():
    function = HostFunction(Signature("read", ("id",), "Reads *any* [one](x)."), "21.5")
    found = hovered("‸read(1)", ".luaexpr", host=Host(None, {"read": function}))
    assert '= "21.5"' in found.contents.markdown
    assert r"Reads \*any\* \[one\](x)." in found.contents.markdown
