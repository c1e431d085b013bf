"""The places where one file's modules are looked for, in order."""

import os
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from exprlang.project.search import MODULE_SUFFIX, PATTERNS, Search, Template
from exprls import files
from exprls.settings import IndexSettings
from exprls.settings.search_paths import SearchPaths

_USUAL_FOLDERS = ("", "lua", "src", "lib")
_LIBRARY_FOLDERS = ("", "lua")  # a Neovim plugin has its modules in lua/
_MOST_VERSIONS = 10


def rock_tree(workspace: Path) -> Path:
    """It has a folder of installed modules for each version of Lua."""
    return workspace / "lua_modules/share/lua"


def search_for(settings: IndexSettings, workspace: Path | None) -> Search:
    rocks = workspace and files.stamp(rock_tree(workspace))
    return _search(settings.search_paths, settings.language.dialect, workspace, rocks)


@lru_cache(64)
def _search(given: SearchPaths, dialect: str, workspace: Path | None, rocks: files.Stamp) -> Search:
    libraries = (each for each in given.libraries if each.suffix != MODULE_SUFFIX)
    places: list[Template | tuple[str, str]] = [
        *given.templates,
        *((name, path.as_posix()) for name, path in given.modules),
        *((each.stem, each.as_posix()) for each in given.libraries if each.suffix == MODULE_SUFFIX),
        *_templates(library / name for library in libraries for name in _LIBRARY_FOLDERS),
    ]
    if workspace:
        places += _templates(workspace / name for name in _USUAL_FOLDERS)
        places += _templates(_versions(rock_tree(workspace), dialect) if rocks else ())
    return Search(workspace.as_posix() if workspace else "", tuple(dict.fromkeys(places)))


def _templates(folders: Iterable[Path]) -> list[Template]:
    return [Template(folder.as_posix(), pattern) for folder in folders for pattern in PATTERNS]


def _versions(tree: Path, dialect: str) -> list[Path]:
    """The dialect's own, and then the latest first. To LuaRocks, LuaJIT is 5.1."""
    own = dialect.removeprefix("lua").replace("jit", "5.1")
    try:
        names = [name for name in os.listdir(tree) if not name.startswith(".")]
    except OSError:
        return []
    names.sort(key=lambda name: (name == own, name), reverse=True)
    return [tree / name for name in names[:_MOST_VERSIONS]]
