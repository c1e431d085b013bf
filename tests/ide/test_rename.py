import pytest

from exprlang.ide.rename import Refusal, prepare_rename, rename
from exprlang.syntax.text import apply_edits
from tests.support import CONTEXT, snippet


def check(file, marked, name, dialect=None):
    """The new text, or the refusal."""
    analysis, offset, _ = snippet(marked, file, dialect, CONTEXT)
    edits = rename(analysis, offset, name)
    return edits if isinstance(edits, Refusal) else apply_edits(analysis.text, edits[analysis.file])


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "local ‸a = a\nreturn a, t.a", "local new = a\nreturn new, t.a"),
        (".lua", "function f() f‸() end", "function new() new() end"),
        (".lua", "do local new end local ‸a", "do local new end local new"),
        (".lua", "goto ‸a ::a::", "goto new ::new::"),
        (".lua", "local ‸type = type\ntype(1)", "local new = type\nnew(1)"),
        (".lua", "local ‸a = 1\nprint(a +, a", "local new = 1\nprint(new +, new"),
        (
            ".lua",
            "‸a = _ENV.a or _G.a or _G['a'] or t['a']",
            "new = _ENV.new or _G.new or _G['new'] or t['a']",
        ),
        (
            ".lua",
            '_G["a"] = 1\nlocal G = _G\nreturn G.a, ‸a',
            '_G["new"] = 1\nlocal G = _G\nreturn G.new, new',
        ),
        (
            ".lua",
            "local ‸a = 1\nreturn _G.a, _G[key], load(s)",
            "local new = 1\nreturn _G.a, _G[key], load(s)",
        ),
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
        (".lua", "‸a = 1\nreturn _G['b']", "b", "line 2"),
        (".lua", "‸a = 1\nreturn rawget(_G, 'b')", "b", "cannot be traced"),
        (".lua", "‸a = 1\nreturn rawget(_G, 'a')", "b", "cannot be traced"),
        (".lua", "‸a = 1\nreturn _G[key]", "b", "cannot be traced"),
        (".lua", "‸a = 1\nreturn load('return a')()", "b", "cannot be traced"),
        (".lua", "‸a = 1\nrun(_G)", "b", "cannot be traced"),
        (".lua", "‸a = a or 1", "arg", "cannot be traced"),
        (".luaxp", "‸a = 1\n['' .. 'a']", "b", "cannot be traced"),
        (".le", '‸a = 1; s = "a"; EVAL(s)', "b", "cannot be traced"),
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
        (".lua", "local t = {‸k = 1}\nreturn t", "handed to code"),
        (".le", "t = {‸k: 1}", "a field"),
        (".lua", "‸a = 1\nfunction f(_ENV) return a end", "on line 2"),
        (".lua", "‸a = 1\nlocal G = _G or t\nreturn G.a", "on line 3"),
        (".luaexpr", "‸limit = 1", "the host"),
        (".luaxp", "‸abs(1)", "built in"),
        (".luaxp", "response.‸city", "the host"),
        (".le", "‸LEN(words)", "built in"),
    ],
)
def test_what_cannot_be_renamed(file, marked, reason):
    assert reason in prepare_rename(*snippet(marked, file, context=CONTEXT)[:2]).message


def test_the_implicit_arg_of_lua_51_is_another_variable():
    text = "local ‸arg = 1\nfunction f(...) return arg end"
    assert check(".lua", text, "new", "lua5.1") == "local new = 1\nfunction f(...) return arg end"
    text = "local ‸a = 1\nfunction f(...) return a end"
    assert "line 2" in check(".lua", text, "arg", "lua5.1").message
    assert check(".lua", text, "arg", "lua5.2") == "local arg = 1\nfunction f(...) return arg end"
