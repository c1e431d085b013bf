"""Entries as a host takes them: without comments and line breaks."""

from exprlang.ide.analysis import Analysis
from exprlang.ide.refusal import Refusal
from exprlang.project.queries import TOO_LARGE
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY
from exprlang.syntax.text import Span


def one_line(analysis: Analysis, span: Span) -> str | Refusal:
    """A line for each entry at the span."""
    entries = entries_at(analysis, span)
    if analysis.is_too_large:
        return Refusal(TOO_LARGE)
    if not entries:
        return Refusal("There is no entry here to copy")
    lines = []
    for entry in entries:
        if entry.is_broken:
            line = analysis.lines.line_of(entry.start) + 1
            return Refusal(f"The entry on line {line} has a syntax error")
        text = analysis.language.one_line(entry)
        if text is None:
            return Refusal(f"This {analysis.language.title} entry has no one-line form")
        lines.append(text)
    return "\n".join(lines)


def entries_at(analysis: Analysis, span: Span) -> list[Cursor]:
    """The entries that a selection overlaps, or the one at the caret or else on its line."""
    entries = [node for node in analysis.root.nodes if node.kind == ENTRY]
    if span.start < span.end:
        return [entry for entry in entries if entry.start < span.end and span.start < entry.end]
    line = analysis.lines.span_of(analysis.lines.line_of(span.start))
    on_line = [entry for entry in entries if entry.start <= line.end and line.start <= entry.end]
    return [entry for entry in on_line if entry.start <= span.start][-1:] or on_line[:1]
