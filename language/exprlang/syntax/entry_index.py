"""Finds a worksheet's entries by their marks, such as that they assign to a name.

Marks are kept on entries and segments, so after an edit only the changed entries are read.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Final, TypeAlias

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memo_of
from exprlang.syntax.segments import Segmenter
from exprlang.syntax.tree import Element

Mark: TypeAlias = tuple[str, str]  # a role, and the name that has it
_Bearers: TypeAlias = Mapping[Mark, Sequence[int]]  # by their distance from a segment's first entry

_SEGMENTS: Final = Segmenter()
_MOST_SCANS: Final = 2_000  # after so many questions, a table for the whole file pays
_ITSELF: Final = (0,)


class EntryIndex:
    def __init__(
        self, root: Cursor, marks_of: Callable[[Cursor], Iterable[Mark]], key: Hashable
    ) -> None:
        """Marks may rest on nothing but the entry, and on what tells one `key` from another."""
        self._root = root
        self._marks_of = marks_of
        self._key = key
        self._scans = 0

    def read(self, poll: Callable[[], None]) -> None:
        """Without this, the first question reads all that is new, and lets no other work in."""
        for part in _SEGMENTS.cursors(self._root):
            poll()
            self._bearers(part)

    def __contains__(self, mark: Mark) -> bool:
        return bool(self._parts_with(mark))

    def bearing(self, mark: Mark) -> Iterator[Cursor]:
        """The entries that have it, in order."""
        for first, bearers in self._parts_with(mark):
            for distance in bearers[mark]:
                yield self._root.child(first + distance)

    def count(self, mark: Mark) -> int:
        """Of the entries that have it, where 2 stands for any more."""
        parts = self._parts_with(mark)
        return min(len(parts) if len(parts) != 1 else len(parts[0][1][mark]), 2)

    def first(self, mark: Mark) -> object:
        """Stands for the first entry that has it, if any, for as long as that is reused."""
        for first, bearers in self._parts_with(mark):
            entry = self._root.element.children[first + bearers[mark][0]]
            return memo_of(entry).setdefault(EntryIndex, object())
        return None

    def marks(self, entry: Cursor) -> Iterable[Mark]:
        return self._bearers(entry)

    def names(self, role: str, until: int | None = None) -> list[str]:
        """In the order in which they first have it, up to the entry at an offset."""
        last = None if until is None else self._root.child_at(until)
        found = (
            mark[1]
            for first, bearers in self._parts
            for mark, distances in bearers.items()
            if mark[0] == role and (last is None or first + distances[0] <= last.index)
        )
        return list(dict.fromkeys(found))

    def known_marks(self, entry: Element) -> Iterable[Mark]:
        """Of an entry of any version whose index has been asked something."""
        marks: _Bearers = memo_of(entry)[self._key]
        return marks

    def _parts_with(self, mark: Mark) -> Sequence[tuple[int, _Bearers]]:
        self._scans += 1
        if self._scans > _MOST_SCANS:
            return self._table.get(mark, ())
        return [part for part in self._parts if mark in part[1]]

    @cached_property
    def _table(self) -> Mapping[Mark, Sequence[tuple[int, _Bearers]]]:
        table: dict[Mark, tuple[tuple[int, _Bearers], ...]] = {}
        for part in self._parts:
            shared = {mark: (*table[mark], part) for mark in table.keys() & part[1].keys()}
            table |= dict.fromkeys(part[1], (part,))
            table |= shared
        return table

    @cached_property
    def _parts(self) -> list[tuple[int, _Bearers]]:
        """Each with the index of its first entry."""
        return [(part.index, self._bearers(part)) for part in _SEGMENTS.cursors(self._root)]

    def _bearers(self, part: Cursor) -> _Bearers:
        memo = memo_of(part.element)
        bearers: _Bearers | None = memo.get(self._key)
        if bearers is None:
            bearers = memo[self._key] = self._read(part)
        return bearers

    def _read(self, part: Cursor) -> _Bearers:
        if part.kind != self._root.kind:
            return dict.fromkeys(self._marks_of(part), _ITSELF)
        bearers: dict[Mark, tuple[int, ...]] = {}
        for distance in range(len(part.element.children)):
            for mark in self._bearers(self._root.child(part.index + distance)):
                bearers[mark] = (*bearers.get(mark, ()), distance)
        return bearers
