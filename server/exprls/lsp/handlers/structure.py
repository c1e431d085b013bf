"""Document symbols, folding ranges, selection ranges and semantic tokens."""

from collections.abc import Iterator, Sequence

from lsprotocol import types as lsp

from exprlang.ide import folding_ranges as ide_folding_ranges
from exprlang.ide import selection_ranges as ide_selection_ranges
from exprlang.ide import semantic_tokens as ide_semantic_tokens
from exprlang.ide.outline import outline
from exprlang.semantics.symbols import OutlineItem
from exprls.lsp import colours
from exprls.lsp.connection import Encoded
from exprls.lsp.request import Request

_MOST_FOLDING_RANGES = 10_000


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


def semantic_tokens(request: Request, params: lsp.SemanticTokensParams) -> Encoded:
    document = request.workspace.document(request.snapshot.uri)
    earlier = document.colours if document else None
    encoded, kept = colours.of_document(request.analysis, request.positions, earlier)
    if document:
        document.colours = kept
    return encoded


def semantic_tokens_in(request: Request, params: lsp.SemanticTokensRangeParams) -> Encoded:
    span = request.positions.span(params.range)
    tokens = ide_semantic_tokens.semantic_tokens(request.analysis, span)
    return colours.of_span(tokens, request.positions)
