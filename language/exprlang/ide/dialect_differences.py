"""Finds the dialects in which an expression comes to something else."""

from collections.abc import Iterator

from exprlang.ide.analysis import Analysis
from exprlang.ide.evaluation import evaluate
from exprlang.languages import registry
from exprlang.languages.language import Language
from exprlang.project.database import File
from exprlang.project.index import Project
from exprlang.runtime.budget import AT_A_GLANCE
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.scheduling import Synchronous
from exprlang.runtime.value import join_texts
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import difference

# This is a footnote to a hover, so it must not keep the hover waiting.
_LONGEST_TEXT = 20_000


def differences(
    analysis: Analysis, expression: Cursor, outcome: Outcome
) -> Iterator[tuple[str, Outcome]]:
    """Each other result, with the titles of the dialects that give it."""
    if not _is_certain(outcome) or expression.end - expression.start > _LONGEST_TEXT:
        return
    # A host's own dialect differs in what the host provides, which is no news to its users.
    is_hosts = analysis.language.belongs_to_host
    if is_hosts and (outcome.caveats or any(value.literal is None for value in outcome.values)):
        return
    groups: dict[str | None, tuple[list[str], Outcome]] = {}
    for language in sorted(registry.other_dialects(analysis.language), key=lambda x: x.title):
        other = None if language.belongs_to_host else _outcome_in(language, analysis, expression)
        if other is None or (is_hosts and other.stop):
            continue
        if _is_certain(other) and _result(other) != _result(outcome):
            groups.setdefault(_result(other), ([], other))[0].append(language.title)
    for (*titles, last), other in groups.values():
        yield f"{', '.join(titles)} and {last}" if titles else last, other


def _outcome_in(language: Language, analysis: Analysis, expression: Cursor) -> Outcome | None:
    if language.dialects_share_trees:
        return analysis.fold(expression, language)
    if expression.end > _LONGEST_TEXT:
        return None
    text = analysis.text[: (entry_of(expression) or analysis.root).end]
    other = _in_dialect(language, analysis, text)
    outcome = evaluate(other, expression.span, allowance=AT_A_GLANCE)
    analysis.in_other_dialects[language] = other
    return outcome


def _in_dialect(language: Language, analysis: Analysis, text: str) -> Analysis:
    """It goes on from the last hover's. That is taken out, since a poll may start another hover."""
    last = analysis.in_other_dialects.pop(language, None)
    if last and last.host is analysis.host:
        is_same = last.text == text
        return last if is_same else last.followed_by(last.file.edited(difference(last.text, text)))
    project = Project(Synchronous(analysis.project.scheduler))
    return Analysis(project, File(language, text, analysis.host), allowance=AT_A_GLANCE)


def _is_certain(outcome: Outcome) -> bool:
    return outcome.status in ("ok", "error") and not outcome.is_volatile


def _result(outcome: Outcome) -> str | None:
    """None for any failure. Both sides are cut alike, since they were shown at different sizes."""
    return None if outcome.stop else join_texts(outcome.values)[:200]
