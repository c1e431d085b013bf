"""The values of an expression as they were at the time, although they have changed since."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.history import History
from exprlang.ide.recording import FIRST_FEW, Snapshot, Trace, place_of, snapshot_of
from exprlang.ide.worksheet import Result
from exprlang.runtime.budget import WHILE_TYPING
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.syntax.cursor import Cursor


class _Seen(Exception):
    """Ends a replay."""


def snapshots(
    analysis: Analysis,
    node: Cursor,
    trace: Trace,
    results: Sequence[Result],
    earlier: Sequence[Result],
) -> list[Snapshot]:
    """Of its first few values and its last. Raises Unknown.

    Copying each table as the run goes would be too slow. So for those that the trace lacks, the
    entries since a checkpoint run again.
    """
    wanted = [*range(1, min(trace.count, FIRST_FEW) + 1), trace.count]

    def count_at(saved: History | None) -> int:
        before = saved.recording.trace(node) if saved and not earlier else None
        return before.count if before else 0

    def checkpoint_before(ordinal: int) -> History | None:
        return analysis.run.checkpoint(lambda saved: count_at(saved) < ordinal)

    for saved, ordinals in groupby(sorted({*wanted} - {*trace.snapshots}), checkpoint_before):
        observer = _SnapshotObserver(analysis, node, trace, count_at(saved), list(ordinals))
        done = len(saved.results) if saved else 0
        with suppress(_Seen), analysis.rerun(saved, observer, WHILE_TYPING) as interpreter:
            worksheet.replay(analysis.file, interpreter, earlier[done:])
            observer.interpreter = interpreter
            worksheet.replay(analysis.file, interpreter, results[0 if earlier else done :])
            raise Unknown("the run that changes it did not finish")
    return [trace.snapshots[ordinal] for ordinal in wanted]


class _SnapshotObserver(Observer):
    """Adds snapshots to a trace. Its node has had `count` values so far."""

    interpreter: Interpreter | None = None  # of the run that it observes, once values count

    def __init__(
        self, analysis: Analysis, node: Cursor, trace: Trace, count: int, ordinals: list[int]
    ) -> None:
        self._language = analysis.language
        self._trace = trace
        self._place = place_of(node)
        self._count = count
        self._ordinals = ordinals

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._take if place_of(node) == self._place else None

    def _take(self, observed: Raw) -> None:
        if self.interpreter is None:
            return
        self._count += 1
        if self._count in self._ordinals:
            self._trace.add(self._count, snapshot_of(observed, self._language, self.interpreter))
        if self._count == self._ordinals[-1]:
            raise _Seen
