import pytest

from exprlang.ide.refusal import Refusal
from exprlang.ide.replace_with_value import replace_with_value, replacement_fix
from exprlang.syntax.text import apply_edits
from tests.support import snippet


def check(file, marked):
    analysis, _, span = snippet(marked, file)
    result = replace_with_value(analysis, span)
    return result if isinstance(result, Refusal) else result.apply(analysis.text)


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "x = «60 * 60» * n", "x = 3600 * n"),
        (".lua", "x = 60 ‸* 60 * 24", "x = 86400"),
        (".lua", "x = n + 2 ‸* 3", "x = n + 6"),
        (".lua", "x =« 6 / 2 -- half\n»", "x = 3.0 -- half\n"),
        (".lua", "x = «0.1 + 0.2»", "x = 0.30000000000000004"),
        (".lua", "x = «(1 - 3)» ^ n", "x = (-2) ^ n"),
        (".lua", "x = n-«(1 - 3)»", "x = n-(-2)"),
        (".lua", "x = n - «(1 - 3)»", "x = n - (-2)"),
        (".lua", "x = n * «(1 - 3)»", "x = n * -2"),
        (".lua", "local a = 1\nx = «a»..n", "local a = 1\nx = (1)..n"),
        (".lua", "return«(1 + 2)»", "return(3)"),
        (".lua", "x = «('a'):rep(2)»:find(p)", 'x = ("aa"):find(p)'),
        (".lua", "x = n / «(0 / 0)»", "x = n / (0 / 0)"),
        (".lua", "f(«('ab'):byte(1, 2)»)", "f(97, 98)"),
        (".lua", "t = {«('ab'):byte(1, 2)»,}", "t = {97, 98,}"),
        (".lua", "f(«('ab'):byte(1, 2)», 3)", "f(97, 3)"),
        (".lua", "t = {k = «('ab'):byte(1, 2)»}", "t = {k = 97}"),
        (".lua", "for i = 1, «('ab'):byte(1, 2)» do end", "for i = 1, 97 do end"),
        (".luaexpr", "t = {1, k = 'v'}\n«t»", "t = {1, k = 'v'}\n{1, k = \"v\"}"),
        (".luaexpr", "x = 2\ny = x ‸* 3\nx = 9", "x = 2\ny = 6\nx = 9"),
        (".luaexpr", "q = {1, 2}\nx = «rawlen(q)»\n#q", "q = {1, 2}\nx = 2\n#q"),
        (
            ".luaexpr",
            "function f(s) return s .. s end\nx = «f('a')»",
            'function f(s) return s .. s end\nx = "aa"',
        ),
        (
            ".luaexpr",
            "function f(n) local t = {} t[1] = n return t end\nx = «f(2)»",
            "function f(n) local t = {} t[1] = n return t end\nx = {2}",
        ),
        (
            ".luaexpr",
            "n = 2\nfor i = 1, 9 do x = «i < 10 and n» end",
            "n = 2\nfor i = 1, 9 do x = 2 end",
        ),
        (".luaexpr", "function f(n) return n * «(2 + 3)» end", "function f(n) return n * 5 end"),
        (".lua", "t = «table.pack(1, 2)»", "t = {1, 2, n = 2}"),
        (".luaxp", "x = «join(iterate(list(1, 2), '_ * 2'), '-')»", 'x = "2-4"'),
        (
            ".le",
            'f = FUNCTION("?", n = ARG[0]; n * 2); x = «f(2)»',
            'f = FUNCTION("?", n = ARG[0]; n * 2); x = 4',
        ),
        (".luaxp", "x = 2\ny = x ‸* 3", "x = 2\ny = 6"),
        (".luaxp", "n - «(1 - 3)»", "n - (-2)"),
        (".luaxp", "«(1 + 1)»..n", "(2)..n"),
        (".le", "x = 2; y = x ‸* 3;", "x = 2; y = 6;"),
        (".le", "n -«(1 - 3)»", "n -(-2)"),
        (".le", '«[1] + [2.5, "a"]»', '[1, 2.5, "a"]'),
    ],
)
def test_replaces(file, marked, expected):
    assert check(file, marked) == expected


@pytest.mark.parametrize(
    ("file", "marked", "reason"),
    [
        (".lua", "x = 2 * «3 + 4»", "whole expression"),
        (".lua", "«x = 1 + 1»", "whole expression"),
        (".lua", "x = «n + 1»", "not known"),
        (".lua", "x = «1 // 0»", "divide by zero"),
        (".lua", "x = «7»", "already"),
        (".lua", "x = «math.floor»", "no literal"),
        (".lua", "f(«select(2, 1)»)", "gives no value"),
        (".lua", "«math.floor(2.5)»", "something else"),
        (".lua", "local s = 'a'\nf()\n«s»:len()", "something else"),
        (".lua", "local math = m\nx = «1 / 0»", "something else"),
        (".luaexpr", "«os.time()»", "clock"),
        (".luaexpr", "«('x'):rep(1e6)»", "too large"),
        (".luaexpr", "t = {}\nt.t = t\n«t»", "cyclic"),
        (".luaexpr", "function f() print(1) return 2 end\n«f()»", "prints"),
        (".luaexpr", "function f() io.write(1) return 2 end\n«f()»", "prints"),
        (".luaexpr", "q = {1, 2}\nx = «table.remove(q)»\n#q", "changes something"),
        (".le", 'n = 0; f = FUNCTION("", ++GLOBAL.n); x = «f()»; n', "changes something"),
        (".luaexpr", "x = 1\n«x» = 2", "assigned to"),
        (".luaexpr", "t = {}\n«t».a, b = 1, 2", "assigned to"),
        (".luaexpr", "for i = 1, 3 do x = «i * 2» end", "different values"),
        (".luaexpr", "for i = 1, 20 do x = «i % 15 == 0» end", "different values"),
        (".luaexpr", "i = 0\nwhile «i < 9» do i = i + 1 end", "different values"),
        (".luaexpr", "for i = 1, 2 do x = «i * 2» io.read() end", "not known"),
        (".luaexpr", "function area(r) return «r * r» end\narea(2)", "another call"),
        (".luaexpr", "x = 1\nif not x then y = «x + 1» end", "does not run"),
        (".luaexpr", "a = {}\nb = «a»", "this very table"),
        (".luaexpr", "a = {}\nb = «{a}»", "this very table"),
        (".luaexpr", "a = {}\nfunction f() return a end\nb = «f()»", "this very table"),
        (".luaexpr", "function f() local t = {} return {t, t} end\nb = «f()»", "this very table"),
        (".lua", "local a = {}\nlocal b = «a»\nreturn a == b", "this very table"),
        (".luaexpr", "function f() print(1) return 2 end\nx = «f()»", "prints"),
        (".luaexpr", "n = 0\nfunction f() n = n + 1 return 2 end\nx = «f()»", "assigns"),
        (
            ".luaexpr",
            "t = setmetatable({}, {__unm = function() print() return 1 end})\nx = «-t»",
            "prints",
        ),
        (".luaexpr", "word = ('a a'):gmatch('%a')\nx = «word()»", "changes something"),
        (".luaexpr", "x = «math.randomseed(1)»", "changes something"),
        (".luaexpr", "x = «next({a = 1, b = 2})»", "may differ"),
        (".luaexpr", "t = «table.pack(nil, nil, 3)»", "no literal"),
        (".lua", "t = «table.pack(nil, nil, 3)»", "no literal"),
        (".lua", "local math = m\nx = «table.pack(1 / 0)»", "something else"),
        (".lua", "local math = m\nf(«select(1, 1, 1 / 0)»)", "something else"),
        (".lua", "print(«-(0 / 0)»)", "something else"),
        (".luaxp", "x = «len(iterate(list(1), 'y = _'))»", "assigns"),
        (".luaxp", "q = list(1)\nx = «pop(q)»", "assigns"),
        (".luaxp", "x = «len(iterate(list(1), 'v', 'v'))»\nv", "assigns"),
        (".luaxp", "iterate(list(1, 1, 1, 1, 2, 1), «_ * 2»)", "different values"),
        (".le", 'f = FUNCTION("", PRINT(1); 2); x = «f()»', "prints"),
        (".le", "FOR(i = 0, i < 20, i++, x = «i == 15»)", "different values"),
        (".le", "FOR(i = 0, i < 3, i++, IF(i == 0 || host, y = «i * 2»); 1)", "not known"),
        (".luaxp", "x = 1\n«x» = 2", "assigned to"),
        (".luaxp", "«x = 1 + 1»", "assigns"),
        (".le", "x = 1; ++«x»", "assigned to"),
        (".le", "x = 1; «x++ + 1»", "assigns"),
    ],
)
def test_refuses(file, marked, reason):
    result = check(file, marked)
    assert isinstance(result, Refusal)
    assert reason in result.message


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("n = 2\nn ‸* 3", "n = 2\n6"),
        ("n = 2\nfor i = 1, 3 do x = i + n ‸* 3 end", "n = 2\nfor i = 1, 3 do x = i + 6 end"),
        ("for i = 1, 99 do x = i + 2 ‸* 3 end", "for i = 1, 99 do x = i + 6 end"),
        ("for i = 1, 3 do x = i ‸* 3 end", None),
        ("for i = 1, 99 do x = i ‸== 50 end", None),
        ("for i = 1, 20 do x = i % 15 ‸== 0 end", None),
        ("function f() print(1) return 2 end\nx = ‸f()", None),
        ("t = {}\ntable.insert(‸t, 1)", None),
        ("q = {1, 2}\nx = table.re‸move(q)\n#q", None),
        ("math.ran‸dom(5)", None),
        ("x = -‸1", None),
    ],
)
def test_the_action_needs_a_value_that_never_varied(marked, expected):
    analysis, _, span = snippet(marked, ".luaexpr")
    analysis.run.results()
    fix = replacement_fix(analysis, span)
    assert (fix and apply_edits(analysis.text, fix.edits)) == expected
