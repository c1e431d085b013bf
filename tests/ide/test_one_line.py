import pytest

from exprlang.ide.one_line import one_line
from exprlang.ide.refusal import Refusal
from tests.support import snippet


def check(marked, file=".luaxp"):
    analysis, _, span = snippet(marked, file)
    return one_line(analysis, span)


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("if(a, // when on\n  1‸,\n  2)  //-> 1\n3", "if(a, 1, 2)"),
        ("1 +\n  2  // the s‸um\n3", "1 + 2"),
        ("1\n‸'a // b'\n3", "'a // b'"),
        ("1 +\n  «2\n3» *\n  4\n5", "1 + 2\n3 * 4"),
    ],
)
def test_copies(marked, expected):
    assert check(marked) == expected


@pytest.mark.parametrize(
    ("marked", "file", "reason"),
    [
        ("1\n‸\n2", ".luaxp", "no entry here"),
        ("«1\n(2 +»", ".luaxp", "line 2 has a syntax error"),
        ("return ‸1", ".lua", "no entry here"),
        ("1 ‸+ 2", ".luaexpr", "no one-line form"),
        ("1 ‸+ 2", ".le", "no one-line form"),
    ],
)
def test_refusals(marked, file, reason):
    result = check(marked, file)
    assert isinstance(result, Refusal)
    assert reason in result.message
