"""Lines of a text. Only LF, CRLF and CR end one."""

import re
from bisect import bisect_left, bisect_right

from exprlang.syntax.text import Span, TextEdit

LINE_END = re.compile(r"\r\n?|\n")
TAB_WIDTH = 4
_INDENT = re.compile(r"[ \t]*")


class LineIndex:
    """Maps offsets to zero-based lines and back."""

    def __init__(self, text: str, starts: list[int] | None = None) -> None:
        self.text = text
        self._starts = starts or [0, *map(re.Match.end, LINE_END.finditer(text))]

    def __len__(self) -> int:
        return len(self._starts)

    def line_of(self, offset: int) -> int:
        return bisect_right(self._starts, offset) - 1

    def span_of(self, line: int) -> Span:
        """The line without its line end. A line past the last is the end of the text."""
        if line + 1 >= len(self._starts):
            start = self._starts[line] if line < len(self._starts) else len(self.text)
            return Span(start, len(self.text))
        following = self._starts[line + 1]
        ends_in_crlf = self.text.endswith("\r\n", 0, following)
        return Span(self._starts[line], following - (2 if ends_in_crlf else 1))

    def edited(self, edit: TextEdit) -> "LineIndex":
        text, growth = edit.apply(self.text), edit.growth
        # An edit can join or part a CR and an LF at either of its ends, so those are read again.
        before = self._starts[: max(1, bisect_left(self._starts, edit.span.start))]
        new_end = edit.span.end + growth
        found = LINE_END.finditer(text, max(0, edit.span.start - 1), new_end + 1)
        within = [match.end() for match in found if match.end() <= new_end]
        after = self._starts[bisect_right(self._starts, edit.span.end) :]
        return LineIndex(text, before + within + [start + growth for start in after])


def line_start(text: str, offset: int) -> int:
    after_line_feed = text.rfind("\n", 0, offset) + 1
    return text.rfind("\r", after_line_feed, offset) + 1 or after_line_feed


def line_end(text: str, offset: int) -> int:
    found = LINE_END.search(text, offset)
    return found.start() if found else len(text)


def indentation_at(text: str, offset: int) -> str:
    """The white space that opens the line which holds `offset`."""
    found = _INDENT.match(text, line_start(text, offset))
    return found[0] if found else ""


def indent_width(text: str, offset: int) -> int:
    return len(indentation_at(text, offset).expandtabs(TAB_WIDTH))


def newline_of(text: str) -> str:
    found = LINE_END.search(text)
    return found[0] if found else "\n"


def after_blanks(text: str, offset: int) -> int:
    """Where the spaces and tabs that start at `offset` end."""
    found = _INDENT.match(text, offset)
    return found.end() if found else offset
