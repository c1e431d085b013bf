import pytest

from exprlang.ide.semantic_tokens import semantic_tokens
from tests.support import CONTEXT, snippet


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "local k = 2 * 3\nreturn k", "k:constant* k:constant"),
        (".lua", "local n = 1\nn = 2", "n:local* n:local"),
        (".lua", "local function f(a) return a end", "f:local()* a:parameter* a:parameter"),
        (
            ".lua",
            "x = math.floor(math.pi)",
            "x:global* math:built-in floor:built-in() math:built-in pi:built-in",
        ),
        (".lua", "f(response.city, t.k", "f:global() response:host city:host t:global k:field"),
        (".lua", "a = 1\n«b = a»\nc = b", "b:global* a:global"),
        (".lua", "local print <close> = f\nprint()", "print:local* f:global print:local()"),
        (".luaxp", "a = abs(limit)", "a:local* abs:built-in() limit:host"),
        (".luaxp", "map(scores, '«limit»')", "limit:host"),
        (".le", "LEN(response.city)", "LEN:built-in() response:host city:host"),
    ],
)
def test_tokens(file, marked, expected):
    """`()` marks a function, and `*` a declaration."""
    analysis, _, span = snippet(marked, file, context=CONTEXT)
    found = [
        f"{place.of(analysis.text)}:{kind.value}{'()' * is_function}{'*' * is_declaration}"
        for place, kind, is_function, is_declaration in semantic_tokens(analysis, span)
    ]
    assert " ".join(found) == expected
