"""Combines the layers of settings, on each keystroke."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import attrgetter
from pathlib import Path
from typing import Final

from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import printable
from exprlang.languages.language import Language
from exprlang.languages.registry import FileType
from exprlang.project.database import File
from exprlang.project.index import Project
from exprlang.runtime.host import Host
from exprlang.syntax.diagnostic import Diagnostic, Severity
from exprls import files, paths
from exprls.settings import comment, context, hosts, project
from exprls.settings.cache import Cache, Stamps
from exprls.settings.context import ContextFile
from exprls.settings.exclusion import Exclusion
from exprls.settings.layer import (
    CONTEXT,
    MOST_PROBLEMS,
    NONE,
    SETTINGS,
    Layer,
    Problem,
    first,
)
from exprls.settings.search_paths import SearchPaths
from exprls.settings.tools import search
from exprls.settings.tools.search import Note

# The files that settings may come from. A context, a host and a Selene library can have any name.
FILE_PATTERNS: Final = (
    "*.toml",
    "*.json",
    "*.yml",
    "*.yaml",
    "*.rockspec",
    ".luarc.jsonc",
    ".luacheckrc",
)

_DEFAULT_LINE_WIDTH = 100


@dataclass(frozen=True)
class IndexSettings:
    """Those that a file is read under when it is only a part of the project."""

    language: Language
    search_paths: SearchPaths
    exclusions: tuple[Exclusion, ...]
    # Every file that was read or looked for by name, as it was then.
    files: Mapping[Path, files.Stamp]
    # Where other tools' files were looked for, and the names that mattered there.
    folders: Mapping[Path, search.Names]


@dataclass(frozen=True)
class Settings(IndexSettings):
    origin: str  # of the dialect; completes "set by …"
    host: Host
    host_origin: str  # empty if no host is named
    context: Path | None  # where the host's variables come from
    context_file: ContextFile | None
    lacks_context: bool  # that file is still to be read, so no answer may rest on the `host`
    ignored: frozenset[str]
    line_width: int
    constant_hints: bool
    notes: tuple[Note, ...]  # on those files, for the log
    problems: tuple[Diagnostic, ...]  # in the document

    def analysis(self, text: str) -> Analysis:
        """Of a text on its own, in no project."""
        file = File(self.language, text, self.host, self.ignored)
        return Analysis(Project(), file, is_live=False)

    def analyses_like(self, other: "Settings") -> bool:
        """Whether an Analysis made under the one holds under the other."""
        # The files count too, since to Python a context with `1` equals one with `1.0`.
        fields = attrgetter("language", "ignored", "files", "host")
        return fields(self) == fields(other)

    def is_stale(self) -> bool:
        return any(files.stamp(path) != stamp for path, stamp in self.files.items()) or any(
            search.names_in(folder) != names for folder, names in self.folders.items()
        )


def resolve(
    file_type: FileType,
    path: Path | None,
    text: str,
    *,
    folder: Path | None = None,
    editor: Layer | None = None,
    overrides: Layer | None = None,
    waits: bool = True,
) -> Settings:
    """A text that has no path is taken to be in `folder`. `overrides` beat all other layers.

    Unless it `waits`, reading a large context is left to the caller.
    """
    stack = _Stack(file_type, path, text, folder, editor, overrides)
    layers, host, stamps = stack.layers, stack.host, stack.stamps
    if beside := _beside(stack.path, stamps):
        layers.insert(layers.index(stack.in_comment) + 1, beside)
    mistakes = [each for layer in layers if layer is not host.layer for each in layer.problems]
    problems = [(problem, SETTINGS) for problem in (*mistakes, *host.problems)]
    # What the host only implies gives way to the editor too.
    chosen_first = sorted(layers, key=lambda layer: layer is host.layer)
    context_as = first((layer.context_as for layer in chosen_first), NONE)
    whole = None if context_as == NONE else context_as
    variables, context_path, file = None, None, None
    for layer in layers:
        if context_path := layer.context:
            file = _CONTEXTS.get(context_path, stamps)
            if waits or not file.is_large:
                file.finish()
            variables, message = file.context.variables(whole) if file.context else (None, "")
            problems[:0] = [(Problem(message, layer.context_span), CONTEXT)] if message else []
            break
    ignored = frozenset(code for layer in layers for code in layer.ignored)
    assembled = hosts.assemble(layers, stack.tools, stack.language, variables)
    titled = (layer.origin for layer in layers if layer.title)
    return Settings(
        **vars(stack.for_index()),
        origin=stack.chooser.origin if stack.chooser else "default",
        host=replace(assembled, context_as=whole),
        host_origin=host.origin or next(titled, ""),
        context=context_path,
        context_file=file,
        lacks_context=file is not None and not file.is_finished,
        ignored=ignored,
        line_width=first((layer.line_width for layer in layers), _DEFAULT_LINE_WIDTH),
        constant_hints=first((layer.constant_hints for layer in layers), True),
        notes=stack.notes,
        problems=tuple(
            Diagnostic(problem.span, printable(problem.message), code, Severity.WARNING)
            for problem, code in problems[:MOST_PROBLEMS]
            if code not in ignored
        ),
    )


def resolve_for_index(
    file_type: FileType,
    path: Path | None,
    text: str,
    folder: Path | None,
    *,
    editor: Layer | None = None,
    overrides: Layer | None = None,
) -> IndexSettings:
    """Like `resolve`, but it loads no context."""
    return _Stack(file_type, path, text, folder, editor, overrides).for_index()


def resolve_exclusions(folder: Path, overrides: Layer) -> tuple[Exclusion, ...]:
    """Those that hold in a folder, whatever its files say."""
    return _exclusions(filter(None, (overrides, _nearest(folder, Stamps()))))


class _Stack:
    """A file's layers, the strongest first, and the language that they choose."""

    def __init__(
        self,
        file_type: FileType,
        path: Path | None,
        text: str,
        folder: Path | None,
        editor: Layer | None,
        overrides: Layer | None,
    ) -> None:
        self.path = path = path and paths.absolute(path)
        folder = path.parent if path else folder and paths.absolute(folder)
        self.stamps = stamps = Stamps()
        self.in_comment = comment.layer_of(file_type.language(), text, folder)
        own = [layer for layer in (overrides, self.in_comment, _nearest(folder, stamps)) if layer]
        announced = _announced(file_type, text, own)
        self.host = hosts.choose(file_type, filter(None, (*own, announced, editor)), stamps)
        self._found = search.find(file_type, path, folder)
        self.tools, self.notes = _of_tools(self._found, path, stamps)
        self.layers = list(filter(None, (*own, self.host.layer, announced, *self.tools, editor)))

        setting = file_type.setting
        self.chooser = next((layer for layer in self.layers if setting in layer.dialects), None)
        dialect = self.chooser.dialects[setting] if self.chooser else None
        extensions = first((layer.extensions for layer in self.layers), frozenset[str]())
        self.language = file_type.language(dialect, extensions)

    def for_index(self) -> IndexSettings:
        layers = self.layers
        ours = SearchPaths(tuple(template for layer in layers for template in layer.path))
        return IndexSettings(
            self.language,
            reduce(SearchPaths.before, (layer.search_paths for layer in self.tools), ours),
            _exclusions(layers),
            dict(self.stamps),
            self._found.folders,
        )


def _exclusions(layers: Iterable[Layer]) -> tuple[Exclusion, ...]:
    return tuple(
        Exclusion(paths.absolute(layer.folder), layer.excluded)
        for layer in layers
        if layer.folder and layer.excluded
    )


def _announced(file_type: FileType, text: str, stronger: Iterable[Layer]) -> Layer | None:
    """None too if a stronger layer has another dialect, which the file's host would not have."""
    said = file_type.language().announcement(text)
    chosen = first((layer.dialects.get(file_type.setting) for layer in stronger), None)
    if said is None or chosen not in (None, said.dialect):
        return None
    dialects = {file_type.setting: said.dialect} if said.dialect else {}
    return Layer(said.origin, dialects=dialects, host=said.host)


def _of_tools(
    found: search.Found, path: Path | None, stamps: Stamps
) -> tuple[tuple[Layer, ...], tuple[Note, ...]]:
    if not found.files:
        return (), ()
    from exprls.settings.tools import layers  # slow to import, and many runs have no use for it

    return layers.read(found.files, path, stamps)


def _beside(path: Path | None, stamps: Stamps) -> Layer | None:
    beside = path and path.parent / (path.stem + context.SUFFIX)
    return Layer(context=beside) if beside and stamps[beside] else None


def _nearest(folder: Path | None, stamps: Stamps) -> Layer | None:
    for candidate in (folder, *folder.parents) if folder else ():
        path = candidate / project.FILE_NAME
        if stamps[path]:
            return _PROJECTS.get(path, stamps)
    return None


_PROJECTS = Cache(lambda path, _: project.layer_of(path), 64)
_CONTEXTS = Cache(context.file_at, 16)
