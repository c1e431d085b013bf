"""Finds the lines that formatting must leave alone."""

import re
from collections.abc import Iterator

from exprlang.layout.damage import damaged_spans
from exprlang.layout.finder import Finder
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span

_FENCE = re.compile(r"exprls:[ \t]*format[ \t]+(off|on)\b")
_COMMENT_OPENER = re.compile(r"[-#/][-#/*\[= \t]*")


def frozen_lines(parse: Parse, block_kind: str | None, selection: Span | None) -> list[Span]:
    """Broken code, fenced regions, and all but the selection: whole lines, in order and apart."""
    text, finder = parse.text, Finder(parse)
    spans = {*_fences(text, finder), *damaged_spans(parse, finder, block_kind)}
    if selection:
        start, end = finder.line_start(selection.start), finder.line_end(selection.end)
        if start:
            spans.add(Span(0, start - 1 - text.endswith("\r\n", 0, start)))
        if end < len(text):
            spans.add(Span(end + 1 + text.startswith("\r\n", end), len(text)))
    frozen: list[Span] = []
    for span in sorted(spans):
        if frozen and span.end <= frozen[-1].end:
            continue
        is_apart = not frozen or span.start > frozen[-1].end
        start = finder.line_start(span.start) if is_apart else frozen.pop().start
        frozen.append(Span(start, finder.line_end(span.end)))
    return frozen


def _fences(text: str, finder: Finder) -> Iterator[Span]:
    off = None
    for found in _FENCE.finditer(text):
        if (found[1] == "off") != (off is None):
            continue
        # Only a comment's opener may come before it, which rules out strings and prose.
        comment = finder.piece_at(found.start())
        if not comment or not _COMMENT_OPENER.fullmatch(text, comment.start, found.start()):
            continue
        if off is None:
            off = comment.start
        else:
            yield Span(off, comment.end)
            off = None
    if off is not None:
        yield Span(off, len(text))
