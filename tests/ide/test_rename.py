import pytest

from exprlang.ide.rename import Refusal, prepare_rename, rename
from exprlang.syntax.text import apply_edits
from tests.support import CONTEXT, snippet


def check(file, marked, name):
    """The new text, or the refusal."""
    analysis, offset, _ = snippet(marked, file, context=CONTEXT)
    edits = rename(analysis, offset, name)
    return edits if isinstance(edits, Refusal) else apply_edits(analysis.text, edits)


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "local ‸a = a\nreturn a, t.a", "local new = a\nreturn new, t.a"),
        (".lua", "function f() f‸() end", "function new() new() end"),
        (".lua", "do local new end local ‸a", "do local new end local new"),
        (".lua", "goto ‸a ::a::", "goto new ::new::"),
        (".lua", "local ‸type = type\ntype(1)", "local new = type\nnew(1)"),
        (".lua", "local ‸a = 1\nprint(a +, a", "local new = 1\nprint(new +, new"),
        (".luaexpr", "‸a = 1\na + 1", "new = 1\nnew + 1"),
        (".luaxp", "‸a = 1\nmap(scores, '_ + a')", "new = 1\nmap(scores, '_ + new')"),
        (".le", 'a = 1;\nFUNCTION("", ‸a)', 'new = 1;\nFUNCTION("", new)'),
    ],
)
def test_rename(file, marked, expected):
    assert check(file, marked, "new") == expected


@pytest.mark.parametrize(
    ("file", "marked", "name", "reason"),
    [
        (".lua", "local ‸a", "end", "is a keyword"),
        (".lua", "local ‸a", "1 x", "is not a name"),
        (".lua", "local ‸a", "", "is not a name"),
        (".lua", "local ‸a", "print", "built-in"),
        (".lua", "local ‸a", "limit", "the host provides"),
        (".lua", "local ‸a = {}\nx = 1", "_ENV", "a meaning of its own"),
        (".lua", "local ‸a = 1\nreturn b", "b", "line 2"),
        (".lua", "local ‸a = 1\nlocal b = 2\nreturn a", "b", "line 3"),
        (".lua", "‸a = 1\nb = 2", "b", "line 2"),
        (".lua", "local ‸a\nfunction T:m() return a end", "self", "line 2"),
        (".lua", "::‸a:: ::b::", "b", "is taken"),
        (".luaxp", "‸a = 1", "abs", "built-in"),
        (".luaxp", "‸a = 1", "and", "is a keyword"),
        (".luaxp", "‸a = 1\nb = 2", "b", "line 2"),
        (".luaxp", "‸a = 1\niterate(scores, a)", "_", "a meaning of its own"),
        (".le", "‸a = 1", "LEN", "built-in"),
        (".le", '‸a = 1;\nFUNCTION("", b = 2; a + b)', "b", "line 2"),
    ],
)
def test_a_bad_new_name_is_refused(file, marked, name, reason):
    assert reason in check(file, marked, name).message


@pytest.mark.parametrize(
    ("file", "marked", "reason"),
    [
        (".lua", "‸local a", "no name"),
        (".lua", "math.‸floor(1)", "built in"),
        (".lua", "local old = print\nfunction ‸print() end", "built in"),
        (".lua", "local ‸_ENV = {}", "built in"),
        (".lua", "return ‸other", "does not declare"),
        (".lua", "function T:m() return ‸self end", "does not declare"),
        (".lua", "local t = {‸k = 1}", "a field"),
        (".luaexpr", "‸limit = 1", "the host"),
        (".luaxp", "‸abs(1)", "built in"),
        (".luaxp", "response.‸city", "the host"),
        (".le", "‸LEN(words)", "built in"),
    ],
)
def test_what_cannot_be_renamed(file, marked, reason):
    assert reason in prepare_rename(*snippet(marked, file, context=CONTEXT)[:2]).message
