"""All that happens between `initialize` and `shutdown`, besides requests."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from lsprotocol import types as lsp

from exprlang.ide import lending
from exprlang.ide.markup import printable
from exprlang.project.index import Project
from exprlang.syntax.examples import PROMPT
from exprls.lsp import uris
from exprls.lsp.client import Client, member
from exprls.lsp.configuration import SECTION, Configuration
from exprls.lsp.connection import Connection, Message, structured
from exprls.lsp.dispatcher import Dispatcher
from exprls.lsp.documents import Change, Document, Snapshot
from exprls.lsp.folders import Folders
from exprls.lsp.garbage import Collector
from exprls.lsp.indexer import Indexer
from exprls.lsp.progress import Progress
from exprls.lsp.publisher import HINT_REFRESH, Publisher
from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait
from exprls.lsp.workspace import Workspace
from exprls.settings import FILE_PATTERNS, editor
from exprls.settings.tools import search

_DIALECT = "exprls/dialect"
_CARET = "exprls/caret"
_SOURCE_PATTERNS = ("*.lua", "*.luaexpr")
_REFRESHES = {
    HINT_REFRESH: lsp.WORKSPACE_INLAY_HINT_REFRESH,
    "workspace.semanticTokens.refreshSupport": lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
}


class Session:
    def __init__(self, connection: Connection, scheduler: Scheduler, params: object) -> None:
        """`params` are those of `initialize`."""
        self.client = client = Client(params)
        self._connection = connection
        self._logged: dict[Path, search.Note] = {}
        self._scheduler = scheduler
        self._is_refresh_due = False
        initial = _section(member(params, "initializationOptions"))
        configuration = Configuration(connection, client, initial)
        self._folders = folders = Folders(
            Project(scheduler), configuration, self._log, is_trusted=client.is_trusted
        )
        self._workspace = workspace = Workspace(client, configuration, folders, self._changed)
        progress = partial(Progress, connection, client, "Indexing")
        self._indexer = Indexer(scheduler, workspace, folders.mirror, progress)
        collector = Collector(scheduler, lambda: not workspace.project.is_read)
        self._publisher = Publisher(connection, client, workspace, scheduler, collector)
        self.dispatcher = Dispatcher(connection, client, workspace, scheduler, collector)
        folders.change(_folders(params))
        self._indexer.start()

    def notice_changed_files(self) -> None:
        """Not every client watches files, and none watches those outside its workspace."""
        self._workspace.notice_changed_files()

    def notify(self, message: Message) -> None:
        """Nothing here parses or evaluates: the next message is waiting."""
        handlers: dict[str, Callable[[Any], None]] = {
            lsp.TEXT_DOCUMENT_DID_OPEN: lambda params: self._workspace.open(params.text_document),
            lsp.TEXT_DOCUMENT_DID_CHANGE: self._did_change,
            lsp.TEXT_DOCUMENT_DID_CLOSE: self._did_close,
            lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: self._did_change_folders,
            lsp.CANCEL_REQUEST: lambda params: self.dispatcher.cancel(params.id),
        }
        if handler := handlers.get(message.method):
            handler(structured(message))
        elif message.method in (lsp.TEXT_DOCUMENT_DID_SAVE, lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES):
            self._did_change_files(message.params)
        elif message.method == lsp.WORKSPACE_DID_CHANGE_CONFIGURATION:
            self._did_change_configuration(member(message.params, "settings"))
        elif message.method == _CARET:
            self._did_move_caret(member(message.params, "uri"), member(message.params, "line"))
        elif message.method == lsp.INITIALIZED:
            self._register()
            self._folders.pull_settings()

    def _did_change(self, params: lsp.DidChangeTextDocumentParams) -> None:
        document = params.text_document
        changes = cast(list[Change], params.content_changes)
        self._indexer.note_edit()
        self._workspace.edit(document.uri, document.version, changes)

    def _did_close(self, params: lsp.DidCloseTextDocumentParams) -> None:
        if self._workspace.close(params.text_document.uri):
            self._publisher.clear(params.text_document.uri)

    def _did_move_caret(self, uri: object, line: object) -> None:
        document = self._workspace.document(uri) if isinstance(uri, str) else None
        if document and type(line) is int and 0 <= line != document.snapshot.caret_line:
            before, document.snapshot.caret_line = document.snapshot.caret_line, line
            if PROMPT in document.snapshot.analysis.text:
                self._scheduler.spawn(Priority.BACKGROUND, self._follow_caret(document, before))

    def _follow_caret(self, document: Document, before: int | None) -> Steps[None]:
        """If another example now counts, the hints and the dimming are out of date."""
        snapshot, analysis = document.snapshot, document.snapshot.analysis
        yield Wait(lambda: snapshot.diagnostics is not None or snapshot.is_superseded)
        if snapshot.is_superseded or not (analysis.runs_examples and analysis.run.is_complete):
            return
        old = None if before is None else analysis.lines.span_of(before).start
        if lending.lenders(analysis, old) != lending.lenders(analysis, snapshot.caret):
            self._publisher.repeat(document)
            self._publisher.refresh_hints()

    def _did_change_files(self, params: object) -> None:
        search.forget()
        changes = member(params, "changes")
        for change in changes if isinstance(changes, list) else [member(params, "textDocument")]:
            if isinstance(uri := member(change, "uri"), str) and (path := uris.path_of(uri)):
                self._folders.mirror.notice(path)
        self._workspace.notice_changed_files()

    def _did_change_folders(self, params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        added, removed = params.event.added, params.event.removed
        self._workspace.change_folders((f.uri for f in added), (f.uri for f in removed))

    def _did_change_configuration(self, settings: object) -> None:
        # Null only says that it is time to ask. Anything else is all the settings that there are.
        if settings is None:
            self._workspace.reconfigure()
        else:
            self._workspace.change_settings(_section(settings))

    def _register(self) -> None:
        names = (*FILE_PATTERNS, *_SOURCE_PATTERNS)
        watchers: list[dict[str, object]] = [{"globPattern": f"**/{name}"} for name in names]
        # A folder that is moved or deleted gives one event, under its own name.
        watchers.append(
            {"globPattern": "**/*", "kind": lsp.WatchKind.Create | lsp.WatchKind.Delete}
        )
        wanted = {
            lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES: {"watchers": watchers},
            lsp.WORKSPACE_DID_CHANGE_CONFIGURATION: {"section": SECTION},
        }
        registrations = [
            lsp.Registration(method, method, options)
            for method, options in wanted.items()
            if self.client.can(f"{method.replace('/', '.')}.dynamicRegistration")
        ]
        if registrations:
            params = lsp.RegistrationParams(registrations)
            self._connection.send_request(lsp.CLIENT_REGISTER_CAPABILITY, params)

    def _changed(self, document: Document, old: Snapshot | None) -> None:
        new = document.snapshot
        is_edit = old is not None and old.version != new.version
        # After an edit the client asks again by itself.
        if old and not is_edit and not self._is_refresh_due:
            self._is_refresh_due = True
            self._scheduler.spawn(Priority.INTERACTIVE, self._refresh_client())
        self._publisher.schedule(document, is_edit=is_edit)
        for note in new.settings.notes:
            if self._logged.get(note.path) != note:
                self._logged[note.path] = note
                self._log(note.message)
        if self.client.wants_dialects and (old is None or _dialect(old) != _dialect(new)):
            self._connection.notify(_DIALECT, _dialect(new))

    def _refresh_client(self) -> Steps[None]:
        """Once, for all the documents that one change bears on."""
        self._is_refresh_due = False
        for capability, method in _REFRESHES.items():
            if self.client.can(capability):
                self._connection.send_request(method)
        yield None

    def _log(self, message: str) -> None:
        params = lsp.LogMessageParams(lsp.MessageType.Warning, printable(message))
        self._connection.notify(lsp.WINDOW_LOG_MESSAGE, params)


def _dialect(snapshot: Snapshot) -> dict[str, str]:
    settings = snapshot.settings
    told = {"dialect": settings.language.title, "origin": settings.origin}
    if settings.host.title:
        told |= {"host": settings.host.title, "hostOrigin": settings.host_origin}
    return {"uri": snapshot.uri} | {key: printable(text) for key, text in told.items()}


def _folders(params: object) -> list[str]:
    """From the newest of the three ways to name them that the client has used."""
    folders = member(params, "workspaceFolders")
    if folders and isinstance(folders, list):
        return [uri for folder in folders if isinstance(uri := member(folder, "uri"), str)]
    if isinstance(uri := member(params, "rootUri"), str):
        return [uri]
    if isinstance(path := member(params, "rootPath"), str):
        with suppress(ValueError):  # it is relative
            return [Path(path).as_uri()]
    return []


def _section(options: object) -> Mapping[str, object] | None:
    """Clients differ in how they wrap settings."""
    for path in (f"settings.{SECTION}", SECTION):
        if (section := member(options, path)) is not None:
            return section if isinstance(section, Mapping) else None
    # Settings that are not wrapped at all may be among those of other servers.
    bare = {name: value for name in editor.NAMES if (value := member(options, name)) is not None}
    return {name: value for name, value in bare.items() if not isinstance(value, dict)} or None
