"""The runs of lines that an editor can fold: blocks, brackets, strings, comments and regions."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY, STRING
from exprlang.syntax.tree import Token

_MARKER = re.compile(r"(?:-{2,3}[ \t]*#|//[ \t]*#|#|--)(?P<end>end)?region\b")


class FoldingRange(NamedTuple):
    first_line: int  # it stays in view
    last_line: int
    kind: Literal["comment", "region"] | None = None


def folding_ranges(analysis: Analysis) -> list[FoldingRange]:
    """In order, and at most one that starts on each line."""
    by_length = sorted(_candidates(analysis), key=lambda found: found[:2])
    longest = {found.first_line: found for found in (*by_length, *_regions(analysis))}
    return sorted(found for found in longest.values() if found.first_line < found.last_line)


def _regions(analysis: Analysis) -> Iterator[FoldingRange]:
    opened = []
    for marker in _MARKER.finditer(analysis.text):
        if _is_marker(analysis, marker):
            line = analysis.lines.line_of(marker.start())
            if not marker["end"]:
                opened.append(line)
            elif opened:
                yield FoldingRange(opened.pop(), line, "region")


def _is_marker(analysis: Analysis, marker: re.Match[str]) -> bool:
    """Whether it opens a comment of its own, and is not inside a string or a longer comment."""
    token = analysis.root.token_at(marker.start())
    comments = analysis.language.grammar.lexicon.comments(analysis.text[token.offset : token.start])
    return any(comment.start + token.offset == marker.start() for comment in comments)


def _candidates(analysis: Analysis) -> Iterator[FoldingRange]:
    line_of = analysis.lines.line_of
    pending = [analysis.root]
    while pending:
        cursor = pending.pop()
        if line_of(cursor.offset) == line_of(cursor.end):
            continue
        if isinstance(cursor.element, Token):
            yield from _comments(analysis, cursor.element.trivia, cursor.offset)
            if cursor.kind == STRING:
                yield FoldingRange(line_of(cursor.start), line_of(cursor.end) - 1)
            continue
        children = cursor.children
        pending += children
        yield from _enclosed(analysis, children)
        if cursor.kind == ENTRY and not _ends_with_closer(analysis, cursor):
            yield FoldingRange(line_of(cursor.start), line_of(cursor.end))


def _enclosed(analysis: Analysis, children: list[Cursor]) -> Iterator[FoldingRange]:
    """From each opener or divider to the next divider or closer, which stays in view."""
    grammar, line_of = analysis.language.grammar, analysis.lines.line_of
    openers = grammar.pairs.keys() | grammar.dividers.keys()
    kinds = openers.union(grammar.pairs.values())
    for first, last in pairwise(child for child in children if child.kind in kinds):
        if first.kind in openers:
            yield FoldingRange(line_of(first.start), line_of(last.start) - bool(last.text))


def _ends_with_closer(analysis: Analysis, entry: Cursor) -> bool:
    """Whether its last line holds only the end of a block, which should stay in view."""
    last_line = analysis.lines.span_of(analysis.lines.line_of(entry.end))
    return entry.token_at(last_line.start).kind in analysis.language.grammar.pairs.values()


def _comments(analysis: Analysis, trivia: str, offset: int) -> list[FoldingRange]:
    """One-line comments on neighbouring lines of their own fold together."""
    line_of = analysis.lines.line_of
    runs: list[FoldingRange] = []
    open_line = None  # where a comment would continue the last run
    for comment in analysis.language.grammar.lexicon.comments(trivia):
        first, last = map(line_of, comment.shifted(offset))
        if _MARKER.match(trivia, comment.start):
            continue
        if first == last == open_line:
            runs[-1] = runs[-1]._replace(last_line=last)
        else:
            runs.append(FoldingRange(first, last, "comment"))
        follows_code = offset and first == line_of(offset)
        open_line = last + 1 if first == last and not follows_code else None
    return runs
