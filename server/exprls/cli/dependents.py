"""`check --dependents`: which files a change to an `exprls.toml` or a context bears on."""

import os
import subprocess
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from exprls.cli import sources, wildcards
from exprls.cli.status import Misuse
from exprls.settings import project


def paths_to_check(arguments: Namespace) -> list[str]:
    """The given paths, with the files whose settings read one of them in its place."""
    given: list[str] = arguments.paths
    settings = filter(_is_settings, given)
    changed = {_identity(name) for each in settings for name in wildcards.expand(each)}
    others = [name for name in given if not _is_settings(name)]
    return [*others, *_dependents(changed, arguments)] if changed else others


def _is_settings(name: str) -> bool:
    path = Path(name.lower())
    return (path.name == project.FILE_NAME or path.suffix == ".json") and not os.path.isdir(name)


def _identity(name: str | Path) -> str:
    try:
        return os.path.normcase(os.path.realpath(name))
    except ValueError:  # a comment can name a path with a null character
        return str(name)


def _dependents(changed: set[str], arguments: Namespace) -> Iterator[str]:
    for name in filter(sources.is_searched, _tracked_files()):
        try:
            settings = sources.read(name, arguments).settings
        except sources.BadFlag:
            raise
        except Misuse:
            continue  # it is deleted or unreadable, and nobody asked about it
        if not changed.isdisjoint(map(_identity, settings.files)):
            yield name


def _tracked_files() -> list[str]:
    """Scratch files and build output must not hold up a commit."""
    try:
        listed = subprocess.run(["git", "ls-files", "-z"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise Misuse("--dependents needs `git`, and a folder in a Git repository") from None
    return os.fsdecode(listed.stdout).split("\0")[:-1]
