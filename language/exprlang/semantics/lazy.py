"""A list whose items are worked out only as far as they are asked for."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

T = TypeVar("T")


class LazyList(Sequence[T]):
    __slots__ = ("_known", "_rest")

    def __init__(self, items: Iterator[T]) -> None:
        self._known: list[T] = []
        self._rest = items

    def __bool__(self) -> bool:
        return bool(self._known or self[:1])

    def __len__(self) -> int:
        return len(self[:])

    def __getitem__(self, index: Any) -> Any:
        """It counts from the start only."""
        end = index.stop if isinstance(index, slice) else index + 1
        if end is None or end > len(self._known):
            self._known += islice(self._rest, None if end is None else end - len(self._known))
        return self._known[index]
