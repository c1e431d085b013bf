"""The statements that a run has passed over."""

from collections.abc import Iterable, Iterator
from typing import Final

from exprlang.ide import lending
from exprlang.ide.analysis import Analysis
from exprlang.ide.recording import Recording
from exprlang.runtime.observer import Stretch
from exprlang.syntax.diagnostic import Diagnostic, hint
from exprlang.syntax.text import Span

NOT_RUN: Final = "not-run"
_MOST: Final = 500


def dimmed(analysis: Analysis, caret: int | None = None) -> list[Diagnostic]:
    """A function that is never called is left as it is. Waits for the run. Raises Cancelled."""
    if not analysis.is_run or NOT_RUN in analysis.file.ignored:
        return []
    run = analysis.run
    run.results()
    if analysis.language.is_worksheet:
        spans = _passed_over(run.stretches, run.recording)
        return [hint(span, "This did not run", NOT_RUN) for span in spans][:_MOST]
    found = []
    for function, take in lending.lenders(analysis, caret).items():
        message = f"This did not run in {lending.title_of(analysis, take.entry)}"
        spans = _passed_over(run.stretches_in(function), take.recording)
        found += [hint(span, message, NOT_RUN) for span in spans]
    return found[:_MOST]


def _passed_over(stretches: Iterable[Stretch], recording: Recording) -> Iterator[Span]:
    firsts: dict[Span, Span] = {}  # for each that did not run, the first of its group
    ends: dict[Span, int] = {}
    for span, after in stretches:
        if span in recording.reached or after is None:
            continue
        if after in firsts or (after in recording.reached and after not in recording.unfinished):
            first = firsts[span] = firsts.get(after, span)
            ends[first] = max(ends.get(first, 0), span.end)
    return (Span(first.start, end) for first, end in ends.items())
