"""Finds out what has changed on the disk by looking, since not every client tells."""

from collections.abc import Iterator
from pathlib import Path

from exprls import files
from exprls.settings import IndexSettings
from exprls.settings.tools import search

# No file has it, so one that gets it is found to have changed.
_UNSETTLED = (0, 0, 0, 0)


class Watch:
    """Some files and folders, as they were when they were last read."""

    def __init__(self) -> None:
        self.stamps: dict[str, files.Stamp] = {}

    def __contains__(self, path: str) -> bool:
        return path in self.stamps

    def add(self, path: str) -> bool:
        """For just before it is read. Whether it exists."""
        stamp = files.stamp(path)
        self.stamps[path] = _UNSETTLED if stamp and not files.is_settled(stamp) else stamp
        return stamp is not None

    def look(self) -> Iterator[str | None]:
        """One step for each path, which gives it if it has changed."""
        for path in list(self.stamps):
            yield path if path in self and files.stamp(path) != self.stamps[path] else None


class SettingsWatch:
    """All that the settings of many files rest on."""

    def __init__(self) -> None:
        self._files: dict[Path, files.Stamp] = {}
        self._folders: dict[Path, search.Names] = {}

    def add(self, settings: IndexSettings) -> None:
        for path, stamp in settings.files.items():
            self._files.setdefault(path, stamp)
        for folder, names in settings.folders.items():
            self._folders.setdefault(folder, names)

    def add_path(self, path: Path) -> None:
        if path not in self._files:
            self._files[path] = files.stamp(path)

    def has_changed_at(self, path: Path) -> bool:
        if path in self._files and files.stamp(path) != self._files[path]:
            return True
        folder = path.parent
        return folder in self._folders and search.names_in(folder) != self._folders[folder]

    def look(self) -> Iterator[bool]:
        """One step for each path, which tells whether it has changed."""
        for path, stamp in list(self._files.items()):
            yield files.stamp(path) != stamp
        for folder, names in list(self._folders.items()):
            yield search.names_in(folder) != names
