import pytest

from exprlang.ide.grouping import implied_parentheses
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests.support import mark, snippet


def parsed(text):
    return snippet(text, ".le").analysis.parse


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("-a ** b ** c", "(-a) ** (b ** c)"),
        ("a + b << c < d == e & f", "((((a + b) << c) < d) == e) & f"),
        ("a | b ^ c && d || e", "((a | (b ^ c)) && d) || e"),
        ("x = c ? 1 : 2", "(x = c) ? 1 : 2"),
        ("a ? b : c ? d : e = f", "a ? b : (c ? d : (e = f))"),
        ("1 + x = y = 2 * 3", "1 + (x = (y = (2 * 3)))"),
        ("-x += 1", "-(x += 1)"),
        ("a+++b", "(a++)+b"),
    ],
)
def test_grouping(text, grouped):
    analysis = snippet(text, ".le").analysis
    edits = implied_parentheses(analysis.language, analysis.root.child(0).child(0))
    assert apply_edits(text, edits) == grouped


@pytest.mark.parametrize(
    "text",
    [
        "",
        "f(a; b;;, c;,)",
        "[a; b, c;]",
        "{k: a; b,}",
        "a[i; j;]",
        "c ? a; : b",
        "a //* a comment */ 2",
        "0x1e-3",
        '"one\ntwo" + "three\\\nfour"',
        "[" * 190 + "]" * 190,
        "a ? 1 : " * 500 + "0",
    ],
)
def test_valid(text):
    assert parsed(text).errors == ()


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("a = «1»\nb = 2;", "a = 1;\nb = 2;"),
        ("a = 1 «b» = 2;", "a = 1; b = 2;"),
        ("x = f(«1»;\ny = 2;\nz = 3;", "x = f(1);\ny = 2;\nz = 3;"),
        ("IF(c,\n  f(«1»;\n  g(2)\n);", "IF(c,\n  f(1);\n  g(2)\n);"),
        ("IF(c,\n  x = «1»\n  y = 2\n);", "IF(c,\n  x = 1;\n  y = 2\n);"),
        ("f(«1» 2)", "f(1, 2)"),
        ("[«1» 2]", "[1, 2]"),
        ("c ? «1» 2", "c ? 1: 2"),
        ("x = 1«)»;\ny = 2", "x = 1;\ny = 2"),
        ('PRINT(«"a»);\nb = "c";', 'PRINT("a");\nb = "c";'),
        ("«'a'»", '"a"'),
        ('"«\\d»"', '"\\\\d"'),
        ("«007»", "7"),
        ("«0XF»", "0xF"),
        ("«1.»", "1.0"),
        ("«2.5e-3»", "0.0025"),
        ("a «===» b", "a == b"),
        ("a «and» b", "a && b"),
        ("a + 1 «=» b", "a + 1 == b"),
        ('{«"a"»: 1}', "{a: 1}"),
        ("{a«=» 1}", "{a: 1}"),
        ("«//» a note\nx = 1", "# a note\nx = 1"),
        ("[1, 2]«[»0]", None),
        ("a ? «b»;\nc ? 1 : 2;\nd", None),
        ('f(«"a, x, "b"»);', None),
        ('f(a«", "b"»);', None),
        ("f()«(»)", None),
        ("«++»1", None),
        ("1 «@» 2", None),
        ('"«\\U00110000»"', None),
        ("1; «/*» never closed", None),
    ],
)
def test_one_typo_gives_one_error(marked, fixed):
    parse = parsed(marked)
    assert mark(parse.text, [error.span for error in parse.errors]) == marked
    fixes = parse.errors[0].fixes
    assert (apply_edits(parse.text, fixes[0].edits) if fixes else None) == fixed


@pytest.mark.parametrize(
    ("before", "item", "after"),
    [("", "f(1);", ""), ("(", "f(1);", ")"), ("[", "f(1),", "]"), ("{", "k: f(1),", "}")],
)
def test_an_edit_reuses_the_other_items(before, item, after):
    old = parsed(before + f"\n{item}" * 100 + after)
    at = old.text.index("1", len(old.text) // 2)
    new = old.edited(TextEdit(Span(at, at + 1), "2"))
    calls = {cursor.element for cursor in old.root.walk() if cursor.kind == "Call"}
    assert sum(cursor.element in calls for cursor in new.root.walk()) >= 96
