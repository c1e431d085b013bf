"""What a whole file may change, of the globals and of its own tables, whenever and however it runs.

One thing is assumed of other files: they may add to the library, but leave what it has alone.
"""

from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from itertools import filterfalse
from typing import Final

from exprlang.languages.lua.runtime.effects import builtins
from exprlang.languages.lua.runtime.effects.builtins import GLOBALS, LIBRARIES, REQUIRE
from exprlang.languages.lua.runtime.effects.summary import summary_of, uses_of_table
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action, Path, Returned, Use
from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.version import LUA52, Version
from exprlang.runtime.host import Host
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse

_METATABLE: Final = "(the strings' metatable)"
_LONGEST_ALIAS_CHAIN: Final = 8


class Effects:
    """Of one version of one file. A *change* is the path of a field that may get another value."""

    def __init__(
        self, parse: Parse, host: Host, version: Version, trusted: frozenset[str] = frozenset()
    ) -> None:
        self._trusted = trusted
        self._parse = parse
        self._host = host
        self._version = version

    @cached_property
    def evident(self) -> "Effects":
        """Only the changes that the file spells out. A mere `load` should not silence warnings."""
        environments = builtins.SET_ENVIRONMENTS if self._version < LUA52 else frozenset()
        trusted = (builtins.REACH_GLOBALS - environments) | {REQUIRE, _METATABLE}
        return Effects(self._parse, self._host, self._version, trusted)

    @cached_property
    def globals(self) -> "GlobalEffects":
        """On what the library and the host provide. Few edits touch those uses."""
        summary, samples = summary_of(self._parse.tree), self._host.variables or ()
        roots = _roots().union([ENVIRONMENT], (n.partition(".")[0] for n in self._host.functions))
        uses = [use for use in summary.uses if (name := use.path[0]) in roots or name in samples]
        assigned = [name for name in summary.assigned if name in roots or name in samples]
        return self._following(frozenset(uses), frozenset(assigned))

    @cached_property
    def all_globals(self) -> "GlobalEffects":
        """As `globals`, with the `names` and the `changes` of the file's own too."""
        summary = summary_of(self._parse.tree)
        return self._following(summary.uses, summary.assigned)

    def _following(self, uses: frozenset[Use], assigned: frozenset[str]) -> "GlobalEffects":
        hosts = frozenset(name for name in _roots() if self._is_hosts(name))
        if any("." in name for name in self._host.functions):
            uses = frozenset(filterfalse(self._is_hosts_receiver, uses))
        return _global_effects(uses, assigned, hosts, self._trusted, self.has_equality)

    @cached_property
    def provided_changes(self) -> frozenset[Path]:
        """Those to the library and to the host's functions, and to samples as a whole."""
        functions = {name.partition(".")[0] for name in self._host.functions}
        samples = self._host.variables or ()
        return frozenset(
            change
            for change in self.globals.changes
            if (root := change[0]) is ANY_KEY
            or root in _roots()
            or root in functions
            or (root in samples and len(change) == 1)
        )

    def may_change(self, path: Path) -> bool:
        """Whether a built-in, a host function or a sample may be replaced."""
        return is_changed(path, self.provided_changes)

    def builtin(self, expression: Cursor) -> str | None:
        """The name of the member of the library that an expression is sure to be."""
        return self._builtin_at(self.global_path(expression))

    def global_path(self, expression: Cursor) -> Path | None:
        """The global and the keys that `a.b` is sure to read, also through locals. () is `_G`."""
        path, name = _spelt_path(expression)
        return self._resolved(path, name) if path else None

    def required_library(self, expression: Cursor) -> str | None:
        """The `bit` of `require "bit"`. The uses of what that gives count as the library's."""
        if ast.callee_of(expression.element) != REQUIRE:
            return None
        names = [ast.plain_string(each) for each in ast.arguments_of(expression.element)]
        is_library = len(names) == 1 and names[0] in LIBRARIES
        return (
            names[0]
            if is_library and self.builtin(ast.Call(expression).callee) == REQUIRE
            else None
        )

    def changes_to_table(self, statement: Cursor, constructor: Cursor) -> set[Path]:
        """For a table that a `local` gives to a variable, in keys from that table."""
        place, uses = uses_of_table(statement, constructor.element)
        changes = set()
        for use in uses:
            callee = self._builtin_at(self._resolved(use.callee, place)) if use.callee else None
            if change := _change_by(primitive(use, callee, self.has_equality)):
                changes.add(change[1:])
        return changes

    def _resolved(self, path: Path, place: Cursor) -> Path | None:
        for _ in range(_LONGEST_ALIAS_CHAIN):
            declaration = scopes.resolve(path[0], place)
            if declaration is None:
                is_global = self._version < LUA52 or not scopes.resolve(ENVIRONMENT, place)
                return from_globals(path) if is_global else None
            source, position = ast.initializer_of(declaration)
            is_fixed = not (position or scopes.is_reassigned(declaration))
            is_fixed = is_fixed and not self.globals.reaches_locals
            if source and is_fixed and (library := self.required_library(source)):
                return from_globals((library, *path[1:]))
            start, place = _spelt_path(source) if source and is_fixed else ((), place)
            if not start:
                return None
            path = start + path[1:]
        return None

    def _builtin_at(self, path: Path | None) -> str | None:
        return self.globals.builtin(path) if path else None

    def _is_hosts_receiver(self, use: Use) -> bool:
        """A host's method is taken to leave the host's functions alone."""
        is_receiver = use.action is Action.PASS and use.callee[:-1] == use.path
        return is_receiver and ".".join(map(str, use.callee)) in self._host.functions

    def _is_hosts(self, name: str) -> bool:
        return name in self._host.functions or name in (self._host.variables or ())

    @cached_property
    def has_equality(self) -> bool:
        return "__eq" in self._parse.text


class GlobalEffects:
    """Follows each use of a global through the library's tables, which are known by name."""

    def __init__(
        self,
        uses: Iterable[Use],
        assigned: Iterable[str],
        hosts: frozenset[str],
        trusted: frozenset[str],
        equality: bool,
    ) -> None:
        self.changes: set[Path] = set()
        self.names: set[str | None] = set()  # that it uses. ANY_KEY: it may use any
        self.changes_metatables = False  # of strings, or of another basic type
        self.reaches_locals = False
        self.loads_modules = False
        self._hosts = hosts  # names of built-ins that the host has taken
        self._library_changes: set[Path] = set()
        self._trusted = trusted  # places that are taken not to be misused
        self._escaped = set(trusted)
        for name in assigned:
            self._store(GLOBALS, name)
        # Trust in a callee holds only until some use turns out to change it.
        callees: dict[Use, str | None] = dict.fromkeys(uses, "")
        # A whole round is judged before any of it is followed, so that order cannot matter.
        while stale := {
            use: now for use, was in callees.items() if (now := self._callee(use)) != was
        }:
            for use, callee in stale.items():
                callees[use] = callee
                self._follow(primitive(use, callee, equality))
                if callee is None:
                    del callees[use]

    def builtin(self, path: Path) -> str | None:
        """The name of the member of the library that a global's path is sure to lead to."""
        name = _builtins().get(path)
        if name is None or path[0] in self._hosts:
            return None
        # Before Lua 5.4, it converts its arguments with that global.
        is_indirect = name == "print" and not self.builtin(("tostring",))
        return None if is_indirect or is_changed(path, self._library_changes) else name

    def _callee(self, use: Use) -> str | None:
        return self.builtin(from_globals(use.callee)) if use.callee else None

    def _follow(self, use: Use) -> None:
        self._walk(GLOBALS, use.path[use.path[0] == ENVIRONMENT :], use)

    def _walk(self, place: str, steps: Path, use: Use) -> None:
        if not steps:
            self._arrive(place, use)
            return
        step, rest = steps[0], steps[1:]
        if isinstance(step, Returned):
            places: Iterable[str] = self._call(place, step.literal)
        else:
            is_hosts = place == GLOBALS and step in self._hosts
            members = {} if is_hosts else _members().get(place, {})
            places = members.values() if step is ANY_KEY else filter(None, [members.get(step)])
            if place == GLOBALS:
                self.names.add(step)
                # It may be the host's, or the file's own.
                if step not in members and (change := _change_by(use._replace(path=steps))):
                    self.changes.add(change)
        for each in places:
            self._walk(each, rest, use)

    def _arrive(self, place: str, use: Use) -> None:
        if use.action is Action.ESCAPE:
            self._escape(place)
        elif use.action is Action.CALL:
            for result in self._call(place, use.literal):
                self._escape(result)
        elif use.action is Action.STORE:
            self._store(place, use.literal)

    def _store(self, place: str, key: str | None) -> None:
        if place == _METATABLE:
            self.changes_metatables |= key is ANY_KEY or key.startswith("__")
        elif place == GLOBALS:
            self.names.add(key)
            self._change((ANY_KEY if key in (GLOBALS, ENVIRONMENT) else key,))
        elif place in LIBRARIES:
            self._change((place, key))
        if place == builtins.LOADED and (key is ANY_KEY or key in LIBRARIES):
            self._change((REQUIRE,))

    def _escape(self, place: str) -> None:
        if place in self._escaped:
            return
        self._escaped.add(place)
        self._store(place, ANY_KEY)
        for each in (*_members().get(place, {}).values(), *self._call(place, None)):
            # Whoever is handed the globals is not taken to pry into locals.
            if not (each == "debug" and place in (GLOBALS, builtins.LOADED)):
                self._escape(each)
        self.changes_metatables |= place == GLOBALS

    def _call(self, place: str, literal: str | None) -> Iterable[str]:
        """Gives the places that a call hands out."""
        self.reaches_locals |= place in builtins.REACH_LOCALS
        self.changes_metatables |= place == builtins.SET_METATABLE
        self.loads_modules |= place == REQUIRE
        if place in builtins.REACH_GLOBALS and place not in self._trusted:
            self._escape(GLOBALS)
        if place == REQUIRE:
            is_any = literal is None and place not in self._trusted
            return sorted(LIBRARIES - {"debug"} if is_any else LIBRARIES & {literal})
        return [_METATABLE] if place in builtins.GET_METATABLES else []

    def _change(self, change: Path) -> None:
        self.changes.add(change)
        if change[0] is ANY_KEY or change[0] in _roots():
            self._library_changes.add(change)


# Most edits leave a file's uses of globals as they were.
_global_effects = lru_cache(maxsize=16)(GlobalEffects)


def primitive(use: Use, callee: str | None, has_equality: bool) -> Use:
    """As a READ, STORE, CALL or ESCAPE."""
    if use.action is Action.COMPARE:
        return Use(Action.ESCAPE if has_equality else Action.READ, use.path)
    if use.action is not Action.PASS:
        return use
    if use.callee[:-1] == use.path and from_globals(use.path) in _functions():
        return Use(Action.READ, use.path)  # a function has no methods, so this is the host's object
    return builtins.resolved(use, callee)


def _change_by(use: Use) -> Path | None:
    if use.action not in (Action.STORE, Action.ESCAPE) or Returned in map(type, use.path):
        return None
    return (*use.path, use.literal if use.action is Action.STORE else ANY_KEY)


def is_changed(path: Path, changes: frozenset[Path] | set[Path]) -> bool:
    prefixes: list[Path] = [()]
    for key in path[:4]:
        prefixes = [(*prefix, step) for prefix in prefixes for step in (key, ANY_KEY)]
        if not changes.isdisjoint(prefixes):
            return True
    return False


def _spelt_path(expression: Cursor) -> tuple[Path, Cursor]:
    """The name and the keys of `a.b["c"]`, with the name's node. Any other expression has ()."""
    keys: Path = ()
    while len(keys) < _LONGEST_ALIAS_CHAIN:
        expression = ast.unparenthesized(expression)
        if expression.kind not in (k.MEMBER, k.INDEX):
            break
        keys, expression = (ast.key_of(expression.element), *keys), ast.Access(expression).receiver
    is_spelt = expression.kind == k.NAME and ANY_KEY not in keys
    return (ast.name_of(expression.element), *keys) if is_spelt else (), expression


def from_globals(path: Path) -> Path:
    while path and path[0] in (GLOBALS, ENVIRONMENT):
        path = path[1:]
    return path


@cache
def _members() -> dict[str, dict[str, str]]:
    """For each table that is known by name, the names of the values at its keys."""
    members: dict[str, dict[str, str]] = {library: {} for library in LIBRARIES}
    for name in in_any_version():
        library, _, key = name.rpartition(".")
        members[library or GLOBALS][key] = name
    members[builtins.LOADED] = {name: name for name in LIBRARIES}
    return members | {_METATABLE: {"__index": "string"}}


@cache
def _builtins() -> dict[Path, str]:
    return {tuple(name.split(".")): name for name in in_any_version()}


@cache
def _roots() -> frozenset[str]:
    return frozenset(_members()[GLOBALS])


@cache
def _functions() -> frozenset[Path]:
    return frozenset((name,) for name in _roots() - LIBRARIES)
