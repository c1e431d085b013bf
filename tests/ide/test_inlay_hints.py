import re

import pytest

from exprlang.ide.inlay_hints import inlay_hints
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests.support import snippet


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (".luaexpr", "x = 2 * 3⟨= 6⟩\nx / 4, 'a'⟨= 1.5, \"a\"⟩ -- a note"),
        (".luaexpr", 'rate = 0.07\nlocal name = "a"\nfunction f() end\ng = f'),
        (".luaexpr", "x = 1 +\n  2⟨= 3⟩"),
        (".luaexpr", "for i = 1, 2 do print(i, 'a') end⟨⇒ i = 1, 2  (2×)⟩⟨prints 1 a ⏎ 2 a⟩"),
        (".luaexpr", "1 + 1 --> 2\n1 + 1⟨= 2⟩ --> 3\nprint('hi') --> hi"),
        (".luaexpr", "io.write('a', 1)⟨prints a1⟩\nio.write('hi') --> hi"),
        (".luaexpr", "x = io.read()\nx\n1 + nil\n1 +* 2\n3 * 3⟨= 9⟩"),
        (
            ".luaexpr",
            "function f(x) return -x end⟨⇒ x = nil⟩\nf()⟨fails on line 1⟩",
        ),
        (".luaexpr", "math.random(1, 1)⟨= 1  (varies)⟩"),
        (".luaexpr", "('x'):rep(100)⟨= \"" + "x" * 58 + "…⟩"),
        (".luaxp", "x = 2 * 3⟨= 6⟩\nhost + 1"),
        (".le", "x = 2 * 3;⟨= 6⟩\nPRINT(x)⟨= 1⟩⟨prints 6⟩"),
        (".lua", "local day = 60 * 60 * 24⟨= 86400⟩\nlocal n, m = -1, x * 2"),
    ],
)
def test_hints(file, expected):
    text = re.sub("⟨.*?⟩", "", expected)
    hints = inlay_hints(snippet(text, file).analysis, Span(0, len(text)))
    edits = [TextEdit.insert(hint.offset, f"⟨{hint.label}⟩") for hint in hints]
    assert apply_edits(text, edits) == expected


@pytest.mark.parametrize("file", [".lua", ".luaexpr"])
def test_only_the_range_gets_hints(file):
    analysis, _, span = snippet("a = 1 + 1\n«b = 2 + 2»\nc = 3 + 3", file)
    assert [hint.label for hint in inlay_hints(analysis, span)] == ["= 4"]
