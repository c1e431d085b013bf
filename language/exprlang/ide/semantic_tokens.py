"""What kind of thing each name is, for an editor to colour it.

A file is coloured in pieces. After an edit, those that it has no impact on are kept.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import accumulate, groupby, islice
from typing import Final, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.semantics.dependencies import Dependencies, Impact
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER, STRING
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_in
from exprlang.syntax.text import Span, TextEdit, difference

NAMES_A_PIECE: Final = 48


class SemanticToken(NamedTuple):
    span: Span  # on one line
    kind: SymbolKind
    is_function: bool
    is_declaration: bool


@dataclass(frozen=True, eq=False)
class Piece:
    """A part of the text. It is the same object in each version that keeps it."""

    width: int
    tokens: Sequence[SemanticToken]  # in offsets from its start
    dependencies: Dependencies | None  # None for an example's, which is never kept


class Colouring(NamedTuple):
    pieces: Sequence[Piece]  # they make up the text
    parse: Parse
    premises: Hashable

    def placed(self) -> Iterator[tuple[int, Piece]]:
        """Each with its start."""
        starts = accumulate((piece.width for piece in self.pieces), initial=0)
        return zip(starts, self.pieces, strict=False)


def semantic_tokens(analysis: Analysis, span: Span | None = None) -> list[SemanticToken]:
    """Of the whole file or of a span, in source order. Raises Cancelled."""
    found = []
    for name in _names_in(analysis, span or Span(0, len(analysis.text))):
        if symbol := analysis.semantics.symbol_at(name):
            found.append(_token(name, symbol))
    return found


def colouring(analysis: Analysis, earlier: Colouring | None = None) -> Colouring:
    """`earlier` is of another version under the same settings. Raises Cancelled."""
    parse, premises = analysis.parse, analysis.semantics.premises()
    pieces: list[Piece] = []
    done = 0
    is_usable = earlier is not None and earlier.premises == premises
    for start, piece in _kept(analysis, earlier) if earlier and is_usable else ():
        pieces += (*_coloured(analysis, Span(done, start)), piece)
        done = start + piece.width
    pieces += _coloured(analysis, Span(done, len(parse.text)))
    return Colouring(pieces, parse, premises)


def _kept(analysis: Analysis, earlier: Colouring) -> Iterator[tuple[int, Piece]]:
    """Each with its new start."""
    edit = difference(earlier.parse.text, analysis.parse.text)
    impact = analysis.semantics.impact(earlier.parse, edit)
    if impact is None:
        return
    changed, keys = _extent(edit, impact), impact.keys
    for start, piece in earlier.placed():
        if piece.dependencies is None:
            continue
        for key, sources in piece.dependencies.derived if keys else ():
            if not keys.isdisjoint(sources):
                keys.add(key)
        if start > changed.end:
            start += edit.growth
        elif start + piece.width >= changed.start:
            continue
        if keys.isdisjoint(piece.dependencies.reads):
            yield start, piece


def _extent(edit: TextEdit, impact: Impact) -> Span:
    """In the old text, all that has changed."""
    start, end = edit.span
    for old, new in impact.changes:
        for items, growth in ((old.items, 0), (new.items, edit.growth)):
            if items:
                start, end = min(start, items[0].start), max(end, items[-1].end - growth)
    return Span(start, end)


def _coloured(analysis: Analysis, span: Span) -> Iterator[Piece]:
    if span.start == span.end:
        return
    start, examples = span.start, analysis.parse.examples
    names = (name for name in _names_in(analysis, span) if name.start >= span.start)
    for example, group in groupby(names, lambda name: examples.at(name.start)):
        if example and start < example.code.start:
            yield Piece(example.code.start - start, (), Dependencies())
            start = example.code.start
        while batch := list(islice(group, NAMES_A_PIECE)):
            symbol_at, dependencies = analysis.semantics.inquiry()
            tokens = [_token(name, it, start) for name in batch if (it := symbol_at(name))]
            yield Piece(batch[-1].end - start, tokens, None if example else dependencies)
            start = batch[-1].end
    if start < span.end:
        yield Piece(span.end - start, (), Dependencies())


def _token(name: Cursor, symbol: Symbol, origin: int = 0) -> SemanticToken:
    span, signature = name.span, symbol.signature
    is_function = (signature is not None and signature.parameters is not None) or _is_called(name)
    return SemanticToken(
        span.shifted(-origin), symbol.kind, is_function, symbol.declaration == span
    )


def _names_in(analysis: Analysis, span: Span) -> Iterator[Cursor]:
    names = _names(analysis.semantics, analysis.root, span)
    if (examples := analysis.parse.examples).all:
        in_examples = _names(analysis.semantics, examples.root, span)
        names = iter(merge(names, in_examples, key=lambda name: name.start))
    for name in names:
        analysis.cancellation.check()
        yield name


def _names(semantics: Semantics, root: Cursor, span: Span) -> Iterator[Cursor]:
    for token in tokens_in(root, span):
        if token.kind == IDENTIFIER and token.start < span.end:
            yield token
        elif token.kind == STRING and (code := semantics.embedded(token)):
            yield from _names(semantics, code, span)


def _is_called(token: Cursor) -> bool:
    return bool(token.parent and ast.Call.callee.owner(token.parent))
