"""What a scope declares. A language says which scopes lie around a place."""

from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import Generic, TypeVar

D = TypeVar("D")  # a declaration, in whatever form its language finds handy

_VISIBLE_FROM = itemgetter(0)


class Scope(Generic[D]):
    """The names that one block, function or file declares, each from some position on.

    A position is any number that grows through the scope: an offset, or a statement's index.
    """

    __slots__ = ("_declared",)

    def __init__(self) -> None:
        self._declared: dict[str, list[tuple[int, D]]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._declared)

    def declare(self, name: str, declaration: D, visible_from: int = 0) -> None:
        """In order of position. It shadows an earlier one of that name."""
        self._declared.setdefault(name, []).append((visible_from, declaration))

    def lookup(self, name: str, position: int = 0) -> D | None:
        declared = self._declared.get(name)
        count = bisect_right(declared, position, key=_VISIBLE_FROM) if declared else 0
        return declared[count - 1][1] if declared and count else None
