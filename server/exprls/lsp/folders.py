"""The workspace's folders, and the settings that their closed files are under."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from exprlang.languages.registry import FileType
from exprlang.project.index import Project
from exprls.disk import Mirror, Root, root_around
from exprls.lsp import uris
from exprls.lsp.configuration import Configuration, Section
from exprls.settings import IndexSettings, resolve_for_index


class Folders:
    def __init__(
        self,
        project: Project,
        configuration: Configuration,
        log: Callable[[str], None],
        *,
        is_trusted: bool,
    ) -> None:
        self.mirror = Mirror(project, self._configure, log, is_trusted=is_trusted)
        self._configuration = configuration
        self._named: dict[Path, str] = {}  # by the client, each with its URI
        self._guessed: list[Root] = []  # around documents, while it names none
        self._sections: dict[Path, Section] = {}

    def change(self, added: Iterable[str], removed: Iterable[str] = ()) -> None:
        gone = set(map(uris.path_of, removed))
        self._named = {folder: uri for folder, uri in self._named.items() if folder not in gone}
        self._named |= {folder: uri for uri in added if (folder := uris.path_of(uri))}
        self._guessed.clear()
        self.mirror.set_roots(map(Root, self._named))

    def take_in(self, path: Path) -> str:
        """The path that a document has in the project."""
        mirror = self.mirror
        if not (self._named or mirror.project.at(mirror.bounds.canonical(path))):
            root = root_around(path.parent)
            if root not in self._guessed:
                self._guessed.append(root)
                mirror.set_roots(self._guessed)
        return mirror.bounds.canonical(path)

    def base_of(self, path: Path | None) -> Path | None:
        """Where the editor's relative paths start: the innermost folder, or else the first."""
        around = [folder for folder in self._named if path and path.is_relative_to(folder)]
        if around:
            return max(around, key=lambda folder: len(folder.parts))
        return next(iter(self._named), path and path.parent)

    def pull_settings(self) -> None:
        if self._named and self._configuration.can_pull:
            take = partial(self._take_settings, list(self._named))
            self._configuration.pull(list(self._named.values()), take)

    def _take_settings(self, folders: Sequence[Path], sections: Sequence[Section]) -> None:
        pulled = {folder: each for folder, each in zip(folders, sections, strict=True) if each}
        if pulled != self._sections:
            self._sections = dict(pulled)
            self.mirror.reconfigure()

    def _configure(
        self, file_type: FileType, path: Path | None, text: str, folder: Path | None
    ) -> IndexSettings:
        base = self.base_of(path or folder) if path or self._named else folder
        layer = self._configuration.layer(self._sections.get(base) if base else None, base)
        return resolve_for_index(file_type, path, text, folder, editor=layer)
