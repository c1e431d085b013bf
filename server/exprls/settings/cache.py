"""Settings are resolved on each keystroke, so their files are read only when they have changed."""

from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from exprls import files

T = TypeVar("T")


class Stamps(dict[Path, files.Stamp]):
    """Every file that one resolution has read or looked for, as it was then."""

    def __missing__(self, path: Path) -> files.Stamp:
        stamp = self[path] = files.stamp(path)
        return stamp


class Cache(Generic[T]):
    """What was made of the latest version of the files that were used last."""

    def __init__(self, load: Callable[[Path, Stamps], T], capacity: int) -> None:
        """`load` looks up in the Stamps any further file that its result rests on."""
        self._load = load
        self._capacity = capacity
        self._entries: dict[Path, tuple[Stamps, T]] = {}

    def get(self, path: Path, stamps: Stamps) -> T:
        entry = self._entries.pop(path, None)
        if entry is None or any(stamps[each] != stamp for each, stamp in entry[0].items()):
            read = Stamps({path: stamps[path]})
            entry = read, self._load(path, read)
            stamps.update(read)
        self._entries[path] = entry
        if len(self._entries) > self._capacity:
            del self._entries[next(iter(self._entries))]
        return entry[1]
