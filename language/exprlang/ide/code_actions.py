"""The changes that an editor offers at a place. None of them leaves a new syntax error."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import islice
from typing import NamedTuple

from exprlang.ide import examples, expectations, grouping
from exprlang.ide.add_example import new_example
from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import IGNORE_COMMENT, diagnostics
from exprlang.ide.inlay_hints import is_informative
from exprlang.ide.one_line import entries_at
from exprlang.ide.replace_with_value import replacement_fix
from exprlang.ide.worksheet import Result
from exprlang.syntax.diagnostic import SYNTAX, Diagnostic, Fix
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span, TextEdit, apply_edits, difference, moved

_MOST_DIAGNOSTICS = 10  # each fix costs a reparse, and a selection may hold hundreds
_MOST_CLOSERS = 8


class ActionKind(Enum):
    QUICK_FIX = "quickfix"
    REWRITE = "refactor.rewrite"


class CodeAction(NamedTuple):
    title: str
    edits: tuple[TextEdit, ...]
    kind: ActionKind
    diagnostic: Diagnostic | None = None  # the one that it does away with
    is_preferred: bool = False
    snippet: str | None = None  # for the text of its one edit, where an editor takes snippets


def code_actions(
    analysis: Analysis, span: Span, known: Sequence[Diagnostic] | None = None
) -> list[CodeAction]:
    """`known` are this very version's diagnostics, if the caller has them. Raises Cancelled."""
    if known is None:
        known = diagnostics(analysis, waits_for_run=False)
    at_span = (d for d in known if d.span.start <= span.end and span.start <= d.span.end)
    problems = list(islice(at_span, _MOST_DIAGNOSTICS))
    actions = [action for problem in problems for action in _quick_fixes(analysis, problem)]
    for problem in problems:
        if fix := _ignoring(analysis, problem):
            actions.append(CodeAction(*fix, ActionKind.QUICK_FIX, problem))
    rewrites = [replacement_fix(analysis, span), _showing_grouping(analysis, span)]
    rewrites += _stating_values(analysis, span) if analysis.is_run else ()
    actions += [CodeAction(*fix, ActionKind.REWRITE) for fix in rewrites if fix]
    if new := new_example(analysis, span):
        actions.append(CodeAction(new.title, (new.edit,), ActionKind.REWRITE, snippet=new.snippet))
    distinct: dict[tuple[TextEdit, ...], CodeAction] = {}
    for action in actions:
        distinct.setdefault(action.edits, action)
    return list(distinct.values())


def _quick_fixes(analysis: Analysis, problem: Diagnostic) -> Iterator[CodeAction]:
    # One in a string of code is no error of the file's own parse.
    is_syntax = problem.code == SYNTAX and any(
        e.span == problem.span for e in analysis.parse.errors
    )
    checked = (_checked(analysis.parse, fix, removes_error=is_syntax) for fix in problem.fixes)
    for rank, fix in enumerate(filter(None, checked)):
        yield CodeAction(*fix, ActionKind.QUICK_FIX, problem, is_preferred=not rank)


def _checked(parse: Parse, fix: Fix, *, removes_error: bool = False) -> Fix | None:
    """The fix, if it is sound, with the closers that it leaves wanting: `f(g(1` needs two."""
    later, step = parse, fix
    for _ in range(_MOST_CLOSERS):
        later = later.edited(difference(later.text, apply_edits(later.text, step.edits)))
        whole = fix if step is fix else Fix(fix.title, (difference(parse.text, later.text),))
        old = {moved(error.span.start, whole.edits) for error in parse.errors}
        new = [error for error in later.errors if error.span.start not in old]
        if not new and len(later.errors) <= len(parse.errors) - removes_error:
            return whole
        end = moved(max(edit.span.end for edit in whole.edits), whole.edits)
        left = new or [error for error in later.errors if error.span.touches(end)]
        if not (removes_error and left and left[0].related and left[0].fixes):
            break
        step = left[0].fixes[0]
        if step.edits[0].span.start < left[0].span.start:  # so it is no closer
            break
    return None


def _ignoring(analysis: Analysis, problem: Diagnostic) -> Fix | None:
    """A directive counts on the first and on the last line of a diagnostic."""
    if problem.code == SYNTAX or analysis.is_too_large:
        return None
    for offset in problem.span:
        line = analysis.lines.span_of(analysis.lines.line_of(offset))
        if edit := _directive_on(analysis, line, problem.code):
            return _checked(analysis.parse, Fix(f"Ignore `{problem.code}` on this line", (edit,)))
    return None


def _directive_on(analysis: Analysis, line: Span, code: str) -> TextEdit | None:
    """None if the line ends inside a string or a comment that goes on."""
    token = analysis.root.token_at(line.end)
    if token.start < line.end:
        return None
    trivia = analysis.text[token.offset : token.start]
    comments = [c.shifted(token.offset) for c in analysis.parse.grammar.lexicon.comments(trivia)]
    for comment in comments:
        if comment.start < line.end < comment.end:
            return None
        within = max(comment.start, line.start), min(comment.end, line.end)
        if directive := IGNORE_COMMENT.search(analysis.text, *within):
            return TextEdit.insert(directive.end(), f",{code}")
    end = line.start + len(line.of(analysis.text).rstrip(" \t"))
    opener = analysis.language.line_comment
    return TextEdit(Span(end, line.end), f"  {opener} exprls: ignore={code}")


def _showing_grouping(analysis: Analysis, span: Span) -> Fix | None:
    language = analysis.language
    for node in analysis.root.covering(span).ancestors():
        if node.kind in language.statement_kinds:
            break
        if node.kind in language.operator_kinds:
            edits = grouping.implied_parentheses(language, grouping.whole_operation(language, node))
            fix = Fix("Add the parentheses that show grouping", tuple(edits))
            return _checked(analysis.parse, fix) if edits else None
    return None


def _stating_values(analysis: Analysis, span: Span) -> Iterator[Fix]:
    """For the entries at the span, and then for all of the file's."""
    selected, results = _results_at(analysis, span)
    noun = "entry" if analysis.language.is_worksheet else "example"
    for fixes_for, title in (
        (_additions, "Add an expectation to"),
        (_updates, "Update the expectation of"),
    ):
        if fixes := fixes_for(analysis, selected):
            yield _joined(f"{title} each selected {noun}", fixes) if fixes[1:] else fixes[0]
            yield _joined(f"{title} every {noun}", fixes_for(analysis, results))


def _results_at(analysis: Analysis, span: Span) -> tuple[Sequence[Result], Sequence[Result]]:
    """Those at the span, and if there are any, all."""
    if entries := entries_at(analysis, span):
        results = analysis.run.partial_results()
        return results[entries[0].index : entries[-1].index + 1], results
    first, last = map(analysis.lines.line_of, span)
    runnable = analysis.parse.examples.runnable
    lines = [analysis.lines.line_of(example.code.start) for example in runnable]
    start, end = bisect_left(lines, first), bisect_right(lines, last)
    results = examples.results(analysis) if start < end else ()
    return results[start:end], results


def _additions(analysis: Analysis, results: Sequence[Result]) -> list[Fix]:
    wanted = (result for result in results if result.outcome.output or is_informative(result))
    return [fix for result in wanted if (fix := expectations.addition(analysis, result))]


def _updates(analysis: Analysis, results: Sequence[Result]) -> list[Fix]:
    return [fix for found in expectations.findings(analysis, results) for fix in found.fixes]


def _joined(title: str, fixes: Sequence[Fix]) -> Fix:
    return Fix(title, tuple(edit for fix in fixes for edit in fix.edits))
