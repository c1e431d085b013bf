"""The values of an expression as they were at the time, although they have changed since."""

from collections.abc import Sequence
from contextlib import suppress

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.recording import FIRST_FEW, Trace, place_of, raws_of
from exprlang.ide.worksheet import Result
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.runtime.sandbox import Caveat
from exprlang.runtime.value import Value
from exprlang.syntax.cursor import Cursor


class _Seen(Exception):
    """Ends a replay."""


def snapshots(
    analysis: Analysis, trace: Trace, results: Sequence[Result], earlier: Sequence[Result]
) -> tuple[list[tuple[Value, ...]], frozenset[Caveat]]:
    """Copying each table as the run goes would be too slow, so the sheet runs again for one."""
    observer = _SnapshotObserver(analysis, trace.node, trace.count)
    with suppress(_Seen):
        interpreter = analysis.interpreter(analysis.budget(), observer)
        observer.interpreter = interpreter
        worksheet.replay(analysis.file, interpreter, earlier)
        observer.is_watching = True
        worksheet.replay(analysis.file, interpreter, results)
        raise Unknown("the run that changes it did not finish")
    if observer.failure:
        raise observer.failure
    return observer.snapshots, observer.caveats


class _SnapshotObserver(Observer):
    """Shows a node's first few values and its last one, each as it is at that moment."""

    interpreter: Interpreter  # of the run that it observes

    def __init__(self, analysis: Analysis, node: Cursor, count: int) -> None:
        self._analysis = analysis
        self._place = place_of(node)
        self._remaining = count
        self.snapshots: list[tuple[Value, ...]] = []
        self.failure: Unknown | None = None
        self.caveats: frozenset[Caveat] = frozenset()  # on what the values hold
        self.is_watching = False

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._take if place_of(node) == self._place else None

    def _take(self, observed: Raw) -> None:
        if not self.is_watching:
            return
        self._remaining -= 1
        copies = (len(self.snapshots) < FIRST_FEW) + (not self._remaining)
        try:
            if copies:
                self.caveats |= self.interpreter.caveats_within(raws_of(observed))
                self.snapshots += [self._analysis.language.show(raws_of(observed))] * copies
        except Unknown as unknown:
            self.failure = unknown
        if self.failure or not self._remaining:
            raise _Seen
