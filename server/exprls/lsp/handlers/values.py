"""Hover and inlay hints."""

from lsprotocol import types as lsp

from exprlang.ide import hover as ide_hover
from exprlang.ide import inlay_hints as ide_inlay_hints
from exprls.lsp.request import Request

# Inlay hints have no capability of their own for this.
_FORMATS = "textDocument.hover.contentFormat"


def hover(request: Request, params: lsp.HoverParams) -> lsp.Hover | None:
    found = ide_hover.hover(request.analysis, request.positions.offset(params.position))
    if found is None:
        return None
    contents = request.client.content(found.contents, _FORMATS)
    return lsp.Hover(contents, request.positions.range(found.span))


def inlay_hints(request: Request, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    if not (request.analysis.language.is_run or request.snapshot.settings.constant_hints):
        return []
    span = request.positions.span(params.range)
    return [
        lsp.InlayHint(
            position=request.positions.position(hint.offset),
            label=hint.label,
            tooltip=request.client.documentation(hint.tooltip, _FORMATS),
            padding_left=True,
        )
        for hint in ide_inlay_hints.inlay_hints(request.analysis, span)
    ]
