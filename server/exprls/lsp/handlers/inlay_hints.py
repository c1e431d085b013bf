"""Inlay hints."""

from lsprotocol import types as lsp

from exprlang.ide import inlay_hints as ide_inlay_hints
from exprls.lsp.handlers.hover import FORMATS  # inlay hints have no capability of their own
from exprls.lsp.request import Request


def inlay_hints(request: Request, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    snapshot, span = request.snapshot, request.positions.span(params.range)
    found = ide_inlay_hints.inlay_hints(
        request.analysis, span, snapshot.caret, with_constants=snapshot.settings.constant_hints
    )
    return [
        lsp.InlayHint(
            position=request.positions.position(hint.offset),
            label=hint.label,
            tooltip=request.client.documentation(hint.tooltip, FORMATS),
            padding_left=True,
        )
        for hint in found
    ]
