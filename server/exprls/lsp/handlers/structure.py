"""Document symbols, folding ranges, selection ranges and semantic tokens."""

from collections.abc import Iterator, Sequence
from typing import Final

from lsprotocol import types as lsp

from exprlang.ide import folding_ranges as ide_folding_ranges
from exprlang.ide import selection_ranges as ide_selection_ranges
from exprlang.ide import semantic_tokens as ide_semantic_tokens
from exprlang.ide.outline import outline
from exprlang.semantics.symbols import OutlineItem, SymbolKind
from exprls.lsp.request import Request

LEGEND: Final = lsp.SemanticTokensLegend(
    token_types=["variable", "parameter", "property", "function"],
    token_modifiers=["declaration", "readonly", "defaultLibrary", "global", "host"],
)
_TYPES = {SymbolKind.PARAMETER: "parameter", SymbolKind.FIELD: "property"}
_MODIFIERS = {
    SymbolKind.CONSTANT: "readonly",
    SymbolKind.BUILTIN: "defaultLibrary",
    SymbolKind.GLOBAL: "global",
    SymbolKind.HOST: "host",
}
_MOST_FOLDING_RANGES = 10_000
_MOST_TOKENS = 200_000


def symbols(
    request: Request, params: lsp.DocumentSymbolParams
) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    items = outline(request.analysis)
    if request.client.can("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"):
        return _nested(request, items)
    return list(_flat(request, items, None))


def _nested(request: Request, items: Sequence[OutlineItem]) -> list[lsp.DocumentSymbol]:
    return [
        lsp.DocumentSymbol(
            name=item.name,
            kind=_kind(item),
            range=request.positions.range(item.span),
            selection_range=request.positions.range(item.name_span),
            detail=item.signature.label if item.signature else None,
            children=_nested(request, item.children) or None,
        )
        for item in items
    ]


def _flat(
    request: Request, items: Sequence[OutlineItem], container: str | None
) -> Iterator[lsp.SymbolInformation]:
    for item in items:
        yield lsp.SymbolInformation(
            location=lsp.Location(request.snapshot.uri, request.positions.range(item.span)),
            name=item.name,
            kind=_kind(item),
            container_name=container,
        )
        yield from _flat(request, item.children, item.name)


def _kind(item: OutlineItem) -> lsp.SymbolKind:
    return lsp.SymbolKind.Function if item.signature else lsp.SymbolKind.Variable


def folding_ranges(request: Request, params: lsp.FoldingRangeParams) -> list[lsp.FoldingRange]:
    """Of whole lines, which every client takes."""
    limit = request.client.number("textDocument.foldingRange.rangeLimit") or _MOST_FOLDING_RANGES
    return [
        lsp.FoldingRange(first, last, kind=kind)
        for first, last, kind in ide_folding_ranges.folding_ranges(request.analysis)[:limit]
    ]


def selection_ranges(
    request: Request, params: lsp.SelectionRangeParams
) -> list[lsp.SelectionRange]:
    chains = []
    for offset in map(request.positions.offset, params.positions):
        *inner, outermost = ide_selection_ranges.selection_ranges(request.analysis, offset)
        chain = lsp.SelectionRange(request.positions.range(outermost))
        for span in reversed(inner):
            chain = lsp.SelectionRange(request.positions.range(span), parent=chain)
        chains.append(chain)
    return chains


def semantic_tokens(
    request: Request, params: lsp.SemanticTokensParams | lsp.SemanticTokensRangeParams
) -> lsp.SemanticTokens:
    positions = request.positions
    span = (
        positions.span(params.range) if isinstance(params, lsp.SemanticTokensRangeParams) else None
    )
    data: list[int] = []
    last_line = last_column = 0
    for token in ide_semantic_tokens.semantic_tokens(request.analysis, span)[:_MOST_TOKENS]:
        line, column = positions.place(token.span.start)
        length = positions.place(token.span.end)[1] - column
        advance = column - last_column if line == last_line else column
        data += (line - last_line, advance, length, *_classified(token))
        last_line, last_column = line, column
    return lsp.SemanticTokens(data)


def _classified(token: ide_semantic_tokens.SemanticToken) -> tuple[int, int]:
    """The index of its type, and the bits of its modifiers."""
    is_function = token.is_function and token.kind is not SymbolKind.PARAMETER
    type = "function" if is_function else _TYPES.get(token.kind, "variable")
    modifiers = (_MODIFIERS.get(token.kind), "declaration" if token.is_declaration else None)
    bits = sum(1 << LEGEND.token_modifiers.index(name) for name in modifiers if name)
    return LEGEND.token_types.index(type), bits
