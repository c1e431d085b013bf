"""What a handler is given, and how one is declared."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from exprlang.ide.analysis import Analysis
from exprlang.runtime.scheduling import Cancellation
from exprlang.syntax.text import TextEdit
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.lsp.documents import Snapshot
from exprls.lsp.positions import Positions
from exprls.lsp.scheduler import Priority


@dataclass(frozen=True)
class Request:
    snapshot: Snapshot
    client: Client
    connection: Connection
    cancellation: Cancellation  # by the client

    @property
    def analysis(self) -> Analysis:
        return self.snapshot.analysis

    @property
    def positions(self) -> Positions:
        return self.snapshot.positions

    def workspace_edit(self, edits: Iterable[TextEdit]) -> lsp.WorkspaceEdit:
        """With the version, if the client can then refuse it for a later one."""
        uri, converted = self.snapshot.uri, self.positions.edits(edits)
        if not self.client.can("workspace.workspaceEdit.documentChanges"):
            return lsp.WorkspaceEdit(changes={uri: converted})
        document = lsp.OptionalVersionedTextDocumentIdentifier(uri, self.snapshot.version)
        return lsp.WorkspaceEdit(document_changes=[lsp.TextDocumentEdit(document, converted)])


class Handler(NamedTuple):
    answer: Callable[[Request, Any], object]
    priority: Priority = Priority.INTERACTIVE


def failure(message: str) -> JsonRpcException:
    """For a sound request that cannot be met. Editors show the message."""
    return JsonRpcException(message, lsp.LSPErrorCodes.RequestFailed)
