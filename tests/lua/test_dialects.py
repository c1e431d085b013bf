"""LuaJIT and Lua 5.5 in the editor. Their values are compared with the real ones elsewhere."""

import pytest

from exprlang.ide.code_actions import code_actions
from exprlang.ide.rename import rename
from exprlang.runtime.value import join_texts
from exprlang.syntax.text import TextEdit, apply_edits
from tests import invariants
from tests.formatting.check import formatted
from tests.ide import test_completion as completion
from tests.ide.test_hover import hovered
from tests.lua import test_findings as findings
from tests.lua import test_syntax_errors as syntax_errors
from tests.lua.differential.oracle import compile_error
from tests.lua.test_effects import shown
from tests.support import mark, snippet, unmarked

JIT, FIVE = "luajit", "lua5.5"


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        (JIT, "goto next ::next:: local goto = 1 goto = goto + 1"),
        (JIT, "local größe = 0b101 + 0x1p4 + 1LL + 0xFFllu + 2i"),
        (JIT, 'return "\\x41\\z  \\u{10FFFF}", [[ [[ ]] --[[ [[ ]]'),
        (FIVE, "global = 1; local global = global; t.global = global * 2"),
        (FIVE, "global print, a <const> = 1, 2; print(a); a.k = 1; _ENV.a = 1"),
        (FIVE, "global <const> *; global n; n = math.pi"),
        (FIVE, "global *; global print; x = 1"),
        (FIVE, "do global a end b = 1"),
        (FIVE, "global function f() return f end"),
        (FIVE, "local x <const> = 1; global x = x; x = 2"),
        (FIVE, "local <close> a <const>, b = 1"),
        (FIVE, "for k, v in next, t do local k = k; k, v = 1, 2 end"),
        (FIVE, "return function(a, ...rest) rest.n = 0 return ... end"),
        (FIVE, "goto last; global *; ::last::"),
    ],
)
def test_accepts_what_the_compiler_does(dialect, text):
    analysis = snippet(text, dialect=dialect).analysis
    assert compile_error(text, analysis.language.version) is None
    assert analysis.parse.errors == ()


@pytest.mark.parametrize(
    ("dialect", "marked", "words"),
    [
        (JIT, "x = «1L»", "not a number"),
        (JIT, "x = «1.5LL»", "not a number"),
        (JIT, "x = «18446744073709551616ULL»", "not a number"),
        (JIT, "x = 7 «//» 2", "needs Lua 5.3, and this file is LuaJIT"),
        (JIT, "x = '«\\u{D800}»'", "surrogate"),
        (JIT, "«goto nowhere»", "No label"),
        (JIT, "«goto a»; local b; ::a::;", "scope of the local `b`"),
        ("lua5.4", "x = «1ULL»", "needs LuaJIT"),
        ("lua5.4", "«global» a, b <const> = 1", "needs Lua 5.5"),
        ("lua5.4", "«global» function f() end", "needs Lua 5.5"),
        ("lua5.4", "local «<const>» a = 1", "before the names needs Lua 5.5"),
        ("lua5.4", "function f(...«rest») end", "needs Lua 5.5"),
        (FIVE, "global a <const>; «a» = 1", "`a` is `<const>`"),
        (FIVE, "global <const> *; function «f»() end", "`f` is `<const>`"),
        (FIVE, "global <const> a, b; return function() «b» = 1 end", "`b` is `<const>`"),
        (FIVE, "global a «<close>»", "only be `<const>`"),
        (FIVE, "global _ENV, a; return «a»", "`_ENV` is declared `global`"),
        (FIVE, "«goto a»; global b; ::a:: b = 1", "scope of `global b`"),
        (FIVE, "local <const> a, b = 1, 2; «b» = 3", "`b` is `<const>`"),
        (FIVE, "local <close> a, «b»", "only one `<close>`"),
        (FIVE, "for i = 1, 2 do «i» = 3 end", "a loop's first variable"),
        (FIVE, "for k in f do g(function() «k» = 1 end) end", "a loop's first variable"),
        (FIVE, "function f(...rest) «rest» = 1 end", "table of the `...`"),
    ],
)
def test_rejects_what_the_compiler_does(dialect, marked, words):
    syntax_errors.check(marked, words, None, dialect=dialect)
    assert compile_error(unmarked(marked), snippet("", dialect=dialect).analysis.language.version)


@pytest.mark.parametrize(
    "typo",
    [
        "global print, a b",
        "global functon a() end",
        "global const> *",
        "globl a, b",
        "global a, prnt, b",
    ],
)
def test_one_typo_in_a_declaration_gives_one_error(typo):
    text = f"global math\n{typo}\nprint(a, b)\nprint(b)"
    assert len(snippet(text, dialect=FIVE).analysis.parse.errors) == 1


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("global print\n«prnt»(1)", "global print\nprint(1)"),
        ("global a\n«print»(a)", "global print\nglobal a\nprint(a)"),
        ("do\r\n  global a\r\n  «f»()\r\nend", "do\r\n  global f\r\n  global a\r\n  f()\r\nend"),
        ("global function f() return «g» end", "global g\nglobal function f() return g end"),
    ],
)
def test_an_undeclared_name_has_a_fix(marked, fixed):
    analysis, _, span = snippet(marked, dialect=FIVE)
    [error] = analysis.parse.errors
    assert mark(analysis.text, [error.span]) == marked
    assert apply_edits(analysis.text, code_actions(analysis, span)[0].edits) == fixed


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        (
            JIT,
            "local goto = 1LL\nfor i = 1, 2 do\n    goto a\n    ::a::\nend\nreturn größe, 2i\n",
        ),
        (FIVE, "global <const> *\nglobal a <const>, b = 1, 2\nglobal function f(a, ...rest) end\n"),
        (FIVE, "global print, math\nlocal a = math.pi\nprint(a, math)\n"),
        (FIVE, "local <const> a, b <close> = 1, nil\nglobal *\nglobal <const> c, d\n"),
    ],
)
def test_typing_it_key_by_key_is_like_parsing_it_afresh(dialect, text):
    parse = snippet("", dialect=dialect).analysis.parse
    for offset, key in enumerate(text):
        parse = parse.edited(TextEdit.insert(offset, key))
        invariants.check_same_parse(parse, snippet(parse.text, dialect=dialect).analysis.parse)
    assert parse.errors == ()
    assert formatted(text.replace(" ", "  ").replace("<", "< "), dialect=dialect) == text


@pytest.mark.parametrize(
    ("dialect", "marked", "value"),
    [
        (JIT, "return «bit.band(0xFF, 0x0F)»", "15"),
        (JIT, "local bit = require 'bit'\nreturn «bit.rshift(-1, 0)»", "-1"),
        (JIT, "local band = require('bit').band\nreturn «band(3, 6)»", "2"),
        (JIT, "local b = require 'bit'\nb.band = f\nreturn «b.band(3, 6)»", "unknown"),
        (JIT, "local b = require 'bit'\nfill(b)\nreturn «bit.band(3, 6)»", "unknown"),
        (JIT, "package.loaded.bit = t\nreturn «require('bit').band(3, 6)»", "unknown"),
        (
            JIT,
            "local function require() end\nlocal b = require 'bit'\nreturn «b.bor(1)»",
            "unknown",
        ),
        ("lua5.1", "local bit = require 'bit'\nreturn «bit.band(3, 6)»", "unknown"),
        (JIT, "local k = 2ULL\nreturn «k ^ 63»", "9223372036854775808ULL"),
        (JIT, "local größe = {é = 2}\nreturn «größe.é * 2»", "4"),
        (JIT, "local t = {\udce9 = 2}\nreturn «t.\udce9»", "2"),
        (JIT, "return «jit.version»", "unknown"),
        (JIT, "local ffi = require 'ffi'\nreturn «ffi.sizeof('int')»", "unknown"),
        (JIT, "return «type(2i)»", "unknown"),
        (FIVE, "global math\nreturn «math.pi / 10»", "0.31415926535897931"),
        (FIVE, "local x = 1\nglobal x\nreturn «x + 1»", "unknown"),
        (FIVE, "local x = 1\nglobal y = «x + 1»", "2"),
        (FIVE, "local x = 1\ndo global x; x = 2 end\nreturn «x + 1»", "2"),
        (FIVE, "global x\nlocal x = 1\nreturn «x + 1»", "2"),
        (FIVE, "local math = {}\ndo global math; math.pi = 3 end\nreturn «_G.math.pi»", "unknown"),
        (FIVE, "local t = {1}\nglobal u = t\nreturn «t[1]»", "unknown"),
        (FIVE, "local <const> a, b = 1, 2\nreturn «a - b»", "-1"),
    ],
)
def test_values_in_a_program(dialect, marked, value):
    assert shown(marked, dialect) == value


@pytest.mark.parametrize(
    ("dialect", "text", "results"),
    [
        (FIVE, "global a = 1\na + 1\nglobal a = 2", ["1", "2", "error"]),
        (FIVE, "local x = 1\nglobal x\nx\nlocal x = 3\nx", ["1", "", "nil", "3", "3"]),
        (FIVE, "global a\nmath.pi\nglobal math\nmath.huge", ["", "error", "", "inf"]),
        (FIVE, "global a <const> = 1\na = 2", ["1", "error"]),
        (FIVE, "global = 2\nglobal\nglobal + 1", ["2", "2", "3"]),
        ("lua5.4", "global = 2\nglobal * 3", ["2", "6"]),
        (JIT, "local b = require 'bit'; x = 0\nb.tohex(-1LL, 4)\nffi", ["0", '"ffff"', "nil"]),
    ],
)
def test_worksheets(dialect, text, results):
    outcomes = [outcome for _, outcome in snippet(text, ".luaexpr", dialect).analysis.run.results()]
    assert [each.status if each.stop else join_texts(each.values) for each in outcomes] == results


@pytest.mark.parametrize(
    ("dialect", "marked", "words"),
    [
        (None, "return 0.1 ‸+ 0.2", "In Lua 5.5: `0.30000000000000004`"),
        (None, "return 6 ‸/ 2", "In Lua 5.1, Lua 5.2 and LuaJIT: `3`"),
        (JIT, "return 6 ‸/ 2", "In Lua 5.3, Lua 5.4 and Lua 5.5: `3.0`"),
        (JIT, "return -7LL ‸/ 2", "cdata · int64_t · 0xFFFFFFFFFFFFFFFD"),
        (JIT, "local ffi = require 'ffi'\nffi.‸cast('int', 1)", "ffi.cast(ctype, value)"),
        (FIVE, "function f(a, ...rest) end\n‸f(1)", "f(a, ...)"),
    ],
)
def test_hovers(dialect, marked, words):
    assert words in hovered(marked, ".lua", dialect=dialect).contents.markdown.replace("\\", "")


@pytest.mark.parametrize(
    ("dialect", "marked", "expected"),
    [
        (JIT, "bit.‸", "band tohex ! btest"),
        (JIT, "local ffi = require('ffi')\nffi.‸", "cdef new C"),
        (JIT, "local b = require 'bit'\nb.‸", "rol"),
        (JIT, "‸", "goto jit unpack ! utf8 global"),
        (FIVE, "‸", "global ! bit"),
        (FIVE, "global ‸", "print function ! local"),
        (FIVE, "global a <‸", "= const"),
        (FIVE, "local <‸", "= const close"),
        (FIVE, "function f(...rest) return ‸ end", "rest"),
        (FIVE, "table.‸", "create"),
    ],
)
def test_completion(dialect, marked, expected):
    completion.check(".lua", marked, expected, dialect=dialect)


@pytest.mark.parametrize(
    ("dialect", "marked", "code"),
    [
        (JIT, "return «1LL + 'a'»", "always-fails"),
        (JIT, "return «bit.lshift(x)»", "argument-count"),
        (JIT, "return «utf8».char(1)", "missing-builtin"),
        (JIT, "return ('%d %x %s'):format(1LL, 2ULL, {}), {[1LL] = 1, [1LL] = 2}", None),
        (JIT, "return x + 2i, string.format('%q', 1LL)", None),
        ("lua5.1", "return bit.band(x, 1), jit.os, table.new(1, 2)", None),
        ("lua5.4", "return «table.create»(4)", "missing-builtin"),
        (FIVE, "return «math.pow»(2, x), math.ldexp(x, 1)", "missing-builtin"),
        (FIVE, "local n = 0\nglobal n\nreturn 1 // n", None),
    ],
)
def test_findings(dialect, marked, code):
    findings.check(marked, code, dialect=dialect)


@pytest.mark.parametrize(
    ("marked", "renamed"),
    [
        ("global ‸a = 1\nreturn a", "global z = 1\nreturn z"),
        ("local ‸a = 1\nglobal a = a\nreturn a", "local z = 1\nglobal a = z\nreturn a"),
        ("return function(...‸a) return a end", "return function(...z) return z end"),
    ],
)
def test_rename(marked, renamed):
    analysis, offset, _ = snippet(marked, dialect=FIVE)
    assert apply_edits(analysis.text, rename(analysis, offset, "z")[analysis.file]) == renamed


@pytest.mark.parametrize(
    ("line", "dialect"),
    [
        ("#!/usr/bin/env lua5.1", "lua5.1"),
        ("#!/usr/local/bin/lua53 -W", "lua5.3"),
        ("#! /usr/bin/env -S lua-5.5", FIVE),
        ("\ufeff#!/usr/bin/luajit-2.1.0-beta3", JIT),
        ("#!/usr/bin/env resty", JIT),
        ("#!/usr/bin/env lua", None),
        ("#!/opt/luajit/bin/lua", None),
        ("#!/usr/bin/lua5.0", None),
        ("-- #!/usr/bin/luajit", None),
    ],
)
def test_the_first_line(line, dialect):
    said = snippet("").analysis.language.announcement(f"{line}\r\nreturn 1")
    assert (said and said.dialect) == dialect
