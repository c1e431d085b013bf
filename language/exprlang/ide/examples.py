"""What a program's examples came to, as verdicts and diagnostics."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import Final

from exprlang.ide import expectations, tracebacks
from exprlang.ide.analysis import Analysis
from exprlang.ide.worksheet import Result
from exprlang.runtime.interpreter import BrokenCode
from exprlang.runtime.interruption import Failure, Limit
from exprlang.syntax.diagnostic import LIMIT, Diagnostic, Severity, hint, warning
from exprlang.syntax.text import Span, abbreviate

EXAMPLE: Final = "example"


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "failed"
    UNCHECKED = "could not be checked"
    UNSTATED = "without an expectation"


def results(analysis: Analysis) -> Sequence[Result]:
    """Waits for the run. Raises Cancelled."""
    return analysis.run.results()[analysis.run.top_level :] if analysis.runs_examples else ()


def are_held_back_at(analysis: Analysis, span: Span) -> bool:
    """Whether there is one on the span's first line that waits to be asked for."""
    line = analysis.lines.span_of(analysis.lines.line_of(span.start))
    return not analysis.is_trusted and analysis.parse.examples.at(line.end) is not None


def verdicts(analysis: Analysis) -> Counter[Verdict]:
    return Counter(_verdict(analysis, result) for result in results(analysis))


def _verdict(analysis: Analysis, result: Result) -> Verdict:
    if expectations.expectation_of(analysis, result.entry) is None:
        return Verdict.UNSTATED
    severities = {finding.severity for finding in _about_example(analysis, result)}
    if Severity.WARNING in severities:
        return Verdict.FAILED
    return Verdict.UNCHECKED if severities else Verdict.PASSED


def findings(analysis: Analysis, so_far: Sequence[Result]) -> Iterator[Diagnostic]:
    """Only a missed expectation is a warning: the program is sound without its examples."""
    examples = analysis.parse.examples
    for first, *_ in (example.errors for example in examples.all if example.errors):
        message = f"This example does not run. {first.message}"
        yield replace(first, message=message, code=EXAMPLE, severity=Severity.HINT)
    if not analysis.runs_examples:
        message = "Examples do not run in an untrusted workspace until you ask"
        yield from (hint(each.entry.span, message, EXAMPLE) for each in examples.runnable[:1])
        return
    for entry, outcome in so_far[: analysis.run.top_level]:
        stop = outcome.stop
        if isinstance(stop, Failure | Limit) and not isinstance(stop, BrokenCode):
            message = f"When the file is run for its examples, this does not finish: {stop.message}"
            span = stop.span or entry.span
            related = tracebacks.related(analysis, stop, span)
            yield Diagnostic(span, message, EXAMPLE, Severity.HINT, related=related)
    for result in so_far[analysis.run.top_level :]:
        yield from _about_example(analysis, result)


def _about_example(analysis: Analysis, result: Result) -> Iterator[Diagnostic]:
    entry, outcome = result
    stop, expectation = outcome.stop, expectations.expectation_of(analysis, entry)
    # While the file has a typo, that is the one thing to tell.
    is_binding = expectation is not None and not analysis.parse.errors
    if not isinstance(stop, Failure | Limit) or (outcome.is_volatile and expectation):
        for found in expectations.findings(analysis, [result]):
            yield found if is_binding else replace(found, severity=Severity.HINT)
        return
    if isinstance(stop, Limit):
        found = warning(entry.span, stop.message, LIMIT if is_binding else EXAMPLE)
    elif expectation and is_binding:
        expected = f"`{abbreviate(expectation.text, 100)}`" if expectation.text else "no value"
        message = f"Expected {expected}, but the example fails: {stop.message}"
        found = warning(entry.span, message, expectations.MISMATCH)
    else:
        found = warning(entry.span, f"This example fails: {stop.message}", EXAMPLE)
    severity = Severity.WARNING if is_binding else Severity.HINT
    yield replace(found, severity=severity, related=tracebacks.related(analysis, stop, entry.span))
