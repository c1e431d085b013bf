"""Publishes syntax errors at once, and the other diagnostics when ready, without flicker."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from lsprotocol import types as lsp

from exprlang.ide import diagnostics, dimming
from exprlang.ide.analysis import Analysis
from exprlang.runtime.scheduling import Cancelled
from exprlang.syntax.diagnostic import SYNTAX, Diagnostic, Related
from exprls.lsp import idle
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection
from exprls.lsp.documents import Document, Snapshot
from exprls.lsp.garbage import Collector
from exprls.lsp.positions import Positions
from exprls.lsp.progress import Progress
from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait, retry_while_pending
from exprls.lsp.workspace import Workspace
from exprls.settings.exclusion import is_excluded

logger = logging.getLogger(__name__)

HINT_REFRESH: Final = "workspace.inlayHint.refreshSupport"

# A document of up to so many characters gets one publish, if all is known within so many seconds.
_ON_OPEN = (50_000, 0.2)
_ON_EDIT = (4_000, 0.025)
# The complete check of a larger one leaves time for the hover or completion that follows a key.
_PAUSE_SECONDS = 0.08


def as_lsp(diagnostic: Diagnostic, snapshot: Snapshot, client: Client) -> lsp.Diagnostic:
    range_of, related = snapshot.positions.range, None
    if diagnostic.related and client.can("textDocument.publishDiagnostics.relatedInformation"):
        related = [
            lsp.DiagnosticRelatedInformation(_location(each, snapshot, client), each.message)
            for each in diagnostic.related
        ]
    return lsp.Diagnostic(
        range=range_of(diagnostic.span),
        message=diagnostic.message,
        severity=lsp.DiagnosticSeverity(diagnostic.severity),
        code=diagnostic.code,
        source="exprls",
        related_information=related,
        tags=[lsp.DiagnosticTag.Unnecessary] if diagnostic.code == dimming.NOT_RUN else None,
    )


def _location(related: Related, snapshot: Snapshot, client: Client) -> lsp.Location:
    if (file := related.file) is None:
        return lsp.Location(snapshot.uri, snapshot.positions.range(related.span))
    positions = Positions(lambda: file.lines, client.encoding)
    return lsp.Location(Path(file.path).as_uri(), positions.range(related.span))


@dataclass
class Publisher:
    _connection: Connection
    _client: Client
    _workspace: Workspace
    _scheduler: Scheduler
    _collector: Collector

    def schedule(self, document: Document, *, is_edit: bool) -> None:
        round = _Round(document, document.snapshot)
        self._scheduler.spawn(Priority.INTERACTIVE, self._parse(round, is_edit))

    def repeat(self, document: Document) -> None:
        """For when another example has come to count."""
        if (found := document.snapshot.diagnostics) is not None:
            self._publish_all(_Round(document, document.snapshot), found)

    def refresh_hints(self) -> None:
        if self._client.can(HINT_REFRESH):
            self._connection.send_request(lsp.WORKSPACE_INLAY_HINT_REFRESH)

    def clear(self, uri: str) -> None:
        params = lsp.PublishDiagnosticsParams(uri, [])
        self._connection.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def _parse(self, round: "_Round", is_edit: bool) -> Steps[None]:
        snapshot = round.snapshot
        yield from self._workspace.settled(snapshot, needs_context=False)
        errors = yield from _unless_superseded(snapshot, diagnostics.syntax_errors)
        if errors is None:
            return
        size, patience = _ON_EDIT if is_edit else _ON_OPEN
        is_small = len(snapshot.analysis.text) <= size
        if is_small:
            self._scheduler.spawn(Priority.BACKGROUND, self._check(round, errors))
            yield Wait(lambda: snapshot.diagnostics is not None or snapshot.is_superseded, patience)
        if snapshot.diagnostics is None:
            is_capped = any(error.code != SYNTAX for error in errors)
            self._publish(round, [*errors, *(() if is_capped else round.document.carried)])
        if not is_small:
            # Paused in the background, old snapshots would pile up behind fast typing.
            yield Wait(lambda: snapshot.is_superseded, _PAUSE_SECONDS if is_edit else 0)
            if not snapshot.is_superseded:
                self._scheduler.spawn(Priority.BACKGROUND, self._check(round, errors))

    def _check(self, round: "_Round", errors: list[Diagnostic]) -> Steps[None]:
        snapshot = round.snapshot
        if snapshot.settings.lacks_context:
            yield from self._workspace.settled(snapshot)  # which starts another round
            return
        found: list[Diagnostic] | None = errors
        try:
            if not (snapshot.analysis.is_too_large or round.is_excluded):
                found = yield from _unless_superseded(snapshot, diagnostics.diagnostics)
        except Exception:
            logger.exception("Checking %s failed", snapshot.uri)
        if found is not None and not snapshot.is_superseded:
            snapshot.diagnostics = found
            self._publish_all(round, found)
        self._collector.tidy()
        if snapshot.diagnostics is not errors and not snapshot.is_superseded:
            yield from self._fill_in(round, errors)

    def _fill_in(self, round: "_Round", errors: list[Diagnostic]) -> Steps[None]:
        progress = partial(Progress, self._connection, self._client, "Running", is_long=True)
        if (yield from idle.finish_run(round.snapshot, self._scheduler, progress)):
            self.refresh_hints()
            yield from self._check(round, errors)

    def _publish_all(self, round: "_Round", found: Sequence[Diagnostic]) -> None:
        analysis = round.snapshot.analysis
        can_dim = self._client.can("textDocument.publishDiagnostics.tagSupport")
        if can_dim and analysis.is_run and analysis.run.is_complete:
            found = [*found, *dimming.dimmed(analysis, round.snapshot.caret)]
        round.document.carried = [d for d in found if d.code != SYNTAX]
        self._publish(round, found)

    def _publish(self, round: "_Round", found: Sequence[Diagnostic]) -> None:
        snapshot = round.snapshot
        if snapshot.is_superseded:
            return
        ordered = sorted([*snapshot.settings.problems, *found], key=lambda d: d.span)
        converted = [as_lsp(diagnostic, snapshot, self._client) for diagnostic in ordered]
        if converted != round.document.published:
            round.document.published = converted
            params = lsp.PublishDiagnosticsParams(snapshot.uri, converted, snapshot.version)
            self._connection.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)


class _Round(NamedTuple):
    """The checking of one snapshot."""

    document: Document
    snapshot: Snapshot

    @property
    def is_excluded(self) -> bool:
        path = self.document.path
        return path is not None and is_excluded(path, self.snapshot.settings.exclusions)


def _unless_superseded(
    snapshot: Snapshot, check: Callable[[Analysis], list[Diagnostic]]
) -> Steps[list[Diagnostic] | None]:
    def call() -> list[Diagnostic] | None:
        return None if snapshot.is_superseded else check(snapshot.analysis)

    try:
        return (yield from retry_while_pending(call))
    except Cancelled:
        return None
