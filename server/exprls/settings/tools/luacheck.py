"""Luacheck's `.luacheckrc`."""

import posixpath
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from exprlang.runtime.host import Json
from exprls.settings.cache import Stamps
from exprls.settings.mistakes import quoted
from exprls.settings.tools import lua_options
from exprls.settings.tools.facts import (
    JIT,
    Facts,
    Reading,
    as_run,
    fields_of,
    only,
    strings_of,
    version_named,
)

_KINDS = ("globals", "read_globals")
_OPTIONS = ("std", "compat", "stds", "files", "not_globals", *_KINDS, *(f"new_{k}" for k in _KINDS))
# Luacheck makes `files["x"]` on first use, and has its own sets in `stds`.
_METATABLES = {
    "files": "{__index = function(t, glob) t[glob] = {} return t[glob] end}",
    "stds": "{__index = function(_, n) return {builtin = n, globals = {}, read_globals = {}} end}",
}
_ANY_VERSION = ("max", "min", "_G")
_ON_LUAJIT = ("love", "ngx_lua")
_LONGEST_GLOB = 1_000
_OLD_MATHS = "math.atan2 math.cosh math.frexp math.ldexp math.log10 math.pow math.sinh math.tanh"
# Luacheck's own sets, with the names that they add to a version's.
_SETS = {
    "busted": (
        "after_each before_each context describe expose finally insulate it lazy_setup "
        "lazy_teardown match mock pending randomize setup spec spy strict_setup strict_teardown "
        "stub teardown test"
    ),
    "love": "love",
    "lua51c": "gcinfo math.mod table.foreach table.foreachi table.getn table.setn",
    "lua52c": "loadstring math.log10 module package.loaders package.seeall table.maxn unpack",
    "lua53c": f"bit32 {_OLD_MATHS}",
    "lua54c": _OLD_MATHS,
    "ngx_lua": "ndk ngx",
    "playdate": "playdate",
    **dict.fromkeys(("ldoc", "luacheckrc", "none", "rockspec", "sile", *_ANY_VERSION), ""),
}

_Options = dict[str, Json]


def read(path: Path, stamps: Stamps) -> Reading:
    options, doubts = lua_options.read(path, _OPTIONS, _METATABLES)
    configuration = _Configuration(path.parent, options)
    return Reading(configuration.facts_for, [*doubts, *configuration.doubts()])


class _Configuration:
    def __init__(self, folder: Path, options: _Options) -> None:
        self._options = options
        self._own_sets = fields_of(options.get("stds"))
        overrides = [
            (_Glob(folder, glob), fields_of(override))
            for glob, override in fields_of(options.get("files")).items()
            if len(glob) <= _LONGEST_GLOB
        ]
        self._overrides = sorted(overrides, key=lambda override: override[0].specificity)
        self.facts_for = lru_cache(64)(self._facts_for)
        # Most documents are under the same overrides.
        self._facts_under = lru_cache(16)(self._facts)

    def doubts(self) -> Iterator[str]:
        for options in (self._options, *(override for _, override in self._overrides)):
            std = options.get("std", "")
            if not isinstance(std, str | dict):
                yield f"`std` cannot be {quoted(std)}"
            for name in _names_in(std) if isinstance(std, str) else ():
                if not (name in self._own_sets or name in _SETS or version_named(name)):
                    yield f"`std` has {quoted(name)}, which exprls does not know"

    def _facts_for(self, document: Path | None) -> Facts:
        overrides = enumerate(self._overrides)
        return self._facts_under(
            tuple(n for n, (glob, _) in overrides if document and glob.matches(document))
        )

    def _facts(self, overrides: tuple[int, ...]) -> Facts:
        stack = [self._options, *(self._overrides[n][1] for n in overrides)]
        builtin, tables = self._sets(stack)
        names = [name for each in builtin for name in _SETS.get(each, "").split()]
        names += (name for table in tables for kind in _KINDS for name in _paths(table.get(kind)))
        # Like a `std`, a `new_` list starts afresh.
        starts = {
            kind: max((n for n, each in enumerate(stack) if f"new_{kind}" in each), default=0)
            for kind in _KINDS
        }
        for n, options in enumerate(stack):
            for kind in (kind for kind in _KINDS if n >= starts[kind]):
                names += _paths(options.get(f"new_{kind}", options.get(kind)))
            if removed := tuple(f"{name}." for name in strings_of(options.get("not_globals"))):
                names = [name for name in names if not f"{name}.".startswith(removed)]
        versions = [version_named(n) for n in builtin if version_named(n) or n in _ANY_VERSION]
        if not versions and any(name in _ON_LUAJIT for name in builtin):
            return Facts(JIT, is_implied=True, globals=names)
        return Facts(as_run(only(versions), names), globals=names)

    def _sets(self, stack: Sequence[_Options]) -> tuple[list[str], list[_Options]]:
        """Those in force: Luacheck's by name, and the file's own."""
        sets: list[Json] = []
        may_be_compatible = True
        for options in reversed(stack):
            std = options.get("std")
            if options.get("compat") is True and may_be_compatible:
                sets.append("max")
                break
            may_be_compatible &= "compat" not in options
            if isinstance(std, str):
                sets += (self._own_sets.get(name, name) for name in _names_in(std))
            elif std is not None:
                sets.append(std)
            if std is not None and not (isinstance(std, str) and std.lstrip().startswith("+")):
                break
        named = (each.get("builtin") if isinstance(each, dict) else each for each in sets)
        tables = {id(each): each for each in sets if isinstance(each, dict)}
        return sorted({name for name in named if isinstance(name, str)}), list(tables.values())


def _names_in(std: str) -> Iterable[str]:
    return filter(None, map(str.strip, std.split("+")))


def _paths(table: Json, prefix: str = "") -> Iterator[str]:
    """Of `{"a", "b.c", d = {fields = {"e"}}}`."""
    yield from (prefix + name for name in strings_of(table))
    for name, definition in fields_of(table).items():
        if not name.isdecimal():
            yield prefix + name
            yield from _paths(fields_of(definition).get("fields"), f"{prefix}{name}.")


class _Glob:
    """It also matches all that is under a folder that it matches."""

    def __init__(self, folder: Path, glob: str) -> None:
        parts = Path(posixpath.normpath(glob.replace("\\", "/"))).parts
        climbs = next((n for n, part in enumerate(parts) if part != ".."), len(parts))
        start = () if Path(*parts).is_absolute() else folder.parts
        self._start = start[: max(len(start) - climbs, 1)]
        self._parts = parts[climbs:]
        # Luacheck applies the less specific first.
        wildness = [(p != "**", -sum(map(p.count, "*?["))) for p in self._parts]
        self.specificity = [(True, 0)] * len(self._start) + wildness, glob

    def matches(self, path: Path) -> bool:
        names = path.parts
        if names[: len(self._start)] != self._start:
            return False
        reached = [len(self._start)]
        for part in self._parts:
            if part == "**":
                reached = list(range(reached[0], len(names) + 1))
            else:
                reached = [n + 1 for n in reached if n < len(names) and fnmatchcase(names[n], part)]
            if not reached:
                return False
        return True
