"""The open documents, and the settings that each is under."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from lsprotocol import types as lsp

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprlang.project.database import File
from exprls.lsp import uris
from exprls.lsp.client import Client
from exprls.lsp.configuration import Configuration, Section
from exprls.lsp.documents import Change, Document, Snapshot, as_saved
from exprls.lsp.folders import Folders
from exprls.lsp.scheduler import Steps, Wait, retry_while_pending
from exprls.settings import Settings, resolve

# How long a new document waits for its settings, so as not to be judged by the wrong dialect.
_PATIENCE_SECONDS = 0.3
_PROVEN_PATIENCE_SECONDS = 2.0  # with a client that has answered before
_INDEX_PATIENCE_SECONDS = 2.0  # while the index is nearly done


class Workspace:
    def __init__(
        self,
        client: Client,
        configuration: Configuration,
        folders: Folders,
        on_change: Callable[[Document, Snapshot | None], None],
    ) -> None:
        """`on_change` gets a document that has a new snapshot, and the one before."""
        self.project = folders.mirror.project
        self._mirror = folders.mirror
        self._folders = folders
        self._configuration = configuration
        self._client = client
        self._on_change = on_change
        self._documents: dict[str, Document] = {}
        self._patience = _PATIENCE_SECONDS

    # Documents

    def open(self, item: lsp.TextDocumentItem) -> None:
        self.close(item.uri)
        file_type = registry.by_id(item.language_id) or registry.by_suffix(uris.suffix_of(item.uri))
        if file_type is None:
            return
        path, text = uris.path_of(item.uri), as_saved(item.text)
        settings, location = (
            self._resolve(file_type, path, text, None),
            self._locate(file_type, path),
        )
        file = File(settings.language, text, settings.host, settings.ignored)
        if (closed := self.project.at(location)) and not self.project.is_open(closed.id):
            file = replace(file, id=closed.id)
        analysis = self._put(self._placed(file, location, settings), self._client.is_trusted)
        snapshot = Snapshot(item.uri, item.version, analysis, settings, self._client.encoding)
        document = self._documents[item.uri] = Document(file_type, path, location, snapshot)
        if location and not closed:
            self._mirror.notice(Path(location))  # its folder may be new
        self._pull_settings([document])
        self._on_change(document, None)

    def edit(self, uri: str, version: int, changes: Sequence[Change]) -> None:
        if document := self._documents.get(uri):
            document.published = None
            self._advance(document, version, document.file_after(changes, self._client.encoding))

    def close(self, uri: str) -> bool:
        """Whether it was open."""
        document = self._documents.pop(uri, None)
        if document is None:
            return False
        document.snapshot.is_superseded = True
        document.snapshot.analysis.cancellation.cancel()
        self._mirror.close(document.snapshot.analysis.file)
        for other in self._documents.values():
            if other.location and other.location == document.location:
                self._refresh(other)
        return True

    def document(self, uri: str) -> Document | None:
        return self._documents.get(uri)

    @property
    def are_edits_checked(self) -> bool:
        """Whether each document that the index has yet to read has its complete diagnostics."""
        snapshots = (document.snapshot for document in self._documents.values())
        unchecked = (it.analysis.file.id for it in snapshots if it.diagnostics is None)
        return not any(map(self.project.is_edited, unchecked))

    def trust(self, uri: str) -> None:
        """Has its examples run, until it is closed."""
        document = self._documents.get(uri)
        if document and not (old := document.snapshot).analysis.is_trusted:
            analysis = Analysis(self.project, old.analysis.file)
            self._replace(document, old.version, analysis, old.settings)

    def describe(self, file: File) -> tuple[str, int | None]:
        """Its URI, as the client spells it, and its version if it is open."""
        for document in self._documents.values() if self.project.is_open(file.id) else ():
            if document.snapshot.analysis.file.id == file.id:
                return document.snapshot.uri, document.snapshot.version
        return Path(file.path).as_uri() if file.path else "", None

    # Snapshots

    def snapshot(self, uri: str) -> Snapshot | None:
        """With the files that it depends on as they are now, since not every client says."""
        document = self._documents.get(uri)
        if document is None:
            return None
        if document.snapshot.settings.is_stale():
            self._refresh(document)
        self._renew(document)
        return document.snapshot

    def settled(self, snapshot: Snapshot, *, needs_context: bool = True) -> Steps[Snapshot]:
        """The same version under its latest settings, once the client has given them.

        It also waits for an index that is nearly done, as that of a small project always is,
        and has a large context read. An outdated version may still lack that.
        """
        document, project = self._documents.get(snapshot.uri), self.project
        if document is None:
            return snapshot
        if not document.is_configured:
            yield Wait(lambda: document.is_configured, self._patience)
        if not document.is_configured:
            self._patience = 0  # until the client shows that it does answer
        while needs_context and document.snapshot.settings.lacks_context:
            yield from self._read_context(document)
            if document.snapshot.is_superseded:  # it has been closed
                return snapshot
        if snapshot.analysis.language.has_modules and not project.is_read:
            yield from self.index_if_near()
            self._renew(document)
        latest = document.snapshot
        has_same_text = latest.analysis.text == snapshot.analysis.text
        return latest if latest.version == snapshot.version and has_same_text else snapshot

    def _read_context(self, document: Document) -> Steps[None]:
        file, wait_until = (
            document.snapshot.settings.context_file,
            self.project.scheduler.wait_until,
        )
        assert file
        yield from retry_while_pending(lambda: wait_until(lambda: file.is_finished, file))
        if not document.snapshot.is_superseded:
            self._refresh(document)

    def index_if_near(self) -> Steps[None]:
        def is_over() -> bool:
            return self.project.is_read or not self.project.is_nearly_read

        if not is_over():
            yield Wait(is_over, _INDEX_PATIENCE_SECONDS)

    def renew_outdated(self) -> None:
        """Gives a new analysis to each document that other files have outdated."""
        for document in list(self._documents.values()):
            self._renew(document)

    # Files, folders and settings

    def verify_files(self) -> None:
        """Looks at every closed file and folder now. What has changed is to be indexed again."""
        is_walked = self._mirror.is_finished
        for _ in self._mirror.look():
            pass
        while is_walked and not self._mirror.is_finished:
            self._mirror.step()

    def notice_changed_files(self) -> None:
        for document in list(self._documents.values()):
            if document.snapshot.settings.is_stale():
                self._refresh(document)

    def change_folders(self, added: Iterable[str], removed: Iterable[str] = ()) -> None:
        self._folders.change(added, removed)
        for document in self._documents.values():
            document.location = self._locate(document.file_type, document.path)
        self.reconfigure()

    def change_settings(self, section: Section) -> None:
        if self._configuration.push(section):
            self._mirror.reconfigure()
        self.reconfigure()

    def reconfigure(self) -> None:
        self.refresh_all()
        self._folders.pull_settings()
        self._pull_settings(list(self._documents.values()))

    def refresh_all(self) -> None:
        for document in list(self._documents.values()):
            self._refresh(document)

    def _pull_settings(self, documents: Sequence[Document]) -> None:
        if documents and self._configuration.can_pull:
            for document in documents:
                document.is_configured = False
            scopes = [document.snapshot.uri for document in documents]
            self._configuration.pull(scopes, partial(self._take_settings, documents))

    def _take_settings(self, documents: Sequence[Document], sections: Sequence[Section]) -> None:
        self._patience = _PROVEN_PATIENCE_SECONDS
        for document, section in zip(documents, sections, strict=True):
            document.editor_settings = section
            if not document.snapshot.is_superseded:  # it is still open
                self._refresh(document)
            document.is_configured = True

    def _resolve(
        self, file_type: FileType, path: Path | None, text: str, pulled: Section
    ) -> Settings:
        folder = self._folders.base_of(path)
        layer = self._configuration.layer(pulled, folder)
        return resolve(file_type, path, text, folder=folder, editor=layer, waits=False)

    def _locate(self, file_type: FileType, path: Path | None) -> str:
        return self._folders.take_in(path) if path and file_type.language().has_modules else ""

    # From one snapshot to the next

    def _refresh(self, document: Document) -> None:
        self._advance(document, document.snapshot.version, document.snapshot.analysis.file)

    def _renew(self, document: Document) -> None:
        """Not while the index is being built, or each file that it reads would cancel requests."""
        old = document.snapshot
        if self.project.is_read and not old.is_superseded and old.analysis.is_outdated():
            analysis = old.analysis.followed_by(old.analysis.file)
            self._replace(document, old.version, analysis, old.settings)

    def _advance(self, document: Document, version: int, file: File) -> None:
        old, pulled = document.snapshot, document.editor_settings
        settings = self._resolve(document.file_type, document.path, file.text, pulled)
        if not settings.analyses_like(old.settings):
            file = file.configured(settings.language, settings.host, settings.ignored, file.search)
        file = self._placed(file, document.location, settings)
        if file is not old.analysis.file:
            self.project.put(file)
            self._replace(document, version, old.analysis.followed_by(file), settings)
        elif version != old.version or settings != old.settings:
            self._replace(document, version, old.analysis, settings)

    def _placed(self, file: File, location: str, settings: Settings) -> File:
        """Of two documents that are one file, only the first stands for it."""
        other = self.project.at(location)
        is_taken = other and other.id != file.id and self.project.is_open(other.id)
        path, search = "" if is_taken else location, self._mirror.search_for(location, settings)
        if (path, search) == (file.path, file.search):
            return file
        return replace(file, path=path, search=search)

    def _put(self, file: File, is_trusted: bool) -> Analysis:
        self.project.put(file)
        return Analysis(self.project, file, is_trusted=is_trusted)

    def _replace(
        self, document: Document, version: int, analysis: Analysis, settings: Settings
    ) -> None:
        old = document.snapshot
        document.snapshot = Snapshot(old.uri, version, analysis, settings, self._client.encoding)
        document.snapshot.caret_line = old.caret_line
        old.is_superseded = True
        if analysis is not old.analysis:
            old.analysis.cancellation.cancel()
        self._on_change(document, old)
