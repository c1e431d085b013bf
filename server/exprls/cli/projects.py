"""The project that each file is in. Nothing of it is read until a feature asks."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from exprlang.ide.analysis import Analysis
from exprlang.languages.registry import FileType
from exprlang.project.index import Project
from exprls import paths
from exprls.cli import flags
from exprls.cli.sources import Source
from exprls.disk import Mirror, Root, root_around
from exprls.settings import IndexSettings, resolve_for_index


class Projects:
    """One for each root, shared by the files that a command works on."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self._mirrors: dict[Root, Mirror] = {}

    @contextmanager
    def opened(self, source: Source) -> Iterator[Analysis]:
        """Afterwards the project keeps its summary, but not its tree."""
        analysis = self.open(source)
        yield analysis
        if isinstance(mirror := analysis.project.disk, Mirror):
            mirror.close(analysis.file)

    def open(self, source: Source) -> Analysis:
        if not source.settings.language.has_modules:
            return source.analysis
        mirror = self._mirror_for(source.path, source.found_in)
        project, settings = mirror.project, source.settings
        path = mirror.bounds.canonical(source.path) if source.path else ""
        search = mirror.search_for(path, settings)
        if not path:  # it looks for modules as a file in the current folder would
            places = search.all_places(mirror.bounds.canonical(Path.cwd() / "input"))
            search = search._replace(places=tuple(places))
        file = replace(source.analysis.file, path=path, search=search)
        if closed := project.at(path):
            file = replace(file, id=closed.id)
        project.put(file)
        return Analysis(project, file, is_live=False)

    def importers_of(self, modules: Iterable[str]) -> Iterator[str]:
        """The paths of the files that require one of these, directly or through others."""
        by_mirror: dict[Mirror, list[str]] = {}
        for name in modules:
            by_mirror.setdefault(self._mirror_for(Path(name), Path()), []).append(name)
        for mirror, names in by_mirror.items():
            project = mirror.project
            project.wait_for_index()
            found = (project.at(mirror.bounds.canonical(name)) for name in names)
            yield from (file.path for file in project.importers_of(filter(None, found)))

    def _mirror_for(self, path: Path | None, named: Path) -> Mirror:
        folder = paths.absolute(path).parent if path else Path.cwd()
        root = root_around(folder, paths.absolute(named))
        if root not in self._mirrors:
            self._mirrors[root] = Mirror(Project(), self._configure)
            self._mirrors[root].set_roots([root])
        return self._mirrors[root]

    def _configure(
        self, file_type: FileType, path: Path | None, text: str, folder: Path | None
    ) -> IndexSettings:
        overrides = flags.layer_for(file_type, self._arguments)
        return resolve_for_index(file_type, path, text, folder, overrides=overrides)
