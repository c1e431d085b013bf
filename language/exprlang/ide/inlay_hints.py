"""Values to show in the text: of entries and examples, of lines that ran, and of constants."""

from collections.abc import Iterator
from itertools import islice

from exprlang.ide import examples, expectations
from exprlang.ide.analysis import Analysis
from exprlang.ide.hints import VARIES, WIDTH, InlayHint, of_output, of_stop
from exprlang.ide.line_values import line_values, prints_line_by_line
from exprlang.ide.markup import Markup
from exprlang.ide.worksheet import Result
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure
from exprlang.runtime.value import join_texts
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

_MOST_HINTS = 2_000


def inlay_hints(
    analysis: Analysis, span: Span, caret: int | None = None, *, with_constants: bool = True
) -> list[InlayHint]:
    """The `caret` chooses among examples. Waits for the run. Raises Cancelled."""
    hints = line_values(analysis, span, caret) if analysis.is_run else []
    if analysis.language.is_worksheet:
        hints += _of_entries(analysis, span)
    else:
        hints += _of_examples(analysis, span)
        # `local day = 60 * 60 * 24` needs its value only once.
        told = {hint.offset: hint.label for hint in hints}
        found = islice(_of_constants(analysis, span), _MOST_HINTS * with_constants)
        hints += [h for h in found if not told.get(h.offset, "").endswith(h.label.lstrip("="))]
    return sorted(hints, key=lambda hint: hint.offset)[:_MOST_HINTS]


def value_label(outcome: Outcome, width: int = 10_000) -> str:
    return abbreviate(join_texts(outcome.values), width) + VARIES * outcome.is_volatile


def constants(analysis: Analysis, span: Span) -> Iterator[tuple[Cursor, Outcome]]:
    for expression in analysis.semantics.computed_constants(span):
        outcome = analysis.fold(expression)
        if outcome.values and join_texts(outcome.values) != expression.text:
            yield expression, outcome


def is_informative(result: Result) -> bool:
    """Whether an entry's value says more than its text does, unlike that of `rate = 0.07`."""
    entry, outcome = result
    if all(value.type in ("function", "userdata") for value in outcome.values):
        return False
    stated = entry.text.rstrip("; ").partition("=")[2]
    return stated.strip() != join_texts(outcome.values)


def _of_entries(analysis: Analysis, span: Span) -> Iterator[InlayHint]:
    for result in analysis.run.results():
        entry, outcome = result
        if not span.touches(entry.end):
            continue
        yield from _of_result(analysis, result, prints=not prints_line_by_line(analysis, entry))
        # Its squiggle is in a function elsewhere, so nothing on this line would show it.
        stop = outcome.stop
        if isinstance(stop, Failure) and stop.span and not entry.span.covers(stop.span):
            label = f"fails on line {analysis.lines.line_of(stop.span.start) + 1}"
            yield InlayHint(entry.end, label, Markup.message(abbreviate(stop.message, 500)))


def _of_examples(analysis: Analysis, span: Span) -> Iterator[InlayHint]:
    for example in () if analysis.is_trusted else analysis.parse.examples.runnable:
        if span.touches(example.entry.end):
            how = Markup.message("Use the quick fix here, or Evaluate Selection.")
            yield InlayHint(example.entry.end, "not run: the workspace is untrusted", how)
    for result in examples.results(analysis):
        entry, outcome = result
        if span.touches(entry.end):
            yield from _of_result(analysis, result)
            if outcome.stop:
                yield of_stop(entry.end, outcome.stop)


def _of_result(analysis: Analysis, result: Result, *, prints: bool = True) -> Iterator[InlayHint]:
    entry, outcome = result
    is_stated = expectations.is_stated(analysis, result)
    if not is_stated and is_informative(result):
        yield _value_hint(analysis, entry.end, outcome)
    if prints and outcome.output and not (is_stated and expectations.is_known_by_output(outcome)):
        yield of_output(entry.end, outcome.output)


def _of_constants(analysis: Analysis, span: Span) -> Iterator[InlayHint]:
    for expression, outcome in constants(analysis, span):
        yield _value_hint(analysis, expression.end, outcome)


def _value_hint(analysis: Analysis, offset: int, outcome: Outcome) -> InlayHint:
    notes = [Markup.message(note) for note in outcome.notes]
    if len(join_texts(outcome.values)) > WIDTH:
        whole = ", ".join(value.layout or value.text for value in outcome.values)
        notes.insert(0, Markup.code_block(whole[:4_000], analysis.language.highlighting))
    label = f"= {value_label(outcome, WIDTH)}"
    return InlayHint(offset, label, Markup.paragraphs(*notes) if notes else None)
