"""Finds the parts of an earlier tree that a new parse can take over.

An item without errors (a statement, a table's field, an entry) depends on nothing but its own
text and the next token. So where both are unchanged, parsing it again would give the same node.
"""

from bisect import bisect_right
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, Element, Node

# An edit can merge the token that it touches with the two before it, as in `1` `.` `5`.
_TOKENS_AT_RISK = 3
_WIDTH = attrgetter("width")


class ReusedItems(NamedTuple):
    items: tuple[Element, ...]
    width: int
    height: int


class _Level(NamedTuple):
    node: Element
    bounds: list[int]  # where each child starts, and where the last one ends

    @classmethod
    def of(cls, node: Element, offset: int) -> "_Level":
        return cls(node, list(accumulate(map(_WIDTH, node.children), initial=offset)))


class Reuse:
    def __init__(self, tree: Node, changed: Span, growth: int) -> None:
        self._growth = growth
        self._dirty = Span(_safe_end(tree, changed.start), changed.end)
        # The parser only moves forward, so each search goes on from the last one's path.
        self._path = [_Level.of(tree, 0)]
        self.children_seen = len(tree.children)  # what its searches have cost

    def run_at(self, offset: int, list_kind: str, headroom: int) -> ReusedItems | None:
        """The reusable children of a `list_kind` node that start at `offset` of the new text."""
        if offset < self._dirty.start:
            limit = self._dirty.start
        elif (offset := offset - self._growth) > self._dirty.end:
            limit = self._path[0].bounds[-1]
        else:
            return None
        path = self._path
        while len(path) > 1 and not path[-1].bounds[0] <= offset < path[-1].bounds[-1]:
            path.pop()
        while True:
            node, bounds = path[-1]
            index = bisect_right(bounds, offset) - 1
            if index >= len(node.children):
                return None
            if node.kind == list_kind and bounds[index] == offset:
                return _run(path[-1], index, limit, headroom)
            path.append(_Level.of(node.children[index], bounds[index]))
            self.children_seen += len(path[-1].bounds)


def _safe_end(tree: Node, offset: int) -> int:
    root = Cursor(tree)
    for _ in range(_TOKENS_AT_RISK):
        offset = root.token_at(offset - 1).offset if offset else 0
    return offset


def _run(level: _Level, first: int, limit: int, headroom: int) -> ReusedItems | None:
    children, bounds = level.node.children, level.bounds
    end = first
    tallest = 0
    for index in range(first, bisect_right(bounds, limit) - 1):
        child = children[index]
        height = child.height
        if child.flags & BROKEN or not 0 < height <= headroom:
            break
        if height > tallest:
            tallest = height
        end += 1
    return (
        ReusedItems(children[first:end], bounds[end] - bounds[first], tallest) if tallest else None
    )
