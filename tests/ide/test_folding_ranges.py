import pytest

from exprlang.ide.folding_ranges import folding_ranges
from tests.support import snippet


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        (".lua", "function f()\n  g()\nend", "1-2"),
        (".lua", "function f()\nend\nt = {1, 2}", ""),
        (".lua", "if a then\n  f()\nelseif b then\n  g()\nelse\n  h()\nend", "1-2 3-4 5-6"),
        (".lua", "repeat\n  f()\nuntil x", "1-2"),
        (".lua", "f({\n  1,\n  g(\n    2\n  ),\n})", "1-5 3-4"),
        (".lua", "s = [[\na\n]]", "1-2"),
        (".lua", "-- a\n-- b\n\n-- c\nx = 1 -- d\n-- e\n-- f", "1-2c 6-7c"),
        (".lua", "--[[\na\n]]\r\nx = 1", "1-3c"),
        (".lua", "while x do\n  f()\n  g()\n", "1-3"),
        (".luaexpr", "1 +\n  2 +\n  3\nfunction f()\n  g()\nend", "1-3 4-5"),
        (".lua", "--#region a\nx = 1\n-- #region\n-- b\n--#endregion\n--#endregion", "1-6r 3-5r"),
        (".lua", "--#endregion\n--#region\ns = '--#endregion'\n--[[ --#endregion ]]", ""),
        (".luaxp", "// a\n// b\nlist(\n  1,\n  2\n)", "1-2c 3-5"),
        (".le", "/* a\n b */\nx = [\n  1,\n];\ny = 2", "1-2c 3-4"),
    ],
)
def test_folding_ranges(file, text, expected):
    found = folding_ranges(snippet(text, file).analysis)
    lines = [f"{first + 1}-{last + 1}{(kind or '')[:1]}" for first, last, kind in found]
    assert " ".join(lines) == expected
