"""Navigation in a tree."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from operator import attrgetter

from exprlang.syntax.memo import memoised
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, Element, Node, Token, source_of

_MANY = 64  # children, among which a search beats a scan


@memoised
def bounds_of(node: Element) -> list[int]:
    """Where each child starts and where the last one ends, in offsets from the node's own."""
    return list(accumulate(map(attrgetter("width"), node.children), initial=0))


class Cursor:
    """An element at its place. Cursors are made on demand: compare their spans, not themselves."""

    __slots__ = ("element", "index", "kind", "offset", "parent")

    def __init__(
        self, element: Element, offset: int = 0, parent: "Cursor | None" = None, index: int = 0
    ) -> None:
        self.element = element
        self.kind = element.kind
        self.offset = offset  # where its leading trivia starts
        self.parent = parent
        self.index = index  # among its parent's children

    def __repr__(self) -> str:
        return f"{self.kind}@{self.start}..{self.end}"

    @property
    def start(self) -> int:
        return self.offset + self.element.lead

    @property
    def end(self) -> int:
        return self.offset + self.element.width

    @property
    def span(self) -> Span:
        element = self.element
        return Span(self.offset + element.lead, self.offset + element.width)

    @property
    def text(self) -> str:
        element = self.element
        return element.text if isinstance(element, Token) else source_of(element)[element.lead :]

    @property
    def is_token(self) -> bool:
        return isinstance(self.element, Token)

    @property
    def is_broken(self) -> bool:
        """Whether it holds a syntax error."""
        return bool(self.element.flags & BROKEN)

    @property
    def children(self) -> list["Cursor"]:
        children = []
        offset = self.offset
        for index, child in enumerate(self.element.children):
            children.append(Cursor(child, offset, self, index))
            offset += child.width
        return children

    @property
    def nodes(self) -> list["Cursor"]:
        """The children that are not tokens."""
        nodes = []
        offset = self.offset
        for index, child in enumerate(self.element.children):
            if isinstance(child, Node):
                nodes.append(Cursor(child, offset, self, index))
            offset += child.width
        return nodes

    def child(self, index: int) -> "Cursor":
        children = self.element.children
        index %= len(children)
        offset = self.offset
        if index > _MANY:
            return Cursor(children[index], offset + bounds_of(self.element)[index], self, index)
        for earlier in children[:index]:
            offset += earlier.width
        return Cursor(children[index], offset, self, index)

    def find(self, kind: str) -> "Cursor | None":
        """The first child of a kind."""
        for index, child in enumerate(self.element.children):
            if child.kind == kind:
                return self.child(index)
        return None

    def ancestors(self) -> Iterator["Cursor"]:
        """Itself, its parent, and so on up to the root."""
        cursor: Cursor | None = self
        while cursor is not None:
            yield cursor
            cursor = cursor.parent

    def walk(self, flags: int = 0) -> Iterator["Cursor"]:
        """Itself and all below it in source order; with `flags`, only those that have one."""
        pending = [self]
        while pending:
            cursor = pending.pop()
            yield cursor
            if cursor.element.children:
                pending += reversed(cursor.flagged(flags) if flags else cursor.children)

    def flagged(self, flags: int) -> list["Cursor"]:
        """The children that have one of the flags."""
        found = []
        offset = self.offset
        for index, child in enumerate(self.element.children):
            if child.flags & flags:
                found.append(Cursor(child, offset, self, index))
            offset += child.width
        return found

    def tokens(self) -> Iterator["Cursor"]:
        return (cursor for cursor in self.walk() if isinstance(cursor.element, Token))

    def child_at(self, offset: int) -> "Cursor | None":
        """The child whose text or leading trivia holds the character at `offset`."""
        end, children = self.offset, self.element.children
        if len(children) > _MANY:
            index = bisect_right(bounds_of(self.element), offset - end, 1) - 1
            return self.child(index) if index < len(children) else None
        for index, child in enumerate(children):
            end += child.width
            if offset < end:
                return Cursor(child, end - child.width, self, index)
        return None

    def token_at(self, offset: int) -> "Cursor":
        """The token whose text or trivia holds `offset`; past the end, the last."""
        cursor = self
        while cursor.element.children:
            cursor = cursor.child_at(offset) or cursor.child(-1)
        return cursor

    def covering(self, span: Span) -> "Cursor":
        """The deepest element that covers the span; itself if none does."""
        cursor = self
        while (child := cursor.child_at(span.start)) and child.span.covers(span):
            cursor = child
        return cursor
