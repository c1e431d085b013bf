import pytest

from exprlang.ide.explanation import explain
from tests.support import snippet

CASES = [
    (
        ".luaexpr",
        'x = 3\n‸"10" + 2 * (x - 4) .. ""',
        """
          "10" + 2 * (x - 4) .. ""
        = "10" + 2 * (3 - 4) .. ""
        = "10" + 2 * (-1) .. ""
        = "10" + (-2) .. ""
        = 8 .. ""  -- "10" becomes the integer 10
        = "8"      -- 8 becomes the string "8"
        """,
    ),
    (
        ".luaexpr",
        "‸nil and f(1) or 0 and math.pi",
        """
          nil and f(1) or 0 and math.pi
        = nil or 0 and math.pi  -- short circuit: `f(1)` is not evaluated
        = nil or 0 and 3.1415926535898
        = nil or 3.1415926535898  -- 0 counts as true
        = 3.1415926535898
        """,
    ),
    (
        ".luaexpr",
        "t = {n = 2}\n‸y = t.n * -- twice\n  2",
        """
          y = t.n * 2
        = y = 2 * 2
        = y = 4
        """,
    ),
    (
        ".lua",
        "local n = 2\nreturn «n - 2 + nil»",
        """
          n - 2 + nil
        = 2 - 2 + nil
        = 0 + nil
        Fails: attempt to perform arithmetic on a nil value
        """,
    ),
    (
        ".lua",
        "return «2 * 3 + x»",
        """
          2 * 3 + x
        = 6 + x
        No value: `x` is a global, which any code may set
        """,
    ),
    (
        ".le",
        "n = 2;\n«IF(n > 1, n * 3, 0)»",
        """
          IF(n > 1, n * 3, 0)
        = IF(2 > 1, n * 3, 0)
        = IF(1, n * 3, 0)
        = IF(1, 2 * 3, 0)
        = IF(1, 6, 0)
        = 6  # `0` is not evaluated
        """,
    ),
    (
        ".luaxp",
        "‸abs(1 - 3) * 2",
        """
          abs(1 - 3) * 2
        = abs(-2) * 2
        = 2 * 2
        = 4
        """,
    ),
]


def words(text):
    return [line.split() for line in text.strip().splitlines()]


@pytest.mark.parametrize(("file", "marked", "expected"), CASES)
def test_steps(file, marked, expected):
    analysis, _, span = snippet(marked, file)
    assert words(explain(analysis, span).text) == words(expected)


def test_a_long_chain_is_cut_and_still_ends_in_its_value():
    analysis = snippet("1" + " + 1" * 2_000, ".luaexpr").analysis
    lines = explain(analysis, None).text.splitlines()
    assert lines[-2:] == ["= …", "= 2001"]
    assert len(lines) < 700
