"""Evaluates a selection, the code at the caret, or a whole file, on request."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from exprlang.ide import lending, worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.expression_value import value_of
from exprlang.ide.fragments import Fragment, fragment_at, token_at
from exprlang.ide.selection import FRESH_SECONDS, LiveSelection, Selection, combined
from exprlang.ide.worksheet import Result
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.budget import ON_REQUEST, Allowance
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.observer import Observer
from exprlang.runtime.sandbox import CONTEXT, SAMPLE, Caveat
from exprlang.runtime.scheduling import Cancellation, Cancelled
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.examples import Example
from exprlang.syntax.kinds import IDENTIFIER
from exprlang.syntax.text import Span, abbreviate


class WantsExample(Unknown):
    """The code is in a function that no example runs."""


def evaluate(
    analysis: Analysis,
    span: Span | None = None,
    cancellation: Cancellation | None = None,
    allowance: Allowance = ON_REQUEST,
) -> Outcome:
    """An empty span means the entry or expression there, and none the whole file."""
    if analysis.is_too_large:
        return Outcome(stop=Limit(TOO_LARGE, Span(0, 0)))
    is_whole = span is None and analysis.language.is_worksheet
    if is_whole and not (analysis.root.nodes or analysis.parse.errors):
        return Outcome(analysis.language.show(analysis.language.empty_file_values))
    fragment = None if is_whole else fragment_at(analysis, span or Span(0, len(analysis.text)))
    if shared := _with_live_run(analysis, fragment, cancellation, allowance):
        return shared
    if fragment:
        return evaluate_fragment(analysis, fragment, None, cancellation, allowance)
    interpreter = analysis.interpreter(analysis.request_budget(allowance, cancellation))
    entries = analysis.root.nodes
    results = worksheet.results_of(analysis.file, interpreter, entries, last_in_full=True)
    return combined(results, analysis.parse.errors)


def _with_live_run(
    analysis: Analysis,
    fragment: Fragment | None,
    cancellation: Cancellation | None,
    allowance: Allowance,
) -> Outcome | None:
    """An edit ends that run. The request goes on, and then needs a run of its own."""
    is_alike = allowance is ON_REQUEST or (fragment and allowance is analysis.allowance)
    if not (is_alike and analysis.is_live and analysis.language.is_worksheet):
        return None
    if cancellation:
        cancellation.check()
    try:
        if fragment is None:
            return _of_live_run(analysis)
        selection = LiveSelection(analysis, fragment, allowance, cancellation)
        return _of_bare_name(analysis, fragment.span) or _in_worksheet(selection)
    except Cancelled:
        return None


def _of_live_run(analysis: Analysis) -> Outcome | None:
    """None if the time has moved on since it was read, or the last values are not there in full."""
    run = analysis.run_in_full(ON_REQUEST)
    results = run.results()
    last = run.last_in_full() if results and run.lag < FRESH_SECONDS else None
    return last and combined(
        [*results[:-1], Result(results[-1].entry, last)], analysis.parse.errors
    )


def evaluate_fragment(
    analysis: Analysis,
    fragment: Fragment,
    observer: Observer | None,
    cancellation: Cancellation | None = None,
    allowance: Allowance = ON_REQUEST,
) -> Outcome:
    """Runs it with the variables as they stand at its place."""
    budget = partial(analysis.request_budget, allowance, cancellation)
    run = _in_worksheet if analysis.language.is_worksheet else _in_program
    selection = Selection(analysis, fragment, observer, budget)
    return _of_bare_name(analysis, fragment.span) or run(selection)


def _of_bare_name(analysis: Analysis, span: Span) -> Outcome | None:
    """A name that is declared there, or is a key or a label, is not the variable of that name."""
    name, language = token_at(analysis, span.start), analysis.language
    is_alone = span.covers(name.span) and span.of(analysis.text).strip() == name.text
    if not (is_alone and name.kind == IDENTIFIER and name.parent):
        return None
    if name.parent.kind in language.binding_kinds:
        outcome, _, _, basis = value_of(analysis, name.parent)
        if basis:
            return _resting_on(analysis, outcome, basis.example)
        return outcome if language.is_worksheet else _wanting_example(outcome)
    reason = Unknown(f"`{abbreviate(name.text)}` is no variable here", name.span)
    return None if name.parent.kind in language.expression_kinds else Outcome(stop=reason)


def _without_code(fragment: Fragment) -> Outcome | None:
    if errors := fragment.errors:
        return Outcome(stop=Failure(errors[0].message, errors[0].span))
    return None if fragment.root.nodes else Outcome()


def _in_worksheet(selection: Selection) -> Outcome:
    analysis, entry = selection.analysis, entry_of(selection.anchor)
    entries = analysis.root.nodes
    if entry and selection.fragment.root.start <= entry.start:
        return selection.after(entries[: entry.index])
    if outcome := _without_code(selection.fragment):
        return outcome
    if entry is None:
        return selection.from_constants(selection.observer)
    is_top_level = analysis.semantics.is_top_level(selection.anchor)
    if reached := selection.at_last_in(entries[: entry.index + 1] if is_top_level else entries):
        return reached
    if not is_top_level:
        return selection.from_constants(selection.observer)
    reason = "the entry around the selection"
    return selection.after(entries[: entry.index], lambda it: it.invalidate(entry, reason))


def _in_program(selection: Selection) -> Outcome:
    """Constants come first, since they hold however the file is run."""
    analysis, fragment = selection.analysis, selection.fragment
    if outcome := _without_code(fragment):
        return outcome
    if not fragment.runs_files:
        return selection.from_constants(selection.observer)
    top_level = analysis.language.top_level(analysis.parse)
    if example := analysis.parse.examples.at(fragment.root.start):
        return _resting_on(analysis, _in_example(selection, top_level, example), None)
    outcome = selection.from_constants(None)  # an observer is to see only the run that counts
    # A freshly loaded module may fail only for want of what the rest of the file does to it.
    is_premature = outcome.status == "error" and outcome.caveats - {CONTEXT, SAMPLE}
    if not (isinstance(outcome.stop, Unknown) or is_premature):
        return selection.from_constants(selection.observer) if selection.observer else outcome
    if not analysis.semantics.is_in_function(selection.anchor):
        return _resting_on(analysis, _at_top_level(selection, top_level), None)
    if lent := _under_example(selection, top_level):
        return lent
    outcome = _unreached(selection, top_level)
    if isinstance(failure := outcome.stop, Failure):  # its callers may well set things up first
        reason = f"in a first call after loading it would fail: {failure.message}"
        outcome = replace(outcome, stop=Unknown(reason, failure.span))
    return _wanting_example(_resting_on(analysis, outcome, None))


def _in_example(selection: Selection, top_level: Sequence[Cursor], example: Example) -> Outcome:
    selection.for_examples, entry = True, example.entry
    runnable = selection.analysis.parse.examples.runnable
    before = [*top_level, *(each.entry for each in runnable if each.code < example.code)]
    if selection.fragment.root.start <= entry.start:
        return selection.after(before)
    if reached := selection.at_last_in([*before, entry]):
        return reached
    if not selection.analysis.semantics.is_top_level(selection.anchor):
        return Outcome(stop=Unknown("the example does not come here", selection.fragment.span))
    return selection.after(before, lambda it: it.invalidate(entry, "the rest of the example"))


def _at_top_level(selection: Selection, top_level: Sequence[Cursor]) -> Outcome:
    span, start = selection.fragment.span, selection.fragment.root.start
    # Like an example, a call in a comment may be of the function below.
    if span.end <= selection.analysis.root.token_at(start).start:
        return selection.after(top_level)
    before = [entry for entry in top_level if entry.end <= start]
    own = top_level[len(before) : len(before) + 1]
    if not own or start <= own[0].start:
        return selection.after(before)
    return selection.at_last_in([*before, *own]) or _unreached(selection, before)


def _under_example(selection: Selection, top_level: Sequence[Cursor]) -> Outcome | None:
    analysis = selection.analysis
    if not analysis.runs_examples:
        return None
    selection.for_examples = True
    visits = selection.visits([*top_level, *(e.entry for e in analysis.parse.examples.runnable)])
    ends = {r.entry: n for n, (r, count) in enumerate(visits, 1) if count and n > len(top_level)}
    if ends:
        chosen = lending.nearest(analysis, ends, selection.anchor.start)
        if outcome := selection.at_last(visits[: ends[chosen]]):
            return _resting_on(analysis, outcome, chosen)
    selection.for_examples = False
    return None


def _unreached(selection: Selection, entries: Sequence[Cursor]) -> Outcome:
    try:
        lines = selection.analysis.lines
        return selection.after(entries, lambda it: it.enter(selection.anchor, lines))
    except Unknown as unknown:
        return Outcome(stop=unknown.at(selection.fragment.span))


def _resting_on(analysis: Analysis, outcome: Outcome, example: Cursor | None) -> Outcome:
    basis = lending.title_of(analysis, example) if example else "this file as freshly loaded"
    is_told = outcome.status in ("ok", "error")
    caveats = outcome.caveats | {Caveat(f"it rests on {basis}")} if is_told else frozenset()
    return replace(outcome, caveats=caveats)


def _wanting_example(outcome: Outcome) -> Outcome:
    stop = outcome.stop
    if not isinstance(stop, Unknown):
        return outcome
    return replace(outcome, stop=WantsExample(stop.message, stop.span))
