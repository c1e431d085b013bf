"""Cuts a long list of items into segments, so that an edit spares most of what is known of it.

A segment is a node that is in no tree. It has its list's kind and some neighbouring items as its
children, and counts as an item itself. While those items are reused, so is the segment, with its
memos. Where the cuts fall depends on earlier edits, so no result may depend on that.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Final

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memo_of
from exprlang.syntax.tree import Element, Node

MOST_ITEMS: Final = 64


class Segmenter:
    def __init__(self, stands_alone: Callable[[Element], object] = lambda item: False) -> None:
        self._stands_alone = stands_alone

    def parts(self, node: Element) -> Sequence[Element]:
        """Its children. If they are many, segments take the place of most."""
        if len(node.children) <= MOST_ITEMS:
            return node.children
        memo = memo_of(node)
        parts: Sequence[Element] | None = memo.get(self)
        if parts is None:
            parts = memo[self] = list(self._cut(node))
        return parts

    def cursors(self, node: Cursor) -> list[Cursor]:
        """The `parts` that are not tokens. A segment's index is that of its first item."""
        found = []
        offset, index, children = node.offset, 0, node.element.children
        for part in self.parts(node.element):
            if type(part) is Node:
                found.append(Cursor(part, offset, node, index))
            offset += part.width
            index += 1 if part is children[index] else len(part.children)
        return found

    def _cut(self, node: Element) -> Iterator[Element]:
        children, start = node.children, 0
        while start < len(children):
            if segment := self._kept(node, start) or self._new(node, start):
                yield segment
                start += len(segment.children)
            else:
                yield children[start]
                start += 1

    def _kept(self, node: Element, start: int) -> Node | None:
        """The item before a segment keeps it. Were it one of its own, that would be a cycle."""
        keeper = node.children[start - 1]
        segment: Node | None = memo_of(keeper).get((self,)) if start and keeper.height else None
        if segment is None or segment.kind != node.kind:
            return None
        items = segment.children
        return segment if node.children[start : start + len(items)] == items else None

    def _new(self, node: Element, start: int) -> Node | None:
        """Up to the next one that is kept."""
        children, end = node.children, start
        if not (start and children[start - 1].height):
            return None
        for item in children[start : start + MOST_ITEMS]:
            if not item.height or self._stands_alone(item):
                break
            if end > start and self._kept(node, end):
                break
            memo_of(children[end - 1]).pop((self,), None)
            end += 1
        if end == start:
            return None
        segment = memo_of(children[start - 1])[self,] = Node(node.kind, children[start:end])
        segment.height = 1
        return segment
