"""Each handler turns a request into a call of `exprlang.ide`, and its plain data into LSP."""

from typing import Final

from lsprotocol import types as lsp

from exprls.lsp.handlers import completion, editing, hover, inlay_hints, navigation, structure
from exprls.lsp.request import Handler
from exprls.lsp.scheduler import Priority

HANDLERS: Final = {
    lsp.TEXT_DOCUMENT_HOVER: Handler(hover.hover),
    lsp.TEXT_DOCUMENT_INLAY_HINT: Handler(inlay_hints.inlay_hints, Priority.BACKGROUND),
    lsp.TEXT_DOCUMENT_COMPLETION: Handler(completion.completion),
    lsp.TEXT_DOCUMENT_SIGNATURE_HELP: Handler(completion.signature_help),
    lsp.TEXT_DOCUMENT_DEFINITION: Handler(navigation.definition),
    lsp.TEXT_DOCUMENT_REFERENCES: Handler(navigation.references),
    lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: Handler(navigation.highlights, Priority.BACKGROUND),
    lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL: Handler(
        structure.symbols, Priority.BACKGROUND, needs_context=False
    ),
    lsp.TEXT_DOCUMENT_FOLDING_RANGE: Handler(
        structure.folding_ranges, Priority.BACKGROUND, needs_context=False
    ),
    lsp.TEXT_DOCUMENT_SELECTION_RANGE: Handler(structure.selection_ranges, needs_context=False),
    lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: Handler(structure.semantic_tokens, Priority.BACKGROUND),
    lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE: Handler(
        structure.semantic_tokens_in, Priority.BACKGROUND
    ),
    lsp.TEXT_DOCUMENT_CODE_ACTION: Handler(editing.code_actions, Priority.BACKGROUND),
    lsp.TEXT_DOCUMENT_PREPARE_RENAME: Handler(editing.prepare_rename),
    lsp.TEXT_DOCUMENT_RENAME: Handler(editing.rename, needs_fresh_files=True),
    lsp.TEXT_DOCUMENT_FORMATTING: Handler(editing.format_document, needs_context=False),
    lsp.TEXT_DOCUMENT_RANGE_FORMATTING: Handler(editing.format_range, needs_context=False),
    lsp.TEXT_DOCUMENT_ON_TYPE_FORMATTING: Handler(editing.format_on_type, needs_context=False),
}
