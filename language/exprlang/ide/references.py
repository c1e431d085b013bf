"""Find References, and the highlights of the name at the caret."""

from collections.abc import Sequence

from exprlang.ide.analysis import Analysis
from exprlang.ide.tokens import identifier_at
from exprlang.semantics.symbols import Reference
from exprlang.syntax.text import Span


def references(analysis: Analysis, offset: int, *, with_declaration: bool = True) -> list[Span]:
    token = identifier_at(analysis, offset)
    symbol = analysis.semantics.symbol_at(token) if token and not with_declaration else None
    unwanted = symbol.declaration if symbol else None
    return [span for span, _ in highlights(analysis, offset) if span != unwanted]


def highlights(analysis: Analysis, offset: int) -> Sequence[Reference]:
    token = identifier_at(analysis, offset)
    return sorted(analysis.semantics.references(token)) if token else ()
