"""Hover."""

from lsprotocol import types as lsp

from exprlang.ide import hover as ide_hover
from exprls.lsp.request import Request

FORMATS = "textDocument.hover.contentFormat"


def hover(request: Request, params: lsp.HoverParams) -> lsp.Hover | None:
    offset = request.positions.offset(params.position)
    found = ide_hover.hover(request.analysis, offset, request.snapshot.caret)
    if found is None:
        return None
    contents = request.client.content(found.contents, FORMATS)
    return lsp.Hover(contents, request.positions.range(found.span))
