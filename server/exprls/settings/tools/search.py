"""Finds other tools' files above a document, at the price of one `stat` a folder."""

import os
import re
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.registry import FileType
from exprls import files

SETTING: Final = "lua"  # the one that they bear on
ROCKSPEC: Final = "rockspec"
# The module that reads each. In one folder, the strongest comes first.
TOOLS: Final = {
    ".luarc.json": "luarc",
    ".luarc.jsonc": "luarc",
    ".emmyrc.json": "emmyrc",
    ".luacheckrc": "luacheck",
    "selene.toml": "selene",
}
ROCKSPEC_FOLDERS: Final = ("rockspec", "rockspecs")

_UNRELEASED = ("dev", "scm", "cvs", "git")
_MOST_ROCKS = 16
_REPOSITORY = ".git"
_MOST_ENTRIES = 10_000  # a larger folder is not searched for rockspecs

Names: TypeAlias = frozenset[str]


class Note(NamedTuple):
    """Why a file was passed over, in whole or in part."""

    path: Path
    version: tuple[files.Stamp, ...]
    message: str


class Found(NamedTuple):
    # For each tool, its nearest file; the strongest first. Only rockspecs come several at a time.
    files: dict[str, list[Path]]
    folders: dict[Path, Names]


def tool_of(name: str) -> str | None:
    is_rockspec = name.endswith(f".{ROCKSPEC}") and not name.startswith(".")
    return ROCKSPEC if is_rockspec else TOOLS.get(name)


def find(file_type: FileType, document: Path | None, start: Path | None) -> Found:
    found = Found({}, {})
    if file_type.setting != SETTING or start is None:
        return found
    # A rockspec is about the rock's code, and not about itself or another rockspec.
    wants_rockspec = not (document and tool_of(document.name.lower()) == ROCKSPEC)
    for folder in _upwards(start):
        names = found.folders[folder] = names_in(folder)
        if not names:
            continue
        for name, tool in TOOLS.items():
            if name in names and tool not in found.files:
                found.files[tool] = [folder / name]
        if wants_rockspec and (rockspecs := _rockspecs(folder, found.folders)):
            found.files[ROCKSPEC] = rockspecs
        # One that lies above a repository is a download, or another project's.
        wants_rockspec &= ROCKSPEC not in found.files and _REPOSITORY not in names
    return found


@lru_cache(64)
def _upwards(folder: Path) -> tuple[Path, ...]:
    return folder, *folder.parents


def _rockspecs(folder: Path, folders: dict[Path, Names]) -> list[Path]:
    for holder in (folder, *(folder / n for n in ROCKSPEC_FOLDERS if n in folders[folder])):
        if holder not in folders:
            folders[holder] = names_in(holder)
        if names := [name for name in folders[holder] if tool_of(name) == ROCKSPEC]:
            return list(_newest(holder, frozenset(names)))
    return []


@lru_cache(16)
def _newest(folder: Path, names: Names) -> tuple[Path, ...]:
    """Of these rockspecs, the one with the latest version of each rock."""
    by_rock: dict[str, list[tuple[bool, list[int], str]]] = {}
    for name in sorted(names):
        found = re.fullmatch(r"(.+)-([^-]+-\d+)\.rockspec", name)
        rock, version = found.groups() if found else (name, "")
        numbers = [int(number) for number in re.findall("[0-9]+", version)]
        by_rock.setdefault(rock, []).append((version.startswith(_UNRELEASED), numbers, name))
    return tuple(folder / max(versions)[-1] for versions in by_rock.values())[:_MOST_ROCKS]


def names_in(folder: Path) -> Names:
    """Those that matter to the search, so that saving any other file changes nothing."""
    stamp = files.stamp(folder)
    if stamp is None:
        return frozenset()
    return _listed(folder, stamp) if files.is_settled(stamp) else _list(folder)


def forget() -> None:
    """For when files are known to have changed: not every file system stamps their folder."""
    _listed.cache_clear()


@lru_cache(1024)
def _listed(folder: Path, stamp: files.Stamp) -> Names:
    return _list(folder)


def _list(folder: Path) -> Names:
    # By name, since a folder that cannot be listed may still be entered.
    fixed = (*TOOLS, *ROCKSPEC_FOLDERS, _REPOSITORY)
    names = {name for name in fixed if os.path.lexists(os.path.join(folder, name))}
    with suppress(OSError), os.scandir(folder) as entries:
        listed = [entry.name for entry in islice(entries, _MOST_ENTRIES + 1)]
        if len(listed) <= _MOST_ENTRIES:
            names.update(name for name in listed if tool_of(name) == ROCKSPEC)
    return frozenset(names)
