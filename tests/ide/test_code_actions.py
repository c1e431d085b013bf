import pytest

from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.syntax.text import apply_edits
from tests.support import snippet


def check(file, marked, title):
    """The text after the one action whose title starts so, or None if there is none."""
    analysis, _, span = snippet(marked, file)
    actions = code_actions(analysis, span, diagnostics(analysis))
    texts = [apply_edits(analysis.text, a.edits) for a in actions if a.title.startswith(title)]
    assert len(texts) <= 1
    return texts[0] if texts else None


@pytest.mark.parametrize(
    ("file", "marked", "title", "expected"),
    [
        (".lua", "x = a ‸!= b", "Use", "x = a ~= b"),
        (".lua", "x = a != b\n‸y = 1", "Use", None),
        (".lua", "x = a ‸!= b\ny = (", "Use", "x = a ~= b\ny = ("),
        (".lua", "x = ‸not a == b", "Compare", "x = a ~= b"),
        (".lua", "repeat f()‸ end", "Insert", None),
        (".luaxp", "abs(abs(1‸", "Insert", "abs(abs(1))"),
        (".luaxp", "max(1‸ 2)", "Insert", "max(1, 2)"),
        (".luaxp", "len(‸“a”)", "Use", 'len("a")'),
        (".luaxp", "3 ‸\u2212 2", "Replace with `-`", "3 - 2"),
        (".luaxp", 'len(‸"abc)', "Close", 'len("abc")'),
        (".luaxp", "‸var x = 1", "Remove", "x = 1"),
        (".luaxp", "1 ‸# the first", "Replace with `//`", "1 // the first"),
        (".le", "a = 1‸\nb = 2\nc = 3", "Insert", "a = 1;\nb = 2\nc = 3"),
        (".le", "LEN([1, 2‸);", "Replace with `]`", None),
        (".le", "(1 + 2‸];", "Replace with `)`", "(1 + 2);"),
        (".le", "1‸\u00a0+ 2", "Replace with a", "1 + 2"),
        (".le", "a ‸~= b", "Replace with `!=`", "a != b"),
        (".le", "‸not a", "Replace with `!`", "!a"),
    ],
)
def test_quick_fixes(file, marked, title, expected):
    assert check(file, marked, title) == expected


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "x = 1 ‸// 0 \r\n", "x = 1 // 0  -- exprls: ignore=always-fails\r\n"),
        (".lua", "x = 1 ‸// 0 -- why", "x = 1 // 0 -- why  -- exprls: ignore=always-fails"),
        (
            ".lua",
            "x = 1 ‸// 0 -- exprls: ignore=limit -- why",
            "x = 1 // 0 -- exprls: ignore=limit,always-fails -- why",
        ),
        (".lua", "x = 1 ‸+ [[\na]]", "x = 1 + [[\na]]  -- exprls: ignore=always-fails"),
        (".lua", "x = 1 ‸// 0 --[[\n]]", None),
        (".lua", "x = 1 ‸// 0, [[\n]]", None),
        (
            ".luaexpr",
            "‸not 1 == 2  --> false",
            "not 1 == 2  --> false  -- exprls: ignore=negated-operand",
        ),
        (".luaxp", "‸010  //-> 8", "010  //-> 8  // exprls: ignore=octal-literal"),
        (".le", "‸-2 ** 2;  #-> 4", "-2 ** 2;  #-> 4  # exprls: ignore=unary-binds-first"),
    ],
)
def test_ignoring(file, marked, expected):
    assert check(file, marked, "Ignore") == expected
    assert not expected or not diagnostics(snippet(expected, file).analysis)


def test_a_syntax_error_is_not_offered_to_be_ignored():
    assert check(".lua", "x = a ‸!= b", "Ignore") is None


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "x = ‸a or b and -c ^ 2", "x = a or (b and (-(c ^ 2)))"),
        (".lua", "x = a ‸+ b + c", None),
        (".lua", "x = a + b * f(function() ‸g() end)", None),
        (".luaxp", "a + b ‸* c", "a + (b * c)"),
        (".le", "a ‸|| b && c;", "a || (b && c);"),
    ],
)
def test_grouping(file, marked, expected):
    assert check(file, marked, "Add the parentheses") == expected


@pytest.mark.parametrize(
    ("file", "marked", "title", "expected"),
    [
        (".luaexpr", "1 ‸+ 1\n2 + 2", "Expect", "1 + 1  --> 2\n2 + 2"),
        (".luaxp", "1 + 1‸", "Expect", "1 + 1  //-> 2"),
        (".le", "1 ‸+ 1;\n", "Expect", "1 + 1;  #-> 2\n"),
        (".luaexpr", "1 + 1  --> ‸3", "Expect", "1 + 1  --> 2"),
        (".luaexpr", "1 ‸+ 1  --> 3", "Expect", "1 + 1  --> 2"),
        (".luaexpr", "1 ‸+ 1  --> 2", "Expect", None),
        (".luaexpr", "os.‸time()", "Expect", None),
        (
            ".luaexpr",
            "x = 1\n‸x + 1\nprint(x)\n3  --> 3",
            "Add an expectation to every",
            "x = 1\nx + 1  --> 2\nprint(x)  --> 1\n3  --> 3",
        ),
        (".luaxp", "«1\n2»\n3", "Add an expectation to each", "1  //-> 1\n2  //-> 2\n3"),
        (".le", "‸1;  #-> 0\n2;  #-> 0", "Update the", "1;  #-> 1\n2;  #-> 2"),
    ],
)
def test_expectations(file, marked, title, expected):
    assert check(file, marked, title) == expected


def test_actions_do_not_wait_for_a_run_that_spins():
    analysis, _, span = snippet("x = a ‸!= b\nwhile true do end", ".luaexpr")
    [action] = code_actions(analysis, span)
    analysis.cancellation.cancel()
    assert (action.title, action.is_preferred) == ("Use `~=`", True)
