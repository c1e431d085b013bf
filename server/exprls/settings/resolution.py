"""Combines the layers of settings. It runs on each keystroke, so files are read only on change."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Generic, TypeVar

from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import printable
from exprlang.languages.language import Language
from exprlang.languages.registry import FileType
from exprlang.project.database import File, Project
from exprlang.runtime.host import Host
from exprlang.syntax.diagnostic import Diagnostic, Severity
from exprls import files, paths
from exprls.settings import comment, context, project
from exprls.settings.layer import CONTEXT, MOST_PROBLEMS, SETTINGS, Layer, Problem

T = TypeVar("T")

_DEFAULT_LINE_WIDTH = 100


@dataclass(frozen=True)
class Settings:
    language: Language
    origin: str  # of the dialect; completes "set by …"
    host: Host
    context: Path | None  # where the host's variables come from
    ignored: frozenset[str]
    line_width: int
    constant_hints: bool
    # Every file that was read or looked for, as it was then.
    files: Mapping[Path, files.Stamp]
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
        return any(files.stamp(path) != stamp for path, stamp in self.files.items())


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
    stamps = _Stamps()
    in_comment = comment.layer_of(file_type.language(), text, folder)
    sources = (overrides, in_comment, _beside(path, stamps), _nearest(folder, stamps), editor)
    layers = [layer for layer in sources if layer]

    chooser = next((layer for layer in layers if file_type.setting in layer.dialects), None)
    problems = [(problem, SETTINGS) for layer in layers for problem in layer.problems]
    variables, context_path = None, None
    for layer in layers:
        if context_path := layer.context:
            variables, message = _CONTEXTS.get(context_path, stamps[context_path])
            problems[:0] = [(Problem(message, layer.context_span), CONTEXT)] if message else []
            break
    functions = _first((layer.functions or None for layer in layers), {})
    options = _first((layer.options for layer in layers), frozenset[str]())
    ignored = frozenset(code for layer in layers for code in layer.ignored)
    return Settings(
        language=file_type.language(chooser.dialects[file_type.setting] if chooser else None),
        origin=chooser.origin if chooser else "default",
        host=Host(variables, functions, options),
        context=context_path,
        ignored=ignored,
        line_width=_first((layer.line_width for layer in layers), _DEFAULT_LINE_WIDTH),
        constant_hints=_first((layer.constant_hints for layer in layers), True),
        files=dict(stamps),
        problems=tuple(
            Diagnostic(problem.span, printable(problem.message), code, Severity.WARNING)
            for problem, code in problems[:MOST_PROBLEMS]
            if code not in ignored
        ),
    )


def _first(values: Iterable[T | None], default: T) -> T:
    return next((value for value in values if value is not None), default)


class _Stamps(dict[Path, files.Stamp]):
    def __missing__(self, path: Path) -> files.Stamp:
        stamp = self[path] = files.stamp(path)
        return stamp


def _beside(path: Path | None, stamps: _Stamps) -> Layer | None:
    beside = path and path.parent / (path.stem + context.SUFFIX)
    return Layer(context=beside) if beside and stamps[beside] else None


def _nearest(folder: Path | None, stamps: _Stamps) -> Layer | None:
    for candidate in (folder, *folder.parents) if folder else ():
        path = candidate / project.FILE_NAME
        if stamp := stamps[path]:
            return _PROJECTS.get(path, stamp)
    return None


class _Cache(Generic[T]):
    """What was made of the latest version of the files that were used last."""

    def __init__(self, load: Callable[[Path], T], capacity: int) -> None:
        self._load = load
        self._capacity = capacity
        self._entries: dict[Path, tuple[files.Stamp, T]] = {}

    def get(self, path: Path, stamp: files.Stamp) -> T:
        entry = self._entries.pop(path, None)
        if entry is None or entry[0] != stamp:
            entry = stamp, self._load(path)
        self._entries[path] = entry
        if len(self._entries) > self._capacity:
            del self._entries[next(iter(self._entries))]
        return entry[1]


_PROJECTS = _Cache(project.layer_of, 64)
_CONTEXTS = _Cache(context.load, 16)
