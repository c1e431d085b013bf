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
from exprlang.runtime.value import count
from exprls import files, paths
from exprls.cli import flags, terminal, wildcards
from exprls.cli.flags import BadFlag
from exprls.cli.status import Misuse, Status
from exprls.settings import Settings, resolve, resolve_exclusions
from exprls.settings.exclusion import is_excluded
from exprls.settings.layer import CONTEXT

STANDARD_INPUT: Final = "-"
_SKIPPED_FOLDERS = frozenset({"node_modules", "lua_modules"})


class Source(NamedTuple):
    name: str  # to show
    path: Path | None
    file: files.TextFile
    settings: Settings
    analysis: Analysis  # of the text alone, in no project
    found_in: Path = Path()  # the folder that was searched for it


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
        dialect = flags.dialect_of(arguments)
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

    found: dict[str, Path | None] = {}  # each with the folder that was searched for it
    for given in arguments.paths:
        try:
            for at in wildcards.expand(given):
                if at == STANDARD_INPUT or not os.path.isdir(at):
                    found[_simplified(at)] = None
                    continue
                for name in _files_under(at, arguments, give_up):
                    found.setdefault(_simplified(name), Path(at))
        except Misuse as misuse:
            give_up(misuse)
    skipped = 0
    for name, folder in found.items():
        try:
            source = read_found(name, folder, arguments) if folder else read(name, arguments)
            worst = max(act(source), worst) if source else worst
            skipped += source is None
        except BadFlag:
            raise
        except Misuse as misuse:
            give_up(misuse)
    if skipped:
        terminal.complain(f"skipped {count(skipped, 'file')} that `exclude` names")
    return worst


def read_found(name: str, folder: Path, arguments: Namespace) -> Source | None:
    """For a file that searching a folder has found. None if it is excluded."""
    if _is_excluded(name, folder, arguments):
        return None
    source = read(name, arguments)._replace(found_in=folder)
    by_comment = is_excluded(paths.absolute(name), source.settings.exclusions)
    return None if by_comment else source


def _is_excluded(name: str, searched: Path, arguments: Namespace) -> bool:
    """The searched folder's settings count too, or a vendored project's own would undo them."""
    path, overrides = paths.absolute(name), flags.layer_of(arguments)
    folders = (path.parent, paths.absolute(searched))
    return is_excluded(path, (each for at in folders for each in resolve_exclusions(at, overrides)))


def _files_under(top: str, arguments: Namespace, give_up: Callable[[str], None]) -> Iterator[str]:
    def on_error(error: OSError) -> None:
        if not _is_excluded(os.path.join(error.filename, "any"), Path(top), arguments):
            give_up(f"{error.filename} cannot be read: {error.strerror}")

    for folder, folders, names in os.walk(top, onerror=on_error):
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


def _source(
    name: str, path: Path | None, file: files.TextFile, file_type: FileType, arguments: Namespace
) -> Source:
    overrides = flags.layer_for(file_type, arguments)
    settings = resolve(file_type, path, file.text, folder=Path(), overrides=overrides)
    for problem in settings.problems if overrides.context else ():
        if problem.code == CONTEXT:
            raise BadFlag(problem.message)
    return Source(name, path, file, settings, settings.analysis(file.text))
