"""Selene's `selene.toml`, and the standard libraries that it names in the same folder."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from exprlang.runtime.host import Json
from exprls.settings import toml_text
from exprls.settings.cache import Stamps
from exprls.settings.mistakes import Mistake, quoted
from exprls.settings.search_paths import path_in
from exprls.settings.tools import yaml_text
from exprls.settings.tools.facts import (
    Facts,
    Reading,
    Unreadable,
    as_run,
    fields_of,
    only,
    strings_of,
    text_of,
    version_named,
)

_SUFFIXES = (".toml", ".yml", ".yaml")
_MOST_LIBRARIES = 16
# The keys that describe a name in a TOML library. Any other table is a field.
_DESCRIPTIONS = ("args", "deprecated")
_WILDCARD = re.compile(r"\.\*.*")


class _Library(NamedTuple):
    base: Json
    versions: list[str]  # if it has any, its base's does not count
    globals: dict[str, bool]  # False: it removes its base's


def read(path: Path, stamps: Stamps) -> Reading:
    std = _toml(path).get("std", "")
    if not isinstance(std, str):
        raise Unreadable("`std` is no string")
    # Each name comes with whether its version counts.
    pending = [(name.strip(), True) for name in std.split("+") if name.strip()]
    versions: list[str | None] = []
    names: dict[str, bool] = {}
    doubts, seen = [], set[str]()
    while pending and len(seen) < _MOST_LIBRARIES:
        name, counts = pending.pop(0)
        if name in seen:
            continue
        seen.add(name)
        try:
            library = _library(path, name, stamps)
        except Unreadable as reason:
            doubts.append(str(reason))
            continue
        names = library.globals | names
        versions += map(version_named, library.versions if counts else ())
        if isinstance(library.base, str):
            pending.insert(0, (library.base, counts and not library.versions))
    present = [name for name, is_present in names.items() if is_present]
    return Reading.of(Facts(as_run(only(versions), present), globals=present), doubts)


def _library(configuration: Path, name: str, stamps: Stamps) -> _Library:
    candidates = (path_in(configuration.parent, name + suffix) for suffix in _SUFFIXES)
    path = next(
        (each for each in candidates if each and each != configuration and stamps[each]), None
    )
    if path is None:
        if not version_named(name):
            raise Unreadable(f"the library {quoted(name)} is no version of Lua, and has no file")
        return _Library(None, [name], {})
    if path.suffix == ".toml":
        tables = _toml(path)
        base = fields_of(tables.pop("selene", None)).get("base")
        return _Library(base, [], dict(_toml_globals(tables, "")))
    entries = yaml_text.outline(text_of(path))
    described = fields_of(entries.get("globals")).items()
    names = {_WILDCARD.sub("", key): fields_of(v).get("removed") != "true" for key, v in described}
    return _Library(entries.get("base"), strings_of(entries.get("lua_versions")), names)


def _toml(path: Path) -> dict[str, Json]:
    text = text_of(path)
    try:
        return toml_text.parse(text)
    except Mistake as mistake:
        raise Unreadable.of(mistake, path, text) from None


def _toml_globals(tables: dict[str, Json], prefix: str) -> Iterator[tuple[str, bool]]:
    for name, table in tables.items():
        if isinstance(table, dict) and not (prefix and name in _DESCRIPTIONS):
            yield prefix + name, table.get("removed") is not True
            yield from _toml_globals(table, f"{prefix}{name}.")
