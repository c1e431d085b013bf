"""Which files may be read, and the one path that each has in a project."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from exprlang.project.search import Search, Template
from exprls.disk.roots import Root


class Bounds:
    def __init__(self, roots: Iterable[Root] = (), *, is_trusted: bool = True) -> None:
        """An untrusted workspace cannot have anything outside it read."""
        self.is_trusted = is_trusted
        # Of two names for one folder, the first counts.
        by_real_path: dict[str, Root] = {}
        for root in roots:
            by_real_path.setdefault(_real(root.folder), root)
        self.roots = {root.folder.as_posix(): root for root in by_real_path.values()}
        self._innermost_first = sorted(self.roots, key=len, reverse=True)
        self._real_roots = sorted(by_real_path.items(), key=lambda each: -len(each[0]))

    def root_of(self, path: str) -> Root | None:
        """Judged by the text alone."""
        around = (folder for folder in self._innermost_first if is_within(path, folder))
        return self.roots.get(next(around, ""))

    def canonical(self, path: str | Path) -> str:
        """Without symbolic links, but for those that lead to the root that it is in."""
        real = _real(path)
        for real_root, root in self._real_roots:
            if is_within(real, real_root):
                return (root.folder / real[len(real_root) :].lstrip("/")).as_posix()
        return real

    def admit(self, path: str, search: Search) -> str | None:
        """The canonical path, if what is there may be read on behalf of this search."""
        target = self.canonical(path)
        if self.root_of(target):
            return target
        places = list(self._places_outside(search))
        if any(is_within(target, _real(place)) for place in places):
            return target
        # Links that a package manager made are followed, as from lua/5.4/ to lua/5.1/.
        # Those that came with the workspace are not.
        is_on_path = any(is_within(path, place) for place in places)
        steps = (Path(path), *Path(path).parents)
        is_from_workspace = any(self.root_of(self.canonical(step)) for step in steps)
        return target if is_on_path and not is_from_workspace else None

    def _places_outside(self, search: Search) -> Iterator[str]:
        for place in search.places if self.is_trusted else ():
            path = place.folder if isinstance(place, Template) else place[1]
            if not self.root_of(path):
                yield path


def is_within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(f"{folder.rstrip('/')}/")


def _real(path: str | Path) -> str:
    try:
        return os.path.realpath(path).replace(os.sep, "/")
    except (OSError, ValueError, RecursionError):  # nothing can be opened by that name either
        return Path(path).as_posix()
