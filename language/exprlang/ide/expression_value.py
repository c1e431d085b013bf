"""The value of an expression: from the file's run, or else by constant folding."""

from collections.abc import Sequence
from typing import NamedTuple

from exprlang.ide import lending
from exprlang.ide.analysis import Analysis
from exprlang.ide.recording import Trace, raws_of
from exprlang.ide.snapshots import snapshots
from exprlang.ide.worksheet import Result
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import Caveat
from exprlang.runtime.scheduling import Cancelled, Deadline
from exprlang.runtime.value import Value
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import LITERAL
from exprlang.syntax.text import Span

_FAR = 1_000  # characters still to run, beyond which a constant is shown without waiting
_QUICK_SECONDS = 0.02
_SECONDS_A_CHARACTER = 50e-6


class Basis(NamedTuple):
    """The run of a program that a value is from."""

    example: Cursor | None = None  # else the top level, or the example that the code is in
    among: int = 1  # how many examples have run the code


class ExpressionValue(NamedTuple):
    last: Outcome
    first: tuple[tuple[Value, ...], ...] = ()  # the values of its first few evaluations
    runs: int = 0  # how often it ran
    basis: Basis | None = None


def value_of(analysis: Analysis, node: Cursor, caret: int | None = None) -> ExpressionValue:
    """What the run has recorded comes first. Folding serves code that is not run or did not run,
    and a constant that the run is still far from.
    """
    entry, is_plain = entry_of(node), node.is_broken or node.kind == LITERAL
    if not (is_plain or analysis.language.is_worksheet):
        return _in_program(analysis, node, node.start if caret is None else caret)
    if is_plain or entry is None:
        return ExpressionValue(analysis.fold(node))
    # What is in a function may run again in any later entry.
    last = entry if analysis.semantics.is_top_level(node) else None
    if analysis.run.distance_to(last) > _FAR and (early := _quickly_folded(analysis, node, entry)):
        return ExpressionValue(early)
    results = analysis.run.partial_results(last)
    trace = analysis.run.recording.trace(node)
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


def _in_program(analysis: Analysis, node: Cursor, near: int) -> ExpressionValue:
    """From the nearest example that ran it, or else from the top level's run."""
    example = analysis.parse.examples.at(node.start)
    # What is constant in the program need not be so in its examples, which may assign to it.
    folded = None if example else analysis.fold(node)
    if not analysis.runs_examples or (example and example.errors):
        return ExpressionValue(folded or Outcome(stop=Unknown("this example has not run")))
    run = analysis.run
    results = run.partial_results() if folded and folded.values else run.results()
    takes = [take for take in run.takes if take.recording.trace(node)]
    take = lending.nearest_take(analysis, takes, near) if takes else None
    trace = (take.recording if take else run.recording).trace(node)
    if trace is None:
        return _not_run_by_examples(analysis, node, folded, near)
    start = run.top_level + run.takes.index(take) if take else 0
    earlier, own = results[:start], results[start : start + 1 if take else run.top_level]
    try:
        found = _shown(analysis, node, trace, own, earlier)
    except Unknown as unknown:
        found = ExpressionValue(Outcome(stop=unknown))
    seen = (found.last.values, *found.first)
    if folded and not folded.stop and all(values == folded.values for values in seen):
        return ExpressionValue(folded)
    is_lent = take and not take.entry.span.covers(node.span)
    return found._replace(basis=Basis(take.entry, len(takes)) if take and is_lent else Basis())


def _not_run_by_examples(
    analysis: Analysis, node: Cursor, folded: Outcome | None, near: int
) -> ExpressionValue:
    if folded and not isinstance(folded.stop, Unknown):
        return ExpressionValue(folded)
    stopped = [t for t in analysis.run.takes if _stops_in(t.outcome, node.span, t.entry)]
    if stopped:
        take = lending.nearest_take(analysis, stopped, near)
        is_own = take.entry.span.covers(node.span)
        basis = Basis() if is_own else Basis(take.entry)
        return ExpressionValue(Outcome(stop=take.outcome.stop), basis=basis)
    return ExpressionValue(folded or Outcome(stop=Unknown("it did not run")))


def _stops_in(outcome: Outcome, span: Span, entry: Cursor) -> bool:
    stop = outcome.stop
    if stop is None:
        return False
    calls = (position.span for position in stop.traceback if position.file is None)
    return any(map(span.covers, (stop.span or entry.span, *calls)))


def _without_a_trace(
    analysis: Analysis, node: Cursor, entry: Cursor, results: Sequence[Result]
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
    analysis: Analysis,
    node: Cursor,
    trace: Trace,
    results: Sequence[Result],
    earlier: Sequence[Result] = (),
) -> ExpressionValue:
    """The trace is of the `results`, which came after the `earlier` ones."""
    count, observed = trace.count, [*trace.first, trace.last]
    if any(analysis.language.is_mutable(raw) for each in observed for raw in raws_of(each)):
        found = snapshots(analysis, node, trace, results, earlier)
        if unknown := next((each.why_unknown for each in found if each.why_unknown), None):
            return ExpressionValue(Outcome(stop=unknown))
        shown = [each.values for each in found]
        within = frozenset[Caveat]().union(*(each.caveats for each in found))
    else:
        shown, within = [analysis.language.show(raws_of(each)) for each in observed], frozenset()
    last = Outcome(shown[-1], caveats=trace.caveats | within)
    return ExpressionValue(last, tuple(shown[:-1]), count)


def _quickly_folded(analysis: Analysis, node: Cursor, entry: Cursor) -> Outcome | None:
    """At the end of a long chain of constants, the run is the quicker way."""
    own = entry.element.width * _SECONDS_A_CHARACTER  # the run would have to read that too
    deadline = Deadline(analysis.cancellation, _QUICK_SECONDS + own)
    try:
        folded = analysis.fold(node, cancellation=deadline)
    except Cancelled:
        if not deadline.is_cancelled:
            raise
        return None
    return folded if folded.values else None
