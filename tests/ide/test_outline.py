import pytest

from exprlang.ide.outline import MOST_ITEMS, outline
from tests.support import snippet


def sketch(definitions, within):
    """Names, with `()` after a function's, and children in braces."""
    parts = []
    for name, name_span, span, signature, children in definitions:
        assert within.covers(span)
        assert span.covers(name_span)
        parts.append(name + "()" * bool(signature) + sketch(children, span))
    return f"{{{' '.join(parts)}}}" if parts else ""


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        (".lua", "local a, b <const> = 1, 2\na = 3\ng = 1\ng = 2", "{a b g}"),
        (".lua", "function M.f() local x = 1 local function g() end end", "{M.f(){g()}}"),
        (".lua", "function M:m() end\nlocal f = function() end", "{M:m() f()}"),
        (".lua", "t = {1, k = {x = 1}, ['a b'] = 2, [i] = 3}", "{t{k{x} ['a b']}}"),
        (".lua", "return {run = function() end}", "{run()}"),
        (".lua", "describe(function() local x function helper() end end)", "{helper()}"),
        (".lua", "local a = (1 +\nlocal = 2\nfunction f(\n", "{a f()}"),
        (".luaexpr", "rate = 1\nrate + 1\nfunction f() end", "{rate f()}"),
        (".luaxp", "a = 1\na + 1\nb = (2 +", "{a b}"),
        (".le", 'a = 1;\nf = FUNCTION("?", 1);\na + 1', "{a f()}"),
    ],
)
def test_outline(file, text, expected):
    analysis = snippet(text, file).analysis
    assert sketch(outline(analysis), analysis.root.span) == expected


def test_a_huge_table_does_not_crowd_out_what_follows():
    fields = "".join(f"k{n}=1," for n in range(MOST_ITEMS))
    table, after = outline(snippet(f"t = {{{fields}}}\nafter = 1").analysis)
    assert (len(table.children), after.name) == (MOST_ITEMS - 2, "after")
