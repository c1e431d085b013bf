"""The open documents, and the settings that each is under."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, repeat
from pathlib import Path

from lsprotocol import types as lsp

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprlang.project.database import File
from exprlang.project.index import Project
from exprls.lsp import uris
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.lsp.documents import Change, Document, Snapshot, as_saved
from exprls.lsp.scheduler import Steps, Wait
from exprls.settings import Settings, editor, resolve

SECTION = "exprls"
# How long a new document waits for its settings, so as not to be judged by the wrong dialect.
_PATIENCE_SECONDS = 0.3
_PROVEN_PATIENCE_SECONDS = 2.0  # with a client that has answered before


class Workspace:
    def __init__(
        self,
        connection: Connection,
        client: Client,
        project: Project,
        initial_settings: Mapping[str, object] | None,
        on_change: Callable[[Document, Snapshot | None], None],
    ) -> None:
        """`on_change` gets a document that has a new snapshot, and the one before."""
        self._project = project
        self._connection = connection
        self._client = client
        self._on_change = on_change
        self._documents: dict[str, Document] = {}
        self._folders: list[Path] = []
        self._initial_settings = self._pushed_settings = initial_settings or {}
        self._patience = _PATIENCE_SECONDS

    def open(self, item: lsp.TextDocumentItem) -> None:
        self.close(item.uri)
        file_type = registry.by_id(item.language_id) or registry.by_suffix(uris.suffix_of(item.uri))
        if file_type is None:
            return
        path, text = uris.path_of(item.uri), as_saved(item.text)
        settings = self._resolve(file_type, path, text, None)
        analysis = self._put(File(settings.language, text, settings.host, settings.ignored))
        snapshot = Snapshot(item.uri, item.version, analysis, settings, self._client.encoding)
        document = self._documents[item.uri] = Document(file_type, path, snapshot)
        self._pull_settings([document])
        self._on_change(document, None)

    def edit(self, uri: str, version: int, changes: Sequence[Change]) -> None:
        if document := self._documents.get(uri):
            self._advance(document, version, document.file_after(changes, self._client.encoding))

    def close(self, uri: str) -> bool:
        """Whether it was open."""
        document = self._documents.pop(uri, None)
        if document:
            document.snapshot.is_superseded = True
            document.snapshot.analysis.cancellation.cancel()
            self._project.remove(document.snapshot.analysis.file.id)
        return document is not None

    def snapshot(self, uri: str) -> Snapshot | None:
        """With the files that it depends on as they are now, since not every client says."""
        document = self._documents.get(uri)
        if document and document.snapshot.settings.is_stale():
            self._refresh(document)
        return document.snapshot if document else None

    def settled(self, snapshot: Snapshot) -> Steps[Snapshot]:
        """The same version under its latest settings, once the client has given them."""
        document = self._documents.get(snapshot.uri)
        if document is None:
            return snapshot
        if not document.is_configured:
            yield Wait(lambda: document.is_configured, self._patience)
        if not document.is_configured:
            self._patience = 0  # until the client shows that it does answer
        latest = document.snapshot
        has_same_text = latest.analysis.text == snapshot.analysis.text
        return latest if latest.version == snapshot.version and has_same_text else snapshot

    def notice_changed_files(self) -> None:
        for uri in list(self._documents):
            self.snapshot(uri)

    def change_folders(self, added: Iterable[str], removed: Iterable[str] = ()) -> None:
        gone = set(map(uris.path_of, removed))
        self._folders = [folder for folder in self._folders if folder not in gone]
        self._folders += filter(None, map(uris.path_of, added))
        self.reconfigure()

    def change_settings(self, section: Mapping[str, object] | None) -> None:
        """None brings back the initial ones, which some clients follow with empty settings."""
        self._pushed_settings = self._initial_settings if section is None else section
        self.reconfigure()

    def reconfigure(self) -> None:
        for document in self._documents.values():
            self._refresh(document)
        self._pull_settings(list(self._documents.values()))

    def _pull_settings(self, documents: Sequence[Document]) -> None:
        if not (documents and self._client.can("workspace.configuration")):
            return
        for document in documents:
            document.is_configured = False
        items = [lsp.ConfigurationItem(document.snapshot.uri, SECTION) for document in documents]
        params, take = lsp.ConfigurationParams(items), partial(self._take_settings, documents)
        self._connection.send_request(lsp.WORKSPACE_CONFIGURATION, params, take)

    def _take_settings(self, documents: Sequence[Document], answer: object) -> None:
        sections = chain(answer if isinstance(answer, list) else (), repeat(None))
        self._patience = _PROVEN_PATIENCE_SECONDS
        for document, section in zip(documents, sections, strict=False):
            document.editor_settings = section if isinstance(section, Mapping) else None
            if not document.snapshot.is_superseded:  # it is still open
                self._refresh(document)
            document.is_configured = True

    def _refresh(self, document: Document) -> None:
        self._advance(document, document.snapshot.version, document.snapshot.analysis.file)

    def _put(self, file: File) -> Analysis:
        self._project.put(file)
        return Analysis(self._project, file)

    def _advance(self, document: Document, version: int, file: File) -> None:
        old, pulled = document.snapshot, document.editor_settings
        settings = self._resolve(document.file_type, document.path, file.text, pulled)
        if file is old.analysis.file and version == old.version and settings == old.settings:
            return
        if not settings.analyses_like(old.settings):
            file = file.configured(settings.language, settings.host, settings.ignored, file.search)
        analysis = old.analysis if file is old.analysis.file else self._put(file)
        document.snapshot = Snapshot(old.uri, version, analysis, settings, self._client.encoding)
        old.is_superseded = True
        if analysis is not old.analysis:
            old.analysis.cancellation.cancel()
        self._on_change(document, old)

    def _resolve(
        self, file_type: FileType, path: Path | None, text: str, pulled: Mapping[str, object] | None
    ) -> Settings:
        folder = self._folder_of(path)
        layer = editor.layer_of(pulled or self._pushed_settings, folder)
        return resolve(file_type, path, text, folder=folder, editor=layer)

    def _folder_of(self, path: Path | None) -> Path | None:
        """The innermost workspace folder around a file. An untitled one is in the first."""
        around = [folder for folder in self._folders if path and path.is_relative_to(folder)]
        if around:
            return max(around, key=lambda folder: len(folder.parts))
        return self._folders[0] if self._folders else path and path.parent
