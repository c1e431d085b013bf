"""Where a name is declared, and where else it is mentioned."""

from collections.abc import Sequence
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.hover import token_under
from exprlang.runtime.host import JsonPath
from exprlang.semantics.symbols import Reference
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER
from exprlang.syntax.text import Span


class Target(NamedTuple):
    origin: Span  # the name that was asked about
    span: Span | None  # in this file
    host_path: JsonPath | None  # in the context, if it is not in this file


def definition(analysis: Analysis, offset: int) -> Target | None:
    token = identifier_at(analysis, offset)
    symbol = analysis.semantics.symbol_at(token) if token else None
    if token is None or symbol is None:
        return None
    if symbol.host_path is not None:
        return Target(token.span, None, symbol.host_path)
    return Target(token.span, symbol.declaration, None) if symbol.declaration else None


def references(analysis: Analysis, offset: int, *, with_declaration: bool = True) -> list[Span]:
    token = identifier_at(analysis, offset)
    symbol = analysis.semantics.symbol_at(token) if token and not with_declaration else None
    unwanted = symbol.declaration if symbol else None
    return [span for span, _ in highlights(analysis, offset) if span != unwanted]


def highlights(analysis: Analysis, offset: int) -> Sequence[Reference]:
    token = identifier_at(analysis, offset)
    return sorted(analysis.semantics.references(token)) if token else ()


def identifier_at(analysis: Analysis, offset: int) -> Cursor | None:
    """The name that the caret is in, or at either end of."""
    for at in (offset, max(offset - 1, 0)):
        token = token_under(analysis, at)
        if token and token.kind == IDENTIFIER and token.span.touches(offset):
            return token
    return None
