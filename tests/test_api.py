import pytest

import exprlang


def test_parse_gives_the_source_back():
    root = exprlang.parse("return 1 + -- c\n")
    assert (str(root), root.has_errors) == ("return 1 + -- c\n", True)
    (statement,) = root.children[0].children
    assert (statement.kind, statement.start, statement.end) == ("Return", 0, 10)


def test_check():
    (found,) = exprlang.check("return 7 // 2", dialect="lua5.1")
    assert (found.code, found.severity, found.start, found.end) == ("syntax", "error", 9, 11)
    assert exprlang.check("t + 1 --> 3", language="luaexpr", context={"t": 2}) == []


def test_evaluate():
    result = exprlang.evaluate("print('a'); t / 2, {1}", context={"t": 7})
    values = (exprlang.Value("float", "3.5", 3.5), exprlang.Value("table", "{1}", [1]))
    assert result == exprlang.Evaluation("ok", values, "a\n", None, ())
    assert exprlang.evaluate("host", dialect="liteexpr").status == "unknown"


def test_format():
    assert exprlang.format("abs( 1+2 )", dialect="luaxp") == "abs(1 + 2)\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dialect": "lua6"}, "Unknown dialect"),
        ({"language": "perl"}, "Unknown language"),
        ({"language": "luaxp", "dialect": "lua5.1"}, "has no dialect"),
        ({"context": {"f": print}}, "not JSON"),
    ],
)
def test_wrong_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        exprlang.check("", **options)
