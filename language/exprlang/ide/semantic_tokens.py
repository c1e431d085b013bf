"""What kind of thing each name is, for an editor to colour it."""

from collections.abc import Iterator
from heapq import merge
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER, STRING
from exprlang.syntax.search import tokens_in
from exprlang.syntax.text import Span


class SemanticToken(NamedTuple):
    span: Span  # on one line
    kind: SymbolKind
    is_function: bool
    is_declaration: bool


def semantic_tokens(analysis: Analysis, span: Span | None = None) -> list[SemanticToken]:
    """Of the whole file or of a span, in source order. Raises Cancelled."""
    found = []
    wanted = span or Span(0, len(analysis.text))
    tokens = _names(analysis.semantics, analysis.root, wanted)
    if (examples := analysis.parse.examples).all:
        in_examples = _names(analysis.semantics, examples.root, wanted)
        tokens = iter(merge(tokens, in_examples, key=lambda token: token.start))
    for token in tokens:
        analysis.cancellation.check()
        if symbol := analysis.semantics.symbol_at(token):
            has_parameters = symbol.signature and symbol.signature.parameters is not None
            is_function = bool(has_parameters) or _is_called(token)
            is_declaration = symbol.declaration == token.span
            found.append(SemanticToken(token.span, symbol.kind, is_function, is_declaration))
    return found


def _names(semantics: Semantics, root: Cursor, span: Span) -> Iterator[Cursor]:
    for token in tokens_in(root, span):
        if token.kind == IDENTIFIER and token.start < span.end:
            yield token
        elif token.kind == STRING and (code := semantics.embedded(token)):
            yield from _names(semantics, code, span)


def _is_called(token: Cursor) -> bool:
    return bool(token.parent and ast.Call.callee.owner(token.parent))
