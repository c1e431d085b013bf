"""Goes on with a run that has met the typing limit, for as long as the user does not type."""

from collections.abc import Callable

from exprlang.ide.run import Run
from exprls.lsp.documents import Snapshot
from exprls.lsp.progress import Progress
from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait, retry_while_pending

_PAUSE_SECONDS = 0.3  # in the typing
_REPORT_SECONDS = 0.1


def finish_run(
    snapshot: Snapshot, scheduler: Scheduler, start_progress: Callable[[], Progress]
) -> Steps[bool]:
    """For a snapshot whose first run has ended. Gives whether there are new results."""
    analysis = snapshot.analysis
    if not analysis.is_run or analysis.run.short_at is None:
        return False
    yield Wait(lambda: snapshot.is_superseded, _PAUSE_SECONDS)
    if snapshot.is_superseded:
        return False
    run, progress = analysis.second_run(), start_progress()
    scheduler.spawn(Priority.IDLE, _advance(run))
    while not (run.is_finished or snapshot.is_superseded):
        progress.report(*run.progress, "entries")
        yield Wait(lambda: run.is_finished, _REPORT_SECONDS)
    progress.end()
    return run.is_complete and not snapshot.is_superseded


def _advance(run: Run) -> Steps[None]:
    while not run.is_finished:
        yield from retry_while_pending(run.step)
        yield None
