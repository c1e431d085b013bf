"""The value of an expression: from the worksheet's run, or else by constant folding."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.recording import FIRST_FEW, Trace, place_of
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import MultipleValues, Observer, Raw, ValueHook
from exprlang.runtime.value import Value
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import LITERAL

_FAR = 1_000  # characters still to run, beyond which a constant is shown without waiting


class ExpressionValue(NamedTuple):
    last: Outcome
    first: tuple[tuple[Value, ...], ...] = ()  # the values of its first few evaluations
    runs: int = 0  # how often it ran


class _Seen(Exception):
    """Ends a replay."""


def value_of(analysis: Analysis, node: Cursor) -> ExpressionValue:
    """What the run has recorded comes first. Folding serves code that is not run or did not run,
    and a constant that the run is still far from.
    """
    entry = entry_of(node)
    if (
        not analysis.language.is_worksheet
        or entry is None
        or node.is_broken
        or node.kind == LITERAL
    ):
        return ExpressionValue(analysis.fold(node))
    # What is in a function may run again in any later entry.
    last = entry if analysis.semantics.is_top_level(node) else None
    if analysis.run.distance_to(last) > _FAR and (early := analysis.fold(node)).values:
        return ExpressionValue(early)
    results = analysis.run.partial_results(last)
    trace = analysis.run.trace(node)
    if trace is None:
        return ExpressionValue(_without_a_trace(analysis, node, entry, results))
    try:
        found = _shown(analysis, node, trace, results)
    except Unknown as unknown:
        return ExpressionValue(Outcome(stop=unknown))
    # A trace has the caveats of all that its entry did before it.
    if found.last.caveats and not (folded := analysis.fold(node)).stop:
        return found._replace(last=folded)
    return found


def raws_of(observed: Raw) -> Sequence[Raw]:
    return observed if type(observed) is MultipleValues else (observed,)


def _without_a_trace(
    analysis: Analysis, node: Cursor, entry: Cursor, results: Sequence[worksheet.Result]
) -> Outcome:
    for _, outcome in results[entry.index :]:
        if outcome.stop and outcome.stop.span and node.span.covers(outcome.stop.span):
            return Outcome(stop=outcome.stop)
    folded = analysis.fold(node)
    if not isinstance(folded.stop, Unknown):
        return folded
    if entry.index >= len(results):
        return Outcome(stop=Unknown("the worksheet is still running"))
    stop = results[entry.index].outcome.stop
    if isinstance(stop, Unknown):
        is_the_cause = stop.span and stop.span.covers(node.span)
        return Outcome(stop=stop if is_the_cause else Unknown(f"it did not run: {stop.message}"))
    if entry.is_broken:
        return Outcome(stop=Unknown("its entry has a syntax error, so it did not run"))
    return Outcome(stop=Unknown("it did not run, and it is not constant"))


def _shown(
    analysis: Analysis, node: Cursor, trace: Trace, results: Sequence[worksheet.Result]
) -> ExpressionValue:
    count, observed = trace.count, [*trace.first, trace.last]
    if any(analysis.language.is_mutable(raw) for each in observed for raw in raws_of(each)):
        shown = _snapshots(analysis, node, count, results)
    else:
        shown = [analysis.language.show(raws_of(each)) for each in observed]
    return ExpressionValue(Outcome(shown[-1], caveats=trace.caveats), tuple(shown[:-1]), count)


def _snapshots(
    analysis: Analysis, node: Cursor, count: int, results: Sequence[worksheet.Result]
) -> list[tuple[Value, ...]]:
    """Copying each table as the run goes would be too slow, so the sheet runs again for one."""
    observer = _SnapshotObserver(analysis, node, count)
    with suppress(_Seen):
        interpreter = analysis.interpreter(analysis.budget(), observer)
        worksheet.replay(analysis.file, interpreter, results)
        raise Unknown("the run that changes it did not finish")
    if observer.failure:
        raise observer.failure
    return observer.snapshots


class _SnapshotObserver(Observer):
    """Shows a node's first few values and its last one, each as it is at that moment."""

    def __init__(self, analysis: Analysis, node: Cursor, count: int) -> None:
        self._analysis = analysis
        self._place = place_of(node)
        self._remaining = count
        self.snapshots: list[tuple[Value, ...]] = []
        self.failure: Unknown | None = None

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._take if place_of(node) == self._place else None

    def _take(self, observed: Raw) -> None:
        self._remaining -= 1
        copies = (len(self.snapshots) < FIRST_FEW) + (not self._remaining)
        try:
            if copies:
                self.snapshots += [self._analysis.language.show(raws_of(observed))] * copies
        except Unknown as unknown:
            self.failure = unknown
        if self.failure or not self._remaining:
            raise _Seen
