"""All that is wrong with a document: from parsing it, from reading it, and from running it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Final

from exprlang.ide import dimming, examples, expectations, host_suggestions, tracebacks
from exprlang.ide.analysis import Analysis
from exprlang.ide.worksheet import Result
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.interpreter import BrokenCode
from exprlang.runtime.interruption import Failure, Limit
from exprlang.syntax import detached_signs
from exprlang.syntax.diagnostic import (
    ALWAYS_FAILS,
    LIMIT,
    RUNTIME_ERROR,
    SYNTAX,
    Diagnostic,
    Related,
    Severity,
)
from exprlang.syntax.text import Span, abbreviate

# Each language adds its own `codes`.
CODES: Final = frozenset(
    {SYNTAX, RUNTIME_ERROR, LIMIT, ALWAYS_FAILS, expectations.MISMATCH, expectations.UNCHECKED}
    | {detached_signs.DETACHED_SIGN, host_suggestions.MISSING_HOST}
    | {examples.EXAMPLE, dimming.NOT_RUN}
)
MOST_DIAGNOSTICS: Final = 200
IGNORE_COMMENT: Final = re.compile(r"exprls:[^\r\n]*?\bignore=([\w-]+(?:, ?[\w-]+)*)")


def syntax_errors(analysis: Analysis) -> list[Diagnostic]:
    """Takes no more than the parse."""
    return _reported(analysis, analysis.parse.errors)


def diagnostics(analysis: Analysis, *, waits_for_run: bool = True) -> list[Diagnostic]:
    """The syntax errors and all the rest. Raises Cancelled."""
    results: Sequence[Result] = ()
    if analysis.is_run:
        results = analysis.run.results() if waits_for_run else analysis.run.partial_results()
    findings = list(detached_signs.warnings(analysis.parse))
    budget = analysis.budget()
    budget.extend_for(len(analysis.text))
    try:
        findings.extend(analysis.semantics.lints(budget))
    except Limit as limit:
        message = f"Not all of this file was checked. {limit.message}"
        findings.append(Diagnostic(Span(0, 0), message, LIMIT, Severity.HINT))
    findings = [finding for finding in findings if finding.code not in analysis.file.ignored]
    if analysis.language.is_worksheet:
        findings = _merged(analysis, findings, list(_interruptions(analysis, results)))
        findings += expectations.findings(analysis, results)
    found = host_suggestions.with_suggestions(analysis, findings)
    found += examples.findings(analysis, results)
    return _reported(analysis, [*analysis.parse.errors, *found])


def _interruptions(analysis: Analysis, results: Sequence[Result]) -> Iterator[Diagnostic]:
    for entry, outcome in results:
        stop = outcome.stop
        if isinstance(stop, Limit):
            yield Diagnostic(entry.span, stop.message, LIMIT, Severity.WARNING)
        elif isinstance(stop, Failure) and not isinstance(stop, BrokenCode):
            span = stop.span or entry.span
            cause = tracebacks.related(analysis, stop, span, entry.span)
            cause += () if entry.span.covers(span) else (Related(entry.span, "While this ran"),)
            yield Diagnostic(span, stop.message, RUNTIME_ERROR, Severity.ERROR, stop.fixes, cause)


def _merged(
    analysis: Analysis, findings: list[Diagnostic], interruptions: list[Diagnostic]
) -> list[Diagnostic]:
    """A failure that a lint predicted is reported once, in the better words, as an error."""
    failures = {(d.span, d.message): d for d in reversed(interruptions)}
    keys = sorted(key for key, failure in failures.items() if failure.code == RUNTIME_ERROR)
    merged = []
    for finding in findings:
        predicts_failure = finding.code in analysis.language.failure_codes
        following = bisect_left(keys, finding.span.end, key=lambda key: key[0].start)
        key = keys[following - 1] if following else None
        if key is None or key[0].end <= finding.span.start:
            merged.append(finding)
        elif predicts_failure and finding.code != ALWAYS_FAILS:
            failures.pop(key, None)
            merged.append(replace(finding, severity=Severity.ERROR))
        elif finding.code != ALWAYS_FAILS:
            merged.append(finding)
    return [*merged, *failures.values()]


def _reported(analysis: Analysis, found: Iterable[Diagnostic]) -> list[Diagnostic]:
    if analysis.is_too_large:
        return [Diagnostic(Span(0, 0), TOO_LARGE, LIMIT, Severity.WARNING)]
    found = list(found)
    silenced = _silenced_by_comments(analysis) if found else set()
    line_of = analysis.lines.line_of
    wanted = [
        diagnostic
        for diagnostic in found
        if diagnostic.code not in analysis.file.ignored
        and not any((line_of(end), diagnostic.code) in silenced for end in diagnostic.span)
    ]
    # Where some must go, the gravest stay.
    wanted.sort(key=lambda diagnostic: (diagnostic.severity, diagnostic.span))
    kept = [replace(d, message=_bounded(d.message)) for d in wanted[:MOST_DIAGNOSTICS]]
    if rest := wanted[MOST_DIAGNOSTICS:]:
        message = f"{len(rest):,} more problems are not shown; this is the first of them"
        kept.append(Diagnostic(rest[0].span, message, LIMIT, rest[0].severity))
    return sorted(kept, key=lambda diagnostic: diagnostic.span)


def _bounded(message: str) -> str:
    return message if len(message) <= 1_000 else abbreviate(message, 1_000)


def _silenced_by_comments(analysis: Analysis) -> set[tuple[int, str]]:
    """Lines with the codes that `exprls: ignore=CODE` names on them."""
    return {
        (analysis.lines.line_of(match.start()), code.strip())
        for match in IGNORE_COMMENT.finditer(analysis.text)
        if match.start() < analysis.root.token_at(match.start()).start
        for code in match[1].split(",")
    }
