"""Converts between offsets, which count code points, and the client's lines and columns."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import accumulate
from typing import Final

from lsprotocol import types as lsp

from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import Span, TextEdit

# How many units a text takes in each position encoding.
ENCODINGS: Final[dict[str, Callable[[str], int]]] = {
    "utf-8": lambda text: len(text.encode("utf-8", "replace")),
    "utf-16": lambda text: len(text.encode("utf-16-le", "surrogatepass")) // 2,
    "utf-32": len,
}
_STRIDE = 256


class Positions:
    """Of one text. A place beyond the end of a line or of the text stands for that end."""

    def __init__(self, lines: Callable[[], LineIndex], encoding: str) -> None:
        self._get_lines = lines
        self._units = ENCODINGS[encoding]
        # By a line's start: the column at each stride, so that no long line is measured twice.
        self._milestones: dict[int, list[int]] = {}

    @cached_property
    def _lines(self) -> LineIndex:
        return self._get_lines()

    def offset(self, position: lsp.Position) -> int:
        line = self._lines.span_of(position.line)
        if self._lines.text.isascii():
            return min(line.start + position.character, line.end)
        offsets = range(line.start, line.end + 1)
        following = bisect_right(offsets, position.character, key=partial(self._column, line))
        return offsets[following - 1]

    def span(self, range: lsp.Range) -> Span:
        return Span(*sorted((self.offset(range.start), self.offset(range.end))))

    def place(self, offset: int) -> tuple[int, int]:
        """The line and the column."""
        if offset <= 0:  # a document that is too large is refused here, without being indexed
            return 0, 0
        number = self._lines.line_of(offset)
        line = self._lines.span_of(number)
        return number, self._column(line, min(offset, line.end))

    def position(self, offset: int) -> lsp.Position:
        return lsp.Position(*self.place(offset))

    def range(self, span: Span) -> lsp.Range:
        return lsp.Range(self.position(span.start), self.position(span.end))

    def edit(self, edit: TextEdit) -> lsp.TextEdit:
        return lsp.TextEdit(self.range(edit.span), edit.text)

    def edits(self, edits: Iterable[TextEdit]) -> list[lsp.TextEdit]:
        return [self.edit(edit) for edit in edits]

    def _column(self, line: Span, offset: int) -> int:
        text = self._lines.text
        if text.isascii():
            return offset - line.start
        strides, rest = divmod(offset - line.start, _STRIDE)
        if strides and line.start not in self._milestones:
            pieces = (text[at : at + _STRIDE] for at in range(line.start, line.end, _STRIDE))
            self._milestones[line.start] = [0, *accumulate(map(self._units, pieces))]
        before = self._milestones[line.start][strides] if strides else 0
        return before + self._units(text[offset - rest : offset])
