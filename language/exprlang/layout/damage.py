"""Finds the code that has a syntax error, or whose place in the tree an error puts in doubt."""

from collections.abc import Iterator

from exprlang.layout.finder import Finder
from exprlang.layout.gap import Gap
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY, ERROR
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import BYTE_ORDER_MARK, Span
from exprlang.syntax.tree import BROKEN, Element, Token

_PLAIN_SPACE = " \t\r\n\f\v"


def damaged_spans(parse: Parse, finder: Finder, block_kind: str | None) -> Iterator[Span]:
    if parse.tree.flags & BROKEN:
        linter = _Survey(parse, finder, block_kind)
        yield from linter.reported()
        yield from linter.flagged()


class _Survey:
    def __init__(self, parse: Parse, finder: Finder, block_kind: str | None) -> None:
        self._parse = parse
        self._finder = finder
        self._block_kind = block_kind
        pairs = parse.grammar.pairs
        self._block_tokens = {*pairs, *pairs.values(), *parse.grammar.dividers} - {*"()[]"}
        self._program = parse.root.find(block_kind) if block_kind else None

    def reported(self) -> Iterator[Span]:
        """Some errors, like a `break` outside a loop, do not mark their statement in the tree."""
        covered = 0
        for error in self._parse.errors:
            if error.span == Span(0, 1) and self._parse.text.startswith(BYTE_ORDER_MARK):
                continue  # it is no part of the code on its line
            yield error.span
            if error.span.start >= covered:
                token = self._finder.token_at(error.span.start)
                if token.start <= error.span.start < token.end:
                    yield (statement := self._statement_of(token))
                    covered = statement.end

    def flagged(self) -> Iterator[Span]:
        """Some faults, like the echo of another, are not reported."""
        covered = doubted = -1
        for cursor in self._parse.root.walk(BROKEN):
            if cursor.parent is None or not _is_at_fault(cursor.element):
                continue
            unplaced = _unplaced(cursor.element)
            if stray := self._stray_before(cursor):
                unplaced.add(stray.kind)
                yield Span(cursor.offset + _plain_lead(stray), cursor.end)
            if cursor.end >= covered:
                yield (statement := self._statement_of(cursor))
                covered = statement.end
            if self._program and cursor.end >= doubted and unplaced & self._block_tokens:
                yield (paragraph := self._paragraph_of(cursor, self._program))
                doubted = paragraph.end

    def _stray_before(self, cursor: Cursor) -> Token | None:
        """The first token from here, if the trivia holds more than comments and plain space."""
        token, lexicon = cursor.element, self._parse.grammar.lexicon
        if not isinstance(token, Token):
            return None
        if not "".join(Gap(lexicon, token.trivia).spaces).strip(_PLAIN_SPACE):
            return None
        return next(lexicon.scan(self._parse.text, cursor.offset))

    def _statement_of(self, cursor: Cursor) -> Span:
        """The entry that holds the cursor, or else the innermost statement."""
        statement = None
        while cursor.parent and cursor.parent.parent:
            if statement is None and cursor.parent.kind == self._block_kind:
                statement = cursor
            cursor = cursor.parent
        return cursor.span if cursor.kind == ENTRY or statement is None else statement.span

    def _paragraph_of(self, cursor: Cursor, program: Cursor) -> Span:
        """All that may belong to a block whose opener or closer is in doubt.

        That is the top-level statements from the unindented one before to the unindented one after.
        """
        if not program.element.children:
            return cursor.span
        first = self._finder.child_at(program, max(0, cursor.offset - 1))
        while first.offset and self._is_indented(first):
            first = self._finder.child_at(program, first.offset - 1)
        end = self._finder.child_at(program, max(0, cursor.end - 1)).end
        while end < program.end and self._is_indented(last := self._finder.child_at(program, end)):
            end = last.end
        return Span(first.start, max(end, cursor.end))

    def _is_indented(self, statement: Cursor) -> bool:
        return self._parse.text[statement.start - 1] not in "\r\n"


def _is_at_fault(element: Element) -> bool:
    """Whether a broken element is so by itself, rather than for what it holds."""
    return element.kind == ERROR or not any(child.flags & BROKEN for child in element.children)


def _unplaced(element: Element) -> set[str]:
    """The kinds of the tokens that a broken element skipped, or stands in for."""
    if element.kind == ERROR:
        return {token.kind for token in element.children if isinstance(token, Token)}
    return set() if element.width else {element.kind}


def _plain_lead(token: Token) -> int:
    return token.lead - len(token.trivia.lstrip(_PLAIN_SPACE))
