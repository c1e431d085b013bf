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
from exprls.settings.layer import (
    CONTEXT,
    MOST_PROBLEMS,
    NONE,
    SETTINGS,
    Layer,
    Problem,
    SearchPaths,
    first,
)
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
class Settings:
    language: Language
    origin: str  # of the dialect; completes "set by …"
    host: Host
    host_origin: str  # empty if no host is named
    context: Path | None  # where the host's variables come from
    ignored: frozenset[str]
    line_width: int
    constant_hints: bool
    search_paths: SearchPaths
    # Every file that was read or looked for by name, as it was then.
    files: Mapping[Path, files.Stamp]
    # Where other tools' files were looked for, and the names that mattered there.
    folders: Mapping[Path, search.Names]
    notes: tuple[Note, ...]  # on those files, for the log
    problems: tuple[Diagnostic, ...]  # in the document

    def analysis(self, text: str) -> Analysis:
        """Of a text on its own, for the command line."""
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
) -> Settings:
    """A text that has no path is taken to be in `folder`. `overrides` beat all other layers."""
    path = path and paths.absolute(path)
    folder = path.parent if path else folder and paths.absolute(folder)
    stamps = Stamps()
    in_comment = comment.layer_of(file_type.language(), text, folder)
    own = [overrides, in_comment, _beside(path, stamps), _nearest(folder, stamps)]
    announced = _announced(file_type, text, filter(None, own))
    host = hosts.choose(file_type, filter(None, (*own, announced, editor)), stamps)
    found = search.find(file_type, path, folder)
    tools, notes = _of_tools(found, path, stamps)
    layers = [layer for layer in (*own, host.layer, announced, *tools, editor) if layer]

    chooser = next((layer for layer in layers if file_type.setting in layer.dialects), None)
    dialect = chooser.dialects[file_type.setting] if chooser else None
    extensions = first((layer.extensions for layer in layers), frozenset[str]())
    mistakes = [each for layer in layers if layer is not host.layer for each in layer.problems]
    problems = [(problem, SETTINGS) for problem in (*mistakes, *host.problems)]
    # What the host only implies gives way to the editor too.
    chosen_first = sorted(layers, key=lambda layer: layer is host.layer)
    context_as = first((layer.context_as for layer in chosen_first), NONE)
    whole = None if context_as == NONE else context_as
    variables, context_path = None, None
    for layer in layers:
        if context_path := layer.context:
            variables, message = _CONTEXTS.get(context_path, stamps).variables(whole)
            problems[:0] = [(Problem(message, layer.context_span), CONTEXT)] if message else []
            break
    ignored = frozenset(code for layer in layers for code in layer.ignored)
    language = file_type.language(dialect, extensions)
    titled = (layer.origin for layer in layers if layer.title)
    return Settings(
        language=language,
        origin=chooser.origin if chooser else "default",
        host=replace(hosts.assemble(layers, tools, language, variables), context_as=whole),
        host_origin=host.origin or next(titled, ""),
        context=context_path,
        ignored=ignored,
        line_width=first((layer.line_width for layer in layers), _DEFAULT_LINE_WIDTH),
        constant_hints=first((layer.constant_hints for layer in layers), True),
        search_paths=reduce(SearchPaths.before, (layer.search_paths for layer in layers)),
        files=dict(stamps),
        folders=found.folders,
        notes=notes,
        problems=tuple(
            Diagnostic(problem.span, printable(problem.message), code, Severity.WARNING)
            for problem, code in problems[:MOST_PROBLEMS]
            if code not in ignored
        ),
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
_CONTEXTS = Cache(lambda path, _: context.load(path), 16)
