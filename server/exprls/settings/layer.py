"""The settings that one source gives, and the check of each."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple, TypeVar

from exprlang import hosts
from exprlang.ide import diagnostics
from exprlang.languages import registry
from exprlang.project.search import MODULE_SUFFIX, PATTERNS, Template
from exprlang.syntax.text import Span
from exprls import paths
from exprls.settings import exclusion
from exprls.settings.declarations import Function, Variable
from exprls.settings.mistakes import Mistake, advice, quoted
from exprls.settings.search_paths import SearchPaths, expanded, template_in

T = TypeVar("T")

SETTINGS: Final = "settings"
CONTEXT: Final = "context"
START: Final = Span(0, 0)
MOST_PROBLEMS: Final = 20
NONE: Final = "none"  # as a `host` or a `context-as`, it cancels a weaker one

_HOST_OPTIONS = ("undefinedvarnull", "subscriptmissnull", "nullderefnull")
_DIALECTS = {type.setting: type.dialects for type in registry.FILE_TYPES if type.setting}
_WIDEST_LINE = 10_000
_MOST_PATTERNS = 1_000
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)


class Problem(NamedTuple):
    message: str
    span: Span = START  # in the document


@dataclass(eq=False)
class Layer:
    """None stands for a setting that this source leaves to weaker ones."""

    origin: str = ""  # completes "set by …"
    folder: Path | None = None  # what a relative path starts from
    dialects: dict[str | None, str] = field(default_factory=dict)  # by `FileType.setting`
    options: frozenset[str] | None = None
    context: Path | None = None
    context_span: Span = START  # where the document names its context
    context_as: str | None = None  # the variable that the whole context is
    host: str | Path | None = None  # one of ours by name, or a host's file
    host_span: Span = START  # where the document names its host
    line_width: int | None = None
    ignored: set[str] = field(default_factory=set)
    constant_hints: bool | None = None
    path: tuple[Template, ...] = ()
    search_paths: SearchPaths = field(default_factory=SearchPaths)  # another tool's
    excluded: tuple[str, ...] = ()
    # These describe a host.
    title: str | None = None
    extensions: frozenset[str] | None = None
    unlisted: frozenset[str] | None = None
    functions: Mapping[str, Function] = field(default_factory=dict)
    variables: Mapping[str, Variable] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def take(self, key: str, value: object, written: str = "") -> None:
        """The source may have `written` the key another way. Raises Mistake."""
        try:
            _SETTERS[key](self, value)
        except Mistake as mistake:
            raise Mistake(f"`{written or key}` {mistake}") from None


def first(values: Iterable[T | None], default: T) -> T:
    """The setting of the strongest layer that has one."""
    return next((value for value in values if value is not None), default)


def _set_dialect(setting: str, layer: Layer, value: object) -> None:
    choices = _DIALECTS[setting]
    # `lua = 5.1`, `lua = "Lua 5.1"` and `lua = "LuaJIT"` can mean only one thing.
    word = str(value).lower().replace(" ", "")
    dialect = choices.get(word, word)
    if dialect not in choices.values():
        raise Mistake(f"cannot be {quoted(value)}{advice(str(value), choices)}")
    layer.dialects[setting] = dialect


def _set_options(layer: Layer, value: object) -> None:
    options = _words(value)
    layer.options = frozenset(options).intersection(_HOST_OPTIONS)
    for option in options:
        if option not in _HOST_OPTIONS:
            raise Mistake(f"has no option {quoted(option)}{advice(option, _HOST_OPTIONS)}")


def _set_context(layer: Layer, value: object) -> None:
    if not isinstance(value, str) or not value.strip():
        raise Mistake(f"must be the path of a JSON file, not {quoted(value)}")
    layer.context = _path(layer, value)


def _set_context_as(layer: Layer, value: object) -> None:
    if not isinstance(value, str) or not _NAME.fullmatch(value):
        raise Mistake(f"must be the name of a variable, not {quoted(value)}")
    layer.context_as = value


def _set_host(layer: Layer, value: object) -> None:
    text, names = str(value), (*hosts.NAMES, NONE)
    if text.lower() in names:
        layer.host = text.lower()
    elif text.lower().endswith(".toml"):
        layer.host = _path(layer, text)
    else:
        raise Mistake(f"cannot be {quoted(value)}{advice(text, (*names, 'FILE.toml'))}")


def _set_title(layer: Layer, value: object) -> None:
    if not (isinstance(value, str) and 0 < len(value) <= 40 and value.isprintable()):
        raise Mistake(f"must be a name of up to 40 characters, not {quoted(value)}")
    layer.title = value


def _set_extensions(layer: Layer, value: object) -> None:
    names = _words(value)
    layer.extensions = frozenset(names).intersection(registry.EXTENSIONS)
    for name in names:
        if name not in registry.EXTENSIONS:
            raise Mistake(f"cannot have {quoted(name)}{advice(name, registry.EXTENSIONS)}")


def _set_unlisted(layer: Layer, value: object) -> None:
    layer.unlisted = frozenset(_words(value))


def _path(layer: Layer, value: str) -> Path:
    if paths.is_network_or_device(value):
        raise Mistake("names a network path or a device, which exprls does not open")
    # A project that was set up on Windows works elsewhere too.
    path = Path(value.replace("\\", "/"))
    if layer.folder is None and not path.is_absolute():
        raise Mistake("is a relative path, but this file is in no folder; save it first")
    return paths.absolute((layer.folder or Path()) / path)


def _set_path(layer: Layer, value: object) -> None:
    for item in _patterns(value):
        # Lua's own `LUA_PATH` has this form.
        for text in filter(None, map(str.strip, (expanded(item) or "").split(";"))):
            layer.path += _templates(layer, text)


def _templates(layer: Layer, text: str) -> tuple[Template, ...]:
    folder = _path(layer, text.partition("?")[0])
    if "?" not in text and not text.endswith(MODULE_SUFFIX) and text.isprintable():
        return tuple(Template(folder.as_posix(), pattern) for pattern in PATTERNS)
    template = template_in(layer.folder or folder, text)
    if not (template and text.endswith(MODULE_SUFFIX)):
        raise Mistake(f"cannot have {quoted(text)}; give a folder, or a template like `src/?.lua`")
    return (template,)


def _set_excluded(layer: Layer, value: object) -> None:
    for pattern in _patterns(value):
        layer.excluded += (exclusion.checked(pattern),)


def _patterns(value: object) -> list[str]:
    """Unlike words, they may have spaces."""
    patterns = re.split(", ?", value) if isinstance(value, str) else _words(value)
    if len(patterns) > _MOST_PATTERNS:
        raise Mistake(f"has more than {_MOST_PATTERNS:,} items")
    return patterns


def _set_line_width(layer: Layer, value: object) -> None:
    text = str(value)
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= _WIDEST_LINE):
        raise Mistake(f"must be a whole number from 1 to {_WIDEST_LINE:,}, not {quoted(value)}")
    layer.line_width = int(text)


def _set_ignored(layer: Layer, value: object) -> None:
    codes = _words(value)
    layer.ignored.update(codes)
    for code in codes:
        if not any(code in known for known in _codes()):
            known = sorted(frozenset[str]().union(*_codes()))
            raise Mistake(f"names {quoted(code)}, which is no diagnostic code{advice(code, known)}")


def _codes() -> Iterator[frozenset[str]]:
    """One language at a time, since each must be imported."""
    yield diagnostics.CODES | {SETTINGS, CONTEXT}
    for type in registry.FILE_TYPES:
        yield type.language().codes


def _words(value: object) -> list[str]:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    if isinstance(value, list) and all(isinstance(word, str) for word in value):
        return value
    raise Mistake(f"must be a list of strings, not {quoted(value)}")


_SETTERS: dict[str, Callable[[Layer, object], None]] = {
    **{setting: partial(_set_dialect, setting) for setting in _DIALECTS},
    "luaxp-options": _set_options,
    "host": _set_host,
    "context": _set_context,
    "context-as": _set_context_as,
    "line-width": _set_line_width,
    "ignore": _set_ignored,
    "path": _set_path,
    "exclude": _set_excluded,
}
KEYS: Final = tuple(_SETTERS)
_SETTERS |= {"title": _set_title, "extensions": _set_extensions, "unlisted": _set_unlisted}
TOML_KEYS: Final = tuple(_SETTERS)


def unknown_setting(key: str, keys: tuple[str, ...] = KEYS) -> str:
    return f"there is no setting {quoted(key)}{advice(key, keys)}"
