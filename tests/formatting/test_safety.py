"""Input that has broken other formatters, broken code, fences, and the self-check."""

import pytest

from exprlang.ide.formatting import FormatRefused, format_document
from exprlang.layout import Style
from exprlang.layout.formatter import Formatter
from exprlang.project.queries import MAX_DOCUMENT
from exprlang.syntax.text import Span, TextEdit
from tests.formatting.check import formatted
from tests.support import snippet

TRAPS = [
    (".lua", "x=-  -3", "x = - -3\n"),
    (".luaxp", "-  -3", "- -3\n"),
    (".le", "a- -b;a+ ++b;- --b;a-- -b", "a - -b;\na + ++b;\n- --b;\na-- - b\n"),
    (".lua", "x=t[  [=[k]=]]", "x = t[ [=[k]=] ]\n"),
    (".lua", "x={[ [[k]] ]=1}", "x = { [ [[k]] ] = 1 }\n"),
    (".lua", "x=4 ..'x'", "x = 4 .. 'x'\n"),
    (".luaxp", "4 ..'x'", "4 .. 'x'\n"),
    (".luaxp", "4  .  x\n1..2", "4 .x\n1..2\n"),
    (".lua", "x=nil -- c\nor 5", "x = nil -- c\n    or 5\n"),
    (".luaexpr", "nil -- c\n or 5", "nil -- c\n    or 5\n"),
    (".luaexpr", "nil or -- c\n5", "nil or -- c\n    5\n"),
    (".lua", "-- a\r\nx={ -- b\r\n1}", "-- a\r\nx = { -- b\r\n    1,\r\n}\r\n"),
    (".lua", "x=1 --[[a\r\nb]]", "x = 1 --[[a\r\nb]]\r\n"),
    (".lua", "do\rx=1 -- a\rend", "do\r    x = 1 -- a\rend\r"),
    (".lua", "do\nx=[[\n a  \n\tb]]\nend", "do\n    x = [[\n a  \n\tb]]\nend\n"),
    (".le", 'IF(a,\n"x\n y")', 'IF(a,\n    "x\n y"\n)\n'),
    (".lua", "a=b;\n(f)()", "a = b;\n(f)()\n"),
    (".lua", "a=b\n;(f)()", "a = b\n;(f)()\n"),
    (".luaexpr", "1\n-2\n3\n -4\nf\n(5)", "1\n-2\n3 - 4\nf\n(5)\n"),
    (".luaexpr", "a=1\n b=2\nc=3 d=4", "a = 1\n    b = 2\nc = 3 d = 4\n"),
    (".luaxp", "1+\n2\n-3", "1 + 2\n-3\n"),
    (".luaxp", "{ 1,2}\n{'k':1}", "{1, 2}\n{'k': 1}\n"),
    (".luaxp", "f({\n1})", "f(\n    {\n        1}\n)\n"),
    (".lua", "x={1 --[[a]] ,}", "x = { 1 --[[a]], }\n"),
    (".lua", "x={\n1;\ny}", "x = {\n    1;\n    y;\n}\n"),
    (".lua", "\ufeff#!lua\n x=1", "\ufeff#!lua\nx = 1\n"),
    (".lua", "\ufeff \nx=1", "\ufeffx = 1\n"),
    (".lua", " \n\n", ""),
    (".le", "  #", "#\n"),
]  # fmt: skip


@pytest.mark.parametrize(("file", "text", "expected"), TRAPS)
def test_trap(file, text, expected):
    assert formatted(text, file) == expected


EVERY_GAP = {
    ".lua": "local a < const > = f ( - 1 , { [ 1 ] = t . k } ) : m ( ) if a then else end",
    ".luaexpr": "t [ 1 ] . k , ( 1 + 2 ) , function ( x ) return x end",
    ".luaxp": "x = if ( ! a . b [ 1 ] , ( 1 + 2 ) , [ 'k' ] )",
    ".le": "FOR ( i = 0 , ! a [ 1 ] , i ++ , a ? [ 1 , 2 ] : { k : 1 } ; b ) ; c",
}


@pytest.mark.parametrize(
    ("file", "comment"),
    [
        (".lua", "--c\n"),
        (".lua", "--[[c]]"),
        (".luaexpr", "--c\n"),
        (".luaxp", "//c\n"),
        (".le", "#c\n"),
        (".le", "/*c*/"),
    ],
)
def test_comment_between_any_two_tokens(file, comment):
    tokens = EVERY_GAP[file].split()
    for index in range(len(tokens) + 1):
        text = " ".join([*tokens[:index], comment, *tokens[index:]])
        after = formatted(text, file)
        assert "".join(after.replace(",", "").split()) == "".join(text.replace(",", "").split())
        assert after != text


LEFT_ALONE = [
    (".lua", "a=1\nb  = = 2 -- c\nd=3", "a = 1\nb  = = 2 -- c\nd = 3\n"),
    (".lua", "a=1\nb='x", "a = 1\nb='x"),
    (".lua", "a=1\nb=2 )\nc=3", "a = 1\nb=2 )\nc = 3\n"),
    (".lua", "a=1\nbreak  ;\nc=3", "a = 1\nbreak  ;\nc = 3\n"),
    (".lua", "a=1\nb=\u00a02\nc=3", "a = 1\nb=\u00a02\nc = 3\n"),
    (
        ".lua",
        "f(function()\na=1\n b=g(1,\n  2 3)\nc=3\nend)",
        "f(function()\n    a = 1\n b=g(1,\n  2 3)\n    c = 3\nend)\n",
    ),
    (
        ".lua",
        "a=1\nfunction f()\n  if x then\n    b=2\n  c=3\nend\nd=4",
        "a = 1\nfunction f()\n  if x then\n    b=2\n  c=3\nend\nd = 4\n",
    ),
    (
        ".lua",
        "a=1\nfunction f()\n  b=2\n  end\n  c=3\nend\nd=4",
        "a = 1\nfunction f()\n  b=2\n  end\n  c=3\nend\nd = 4\n",
    ),
    (".luaexpr", "1+1\ndo\n a=1\n b= =2\nend\n2+2", "1 + 1\ndo\n a=1\n b= =2\nend\n2 + 2\n"),
    (".luaxp", "1+1\n{1 ,2}\n2+2", "1 + 1\n{1 ,2}\n2 + 2\n"),
    (".le", "a=1;\nb=  *2;\nc=3", "a = 1;\nb=  *2;\nc = 3\n"),
    (
        ".luaxp",
        "1+1\n// exprls: format off\n2+2\n\n\n// exprls: format on\n3+3",
        "1 + 1\n// exprls: format off\n2+2\n\n\n// exprls: format on\n3 + 3\n",
    ),
    (".le", "a=1;\n/* exprls: format off */\nb=2 ", "a = 1;\n/* exprls: format off */\nb=2 "),
    (".lua", "a='-- exprls: format off'\nb=2", "a = '-- exprls: format off'\nb = 2\n"),
    (".lua", "-- Use exprls: format off\nb=2", "-- Use exprls: format off\nb = 2\n"),
]


@pytest.mark.parametrize(("file", "text", "expected"), LEFT_ALONE)
def test_broken_and_fenced_code_is_left_alone(file, text, expected):
    assert formatted(text, file) == expected


@pytest.mark.parametrize(
    ("text", "span", "replacement", "complaint"),
    [
        ("- -3", Span(1, 2), "", "tokens or comments"),
        ("1 -- c\n2", Span(6, 7), " ", "tokens or comments"),
        ("1 -2", Span(1, 2), "\n", "entries"),
        ("1\n-2", Span(2, 2), " ", "entries"),
        ("f(1)", Span(3, 3), ",", "syntax errors"),
    ],
)
def test_a_faulty_layout_is_refused(monkeypatch, text, span, replacement, complaint):
    monkeypatch.setattr(Formatter, "edits", lambda *_: [TextEdit(span, replacement)])
    with pytest.raises(FormatRefused, match=complaint):
        format_document(snippet(text, ".luaexpr").analysis, Style())


def test_a_huge_document_is_refused():
    with pytest.raises(FormatRefused, match="too large"):
        format_document(snippet(" " * (MAX_DOCUMENT + 1)).analysis, Style())


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp", ".le"])
def test_a_long_chain_fills_its_lines(file):
    lines = formatted("1" + "+1" * 2_000, file).splitlines()
    assert {len(line) for line in lines[1:-1]} == {99}
