import pytest

from exprlang.ide.code_actions import code_actions
from exprlang.syntax.text import apply_edits
from tests.formatting.check import formatted
from tests.support import mark, snippet


def check(marked, words, fixed, file=".lua", dialect=None):
    """One error, on the marked range, with these words in it, whose quick fix gives `fixed`."""
    analysis, _, span = snippet(marked, file, dialect)
    [error] = analysis.parse.errors
    assert mark(analysis.text, [error.span]) == marked
    assert words in error.message
    fixes = [action for action in code_actions(analysis, span, [error]) if action.diagnostic]
    assert [apply_edits(analysis.text, fix.edits) for fix in fixes] == [fixed] * (fixed is not None)


@pytest.mark.parametrize(
    ("marked", "words", "fixed"),
    [
        ("f(1, «2»", "Missing `)`", "f(1, 2)"),
        ("f(g(«1»", "Missing `)`", "f(g(1))"),
        ("f(«1» 2)", "Missing `,`", "f(1, 2)"),
        ("f(a«,»)", "cannot end with", "f(a)"),
        ("t = {a = «1»\n  b = 2}", "Missing `,`", "t = {a = 1,\n  b = 2}"),
        ("x = (1 + 2)«)»", "nothing open", "x = (1 + 2)"),
        ("x = (1 + 2«]»", "closed by `)`", "x = (1 + 2)"),
        ("if «x»\n  f()\nend", "Missing `then`", "if x then\n  f()\nend"),
        ("while «x»\n  f()\nend", "Missing `do`", "while x do\n  f()\nend"),
        ("if x «do» f() end", "should be `then`", "if x then f() end"),
        ("do\n  do\n    f(«)»\n", "Missing `end`", "do\n  do\n    f()\n  end\nend\n"),
        ("«return» 1\nx = 2", "last statement", "do return 1 end\nx = 2"),
        ("x = 1«,»\ny = 2", "cannot end with", "x = 1\ny = 2"),
        ('x = «"abc»', "unfinished", 'x = "abc"'),
        ('f(«"abc»)', "unfinished", 'f("abc")'),
        ("f(«'abc\"»)", "unfinished", "f('abc')"),
        ('x = "«\\d»"', "not an escape", 'x = "\\\\d"'),
        ("x = «“abc”»", "straight quotes", 'x = "abc"'),
        ("x = 1«\u00a0»+ 2", "no-break space", "x = 1 + 2"),
        ("x = 1«\ufeff» + 2", "no-break space", "x = 1 + 2"),
        ("\ufeff«\ufeff»x = 1", "no-break space", "\ufeffx = 1"),
        ("x = 3 «\u2212» 2", "minus sign", "x = 3 - 2"),
        ("x = «1..2»", "space before `..`", "x = 1 ..2"),
        ("«x--»\ny = 1", "starts a comment", "x = x - 1\ny = 1"),
        ('print «"a", b»', "parentheses", 'print("a", b)'),
    ],
)
def test_slips(marked, words, fixed):
    check(marked, words, fixed)


@pytest.mark.parametrize(
    ("marked", "words", "fixed"),
    [
        ("«\ufeff»x = 1", "byte order mark", "x = 1"),
        ("«\ufeff»#!lua\nx = 1", "byte order mark", "#!lua\nx = 1"),
        ("«\ufeff»", "byte order mark", ""),
        ("--[[ t«[[»a]] x = 1", "inside `--[[ ]]`", "--[=[ t[[a]=] x = 1"),
        ("x = 1 --[[\n--«[[» ]=] ]]", "inside `--[[ ]]`", None),
        ("t = {f\n(1), a.f\n«(»2)}", "cannot tell", None),
        ("t = {f\n(1)\n«(»2), k = 1}", "cannot tell", None),
        ("t = {k = f\n«(»1)}", "cannot tell", None),
        ("«;»(f)()", "follows no statement", "(f)()"),
    ],
)
def test_what_only_lua_51_rejects(marked, words, fixed):
    check(marked, words, fixed, dialect="lua5.1")
    assert not snippet(marked, dialect="lua5.2").analysis.parse.errors


@pytest.mark.parametrize(("file", "errors"), [(".lua", 1), (".luaexpr", 0)])
def test_a_byte_order_mark_breaks_no_code(file, errors):
    text = "\ufeffx=1+2\n"
    analysis = snippet(text, file, "lua5.1").analysis
    assert len(analysis.parse.errors) == errors
    assert not analysis.root.child(0).is_broken
    assert formatted(text, file, "lua5.1") == "\ufeffx = 1 + 2\n"


@pytest.mark.parametrize(
    ("marked", "words", "fixed"),
    [
        ("x = a «!=» b", "use `~=`", "x = a ~= b"),
        ("x = a«&&»b", "use `and`", "x = a and b"),
        ("x = a or«!»b", "use `not`", "x = a or not b"),
        ("x = a «AND» b", "lower case", "x = a and b"),
        ("x = a «is not» nil", "use `~=`", "x = a ~= nil"),
        ("x = c «? 1 :» 2", "no `? :`", "x = c and 1 or 2"),
        ("x = a or b «? 1 :» 2", "no `? :`", "x = (a or b) and 1 or 2"),
        ("f(a or b, s:len() or c «? 1 :» 2)", "no `? :`", "f(a or b, (s:len() or c) and 1 or 2)"),
        ("y = a or b\nx = f(a or b) «? 1 :» 2", "no `? :`", "y = a or b\nx = f(a or b) and 1 or 2"),
        ("return (a)\n  or b «? 1 :» 2", "no `? :`", "return ((a)\n  or b) and 1 or 2"),
        ("x = c «? a or b :» d", "no `? :`", "x = c and (a or b) or d"),
        ("x = c «? false :» 2", "no `? :`", None),
        ("t[f()] «+=» 1", "no `+=`", None),
        ("x = a «??» b", "no `??`", "x = a or b"),
        ("x «*=» a + b", "x = x * …", "x = x * (a + b)"),
        ("x «//=» 2", "x = x // …", "x = x // 2"),
        ("x«++»", "x = x + 1", "x = x + 1"),
        ("if x «=» 1 then end", "use `==`", "if x == 1 then end"),
        ("local x «:=» 1", "with `=`", "local x = 1"),
        ("«var» x = 1", "`local`", "local x = 1"),
        ("«local» t.x = 1", "cannot be `local`", "t.x = 1"),
        ("«def» f(x)\n  return x\nend", "`function`", "function f(x)\n  return x\nend"),
        ("function f(a «=» 1) end", "no defaults", None),
        ("f = (x) «=>» x", "no arrow functions", None),
        ("if a then\n«elif» b then\nend", "`elseif`", "if a then\nelseif b then\nend"),
        ("if a then\n«else if» b then\nend", "`elseif`", "if a then\nelseif b then\nend"),
        ("if a then\n  f()\n«endif»", "plain `end`", "if a then\n  f()\nend"),
        (
            "if (a) «{»\n  x = {1}\n} else if (b) {\n  while c { f() }\n} else {\n  g()\n}",
            "no braces",
            "if (a) then\n  x = {1}\nelseif (b) then\n  while c do f() end\nelse\n  g()\nend",
        ),
        ("function f(a) «{»\n  return a\n}", "no braces", "function f(a)\n  return a\nend"),
        (
            "if a > 1«:»\n  f()\nelif b:\n  g()\nelse:\n  h()\nend",
            "not open with `:`",
            "if a > 1 then\n  f()\nelseif b then\n  g()\nelse\n  h()\nend",
        ),
        ("for i = «1 to» 9 do end", "counting loop", "for i = 1, 9 do end"),
        ("«for (i = 0; i < 9; i++)» {\n  f(i)\n}", "counting loop", None),
        ("for i = 1, 3 do\n  «continue»\nend", "no `continue`", None),
        ("«//» a note", "starts with `--`", "-- a note"),
        ("x = 1\n«//» it's done\ny = 2", "starts with `--`", "x = 1\n-- it's done\ny = 2"),
        ("x = 1\n«#» a note", "starts with `--`", "x = 1\n-- a note"),
        ("«/*» a note */", "`--[[ ]]`", "--[[ a note ]]"),
        ("x = «[1, 2]»", "in braces", "x = {1, 2}"),
        ('x = {a«:» 1, b: "x"}', "`name = value`", 'x = {a = 1, b = "x"}'),
        ('x = {«"a":» 1}', "`[key] =`", 'x = {["a"] = 1}'),
        ("x = t«.end»", "keyword", 'x = t["end"]'),
        ("x = «1_000»", "`_`", "x = 1000"),
        ('x = «"a"»:upper()', "parentheses", 'x = ("a"):upper()'),
    ],
)
@pytest.mark.parametrize("file", [".lua", ".luaexpr"])
def test_habits_from_other_languages(marked, words, fixed, file):
    check(marked, words, fixed, file)


@pytest.mark.parametrize(
    "marked",
    [
        "x = 'elif' -- var y = 1\nf(«1»",
        "local n = a // b\nif «n»\n  f()\nend",
        "function f()\n  if a then else if b then end end\n  g(«)»\n",
    ],
)
def test_sound_code_is_not_taken_for_a_habit(marked):
    analysis = snippet(marked).analysis
    [error] = analysis.parse.errors
    assert (mark(analysis.text, [error.span]), error.message[:7]) == (marked, "Missing")


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (".luaexpr", "x «=»\ny = 1"),
        (".luaexpr", "1 «+»\nfunction f() end"),
        (".luaxp", "x «=»\ny = 1"),
        (".luaexpr", "math«.»\nx = 1"),
        (".luaexpr", "s«:»\n('x'):rep(2)"),
        (".luaxp", "a.b«.»\n\n// note\nc + 1"),
    ],
)
def test_a_half_typed_entry_leaves_the_next_alone(file, marked):
    check(marked, " after `", None, file)
    assert [entry.is_broken for entry in snippet(marked, file).analysis.root.nodes] == [True, False]


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp"])
def test_unclosed_calls_do_not_take_all_later_entries(file):
    parse = snippet("f(g(\n" + "h(1)\n" * 5, file).analysis.parse
    assert (len(parse.errors), len(parse.root.nodes)) == (1, 5)
