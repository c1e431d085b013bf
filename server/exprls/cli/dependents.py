"""`check --dependents`: which files a change to a file with settings or samples bears on."""

import os
import subprocess
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from exprlang.languages import registry
from exprls.cli import sources, wildcards
from exprls.cli.flags import BadFlag
from exprls.cli.status import Misuse
from exprls.settings import FILE_PATTERNS
from exprls.settings.tools import search


def paths_to_check(arguments: Namespace) -> list[str]:
    """The given paths, with the files whose settings read one of them in its place."""
    given: list[str] = arguments.paths
    settings = filter(_is_settings, given)
    changed = {_identity(name) for each in settings for name in wildcards.expand(each)}
    others = [name for name in given if not _is_settings(name) or _is_source_too(name)]
    return [*others, *_dependents(changed, arguments)] if changed else others


def _is_settings(name: str) -> bool:
    return any(map(Path(name.lower()).match, FILE_PATTERNS)) and not os.path.isdir(name)


def _is_source_too(name: str) -> bool:
    return bool(registry.by_suffix(Path(name).suffix))


def _identity(name: str | Path) -> str:
    try:
        return os.path.normcase(os.path.realpath(name))
    except ValueError:  # a comment can name a path with a null character
        return str(name)


def _dependents(changed: set[str], arguments: Namespace) -> Iterator[str]:
    # A tool's file that is gone is among no settings' files, but its folder is still searched.
    gone = (Path(name) for name in changed if not os.path.exists(name))
    bereft = {str(path.parent) for path in gone if search.tool_of(path.name)}
    for name in filter(sources.is_searched, _tracked_files()):
        try:
            settings = sources.read(name, arguments).settings
        except BadFlag:
            raise
        except Misuse:
            continue  # it is deleted or unreadable, and nobody asked about it
        if not (
            changed.isdisjoint(map(_identity, settings.files))
            and bereft.isdisjoint(map(_identity, settings.folders if bereft else ()))
        ):
            yield name


def _tracked_files() -> list[str]:
    """Scratch files and build output must not hold up a commit."""
    try:
        listed = subprocess.run(["git", "ls-files", "-z"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise Misuse("--dependents needs `git`, and a folder in a Git repository") from None
    return os.fsdecode(listed.stdout).split("\0")[:-1]
