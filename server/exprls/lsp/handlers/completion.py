"""Completion and signature help."""

from typing import Final

from lsprotocol import types as lsp

from exprlang.ide import signature_help as ide_signature_help
from exprlang.ide.completion import Completion, CompletionKind, complete
from exprlang.syntax.text import Span
from exprls.lsp.positions import ENCODINGS
from exprls.lsp.request import Request

TRIGGERS: Final = (".", ":", '"', "'")
_ITEM = "textDocument.completion.completionItem"
_SIGNATURE = "textDocument.signatureHelp.signatureInformation"


def completion(request: Request, params: lsp.CompletionParams) -> lsp.CompletionList:
    is_unasked = bool(params.context and params.context.trigger_character in TRIGGERS)
    offset = request.positions.offset(params.position)
    found = complete(request.analysis, offset, only_keys=is_unasked)
    ranges = {span: request.positions.range(span) for span in {item.span for item in found.items}}
    items = [_item(request, item, rank, ranges[item.span]) for rank, item in enumerate(found.items)]
    return lsp.CompletionList(found.is_incomplete, items)


def _item(request: Request, item: Completion, rank: int, range: lsp.Range) -> lsp.CompletionItem:
    client = request.client
    snippet = item.snippet if client.can(f"{_ITEM}.snippetSupport") else None
    kind = lsp.CompletionItemKind[item.kind.value.title()]
    # The later kinds are only for clients that list them.
    if kind > lsp.CompletionItemKind.Reference and not client.can(f"{_ITEM}Kind.valueSet"):
        kind = lsp.CompletionItemKind.Variable
    return lsp.CompletionItem(
        label=item.label,
        label_details=_beside_label(request, item),
        kind=kind,
        detail=item.detail or None,
        documentation=client.documentation(item.documentation, f"{_ITEM}.documentationFormat"),
        sort_text=f"{rank:04}",
        filter_text=item.filter_text,
        insert_text_format=lsp.InsertTextFormat.Snippet if snippet else None,
        text_edit=lsp.TextEdit(range, snippet or item.text),
    )


def _beside_label(request: Request, item: Completion) -> lsp.CompletionItemLabelDetails | None:
    """An editor shows `detail` for one item at a time, but fields are chosen by their values."""
    has_value = item.kind is CompletionKind.FIELD and item.detail
    if has_value and request.client.can(f"{_ITEM}.labelDetailsSupport"):
        return lsp.CompletionItemLabelDetails(description=item.detail)
    return None


def signature_help(request: Request, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
    client, offset = request.client, request.positions.offset(params.position)
    found = ide_signature_help.signature_help(request.analysis, offset)
    if found is None:
        return None
    label, units = found.label, ENCODINGS[client.encoding]

    def parameter(span: Span) -> lsp.ParameterInformation:
        if client.can(f"{_SIGNATURE}.parameterInformation.labelOffsetSupport"):
            return lsp.ParameterInformation((units(label[: span.start]), units(label[: span.end])))
        return lsp.ParameterInformation(span.of(label))

    documentation = client.documentation(found.documentation, f"{_SIGNATURE}.documentationFormat")
    signature = lsp.SignatureInformation(label, documentation, [*map(parameter, found.parameters)])
    # Leaving the index out would mark the first parameter. Editors mark none for one too high.
    active = len(found.parameters) if found.active is None else found.active
    return lsp.SignatureHelp([signature], active_signature=0, active_parameter=active)
