"""Formatting of a document, of some lines, and of the line just typed."""

from dataclasses import replace
from typing import Final

from exprlang.ide.analysis import Analysis
from exprlang.layout import Style
from exprlang.layout.check import alteration
from exprlang.layout.frozen import frozen_lines
from exprlang.project.queries import TOO_LARGE
from exprlang.syntax.text import Span, TextEdit

TRIGGER_CHARACTERS: Final = ("\n", "}")

_ANY_WIDTH = 1 << 30


class FormatRefused(Exception):
    """Nothing was formatted. The message tells the user why."""


def format_document(analysis: Analysis, style: Style) -> list[TextEdit]:
    return _checked(analysis, _edits(analysis, style))


def format_range(analysis: Analysis, span: Span, style: Style) -> list[TextEdit]:
    """Formats the lines that the span touches, but not one at whose very start it ends."""
    lines = analysis.lines
    last = lines.line_of(max(span.start, span.end - 1))
    span = Span(span.start, max(span.start, min(span.end, lines.span_of(last).end)))
    return _checked(analysis, _edits(analysis, style, span))


def format_on_type(analysis: Analysis, offset: int, style: Style) -> list[TextEdit]:
    """Evens out the line that a trigger character before `offset` has finished.

    Only spaces change, so no line is joined or broken, and a fresh line is not touched.
    """
    text, lines = analysis.text, analysis.lines
    number = lines.line_of(offset)
    line = Span(lines.span_of(number).start, offset)
    if not text.endswith("}", 0, offset):
        line = lines.span_of(max(0, number - 1))
    if analysis.is_too_large or line.end > offset or not line.of(text).strip():
        return []
    edits = [
        edit
        for edit in _edits(analysis, replace(style, line_width=_ANY_WIDTH), line)
        if line.covers(edit.span)
        and edit.span.start < offset
        and not (edit.span.of(text) + edit.text).strip(" \t")
        and not _moves_trailing_comment(analysis, edit, line)
    ]
    return _checked(analysis, edits)


def _moves_trailing_comment(analysis: Analysis, edit: TextEdit, line: Span) -> bool:
    """Such a comment may be lined up with those on other lines."""
    text, comment = analysis.text, analysis.language.line_comment
    code = text[line.start : edit.span.start]
    return text.startswith(comment, edit.span.end) and bool(code.strip())


def _edits(analysis: Analysis, style: Style, selection: Span | None = None) -> list[TextEdit]:
    parse = analysis.parse
    if analysis.is_too_large:
        raise FormatRefused(TOO_LARGE)
    formatter = analysis.language.formatter()
    frozen = frozen_lines(parse, formatter.block_kind, selection)
    marker, poll = analysis.language.expectation_marker, analysis.project.scheduler.poll
    return formatter(parse, frozen).edits(style, marker, poll)


def _checked(analysis: Analysis, edits: list[TextEdit]) -> list[TextEdit]:
    separators, poll = analysis.language.formatter().separators, analysis.project.scheduler.poll
    if edits and (what := alteration(analysis.parse, edits, separators, poll)):
        raise FormatRefused(f"The file was left as it is: formatting would have changed {what}")
    return edits
