"""What a folder holds that a project may have use for."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from exprlang.languages import registry
from exprlang.languages.registry import FileType
from exprlang.project.search import MODULE_SUFFIX

# Of a folder on the search path, whose modules' names are wanted while the user waits.
_MOST_NAMES = 5_000


class Entry(NamedTuple):
    path: str
    is_folder: bool
    is_link: bool


def is_skipped(name: str) -> bool:
    """Of a folder."""
    return name.startswith(".") or name == "node_modules"


def file_type_of(path: str) -> FileType | None:
    """None unless it is of a language whose files can use each other."""
    return _file_type(os.path.splitext(path)[1].lower())


@cache
def _file_type(suffix: str) -> FileType | None:
    file_type = registry.by_suffix(suffix)
    return file_type if file_type and file_type.language().has_modules else None


def entries(folder: str) -> list[Entry]:
    """In the order of their names. Raises OSError."""
    found, prefix = [], f"{folder.rstrip('/')}/"
    with os.scandir(folder) as listed:
        for each in listed:
            with suppress(OSError):  # a link that leads to itself
                is_folder = each.is_dir()
                if not is_skipped(each.name) if is_folder else file_type_of(each.name):
                    found.append(Entry(prefix + each.name, is_folder, each.is_symlink()))
    return sorted(found)


def modules_under(top: str) -> Iterator[str]:
    """The nearest first, as they are spelt from there. No file is opened."""
    folders, seen, count = deque([top]), set[str](), 0
    while folders and count < _MOST_NAMES:
        folder = folders.popleft()
        with suppress(OSError):
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            found = entries(folder)
            count += len(found) + 10
            folders += (each.path for each in found if each.is_folder)
            modules = (each.path for each in found if not each.is_folder)
            yield from (path for path in modules if path.endswith(MODULE_SUFFIX))
