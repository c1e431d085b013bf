"""Reads the files that are not open, and keeps account of those that it has to leave out."""

from collections.abc import Callable
from pathlib import Path

from exprlang.project.index import LARGEST_INDEXED
from exprlang.project.queries import MAX_DOCUMENT
from exprls import files

# A workspace beyond these is no project, but a home folder or the like.
MOST_FOLDERS = 50_000
MOST_FILES = 20_000
MOST_CHARACTERS = 64 << 20

_COMPILED = "\x1b"  # what bytecode starts with
_SAMPLE, _MOST_NULLS = 4_096, 8


class Reader:
    def __init__(self, log: Callable[[str], None]) -> None:
        self._log = log
        self._logged: set[str] = set()
        self._sizes: dict[str, int] = {}
        self._total = 0
        # By path, why something is missing that may hold working code. Each is a clause.
        self.gaps: dict[str, str] = {}

    def text_of(self, path: str) -> str | None:
        self.forget(path)
        try:
            text = files.read(Path(path), MAX_DOCUMENT).text
        except files.FileError as error:
            self.leave_out(path, str(error), is_gap=isinstance(error, files.FileUnreadable))
            return None
        if text.startswith(_COMPILED) or text.count("\0", 0, _SAMPLE) > _MOST_NULLS:
            self.leave_out(path, "is not text", is_gap=False)
            return None
        if len(text) > LARGEST_INDEXED:
            self._note(f"Not indexing {path}: it has more than {LARGEST_INDEXED >> 20} MB")
        self._sizes[path] = len(text)
        self._total += len(text)
        return text

    def forget(self, path: str) -> None:
        self._total -= self._sizes.pop(path, 0)
        self.gaps.pop(path, None)

    def leave_out(self, path: str, why: str, *, is_gap: bool) -> None:
        self._note(f"Not indexing {path}: it {why}")
        if is_gap:
            self.gaps[path] = f"{path} {why}"

    def has_room(self, folders: int) -> bool:
        """For one more file or folder, beside so many folders."""
        for count, most, what in (
            (folders, MOST_FOLDERS, f"{MOST_FOLDERS:,} folders"),
            (len(self._sizes), MOST_FILES, f"{MOST_FILES:,} Lua files"),
            (self._total, MOST_CHARACTERS, f"{MOST_CHARACTERS >> 20} MB of Lua"),
        ):
            if count >= most:
                self.gaps[""] = f"the workspace has more than {what}"
                self._note(f"Indexing only a part: {self.gaps['']}")
                return False
        return True

    def _note(self, message: str) -> None:
        if message not in self._logged:
            self._logged.add(message)
            self._log(message)
