"""Finds names by searching the text, which is far quicker than walking the tree."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


def tokens_spelling(name: str, node: Cursor, text: str) -> Iterator[Cursor]:
    """The tokens below a node that are a name, bare or in quotes, in source order."""
    starts = [match.start() for match in re.compile(re.escape(name)).finditer(text, *node.span)]
    tokens = tokens_holding(node, starts)
    return (token for token in tokens if token.text in (name, f'"{name}"', f"'{name}'"))


def tokens_in(node: Cursor, span: Span) -> Iterator[Cursor]:
    """The tokens below a node whose text or trivia overlaps a span, in source order."""
    return tokens_holding(node, range(*span))


def tokens_holding(node: Cursor, offsets: Sequence[int]) -> Iterator[Cursor]:
    """`offsets` are sorted."""
    pending = [node]
    while pending:
        cursor = pending.pop()
        if cursor.is_token:
            yield cursor
            continue
        children = []
        end = cursor.offset
        position = bisect_left(offsets, end)
        first = cursor.child_at(offsets[position]) if position < len(offsets) else None
        if first is None:
            continue
        end, elements = first.offset, cursor.element.children
        for index in range(first.index, len(elements)):
            if position == len(offsets):
                break
            child = elements[index]
            end += child.width
            if offsets[position] < end:
                children.append(Cursor(child, end - child.width, cursor, index))
                position = bisect_left(offsets, end, position)
        pending += reversed(children)
