"""Formats snippets, and holds every result to what the formatter always promises."""

from exprlang.ide.formatting import format_document
from exprlang.layout import Style
from exprlang.syntax.text import apply_edits
from tests.support import snippet


def formatted(text, file=".lua", dialect=None, host=None, **style):
    """Also checks that the edits are white space or separators, and that no more would follow."""
    edits = format_document(snippet(text, file, dialect, host=host).analysis, Style(**style))
    assert all(not (edit.span.of(text) + edit.text).strip(" \t\r\n\f\v,;") for edit in edits)
    result = apply_edits(text, edits)
    assert format_document(snippet(result, file, dialect, host=host).analysis, Style(**style)) == []
    return result
