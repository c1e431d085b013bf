"""What the server says that it can do."""

from lsprotocol import types as lsp

from exprlang.ide import formatting
from exprlang.ide.code_actions import ActionKind
from exprls.lsp.client import Client
from exprls.lsp.colours import LEGEND
from exprls.lsp.handlers.commands import COMMANDS
from exprls.lsp.handlers.completion import TRIGGERS


def capabilities_for(client: Client) -> lsp.ServerCapabilities:
    first_trigger, *other_triggers = formatting.TRIGGER_CHARACTERS
    # Options are only for clients that know what they stand for.
    takes_actions = client.can("textDocument.codeAction.codeActionLiteralSupport")
    actions = lsp.CodeActionOptions([kind.value for kind in ActionKind])
    can_prepare = client.can("textDocument.rename.prepareSupport")
    return lsp.ServerCapabilities(
        position_encoding=client.encoding,
        text_document_sync=lsp.TextDocumentSyncOptions(
            open_close=True, change=lsp.TextDocumentSyncKind.Incremental, save=True
        ),
        hover_provider=True,
        inlay_hint_provider=True,
        completion_provider=lsp.CompletionOptions(trigger_characters=list(TRIGGERS)),
        signature_help_provider=lsp.SignatureHelpOptions(trigger_characters=["(", ","]),
        definition_provider=True,
        references_provider=True,
        document_highlight_provider=True,
        document_symbol_provider=True,
        workspace_symbol_provider=True,
        folding_range_provider=True,
        selection_range_provider=True,
        semantic_tokens_provider=lsp.SemanticTokensOptions(LEGEND, range=True, full=True),
        code_action_provider=actions if takes_actions else True,
        rename_provider=lsp.RenameOptions(prepare_provider=True) if can_prepare else True,
        document_formatting_provider=True,
        document_range_formatting_provider=True,
        document_on_type_formatting_provider=lsp.DocumentOnTypeFormattingOptions(
            first_trigger, other_triggers
        ),
        execute_command_provider=lsp.ExecuteCommandOptions(list(COMMANDS)),
        workspace=lsp.WorkspaceOptions(
            workspace_folders=lsp.WorkspaceFoldersServerCapabilities(True, True)
        ),
    )
