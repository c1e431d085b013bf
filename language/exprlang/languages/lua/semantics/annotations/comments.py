"""Finds the comment that documents a line. It needs only the text, which closed files have too."""

import re
from typing import Final

from exprlang.syntax.examples import PROMPT
from exprlang.syntax.lines import line_start
from exprlang.syntax.text import Span

_LONGEST: Final = 20_000
_LONG_COMMENT = re.compile(r"--\[(=*)\[(?:(?!\]\1\]).)*\]\1\]", re.S)
_LONG_END = re.compile(r"\](=*)\](?:--)?[ \t]*\Z")
_COMMENT_LINE = re.compile(r"[ \t\ufeff]*--(?!>|\[=*\[(?!.*\]=*\][ \t]*$))")
_EXAMPLE = re.compile(rf"[ \t\ufeff]*--+[ \t]+{PROMPT}[ \t]")
# What may stand before the name that a line declares.
_LEAD_IN = re.compile(r"""[ \t\ufeff]*(?:(?:local|global|function)\s+)*[\w.:\["']*""")
_BESIDE = re.compile(r"""(?:[^"'\r\n-]|"[^"\r\n]*"|'[^'\r\n]*'|-(?!-))*(--(?!>|\[=*\[)[^\r\n]*)""")


def of_name(text: str, offset: int) -> str:
    """For the name that is declared at an offset: the comment above its line, or else beside it."""
    start = line_start(text, offset)
    if offset - start > 200 or not _LEAD_IN.fullmatch(text, start, offset):
        return ""
    beside = _BESIDE.match(text, start, start + 1_000)
    over = above(text, offset)
    if beside and _above_examples(text, over.end) <= over.start:
        return f"{beside[1]}\n{over.of(text)}".rstrip("\n")
    return over.of(text)


def of_function(text: str, offset: int) -> Span:
    """For the function that starts at an offset, if it is the first on its line."""
    before = text[max(line_start(text, offset), offset - 200) : offset]
    is_first = "function" not in before and not _EXAMPLE.match(before)
    return above(text, offset) if is_first else Span(offset, offset)


def above(text: str, offset: int) -> Span:
    """The comment that ends on the line before an offset's. It is empty if there is none."""
    top = end = _end_of_line_before(text, line_start(text, offset))
    if (long := _long_comment(text, _above_examples(text, end))) is not None:
        return Span(long, end)
    last = end
    while last > 0 and end - last < _LONGEST:
        start = line_start(text, last)
        if not _COMMENT_LINE.match(text, start, last):
            break
        top, last = start, _end_of_line_before(text, start)
    return Span(top, end)


def _above_examples(text: str, end: int) -> int:
    """From the end of a line, up to the end of the nearest that is not an example."""
    last = end
    while end - last < _LONGEST and _EXAMPLE.match(text, start := line_start(text, last), last):
        last = _end_of_line_before(text, start)
    return last


def _end_of_line_before(text: str, start: int) -> int:
    return max(start - 1 - text.endswith("\r\n", 0, start), 0)


def _long_comment(text: str, end: int) -> int | None:
    """Where one that ends there starts, if no code is before it on its line."""
    closer = _LONG_END.search(text, max(end - 100, 0), end)
    start = text.rfind(f"--[{closer[1]}[", max(end - _LONGEST, 0), end) if closer else -1
    found = _LONG_COMMENT.match(text, start) if start >= 0 else None
    is_whole = closer and found and found.end() > closer.start()
    return start if is_whole and not text[line_start(text, start) : start].strip() else None
