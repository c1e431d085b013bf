"""`check --dependents`: which files a change to settings, samples or a module bears on."""

import os
import subprocess
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from exprlang.languages import registry
from exprlang.project.search import MODULE_SUFFIX
from exprls.cli import sources, wildcards
from exprls.cli.flags import BadFlag
from exprls.cli.projects import Projects
from exprls.cli.sources import Source
from exprls.cli.status import Misuse
from exprls.settings import FILE_PATTERNS
from exprls.settings.tools import search


def paths_to_check(arguments: Namespace, projects: Projects) -> list[str]:
    """A module comes with the files that require it. Settings give way to those that read them."""
    given: list[str] = arguments.paths
    settings = filter(_is_settings, given)
    changed = {_identity(name) for each in settings for name in wildcards.expand(each)}
    others = [name for name in given if not _is_settings(name) or _is_source_too(name)]
    readers = _readers(changed, arguments) if changed else ()
    return [*others, *readers, *_importers(others, arguments, projects)]


def _is_settings(name: str) -> bool:
    return any(map(Path(name.lower()).match, FILE_PATTERNS)) and not os.path.isdir(name)


def _is_source_too(name: str) -> bool:
    return bool(registry.by_suffix(Path(name).suffix))


def _identity(name: str | Path) -> str:
    try:
        return os.path.normcase(os.path.realpath(name))
    except ValueError:  # a comment can name a path with a null character
        return str(name)


def _readers(changed: set[str], arguments: Namespace) -> Iterator[str]:
    # A tool's file that is gone is among no settings' files, but its folder is still searched.
    gone = (Path(name) for name in changed if not os.path.exists(name))
    bereft = {str(path.parent) for path in gone if search.tool_of(path.name)}
    for source in _sources(_tracked_files(), arguments):
        settings = source.settings
        if not (
            changed.isdisjoint(map(_identity, settings.files))
            and bereft.isdisjoint(map(_identity, settings.folders if bereft else ()))
        ):
            yield source.name


def _importers(names: list[str], arguments: Namespace, projects: Projects) -> list[str]:
    """Those that require one of these modules, directly or through others."""
    modules = [name for name in names if name.endswith(MODULE_SUFFIX) and os.path.isfile(name)]
    try:
        tracked = _tracked_files() if modules else []
    except Misuse:
        return []  # a source file can be checked without Git
    found = set(map(_identity, projects.importers_of(modules))) if tracked else set()
    wanted = [name for name in tracked if found and _identity(name) in found]
    return [source.name for source in _sources(wanted, arguments)]


def _sources(names: list[str], arguments: Namespace) -> Iterator[Source]:
    """Those that searching the current folder would take."""
    for name in filter(sources.is_searched, names):
        try:
            if source := sources.read_found(name, Path(), arguments):
                yield source
        except BadFlag:
            raise
        except Misuse:
            continue  # it is deleted or unreadable, and nobody asked about it


def _tracked_files() -> list[str]:
    """Scratch files and build output must not hold up a commit."""
    try:
        listed = subprocess.run(["git", "ls-files", "-z"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise Misuse("--dependents needs `git`, and a folder in a Git repository") from None
    return os.fsdecode(listed.stdout).split("\0")[:-1]
