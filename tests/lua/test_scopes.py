"""Name resolution, the free names and the stores all follow the same scoping rules."""

import pytest

from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax.free_names import free_names
from tests.support import snippet


@pytest.mark.parametrize(
    ("marked", "is_local"),
    [
        ("local x = ‸x", False),
        ("local function f() return ‸f end", True),
        ("local f = function() return ‸f end", False),
        ("do local x end return ‸x", False),
        ("for i = 1, ‸i do end", False),
        ("for k, v in f() do return ‸v end", True),
        ("repeat local x until ‸x", True),
        ("repeat local x until true return ‸x", False),
        ("function t:m() return ‸self end", True),
        ("function t.m() return ‸self end", False),
        ("function f(...) return ‸arg end", True),
    ],
)
def test_a_name_is_free_unless_it_resolves(marked, is_local):
    analysis, offset, _ = snippet(marked, ".lua", "lua5.1")
    name = analysis.root.token_at(offset)
    assert (scopes.resolve(name.text, name) is not None) == is_local
    assert (name.text in free_names(ast.Root(analysis.root).body.element).names) != is_local


def test_a_store_after_until_is_to_the_loops_local():
    marked = "repeat local t = {} until f(function() t.x = 1 end)\nreturn ‸t"
    analysis, offset, _ = snippet(marked, ".lua")
    table = analysis.semantics.names.table
    assert table.spelt(analysis.root.token_at(offset).parent).fields == {}
