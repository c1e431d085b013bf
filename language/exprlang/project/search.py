"""Where a module's name leads. Paths are absolute, with `/` between their parts."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

MODULE_SUFFIX: Final = ".lua"
PATTERNS: Final = ("?.lua", "?/init.lua")

_PART = re.compile(r"[^\x00-\x1f\\:*?\"<>|]+")
_LONGEST_NAME = 500


class Template(NamedTuple):
    folder: str
    pattern: str  # within the folder, with `?` for a module's name

    def path_for(self, parts: list[str]) -> str:
        return f"{self.folder.rstrip('/')}/{self.pattern.replace('?', '/'.join(parts))}"

    def name_for(self, path: str) -> str | None:
        """The module that it would find there."""
        before, _, after = f"{self.folder.rstrip('/')}/{self.pattern}".rpartition("?")
        middle = path[len(before) : len(path) - len(after)]
        fits = path.startswith(before) and path.endswith(after) and middle and "." not in middle
        return middle.replace("/", ".") if fits else None


class Search(NamedTuple):
    """How one file's modules are found. Without a workspace, none are."""

    workspace: str = ""  # the folder
    # The strongest first: a template, or a module's name with its file.
    places: tuple[Template | tuple[str, str], ...] = ()

    def paths_for(self, name: str, importer: str) -> Iterator[str]:
        """The files to try, in order. No name leads out of a template's folder."""
        parts = re.split(r"[./]", name)
        if len(name) > _LONGEST_NAME or not all(map(_PART.fullmatch, parts)):
            return
        for place in self.all_places(importer):
            if isinstance(place, Template):
                yield place.path_for(parts)
            elif place[0] == name:
                yield place[1]

    def all_places(self, importer: str) -> Iterator[Template | tuple[str, str]]:
        """Its own, and then the importing file's folder and those above it in the workspace."""
        yield from self.places
        folder = importer.rpartition("/")[0]
        while self.relative(folder):
            yield from (Template(folder, pattern) for pattern in PATTERNS)
            folder = folder.rpartition("/")[0]

    def relative(self, path: str) -> str:
        """Empty for a path that is not inside the workspace."""
        prefix = f"{self.workspace.rstrip('/')}/"
        return path[len(prefix) :] if self.workspace and path.startswith(prefix) else ""
