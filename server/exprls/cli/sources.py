"""Finds and reads what a command works on, with the settings that hold for each file."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Final, NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprlang.project.queries import MAX_DOCUMENT
from exprls import files, paths
from exprls.cli import terminal, wildcards
from exprls.cli.status import Misuse, Status
from exprls.settings import Layer, Settings, hosts, resolve
from exprls.settings.cache import Stamps
from exprls.settings.layer import CONTEXT, NONE
from exprls.settings.mistakes import Mistake

STANDARD_INPUT: Final = "-"
_SKIPPED_FOLDERS = frozenset({"node_modules", "lua_modules"})


class Source(NamedTuple):
    name: str  # to show
    path: Path | None
    file: files.TextFile
    settings: Settings
    analysis: Analysis


def from_text(name: str, file: files.TextFile, file_type: FileType, arguments: Namespace) -> Source:
    return _source(name, None, file, file_type, arguments)


def read(name: str, arguments: Namespace, *, is_worksheet: bool = False) -> Source:
    """`is_worksheet` decides for a name that tells no language."""
    choose = registry.for_expressions if is_worksheet else registry.for_files
    path = None if name == STANDARD_INPUT else Path(name)
    shown = name if path else "<stdin>"
    try:
        file = files.read(path, MAX_DOCUMENT) if path else _read_standard_input()
    except files.FileError as error:
        raise Misuse(f"{shown} {error}") from None
    file_type = registry.by_suffix(path.suffix) if path else None
    if not file_type:
        dialect = dialect_of(arguments)
        if path and not dialect:
            suffixes = ", ".join(suffix for type in registry.FILE_TYPES for suffix in type.suffixes)
            raise Misuse(f"{name} ends in none of {suffixes}; give its language with --dialect")
        file_type = choose(dialect)
    return _source(shown, path, file, file_type, arguments)


def for_each(arguments: Namespace, act: Callable[[Source], Status]) -> Status:
    """Goes on after a file that it cannot read, and gives the worst status."""
    worst = Status.CLEAN

    def give_up(problem: object) -> None:
        nonlocal worst
        terminal.complain(str(problem))
        worst = Status.MISUSE

    names: list[str] = []
    for given in arguments.paths:
        try:
            names += (name for at in wildcards.expand(given) for name in _files_at(at, give_up))
        except Misuse as misuse:
            give_up(misuse)
    for name in dict.fromkeys(map(_simplified, names)):
        try:
            worst = max(act(read(name, arguments)), worst)
        except BadFlag:
            raise
        except Misuse as misuse:
            give_up(misuse)
    return worst


class BadFlag(Misuse):
    """It would be the same for every file."""


def _files_at(name: str, on_error: Callable[[str], None]) -> Iterator[str]:
    if name == STANDARD_INPUT or not os.path.isdir(name):
        yield name
        return
    for folder, folders, names in os.walk(
        name, onerror=lambda error: on_error(f"{error.filename} cannot be read: {error.strerror}")
    ):
        folders[:] = sorted(filter(_is_searched_folder, folders))
        yield from (os.path.join(folder, found) for found in sorted(names) if is_searched(found))


def is_searched(name: str) -> bool:
    """Whether searching a folder would find the file at this path in it."""
    path = Path(name)
    is_source = bool(registry.by_suffix(path.suffix)) and not path.name.startswith(".#")
    return is_source and all(map(_is_searched_folder, path.parent.parts))


def _is_searched_folder(name: str) -> bool:
    return name[0] != "." and name not in _SKIPPED_FOLDERS


def _simplified(name: str) -> str:
    simple = paths.simplified(name)
    return name if simple == STANDARD_INPUT else simple


def _read_standard_input() -> files.TextFile:
    if sys.stdin is None:
        raise files.FileError("is closed")
    return files.read_stream(sys.stdin.buffer, MAX_DOCUMENT)


def dialect_of(arguments: Namespace) -> str | None:
    """For a text whose name tells no language."""
    host = _overrides(arguments).host
    named = hosts.layer_of(host, Stamps()).dialects.values() if host and host != NONE else ()
    return arguments.dialect or next(iter(named), None)


def _overrides(arguments: Namespace) -> Layer:
    layer = Layer("the command line", Path(), line_width=arguments.line_width)
    try:
        for key, value in (("host", arguments.host), ("context-as", arguments.context_as)):
            if value is not None:
                layer.take(key, value, f"--{key}")
    except Mistake as mistake:
        raise BadFlag(str(mistake)) from None
    if layer.host and layer.host != NONE:
        _check_host(hosts.layer_of(layer.host, Stamps()), arguments.dialect)
    if arguments.context is not None:
        layer.context = paths.absolute(arguments.context)
    return layer


def _check_host(host: Layer, dialect: str | None) -> None:
    if host.problems:
        raise BadFlag(f"`--host`: {host.problems[0].message}")
    if dialect and not hosts.runs(host, registry.for_files(dialect)):
        raise BadFlag(f"`--host` cannot be {host.title} with `--dialect {dialect}`")


def _source(
    name: str, path: Path | None, file: files.TextFile, file_type: FileType, arguments: Namespace
) -> Source:
    overrides = _overrides(arguments)
    if arguments.dialect in file_type.dialects.values():
        overrides.dialects[file_type.setting] = arguments.dialect
    settings = resolve(file_type, path, file.text, folder=Path(), overrides=overrides)
    for problem in settings.problems if overrides.context else ():
        if problem.code == CONTEXT:
            raise BadFlag(problem.message)
    return Source(name, path, file, settings, settings.analysis(file.text))
