"""Options, the size of edits, ranges, and formatting while typing."""

import pytest

from exprlang.ide.formatting import format_document, format_on_type, format_range
from exprlang.layout import Style
from exprlang.syntax.text import apply_edits
from tests.formatting.check import formatted
from tests.support import mark, snippet, unmarked


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ({"indent_width": 2}, "do\n  f(one, two)\nend\n"),
        ({"use_tabs": True}, "do\n\tf(one, two)\nend\n"),
        ({"line_width": 15}, "do\n    f(one, two)\nend\n"),
        ({"line_width": 14, "use_tabs": True}, "do\n\tf(\n\t\tone,\n\t\ttwo\n\t)\nend\n"),
    ],
)
def test_style(style, expected):
    assert formatted("do\nf(one,two)\nend", **style) == expected


def test_wide_characters_take_two_columns():
    assert formatted("'日本' --> 1\n1 --> 2", ".luaexpr") == "'日本'  --> 1\n1       --> 2\n"


@pytest.mark.parametrize(
    "marked",
    [
        "x«»=«»1\n",
        "do\r\n  «»x = « »1\r\nend\r\n",
        "x = { 1«,» } -- c«  »\n",
        "x = 1\n\n«\n»y = 2\n",
    ],
)
def test_edits_are_small(marked):
    text = unmarked(marked)
    edits = format_document(snippet(text).analysis, Style())
    assert mark(text, [edit.span for edit in edits]) == marked


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("a=1\nb«=»2\nc=3", "a=1\nb = 2\nc=3"),
        ("a=1\r\n«b=2\r\n»c=3", "a=1\r\nb = 2\r\nc=3"),
        ("\n«a=1»\n\n\n\nb=2", "\na = 1\n\n\n\nb=2"),
        ("a=1\n‸b=2", "a=1\nb = 2\n"),
        ("f(function()\na=1\n«b=2»\nend)", "f(function()\na=1\n    b = 2\nend)"),
        ("f(\nfunction()\n«b=2»\nend\n)", "f(\nfunction()\n        b = 2\nend\n)"),
        ("t={\na=1,\n«b=2,c=3»\n}", "t={\na=1,\n    b = 2,\n    c = 3\n}"),
        ("a=1\nb=[[\n«x»]]..c\nd=1", "a=1\nb = [[\nx]] .. c\nd=1"),
    ],
)
def test_range(marked, expected):
    analysis, _, span = snippet(marked)
    assert apply_edits(analysis.text, format_range(analysis, span, Style())) == expected


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("a=1\nb=2 \n‸", "a=1\nb = 2\n"),
        ("do\r\nx=1\r\n    ‸\r\nend", "do\r\n    x = 1\r\n    \r\nend"),
        ("f(1,\n  ‸2)", "f(1,\n  2)"),
        ("t={\n    a=1\n    ‸\n}", "t={\n    a = 1\n    \n}"),
        ("a=1 b=2\n‸", "a = 1 b = 2\n"),
        ("x=f(aaaaaaaaaaaa,bbbbbbbbbbbb)\n‸", "x = f(aaaaaaaaaaaa, bbbbbbbbbbbb)\n"),
        ("x=1     -- lined up\n‸", "x = 1     -- lined up\n"),
        ("t={\n    1,\n    }‸", "t={\n    1,\n}"),
        ("t={1}‸  ", "t = { 1 }  "),
        ("if x==1 then\n    ‸", "if x==1 then\n    "),
        ("s=[[a=1  \n‸]]", "s = [[a=1  \n]]"),
        ("a=1\n\n‸", "a=1\n\n"),
        ("‸", ""),
    ],
)
def test_on_type(marked, expected):
    analysis, offset, _ = snippet(marked)
    edits = format_on_type(analysis, offset, Style(line_width=20))
    assert apply_edits(analysis.text, edits) == expected
