"""Keeps a project's closed files as they are on the disk."""

import os
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprlang.project.database import File
from exprlang.project.index import Disk, Project
from exprlang.project.search import MODULE_SUFFIX, Search
from exprls import files, paths
from exprls.disk import listing, searches
from exprls.disk.bounds import Bounds, is_within
from exprls.disk.reader import Reader
from exprls.disk.roots import Root
from exprls.disk.watch import SettingsWatch, Watch
from exprls.settings import IndexSettings
from exprls.settings.exclusion import is_excluded

# Takes a file's type, path and text, and its workspace folder.
Configure = Callable[[FileType, Path | None, str, Path | None], IndexSettings]


class _Listing(NamedTuple):
    children: list[str]  # canonical
    links: dict[str, str | None]  # what each leads to, if that may be read


class Mirror(Disk):
    """A path is due if it is new or may have changed. Each step visits one, whatever it now is."""

    def __init__(
        self,
        project: Project,
        configure: Configure,
        log: Callable[[str], None] = lambda _: None,
        *,
        is_trusted: bool = True,
    ) -> None:
        project.disk = self
        self.project = project
        self.bounds = Bounds(is_trusted=is_trusted)
        self.generation = 0  # counts the changes of settings
        self._due = OrderedDict[str, None]()
        self._configure = configure
        self._reader = Reader(log)
        self._listings: dict[str, _Listing] = {}
        self._inherited: dict[str, Search] = {}  # outside the workspace: what has led there
        self._libraries: set[Path] = set()
        self._visited = Watch()
        self._missed = Watch()  # folders beyond the walk, where a module was not found
        self._settings = SettingsWatch()

    # The workspace

    def set_roots(self, roots: Iterable[Root]) -> None:
        old, self.bounds = self.bounds.roots, Bounds(roots, is_trusted=self.bounds.is_trusted)
        if old.keys() - self.bounds.roots.keys():
            self.reconfigure()
        for folder in self.bounds.roots.keys() - old.keys():
            self._schedule([folder, *(p for p in self._visited.stamps if is_within(p, folder))])

    def reconfigure(self) -> None:
        """What lies outside the workspace stays only if the new settings lead there again."""
        self.generation += 1
        self._settings, self._missed = SettingsWatch(), Watch()
        for path in list(self._inherited):
            self._drop(path)
        self._libraries.clear()
        self._reader.gaps.clear()
        self._schedule([*self.bounds.roots, *self._visited.stamps])
        self.project.forget_modules()

    def folder_of(self, path: str) -> Path | None:
        """The innermost root around a file. Any other file counts as being in the first."""
        root = self.bounds.root_of(path) or next(iter(self.bounds.roots.values()), None)
        return root.folder if root else None

    def search_for(self, path: str, settings: IndexSettings) -> Search:
        """Its libraries become a part of the project."""
        if not settings.language.has_modules:
            return Search()
        if path in self._inherited and not self.bounds.root_of(path):
            return self._inherited[path]
        if folder := self.folder_of(path):
            self._settings.add_path(searches.rock_tree(folder))
        search = searches.search_for(settings, folder)
        for library in set(settings.search_paths.libraries) - self._libraries:
            self._libraries.add(library)
            if target := self.bounds.admit(library.as_posix(), search):
                self._discover(target, search)
        return search

    def close(self, file: File) -> None:
        """The disk's text takes the place of an open file's, under the same id."""
        is_kept = file.path in self._visited or self._is_walked(file.path)
        if is_kept and (closed := self._closed_file(file.path)):
            self.project.put(closed, is_open=False)
            return
        self.project.remove(file.id)
        if file.is_module and os.path.isfile(file.path):
            self.project.forget_modules()  # so that it is loaded, if anything requires it

    # Following changes

    def notice(self, changed: Path) -> None:
        """Something has been created, changed or deleted there."""
        if self._settings.has_changed_at(changed):
            self.reconfigure()
        if (path := changed.as_posix()) in self._visited:
            self._schedule([path])
        elif listing.file_type_of(path) or os.path.isdir(path):
            above = (folder.as_posix() for folder in changed.parents)
            self._schedule([folder for folder in above if folder in self._listings][:1])

    def look(self) -> Iterator[None]:
        """Finds the changes that nobody has told of, at one `stat` a step."""
        settings = self._settings
        for has_changed in settings.look():
            if has_changed and settings is self._settings:
                self.reconfigure()
            yield
        for path in self._visited.look():
            if path:
                self._schedule([path])
            yield
        for folder in self._missed.look():
            if folder:
                self._missed = Watch()
                self.project.forget_modules()
                return
            yield

    # As a Disk

    @property
    def backlog(self) -> int:
        return len(self._due)

    def step(self) -> None:
        path, _ = self._due.popitem(last=False)
        if path in self._visited or self._reader.has_room(len(self._listings)):
            self._visit(path)
        self._note_gaps()

    def load(self, path: str, search: Search) -> File | None:
        if not (path.endswith(MODULE_SUFFIX) and self._may_look_at(path)):
            return None
        if not os.path.isfile(path):
            folder = path.rpartition("/")[0]
            if folder not in self._missed and not self._is_walked(path):
                self._missed.stamps[folder] = files.stamp(folder)
            return None
        target = self.bounds.admit(path, search)
        if target is None or not target.endswith(MODULE_SUFFIX):
            return None
        if not self._visited.stamps.get(target):
            self._discover(target, search)
            self._due.pop(target, None)
            self._visit(target)
            self._note_gaps()
        return self.project.at(target)

    def files_under(self, folder: str, search: Search) -> list[str]:
        may_list = self._may_look_at(folder) and self.bounds.admit(folder, search)
        return list(listing.modules_under(folder)) if may_list else []

    # Visits

    def _schedule(self, due: Iterable[str]) -> None:
        self._due.update(dict.fromkeys(due))

    def _discover(self, path: str, search: Search) -> None:
        if not self.bounds.root_of(path):
            self._inherited.setdefault(path, search)
        if not self._visited.stamps.get(path):
            self._schedule([path])

    def _visit(self, path: str) -> None:
        is_wanted = path in self._inherited or self.bounds.root_of(path)
        if not is_wanted or self.bounds.canonical(path) != path:
            self._drop(path)
        elif not self._visited.add(path):
            self._drop(path, may_return=path in self.bounds.roots or path in self._inherited)
        elif os.path.isdir(path):
            self._remove_file(path)
            self._list(path)
        else:
            self._remove_listing(path)
            self._read(path)

    def _list(self, folder: str) -> None:
        try:
            found = listing.entries(folder)
        except OSError as error:
            why, found = f"cannot be read: {files.reason(error)}", []
            self._reader.leave_out(folder, why, is_gap=not self._is_excluded(folder))
        if (root := self.bounds.root_of(folder)) and not root.is_deep:
            found = [entry for entry in found if not entry.is_folder]
        search = self._inherited.get(folder, Search())
        links = {each.path: self.bounds.admit(each.path, search) for each in found if each.is_link}
        children = [path for each in found if (path := links.get(each.path, each.path))]
        old = self._listings.get(folder, _Listing([], links))
        self._listings[folder] = _Listing(children, links)
        self._schedule(set(old.children).difference(children))
        for child in children:
            self._discover(child, search)
        if links != old.links:
            self.project.forget_modules()

    def _read(self, path: str) -> None:
        old = self.project.at(path)
        if old and self.project.is_open(old.id):
            return
        new = self._closed_file(path)
        if new is None:
            if old:
                self.project.remove(old.id)
        elif not old or (old.text, old.language, old.search) != (
            new.text,
            new.language,
            new.search,
        ):
            self.project.put(new, is_open=False)

    def _closed_file(self, path: str) -> File | None:
        file_type = listing.file_type_of(path)
        if not (file_type and self.bounds.canonical(path) == path and self._visited.add(path)):
            return None
        if (text := self._reader.text_of(path)) is None:
            return None
        if root := self.bounds.root_of(path):
            settings = self._configure(file_type, Path(path), text, root.folder)
        else:  # it is read as the project that uses it would read it
            settings = self._configure(file_type, None, text, self.folder_of(self._user_of(path)))
        self._settings.add(settings)
        language, search = settings.language, self.search_for(path, settings)
        if old := self.project.at(path):
            return File(language, text, id=old.id, path=path, search=search)
        return File(language, text, path=path, search=search)

    def _user_of(self, path: str) -> str:
        return self._inherited.get(path, Search()).workspace

    def _drop(self, path: str, *, may_return: bool = False) -> None:
        self._remove_file(path)
        self._remove_listing(path)
        if not may_return:
            self._inherited.pop(path, None)
            with suppress(KeyError):
                del self._visited.stamps[path]

    def _remove_file(self, path: str) -> None:
        self._reader.forget(path)
        if (file := self.project.at(path)) and not self.project.is_open(file.id):
            self.project.remove(file.id)

    def _remove_listing(self, path: str) -> None:
        if old := self._listings.pop(path, None):
            self._schedule(old.children)

    def _note_gaps(self) -> None:
        gaps = (why for path, why in self._reader.gaps.items() if path not in self._inherited)
        if (why := next(gaps, None)) != self.why_partial:
            self.why_partial = why
            self.project.note_change()

    def _may_look_at(self, path: str) -> bool:
        is_allowed = self.bounds.is_trusted or self.bounds.root_of(path)
        return bool(is_allowed) and not paths.is_network_or_device(path.lstrip("/"))

    def _is_excluded(self, folder: str) -> bool:
        """It is how a user disowns a folder that cannot be read, such as a database's."""
        inside = Path(folder, f"any{MODULE_SUFFIX}")
        settings = self._configure(registry.for_files(None), inside, "", self.folder_of(folder))
        self._settings.add(settings)
        return is_excluded(inside, settings.exclusions)

    def _is_walked(self, path: str) -> bool:
        """Whether walking the workspace finds a file with this path, if there is one."""
        if not (root := self.bounds.root_of(path)):
            return False
        folders = path[len(root.folder.as_posix()) :].strip("/").split("/")[:-1]
        return not any(map(listing.is_skipped, folders)) if root.is_deep else not folders
