"""What one tool's file says, and the pieces from which each reader makes that."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple

from exprlang.runtime.host import Json
from exprls import files
from exprls.settings.mistakes import Mistake, place
from exprls.settings.search_paths import SearchPaths, expanded, path_in, template_in

VERSIONS: Final = ("5.1", "5.2", "5.3", "5.4", "5.5")
JIT: Final = "jit"

_MAX_SIZE = 4 << 20
_MOST_PATHS = 1_000
_VERSION = re.compile(r"(?i)lua ?(?:5\.?([1-5])c?|(jit))")
_OF_LUAJIT_HOSTS = ("love", "ngx", "vim")


@dataclass(frozen=True, eq=False)
class Facts:
    version: str | None = None  # as our setting `lua` has it
    is_implied: bool = False  # it follows from a library that the code uses
    admits_jit: bool = False  # LuaJIT counts as that version too
    globals: Collection[str] = ()  # with their fields, by full name
    search_paths: SearchPaths = field(default_factory=SearchPaths)


class Reading(NamedTuple):
    facts_for: Callable[[Path | None], Facts]  # takes the document
    doubts: Collection[str] = ()  # clauses on the parts that are passed over

    @classmethod
    def of(cls, facts: Facts, doubts: Collection[str] = ()) -> "Reading":
        """Of a file that says the same of every document."""
        return cls(lambda _: facts, doubts)


class Unreadable(Exception):
    """Its text is a clause that names the file."""

    @classmethod
    def of(cls, mistake: Mistake, path: Path, text: str) -> "Unreadable":
        return cls(f"{place(path.name, text, mistake.offset)}: {mistake}")


def text_of(path: Path, limit: int = _MAX_SIZE) -> str:
    """With LF for each line end. Raises Unreadable."""
    try:
        return re.sub("\r\n?", "\n", files.read(path, limit).text)
    except files.FileError as error:
        raise Unreadable(f"{path.name} {error}") from None


def version_named(word: str) -> str | None:
    """Of `Lua 5.1`, `Lua5.1`, `lua51`, `LuaJIT` and the like."""
    found = _VERSION.fullmatch(word.strip())
    return found and (JIT if found[2] else f"5.{found[1]}")


def only(versions: Iterable[str | None]) -> str | None:
    """Several versions name none."""
    distinct = set(versions)
    return distinct.pop() if len(distinct) == 1 else None


def as_run(version: str | None, names: Collection[str]) -> str | None:
    """To a linter, LuaJIT is 5.1. The globals of Neovim, LÖVE or OpenResty tell them apart."""
    is_jit = version == "5.1" and any(name.partition(".")[0] in _OF_LUAJIT_HOSTS for name in names)
    return JIT if is_jit else version


def items_of(table: Json) -> list[Json]:
    """A list's, or the positional ones of a Lua table."""
    if isinstance(table, dict):
        return [item for key, item in table.items() if key.isdecimal()]
    return table if isinstance(table, list) else []


def fields_of(table: Json) -> dict[str, Json]:
    return table if isinstance(table, dict) else {}


def strings_of(table: Json) -> list[str]:
    return [item for item in items_of(table) if isinstance(item, str)]


def search_paths(folder: Path, patterns: list[str], libraries: list[str]) -> SearchPaths:
    """The tools read their file in the workspace folder, so that is what the variable means."""
    templates = (template_in(folder, pattern) for pattern in _expanded(patterns))
    found = (path_in(folder, name) for name in _expanded(libraries))
    return SearchPaths(tuple(filter(None, templates)), tuple(filter(None, found)))


def _expanded(names: list[str]) -> Iterable[str]:
    return (name for name in map(expanded, names[:_MOST_PATHS]) if name is not None)
