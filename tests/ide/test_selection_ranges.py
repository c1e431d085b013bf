import pytest

from exprlang.ide.selection_ranges import selection_ranges
from tests.support import snippet


@pytest.mark.parametrize(
    ("file", "marked", "expected"),
    [
        (".lua", "x = 1 + ‸2 * 3", ["2", "2 * 3", "1 + 2 * 3"]),
        (".lua", "x = 1 + 2 ‸* 3", ["2 * 3", "1 + 2 * 3"]),
        (".lua", "x = f(a.b‸, c)", ["b", "a.b", "a.b, c", "f(a.b, c)"]),
        (".lua", "x = s:‸rep(2)", ["rep", "s:rep(2)"]),
        (".lua", "x = 1 -- a ‸note\ny = 2", ["-- a note"]),
        (".lua", "x = (‸1 * 2 +", ["1", "1 * 2", "1 * 2 +", "(1 * 2 +"]),
        (".lua", "‸", []),
        (".luaxp", "(‸1 + 2) * 3\n4", ["1", "1 + 2", "(1 + 2)", "(1 + 2) * 3"]),
        (
            ".luaxp",
            "map(a, '1 + ‸_ * 2')",
            ["_", "_ * 2", "1 + _ * 2", "'1 + _ * 2'", "a, '1 + _ * 2'"],
        ),
        (".le", "x = ‸a ? 1 : 2; y", ["a", "x = a", "x = a ? 1 : 2", "x = a ? 1 : 2;"]),
    ],
)
def test_steps(file, marked, expected):
    analysis, offset, _ = snippet(marked, file)
    steps = [span.of(analysis.text) for span in selection_ranges(analysis, offset)]
    assert steps == [*expected, analysis.text]


def test_a_long_chain_has_few_steps():
    analysis, offset, _ = snippet("‸1" + " + 1" * 1_000, ".luaexpr")
    assert len(selection_ranges(analysis, offset)) == 100
