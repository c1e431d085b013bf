"""Values to show in the text: each entry's, or in a program each computed constant's."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from exprlang.ide import expectations
from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import Markup, printable
from exprlang.ide.worksheet import Result
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure
from exprlang.runtime.value import join_texts
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

_WIDTH = 60
_MOST_HINTS = 2_000


class InlayHint(NamedTuple):
    offset: int
    label: str
    tooltip: Markup | None = None


def inlay_hints(analysis: Analysis, span: Span) -> list[InlayHint]:
    """Waits for the run. Raises Cancelled."""
    hints = _of_entries if analysis.language.is_worksheet else _of_constants
    return list(islice(hints(analysis, span), _MOST_HINTS))


def value_label(outcome: Outcome, width: int = 10_000) -> str:
    return abbreviate(join_texts(outcome.values), width) + "  (varies)" * outcome.is_volatile


def constants(analysis: Analysis, span: Span) -> Iterator[tuple[Cursor, Outcome]]:
    for expression in analysis.semantics.computed_constants(span):
        outcome = analysis.fold(expression)
        if outcome.values and join_texts(outcome.values) != expression.text:
            yield expression, outcome


def is_informative(result: Result) -> bool:
    """Whether an entry's value says more than its text does, unlike that of `rate = 0.07`."""
    entry, outcome = result
    if all(value.type == "function" for value in outcome.values):
        return False
    stated = entry.text.rstrip("; ").partition("=")[2]
    return stated.strip() != join_texts(outcome.values)


def _of_entries(analysis: Analysis, span: Span) -> Iterator[InlayHint]:
    for result in analysis.run.results():
        entry, outcome = result
        if not span.touches(entry.end):
            continue
        is_stated = expectations.is_stated(analysis, result)
        if not is_stated and is_informative(result):
            yield _value_hint(analysis, entry.end, outcome)
        if outcome.output and not (is_stated and not outcome.values):
            yield _output_hint(entry.end, outcome.output)
        # Its squiggle is in a function elsewhere, so nothing on this line would show it.
        stop = outcome.stop
        if isinstance(stop, Failure) and stop.span and not entry.span.covers(stop.span):
            label = f"fails on line {analysis.lines.line_of(stop.span.start) + 1}"
            yield InlayHint(entry.end, label, Markup.message(abbreviate(stop.message, 500)))


def _of_constants(analysis: Analysis, span: Span) -> Iterator[InlayHint]:
    for expression, outcome in constants(analysis, span):
        yield _value_hint(analysis, expression.end, outcome)


def _value_hint(analysis: Analysis, offset: int, outcome: Outcome) -> InlayHint:
    notes = [Markup.message(note) for note in outcome.notes]
    if len(join_texts(outcome.values)) > _WIDTH:
        whole = ", ".join(value.layout or value.text for value in outcome.values)
        notes.insert(0, Markup.code_block(whole[:4_000], analysis.language.highlighting))
    label = f"= {value_label(outcome, _WIDTH)}"
    return InlayHint(offset, label, Markup.paragraphs(*notes) if notes else None)


def _output_hint(offset: int, output: str) -> InlayHint:
    lines = output[:4_000].removesuffix("\n").split("\n")
    label = f"prints {abbreviate(' ⏎ '.join(map(printable, lines)), _WIDTH)}"
    return InlayHint(offset, label, Markup.code_block("\n".join(lines), "text"))
