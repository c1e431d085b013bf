from hypothesis import given
from hypothesis import strategies as st
from lsprotocol import types as lsp

from exprlang.syntax.lines import LINE_END, LineIndex
from exprls.lsp.positions import Positions

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
PIECES = ["a", "é", "€", "😀", "\n", "\r", "\r\n", "\f", "\u2028", "é😀a" * 100]


@given(st.lists(st.sampled_from(PIECES)).map("".join), st.sampled_from(list(CODECS)), st.data())
def test_an_offset_comes_back_from_its_position(text, encoding, data):
    offset = data.draw(st.integers(0, len(text)))
    offset -= text[:offset].endswith("\r") and text[offset:].startswith("\n")
    *lines, last = LINE_END.split(text[:offset])
    codec, size = CODECS[encoding]
    positions = Positions(lambda: LineIndex(text), encoding)
    position = lsp.Position(len(lines), len(last.encode(codec)) // size)
    assert positions.position(offset) == position
    assert positions.offset(position) == offset


def test_a_column_inside_a_character_is_its_start():
    assert Positions(lambda: LineIndex("a😀b"), "utf-16").offset(lsp.Position(0, 2)) == 1
