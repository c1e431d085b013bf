"""Trailing comments like `--> 7`, which state an entry's value."""

import json
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.evaluation import evaluate
from exprlang.ide.markup import printable
from exprlang.ide.worksheet import Result
from exprlang.languages import registry
from exprlang.runtime.budget import AT_A_GLANCE
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.value import Value, join_texts
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.lines import after_blanks, line_end
from exprlang.syntax.text import Span, TextEdit, abbreviate

MISMATCH: Final = "expectation"
UNCHECKED: Final = "unchecked-expectation"


class Expectation(NamedTuple):
    comment: Span
    text: str


def expectation_of(analysis: Analysis, entry: Cursor) -> Expectation | None:
    start = after_blanks(analysis.text, entry.end)
    marker = analysis.language.expectation_marker
    if not analysis.text.startswith(marker, start):
        return None
    comment = analysis.text[start : line_end(analysis.text, start)].rstrip()
    # A directive may follow, as a comment of its own.
    comment = comment.partition(f" {analysis.language.line_comment} exprls:")[0].rstrip()
    return Expectation(Span(start, start + len(comment)), comment[len(marker) :].strip())


def is_met(analysis: Analysis, expectation: Expectation, outcome: Outcome) -> bool:
    """By its text, or else by the value that its text spells: `'a'` is as good as `"a"`."""
    if expectation.text == _stated(outcome):
        return True
    if is_known_by_output(outcome):
        return expectation.text.split() == outcome.output.split()
    literal = Analysis.of(analysis.language, expectation.text, is_live=False)
    if literal.parse.errors and analysis.language.belongs_to_host:  # which may have no such literal
        usual = registry.for_expressions(analysis.language.dialect).language()
        literal = Analysis.of(usual, expectation.text, is_live=False)
    spelt = evaluate(literal, allowance=AT_A_GLANCE)
    return not spelt.stop and _essence(spelt.values) == _essence(outcome.values)


def is_stated(analysis: Analysis, result: Result) -> bool:
    """Whether an entry has an expectation, and meets it."""
    entry, outcome = result
    expectation = expectation_of(analysis, entry)
    return expectation is not None and not outcome.stop and is_met(analysis, expectation, outcome)


def findings(analysis: Analysis, results: Sequence[Result]) -> Iterator[Diagnostic]:
    for entry, outcome in results:
        expectation = expectation_of(analysis, entry)
        if expectation is None:
            continue
        analysis.cancellation.check()
        reasons = [caveat.text for caveat in sorted(outcome.caveats) if caveat.is_volatile]
        reasons += [outcome.stop.message] if isinstance(outcome.stop, Unknown) else []
        if reasons:
            message = f"This cannot be checked: {reasons[-1]}"
            yield Diagnostic(expectation.comment, message, UNCHECKED, Severity.HINT)
        elif not outcome.stop and not is_met(analysis, expectation, outcome):
            yield _mismatch(analysis, expectation, outcome)


def addition(analysis: Analysis, result: Result) -> Fix | None:
    """Gives an entry that has no expectation its present value as one."""
    entry, outcome = result
    start = after_blanks(analysis.text, entry.end)
    is_last_on_line = start == line_end(analysis.text, start)
    if not is_last_on_line or outcome.stop or not _can_be_stated(outcome):
        return None
    comment = f"{analysis.language.expectation_marker} {_stated(outcome)}"
    edit = TextEdit(Span(entry.end, start), f"  {comment}")
    return Fix(f"Expect `{abbreviate(_stated(outcome))}`", (edit,))


def _mismatch(analysis: Analysis, expectation: Expectation, outcome: Outcome) -> Diagnostic:
    actual = abbreviate(_stated(outcome), 100)
    found = f"the {'output' if is_known_by_output(outcome) else 'value'} is `{actual}`"
    expected = f"`{abbreviate(expectation.text, 100)}`" if expectation.text else "no value"
    message = f"Expected {expected}, but {found if actual else 'the entry has no value'}"
    comment = f"{analysis.language.expectation_marker} {_stated(outcome)}"
    update = Fix.replace(expectation.comment, comment, f"Expect `{abbreviate(actual)}`")
    fixes = (update,) if _can_be_stated(outcome) else ()
    return Diagnostic(expectation.comment, message, MISMATCH, Severity.WARNING, fixes)


def is_known_by_output(outcome: Outcome) -> bool:
    """An entry is if it has no value, or only the file that it has written to."""
    is_file = all(value.type == "userdata" for value in outcome.values)
    return not outcome.values or (is_file and bool(outcome.output))


def _stated(outcome: Outcome) -> str:
    if is_known_by_output(outcome):
        return printable(" ".join(outcome.output.split()))
    return join_texts(outcome.values)


def _can_be_stated(outcome: Outcome) -> bool:
    is_cut = any(value.is_cut for value in outcome.values)
    return bool(_stated(outcome)) and not is_cut and not outcome.is_volatile


def _essence(values: Sequence[Value]) -> str:
    return json.dumps([[value.type, value.data] for value in values], sort_keys=True)
