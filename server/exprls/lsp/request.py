"""What a handler is given, and how one is declared."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from exprlang.ide.analysis import Analysis, Location
from exprlang.project.database import File
from exprlang.runtime.scheduling import Cancellation
from exprlang.syntax.text import TextEdit
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.lsp.documents import Snapshot
from exprls.lsp.positions import Positions
from exprls.lsp.scheduler import Priority
from exprls.lsp.workspace import Workspace


@dataclass(frozen=True)
class Request:
    snapshot: Snapshot
    workspace: Workspace
    client: Client
    connection: Connection
    cancellation: Cancellation  # by the client

    @property
    def analysis(self) -> Analysis:
        return self.snapshot.analysis

    @property
    def positions(self) -> Positions:
        return self.snapshot.positions

    def workspace_edit(self, edits: Mapping[File, Iterable[TextEdit]]) -> lsp.WorkspaceEdit:
        """With the versions, if the client can then refuse it for a later one."""
        changes = []
        for file, found in edits.items():
            own = self.snapshot.uri, self.snapshot.version
            uri, version = own if file is self.analysis.file else self.workspace.describe(file)
            converted = positions_in(file, self.client).edits(found)
            changes.append((lsp.OptionalVersionedTextDocumentIdentifier(uri, version), converted))
        if not self.client.can("workspace.workspaceEdit.documentChanges"):
            return lsp.WorkspaceEdit(changes={document.uri: found for document, found in changes})
        return lsp.WorkspaceEdit(document_changes=[lsp.TextDocumentEdit(*each) for each in changes])


def lsp_locations(
    found: Iterable[Location], workspace: Workspace, client: Client
) -> list[lsp.Location]:
    located = []
    for file, locations in groupby(found, key=lambda location: location.file):
        (uri, _), positions = workspace.describe(file), positions_in(file, client)
        located += [lsp.Location(uri, positions.range(span)) for _, span in locations]
    return located


def positions_in(file: File, client: Client) -> Positions:
    return Positions(lambda: file.lines, client.encoding)


class Handler(NamedTuple):
    answer: Callable[[Request, Any], object]
    priority: Priority = Priority.INTERACTIVE
    needs_fresh_files: bool = False  # it edits files that are not open
    needs_context: bool = True  # if not, it is answered while a large one is being read


def failure(message: str) -> JsonRpcException:
    """For a sound request that cannot be met. Editors show the message."""
    return JsonRpcException(message, lsp.LSPErrorCodes.RequestFailed)
