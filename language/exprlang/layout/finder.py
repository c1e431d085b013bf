"""Finds tokens, comments and whole lines by offset. Many questions cost little more than one."""

from bisect import bisect_right
from functools import partial
from itertools import accumulate

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import line_end, line_start
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element


class Finder:
    def __init__(self, parse: Parse) -> None:
        self._parse = parse
        self._scan = partial(parse.grammar.lexicon.scan, parse.text)
        self._bounds: dict[Element, list[int]] = {}
        self._pieces: dict[int, list[Span]] = {}

    def child_at(self, parent: Cursor, offset: int) -> Cursor:
        """The child whose text or trivia holds a character; past the end, the last."""
        children = parent.element.children
        if (bounds := self._bounds.get(parent.element)) is None:
            widths = (child.width for child in children)
            bounds = self._bounds[parent.element] = [*accumulate(widths, initial=0)]
        index = min(bisect_right(bounds, offset - parent.offset), len(children)) - 1
        return Cursor(children[index], parent.offset + bounds[index], parent, index)

    def token_at(self, offset: int) -> Cursor:
        cursor = self._parse.root
        while cursor.element.children:
            cursor = self.child_at(cursor, offset)
        return cursor

    def piece_at(self, offset: int) -> Span | None:
        """The token or comment that holds a character."""
        token = self.token_at(offset)
        if (pieces := self._pieces.get(token.offset)) is None:
            pieces = self._pieces[token.offset] = self._pieces_of(token)
        index = bisect_right(pieces, offset, key=lambda piece: piece.start) - 1
        return pieces[index] if index >= 0 and offset < pieces[index].end else None

    def _pieces_of(self, cursor: Cursor) -> list[Span]:
        """The text is scanned again, since trivia may hold a token that recovery passed over."""
        pieces: list[Span] = []
        offset = cursor.offset
        for token in self._scan(offset):
            comments = self._parse.grammar.lexicon.comments(token.trivia)
            pieces += (comment.shifted(offset) for comment in comments)
            pieces.append(Span(offset + token.lead, offset + token.width))
            offset += token.width
            if offset >= cursor.end:
                break
        return pieces

    def line_start(self, offset: int) -> int:
        """Here and below, a line end within a token or a comment does not count."""
        start = line_start(self._parse.text, offset)
        while start and (piece := self.piece_at(start - 1)):
            start = line_start(self._parse.text, piece.start)
        return start

    def line_end(self, offset: int) -> int:
        text = self._parse.text
        end = line_end(text, offset)
        while end < len(text) and (piece := self.piece_at(end)):
            end = line_end(text, piece.end)
        return end
