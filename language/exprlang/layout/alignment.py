"""Lines up the comments at the ends of neighbouring lines."""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.layout.document import Change
from exprlang.layout.style import Style, width_of
from exprlang.syntax.lines import line_start


class Trailer(NamedTuple):
    """A comment after code."""

    line: int
    column: int  # where the code ends, once it is formatted
    offset: int
    space: str
    comment: str


def aligned(trailers: list[Trailer], text: str, style: Style, expectation: str) -> Iterator[Change]:
    """Expectations always line up. Other comments do if their author lined them up."""
    runs: list[list[Trailer]] = []
    expected = None
    for trailer in trailers:
        is_expectation = trailer.comment.startswith(expectation)
        tab_stop = None if is_expectation else _written_column(trailer, text, style)
        if (trailer.line, tab_stop) != expected or trailer.column > style.line_width:
            runs.append([])
        runs[-1].append(trailer)
        expected = (trailer.line + 1, tab_stop) if trailer.column <= style.line_width else None
    for run in runs:
        margin = 2 if run[0].comment.startswith(expectation) else 1
        column = max(trailer.column for trailer in run) + margin
        for trailer in run:
            yield trailer.offset, trailer.space, " " * (column - trailer.column)


def _written_column(trailer: Trailer, text: str, style: Style) -> int:
    before = text[line_start(text, trailer.offset) : trailer.offset] + trailer.space
    return width_of(before.expandtabs(style.indent_width))
