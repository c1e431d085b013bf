"""Publishes syntax errors at once, and the other diagnostics when ready, without flicker."""

import logging
from collections.abc import Sequence
from functools import partial
from threading import Event

from lsprotocol import types as lsp

from exprlang.ide import diagnostics
from exprlang.runtime.interruption import Cancelled
from exprlang.syntax.diagnostic import SYNTAX, Diagnostic
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.lsp.documents import Document, Snapshot
from exprls.lsp.workers import Collector, Pool
from exprls.lsp.workspace import Workspace

logger = logging.getLogger(__name__)

# A document of up to so many characters gets one publish, if all is known within so many seconds.
_ON_OPEN = (50_000, 0.2)
_ON_EDIT = (4_000, 0.025)
# The complete check of a larger one leaves time for the hover or completion that follows a key.
_PAUSE_SECONDS = 0.08


def as_lsp(diagnostic: Diagnostic, snapshot: Snapshot, client: Client) -> lsp.Diagnostic:
    range_of, related = snapshot.positions.range, None
    if diagnostic.related and client.can("textDocument.publishDiagnostics.relatedInformation"):
        related = [
            lsp.DiagnosticRelatedInformation(lsp.Location(snapshot.uri, range_of(span)), note)
            for span, note in diagnostic.related
        ]
    return lsp.Diagnostic(
        range=range_of(diagnostic.span),
        message=diagnostic.message,
        severity=lsp.DiagnosticSeverity(diagnostic.severity),
        code=diagnostic.code,
        source="exprls",
        related_information=related,
    )


class Publisher:
    def __init__(
        self, connection: Connection, client: Client, workspace: Workspace, collector: Collector
    ) -> None:
        self._connection = connection
        self._client = client
        self._workspace = workspace
        self._collector = collector
        self._parsing = Pool("parse", 2)
        self._checking = Pool("check", 3)

    def schedule(self, document: Document, *, is_edit: bool) -> None:
        self._parsing.submit(partial(self._start, _Round(document, is_edit)))

    def clear(self, uri: str) -> None:
        params = lsp.PublishDiagnosticsParams(uri, [])
        self._connection.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def _start(self, round: "_Round") -> None:
        snapshot = round.snapshot
        self._workspace.settled(snapshot)
        if snapshot.superseded.is_set():
            return
        errors = diagnostics.syntax_errors(snapshot.analysis)
        size, patience = _ON_EDIT if round.is_edit else _ON_OPEN
        if len(snapshot.analysis.text) <= size:
            self._checking.submit(partial(self._complete, round, errors, 0))
            round.is_over.wait(patience)
            self._publish_early(round, errors)
        else:
            self._publish_early(round, errors)
            pause = _PAUSE_SECONDS if round.is_edit else 0
            self._checking.submit(partial(self._complete, round, errors, pause))

    def _publish_early(self, round: "_Round", errors: Sequence[Diagnostic]) -> None:
        with self._workspace.lock:
            if round.snapshot.diagnostics is None:
                is_capped = any(error.code != SYNTAX for error in errors)
                self._publish(round, [*errors, *(() if is_capped else round.document.carried)])

    def _complete(self, round: "_Round", errors: Sequence[Diagnostic], pause: float) -> None:
        snapshot = round.snapshot
        found = None if snapshot.superseded.wait(pause) else _all_diagnostics(snapshot, errors)
        with self._workspace.lock:
            if found is not None and not snapshot.superseded.is_set():
                snapshot.diagnostics = found
                round.document.carried = [d for d in found if d.code != SYNTAX]
                self._publish(round, found)
        round.is_over.set()
        self._collector.tidy()

    def _publish(self, round: "_Round", found: Sequence[Diagnostic]) -> None:
        """Under the workspace's lock, so that it cannot overtake a later version's or a close."""
        snapshot = round.snapshot
        if snapshot.superseded.is_set():
            return
        ordered = sorted([*snapshot.settings.problems, *found], key=lambda d: d.span)
        converted = [as_lsp(diagnostic, snapshot, self._client) for diagnostic in ordered]
        if converted != round.published:
            round.published = converted
            params = lsp.PublishDiagnosticsParams(snapshot.uri, converted, snapshot.version)
            self._connection.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)


class _Round:
    """The checking of one snapshot."""

    def __init__(self, document: Document, is_edit: bool) -> None:
        self.document = document
        self.snapshot = document.snapshot
        self.is_edit = is_edit
        self.published: list[lsp.Diagnostic] | None = None
        self.is_over = Event()


def _all_diagnostics(
    snapshot: Snapshot, errors: Sequence[Diagnostic]
) -> Sequence[Diagnostic] | None:
    if snapshot.analysis.is_too_large:
        return errors
    try:
        return diagnostics.diagnostics(snapshot.analysis)
    except Cancelled:
        return None
    except Exception:
        logger.exception("Checking %s failed", snapshot.uri)
        return errors
