"""Finds the items in which two versions of a tree differ, whatever their trivia."""

from collections.abc import Sequence
from itertools import compress, count
from operator import is_not
from typing import NamedTuple

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import Element, Token


class Side(NamedTuple):
    holder: Cursor
    items: Sequence[Cursor]


class Change(NamedTuple):
    """Items that took the place of others. What is around them is alike, but for other changes."""

    old: Side
    new: Side


def changes_between(old: Cursor, new: Cursor, *, descends: bool = True) -> list[Change] | None:
    """None if the roots differ in more than items. Unless it `descends`, these are the roots'."""
    differ = _Differ(descends)
    return differ.changes if differ.matches(old, new) else None


class _Differ:
    def __init__(self, descends: bool) -> None:
        self.changes: list[Change] = []
        self._descends = descends

    def matches(self, old: Cursor, new: Cursor) -> bool:
        """Whether they are alike, apart from the changes that it has added."""
        before, after, known = old.element, new.element, len(self.changes)
        if before.kind != after.kind:
            return False
        if isinstance(before, Token) and isinstance(after, Token):
            return before.text == after.text
        if self._children_match(old, new) and (self.changes[known:] or before.flags == after.flags):
            return True
        del self.changes[known:]
        return False

    def _children_match(self, old: Cursor, new: Cursor) -> bool:
        before, after = old.element.children, new.element.children
        most, first, last = min(len(before), len(after)), 0, 0
        while (first := first + _shared(before[first:most], after[first:most])) < most:
            if not self.matches(old.child(first), new.child(first)):
                break
            first += 1
        # To try a pair from both ends would double the time at each level.
        most -= first + (first < len(before) == len(after))
        backwards = before[::-1], after[::-1]
        while (last := last + _shared(backwards[0][last:most], backwards[1][last:most])) < most:
            if not self.matches(old.child(-1 - last), new.child(-1 - last)):
                break
            last += 1
        rest = (*before[first : len(before) - last], *after[first : len(after) - last])
        if not rest:
            return True
        if not all(each.height for each in rest) or not (self._descends or old.parent is None):
            return False
        self.changes.append(Change(_side(old, first, last), _side(new, first, last)))
        return True


def _shared(first: Sequence[Element], second: Sequence[Element]) -> int:
    """How many elements at the start of both are the very same."""
    return next(compress(count(), map(is_not, first, second)), len(first))


def _side(holder: Cursor, first: int, last: int) -> Side:
    indexes = range(first, len(holder.element.children) - last)
    return Side(holder, [holder.child(index) for index in indexes])
