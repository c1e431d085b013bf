"""Two servers serve all tests, since each takes a second to start."""

import pytest

from tests.server.editor import Editor

_MARKDOWN = ["markdown", "plaintext"]
EVERYTHING = {
    "workspace": {
        "configuration": True,
        "workspaceFolders": True,
        "workspaceEdit": {"documentChanges": True},
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "inlayHint": {"refreshSupport": True},
        "semanticTokens": {"refreshSupport": True},
    },
    "textDocument": {
        "publishDiagnostics": {
            "relatedInformation": True,
            "versionSupport": True,
            "tagSupport": {"valueSet": [1]},
        },
        "hover": {"contentFormat": _MARKDOWN},
        "completion": {
            "completionItem": {
                "labelDetailsSupport": True,
                "snippetSupport": True,
                "documentationFormat": _MARKDOWN,
            },
            "completionItemKind": {"valueSet": list(range(1, 26))},
        },
        "signatureHelp": {
            "signatureInformation": {
                "documentationFormat": _MARKDOWN,
                "parameterInformation": {"labelOffsetSupport": True},
            }
        },
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "codeAction": {
            "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "refactor"]}},
            "isPreferredSupport": True,
        },
        "rename": {"prepareSupport": True},
    },
}


@pytest.fixture(scope="session")
def editor(tmp_path_factory):
    """One that can do everything."""
    options = {"dialectNotifications": True}
    editor = Editor(tmp_path_factory.mktemp("editor"), EVERYTHING, initializationOptions=options)
    yield editor
    editor.stop()


@pytest.fixture(scope="session")
def bare_editor(tmp_path_factory):
    """One that claims nothing, counts columns in bytes, and gives its settings at the start."""
    capabilities = {"general": {"positionEncodings": ["utf-8", "utf-16"]}}
    options = {"exprls": {"lua": "5.3"}}
    editor = Editor(tmp_path_factory.mktemp("bare"), capabilities, initializationOptions=options)
    yield editor
    editor.stop()
