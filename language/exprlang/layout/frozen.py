"""Finds the lines that formatting must leave alone: broken code, and fenced regions."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from exprlang.layout.gap import Gap
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY, ERROR
from exprlang.syntax.lines import indent_width, line_end, line_start
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, Element, Token, tokens_of

_FENCE = re.compile(r"exprls:[ \t]*format[ \t]+(off|on)\b")
_PLAIN_SPACE = " \t\r\n\f\v"


class Freezer:
    def __init__(self, parse: Parse, block_kind: str | None) -> None:
        self._parse = parse
        self._text = parse.text
        self._block_kind = block_kind
        self._scan = parse.grammar.lexicon.scanner(parse.text)
        self._bounds: dict[Element, list[int]] = {}
        pairs = parse.grammar.pairs
        self._block_tokens = {*pairs, *pairs.values(), *parse.grammar.dividers} - {*"()[]"}

    def spans(self, selection: Span | None = None) -> list[Span]:
        """Runs of whole lines, in order and apart. With a selection, all other lines too."""
        end = len(self._text)
        frozen: list[Span] = []
        for span in sorted({*self._fences(), *self._damage()}):
            if not frozen or span.start > frozen[-1].end:
                frozen.append(self._whole_lines(span))
            elif span.end > frozen[-1].end:
                frozen[-1] = Span(frozen[-1].start, self._line_end(span.end))
        if selection:
            lines = self._whole_lines(selection)
            if lines.start:
                frozen.append(Span(0, lines.start - self._newline_width(lines.start - 2)))
            if lines.end < end:
                frozen.append(Span(lines.end + self._newline_width(lines.end), end))
        return _merged(frozen)

    def token_at(self, offset: int) -> Cursor:
        """As `Cursor.token_at`, but quick when it is asked often."""
        cursor = self._parse.root
        while children := cursor.element.children:
            if (bounds := self._bounds.get(cursor.element)) is None:
                widths = (child.width for child in children)
                bounds = self._bounds[cursor.element] = [*accumulate(widths, initial=0)]
            index = min(bisect_right(bounds, offset - cursor.offset), len(children)) - 1
            cursor = Cursor(children[index], cursor.offset + bounds[index], cursor, index)
        return cursor

    # Lines

    def _newline_width(self, offset: int) -> int:
        return 2 if offset >= 0 and self._text.startswith("\r\n", offset) else 1

    def _whole_lines(self, span: Span) -> Span:
        start = line_start(self._text, span.start)
        while start and (piece := self._piece_at(start - 1)):
            start = line_start(self._text, piece.start)
        return Span(start, self._line_end(span.end))

    def _line_end(self, offset: int) -> int:
        end = line_end(self._text, offset)
        while end < len(self._text) and (piece := self._piece_at(end)):
            end = line_end(self._text, piece.end)
        return end

    def _piece_at(self, offset: int) -> Span | None:
        """The token or comment that holds a character."""
        start = self.token_at(offset).offset
        for token in self._scan(start):
            if offset < start + token.lead:
                comments = self._parse.grammar.lexicon.comments(token.trivia)
                spans = (comment.shifted(start) for comment in comments)
                return next((span for span in spans if span.start <= offset < span.end), None)
            if offset < start + token.width:
                break
            start += token.width
        return Span(start + token.lead, start + token.width)

    # Fences

    def _fences(self) -> Iterator[Span]:
        off = None
        for found in _FENCE.finditer(self._text):
            if (found[1] == "off") != (off is None):
                continue
            comment = self._piece_at(found.start())
            # Only the comment's own opener may come first, which rules out strings and prose.
            if not comment or self._text[comment.start : found.start()].strip("-#/*[= \t"):
                continue
            if comment.start >= self.token_at(comment.start).start:
                continue
            if off is None:
                off = comment.start
            else:
                yield Span(off, comment.end)
                off = None
        if off is not None:
            yield Span(off, len(self._text))

    # Syntax errors

    def _damage(self) -> Iterator[Span]:
        for error in self._parse.errors:
            yield error.span
            token = self.token_at(error.span.start)
            if token.start <= error.span.start and token.element.width:
                yield self._statement_of(token).span
        doubted = -1
        for cursor in self._parse.root.walk(BROKEN):
            if cursor.parent is None or not _is_at_fault(cursor.element):
                continue
            strays = self._strays(cursor)
            yield from (span for _, span in strays)
            if cursor.parent.parent or not cursor.is_token:
                yield self._statement_of(cursor).span
            kinds = {*_unplaced(cursor.element), *(kind for kind, _ in strays)}
            if self._block_kind and cursor.offset > doubted and kinds & self._block_tokens:
                paragraph = self._paragraph_of(cursor)
                doubted = paragraph.end
                yield paragraph

    def _strays(self, cursor: Cursor) -> list[tuple[str, Span]]:
        """What a token's trivia holds besides comments and plain white space."""
        token = cursor.element
        if not isinstance(token, Token):
            return []
        lexicon = self._parse.grammar.lexicon
        if not "".join(Gap(lexicon, token.trivia).spaces).strip(_PLAIN_SPACE):
            return []
        start = cursor.start - len(token.trivia.lstrip(_PLAIN_SPACE))
        return [(next(self._scan(cursor.offset)).kind, Span(start, cursor.end))]

    def _statement_of(self, cursor: Cursor) -> Cursor:
        """The entry that holds the cursor, or else the innermost statement."""
        statement = None
        while cursor.parent and cursor.parent.parent:
            if statement is None and cursor.parent.kind == self._block_kind:
                statement = cursor
            cursor = cursor.parent
        return cursor if cursor.kind == ENTRY or statement is None else statement

    def _paragraph_of(self, cursor: Cursor) -> Span:
        """All that may belong to a block whose opener or closer is in doubt.

        That is the top-level statements from the unindented one before to the unindented one after.
        """
        start, end = max(0, cursor.offset - 1), cursor.end
        while (item := self._top_level_at(start)).offset and self._is_indented(item):
            start = item.offset - 1
        start = min(item.start, cursor.start)
        end = max(end, self._top_level_at(max(0, end - 1)).end)
        while not (item := self._top_level_at(end)).is_token and self._is_indented(item):
            end = item.end
        return Span(start, end)

    def _top_level_at(self, offset: int) -> Cursor:
        *_, below, top, _ = [self.token_at(offset)] * 2 + [*self.token_at(offset).ancestors()]
        return below if top.kind == self._block_kind else top

    def _is_indented(self, item: Cursor) -> bool:
        return item.start > line_start(self._text, item.start) or bool(
            indent_width(self._text, item.start)
        )


def _is_at_fault(element: Element) -> bool:
    """Whether a broken element is so by itself, rather than for what it holds."""
    return element.kind == ERROR or not any(child.flags & BROKEN for child in element.children)


def _unplaced(element: Element) -> Iterable[str]:
    """The kinds of the tokens that a broken element stands in for, or that it skipped."""
    if element.kind == ERROR:
        return (token.kind for token in tokens_of(element))
    return () if element.width else (element.kind,)


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and span.start <= merged[-1].end:
            merged[-1] = Span(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged
