"""Code actions, rename and formatting."""

from collections.abc import Callable
from functools import partial

from lsprotocol import types as lsp

from exprlang.ide import code_actions as ide_code_actions
from exprlang.ide import examples, formatting
from exprlang.ide import rename as ide_rename
from exprlang.ide.refusal import Refusal
from exprlang.layout import Style
from exprlang.syntax.lines import line_start
from exprlang.syntax.text import TextEdit
from exprls.lsp import final_newlines
from exprls.lsp.handlers.commands import RUN_EXAMPLES
from exprls.lsp.publisher import as_lsp
from exprls.lsp.request import Request, failure

_WIDEST_INDENT = 32


def code_actions(request: Request, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    """They are offered to every client: a bare command could not carry an edit."""
    snapshot, only = request.snapshot, params.context.only
    span = request.positions.span(params.range)
    found = ide_code_actions.code_actions(request.analysis, span, snapshot.diagnostics)
    actions = [_action(request, action) for action in found]
    if examples.are_held_back_at(request.analysis, span):
        command = lsp.Command(
            title="Run this file's examples",
            command=RUN_EXAMPLES,
            arguments=[{"uri": snapshot.uri}],
        )
        actions.insert(
            0, lsp.CodeAction(command.title, lsp.CodeActionKind.QuickFix, command=command)
        )
    return [
        action
        for action in actions
        if not only or any(f"{_name(action.kind or '')}.".startswith(f"{_name(k)}.") for k in only)
    ]


def _action(request: Request, action: ide_code_actions.CodeAction) -> lsp.CodeAction:
    client, problem = request.client, action.diagnostic
    can_prefer = client.can("textDocument.codeAction.isPreferredSupport")
    edit = request.workspace_edit({request.analysis.file: action.edits})
    if action.snippet and client.can("workspace.workspaceEdit.snippetEditSupport"):
        range, snippet = request.positions.range(action.edits[0].span), action.snippet
        for change in edit.document_changes or ():
            assert isinstance(change, lsp.TextDocumentEdit)
            change.edits = [lsp.SnippetTextEdit(range, lsp.StringValue(snippet))]
    return lsp.CodeAction(
        title=action.title,
        kind=action.kind.value,
        diagnostics=[as_lsp(problem, request.snapshot, client)] if problem else None,
        is_preferred=(can_prefer and action.is_preferred) or None,
        edit=edit,
    )


def _name(kind: lsp.CodeActionKind | str) -> str:
    return kind.value if isinstance(kind, lsp.CodeActionKind) else kind


def prepare_rename(request: Request, params: lsp.PrepareRenameParams) -> lsp.Range:
    found = ide_rename.prepare_rename(request.analysis, request.positions.offset(params.position))
    if isinstance(found, Refusal):
        raise failure(found.message)
    return request.positions.range(found)


def rename(request: Request, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    offset = request.positions.offset(params.position)
    edits = ide_rename.rename(request.analysis, offset, params.new_name)
    if isinstance(edits, Refusal):
        raise failure(edits.message)
    return request.workspace_edit(edits)


def format_document(request: Request, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    def format(style: Style) -> list[TextEdit]:
        edits = formatting.format_document(request.analysis, style)
        return final_newlines.adjusted(request.analysis.text, edits, params.options)

    return _formatted(request, params.options, format)


def format_range(request: Request, params: lsp.DocumentRangeFormattingParams) -> list[lsp.TextEdit]:
    span, text = request.positions.span(params.range), request.analysis.text
    last_line = line_start(text, final_newlines.end_of_content(text))
    touches_end = max(span.start, span.end - 1) >= last_line

    def format(style: Style) -> list[TextEdit]:
        edits = formatting.format_range(request.analysis, span, style)
        return final_newlines.adjusted(text, edits, params.options) if touches_end else edits

    return _formatted(request, params.options, format)


def format_on_type(
    request: Request, params: lsp.DocumentOnTypeFormattingParams
) -> list[lsp.TextEdit]:
    offset = request.positions.offset(params.position)
    format = partial(formatting.format_on_type, request.analysis, offset)
    # Nobody asked for it, so nobody is told if it cannot be done.
    return _formatted(request, params.options, format, is_asked_for=False)


def _formatted(
    request: Request,
    options: lsp.FormattingOptions,
    format: Callable[[Style], list[TextEdit]],
    *,
    is_asked_for: bool = True,
) -> list[lsp.TextEdit]:
    indent_width = max(1, min(options.tab_size, _WIDEST_INDENT))
    style = Style(request.snapshot.settings.line_width, indent_width, not options.insert_spaces)
    try:
        return request.positions.edits(format(style))
    except formatting.FormatRefused as refusal:
        if is_asked_for:
            message = lsp.ShowMessageParams(lsp.MessageType.Warning, str(refusal))
            request.connection.notify(lsp.WINDOW_SHOW_MESSAGE, message)
        return []
