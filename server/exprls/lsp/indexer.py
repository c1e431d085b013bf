"""Keeps the index up to date in the background, and then the documents that rest on it."""

import logging
import time
from collections.abc import Callable

from exprls.disk import Mirror
from exprls.lsp.garbage import seldom_collected
from exprls.lsp.progress import Progress
from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait, retry_while_pending
from exprls.lsp.workspace import Workspace

logger = logging.getLogger(__name__)

_PAUSE_SECONDS = 0.3  # in the typing, before other documents follow an edit
_CHECK_PATIENCE_SECONDS = 10.0
_REST_SECONDS = 0.1  # after a fault, which may come again
_LOOK_SECONDS = 1.0
_LOOKING_SHARE_OF_TIME = 0.01


class Indexer:
    def __init__(
        self,
        scheduler: Scheduler,
        workspace: Workspace,
        mirror: Mirror,
        start_progress: Callable[[], Progress],
    ) -> None:
        self._scheduler = scheduler
        self._workspace = workspace
        self._project = workspace.project
        self._mirror = mirror
        self._start_progress = start_progress
        self._quiet_at = 0.0

    def start(self) -> None:
        for task in (self._follow_changes, self._read_closed_files, self._look_at_the_disk):
            self._scheduler.spawn(Priority.BACKGROUND, _for_ever(task))

    def note_edit(self) -> None:
        self._quiet_at = time.monotonic() + _PAUSE_SECONDS

    def _read_closed_files(self) -> Steps[None]:
        project = self._project
        yield Wait(lambda: not project.is_read)
        progress, done = self._start_progress(), 0
        try:
            with seldom_collected():
                while not project.is_read:
                    before = len(project.unread)
                    yield from retry_while_pending(project.read_closed)
                    done += len(project.unread) < before
                    progress.report(done, done + len(project.unread), "files")
                    yield None
        finally:
            progress.end()

    def _follow_changes(self) -> Steps[None]:
        project = self._project
        while (left := self._quiet_at - time.monotonic()) > 0 or project.has_edits:
            if left > 0:
                yield Wait(seconds=left)
            else:
                # Reading a long document would take turns with its own check, which matters more.
                yield Wait(lambda: self._workspace.are_edits_checked, _CHECK_PATIENCE_SECONDS)
                if time.monotonic() >= self._quiet_at:
                    yield from retry_while_pending(project.read_edited)
                yield None
        self._workspace.renew_outdated()
        seen, was_read = project.changes.total, project.is_read
        # While closed files are being read, there is nothing to renew until the last.
        yield Wait(
            lambda: (
                project.has_edits
                or (project.is_read and (project.changes.total != seen or not was_read))
            )
        )

    def _look_at_the_disk(self) -> Steps[None]:
        """Not every client watches files, and none watches those outside its workspace."""
        start, generation = self._scheduler.clock(), self._mirror.generation
        yield from self._mirror.look()
        cost = self._scheduler.clock() - start
        seconds = max(_LOOK_SECONDS, cost / _LOOKING_SHARE_OF_TIME)
        yield Wait(lambda: self._mirror.generation != generation, seconds)
        if self._mirror.generation != generation:
            self._workspace.refresh_all()


def _for_ever(task: Callable[[], Steps[None]]) -> Steps[None]:
    while True:
        try:
            yield from task()
        except Exception:
            logger.exception("Indexing failed")
            yield Wait(seconds=_REST_SECONDS)
