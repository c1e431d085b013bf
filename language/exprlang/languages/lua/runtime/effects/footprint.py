"""All that a piece of a running worksheet might read or change, given the values there are now.

It follows tables, metatables and closures. It may find too much, but never too little, on
one assumption: a module only adds to the library, but for the stores to it that it spells out.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Final, TypeAlias

from exprlang.languages.lua.runtime.effects import builtins
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of, summary_of_call
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action, Returned, Use
from exprlang.languages.lua.runtime.library import Purity, files, in_any_version
from exprlang.languages.lua.runtime.values import (
    Cell,
    Closure,
    Coroutine,
    LazyContents,
    Table,
    UnknownKeys,
    Userdata,
    is_true,
)
from exprlang.languages.lua.runtime.vm.coroutines import held_by
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.modules import FileId, Module
from exprlang.syntax.tree import Element

Field: TypeAlias = tuple[Table, bytes]

_INSPECTING: Final = (Action.READ, Action.COMPARE)
_LENGTH: Final = b"#"  # stands for a key in `fields`, where a table's length may be read
_ITEMS_A_VISIT: Final = 50  # looking through this many takes as long as visiting one value
# Code that is merely handed the globals is taken not to use these, or nothing would be known again.
_ONLY_BY_NAME: Final = ("debug", "module", "setfenv", "setmetatable")
_LEAD_TO_MODULES: Final = frozenset({builtins.REQUIRE, builtins.LOADED, "package"})
_LEAD_TO_GLOBALS: Final = builtins.REACH_GLOBALS | {builtins.GLOBALS}
_LEAD_TO_METATABLES: Final = builtins.GET_METATABLES | {builtins.SET_METATABLE}


@dataclass(frozen=True, eq=False)
class Source:
    """Code, with the variables that it sees."""

    summary: Summary
    cells: Mapping[str, Cell]
    environment: Cell
    is_in_module: bool = False

    @classmethod
    def of(cls, code: Element, find: Callable[[str], Cell | None], environment: Cell) -> "Source":
        return cls.seeing(summary_of(code), find, environment)

    @classmethod
    def seeing(
        cls,
        summary: Summary,
        find: Callable[[str], Cell | None],
        environment: Cell,
        *,
        is_in_module: bool = False,
    ) -> "Source":
        names = summary.assigned.union(use.path[0] for use in summary.uses)
        cells = {name: cell for name in names if (cell := find(name))}
        return cls(summary, cells, environment, is_in_module)


class _OtherFiles:
    """Code that is not in the project. It may do anything with the worksheet's own globals."""


OTHER_FILES: Final = _OtherFiles()


@dataclass(frozen=True)
class _Named:
    """One of `_ONLY_BY_NAME`, read from what may be the globals. It counts if they are reached."""

    name: str
    member: str | None = None

    @classmethod
    def all_in(cls, use: Use, steps: Sequence[Any]) -> Iterator["_Named"]:
        if use.literal in _ONLY_BY_NAME and use.action is not Action.STORE:  # `rawget(_G, "debug")`
            yield cls(use.literal)
        end = Returned(None) if use.action is Action.CALL else None
        for step, following in pairwise((*steps, end)):
            name = step.literal if type(step) is Returned else step
            # The library is no function, so `log.debug(…)` is something else.
            if name in _ONLY_BY_NAME and not (name == "debug" and type(following) is Returned):
                yield cls(name, following if type(following) is str else None)


class Footprint:
    def __init__(
        self,
        vm: Machine,
        source: Source | _OtherFiles,
        most_work: float = math.inf,
        *,
        enters_modules: bool = True,
    ) -> None:
        self._vm = vm
        self._enters_modules = enters_modules
        self._pending: list[Any] = []
        # A holder, a key, and the way to the holder: the ids of cells, tables and fields.
        self._stores: list[tuple[Any, str | None, list[Any]]] = []
        self._most_work = most_work
        # A worksheet shows the values that its own code merely looks at.
        self._shown = source if type(source) is Source and not source.is_in_module else None
        self.work = 0
        self.values: set[Any] = set()  # Lua's objects, `Source`s, `_Named`s and `OTHER_FILES`
        self.cells: dict[int, Cell] = {}  # that it reads
        self.fields: set[Field] = set()  # that it reads by name
        self.assigned_cells: dict[int, tuple[str, Cell]] = {}
        self.assigned_fields: set[Field] = set()
        self.natives: set[str] = set()
        self._spared: set[str | None] = set()  # what modules' code names, and is not followed
        self.unloaded: dict[FileId, Module] = {}  # that it may load. Their code is not followed
        self.opened: set[bytes] = set()  # the names of those, and of those in `package.preload`
        self.opens_any = False  # by a computed name
        self.extends_library = False  # it may add members, and give strings metamethods
        self.stores_anywhere = self.calls = self.meets_unknown = False
        for table, library in vm.libraries.items():
            if library.serves_strings:  # any string may bring it into play
                self._visit_additions(table)
        self.extend([source])

    def extend(self, values: Iterable[Any]) -> None:
        self._pending += values
        while self._pending and self.work <= self._most_work:
            value = self._pending.pop()
            if type(value) is UnknownValue:
                self.meets_unknown = True
            elif type(value) in _VISITS and value not in self.values:
                self._visit(value)

    def include(self, earlier: "Footprint") -> None:
        """Of the same code, from before it ran."""
        self._stores += earlier._stores
        self.meets_unknown |= earlier.meets_unknown  # it may hold one that it has since overwritten
        self.extend(value for value in earlier.values if type(value) is not Source)

    @property
    def is_complete(self) -> bool:
        return not self._pending

    @property
    def runs_other_files(self) -> bool:
        return OTHER_FILES in self.values

    @property
    def sets_environments(self) -> bool:
        return not self.natives.isdisjoint(builtins.SET_ENVIRONMENTS)

    @property
    def reaches_locals(self) -> bool:
        return not self.natives.isdisjoint(builtins.REACH_LOCALS)

    @property
    def may_rebind_names(self) -> bool:
        """Whether it, or a module's code that it runs, may change what any variable is."""
        named = self.natives | self._spared
        return not named.isdisjoint(builtins.SET_ENVIRONMENTS | builtins.REACH_LOCALS)

    @property
    def has_stores(self) -> bool:
        return self.stores_anywhere or bool(self._stores)

    def has_effects(self) -> bool:
        """Whether running it may do more than give a value."""
        if self.meets_unknown or self.assigned_cells or any(self.changes()):
            return True
        return any(map(self._has_effect, self.values))

    def storable_values(self) -> set[Any]:
        """What it might put in a variable, of the things that can lead to a change later."""
        return {it for it in self.values if type(it) is not Source or it.summary.makes_functions}

    def named_values(self) -> set[Any]:
        """What an unknown value that it has read may be, going by its name."""
        return {it for it in self.values if type(it) is _Named} if self.meets_unknown else set()

    def changes(self) -> tuple[set[Table], set[Field]]:
        """The tables that it may change in any way, and the single fields."""
        tables, fields = set(), set(self.assigned_fields)
        is_anywhere = self.stores_anywhere or (self.calls and self.meets_unknown)
        for holder, key, _ in self._stores:
            if type(holder) is not Table or holder.metatable:
                is_anywhere = is_anywhere or holder is not None
            elif key is ANY_KEY:
                tables.add(holder)
            else:
                fields.add((holder, to_bytes(key)))
        # By the time of a store, its holder may be another table.
        changed = {*self.assigned_cells, *fields, *tables}
        if is_anywhere or any(not changed.isdisjoint(way) for _, _, way in self._stores):
            tables |= {value for value in self.values if type(value) is Table}
        return tables, fields

    def _has_effect(self, value: Any) -> bool:
        if type(value) is not Native:
            return type(value) in (Userdata, Coroutine)
        builtin = in_any_version().get(value.name)
        if value.holds or value.name in self._vm.sandbox.host.functions:
            return True
        return builtin is not None and builtin.purity not in (Purity.PURE, Purity.MUTATES)

    def _visit(self, value: Any) -> None:
        is_in_module, found = self._is_in_module(value), len(self._pending)
        if is_in_module and not self._enters_modules:
            self.stores_anywhere |= self.calls  # in what it is handed
            return
        self.values.add(value)
        self.work += 1
        self._vm.budget.poll()
        _VISITS[type(value)](self, value)
        if is_in_module:
            reached, self._pending[found:] = self._pending[found:], []
            self._pending += [self._sparing_library(it) for it in reached]

    # Modules

    def _is_in_module(self, value: Any) -> bool:
        if type(value) is Closure or type(value) is Source:
            return value.is_in_module
        return self._vm.package is not None and value in self._vm.package.contents

    def _sparing_library(self, value: Any) -> Any:
        """What a value comes to in a module's hands.

        A large one soon leads to `_G` or `load`, after which nothing would be known again.
        """
        name = value.name if type(value) is Native else self._library(value)
        self._spared.add(name)
        self.stores_anywhere |= name == builtins.SET_METATABLE
        if name in _LEAD_TO_MODULES:
            self._reach_all_modules()
        if name in _LEAD_TO_MODULES or name in _LEAD_TO_GLOBALS:
            return OTHER_FILES
        if name and type(value) is Table:
            self.stores_anywhere = True  # by `table.insert`
            self._visit_additions(value)
        if name in _LEAD_TO_METATABLES or (name and type(value) is Table):
            self.extends_library = True
            return None
        return None if type(value) is _Named else value

    def _reach_all_modules(self) -> None:
        if self._vm.package:
            self.opens_any = True
            self._visit_additions(self._vm.package.loaded)

    # Code

    def _visit_source(self, source: Source) -> None:
        summary = source.summary
        self.work += len(summary.uses) // _ITEMS_A_VISIT
        self.calls |= summary.calls
        self.stores_anywhere |= summary.stores_elsewhere
        for use in summary.uses:
            self._follow(source, use)
        for name in summary.assigned:
            self._assign(source, name)

    def _follow(self, source: Source, use: Use) -> None:
        name, *steps = use.path
        way: list[Any] = []
        value = self._member(self._variable(source, name, way), steps, way)
        self._pending += _Named.all_in(use, use.path if type(value) is UnknownValue else steps)
        function = value.name if type(value) is Native else None
        if use.action is Action.PASS and (
            function in (builtins.REQUIRE, *builtins.GET_METATABLES) or self._library(value)
        ):
            use = builtins.resolved(use, self._callee(source, use))
        returned = steps[0] if steps and type(steps[0]) is Returned else None
        if function == builtins.REQUIRE and (returned or use.action is Action.CALL):
            module, steps = returned.literal if returned else use.literal, steps[1:]
            value = self._member(self._module(module, way), steps, way)
        elif function in builtins.GET_METATABLES and returned and use.action in _INSPECTING:
            return  # if this is the strings' metatable, it is only looked at
        if use.action is Action.STORE:
            self.stores_anywhere |= bool(steps)
            self._stores.append((None if steps else value, use.literal, way))
            if _is_plain(value, steps):
                return
        elif use.action is Action.READ and source is not self._shown and _is_plain(value, steps):
            self.fields.add((value, _LENGTH))  # `local t = a.b` does nothing with what is in it
            return
        self._pending.append(value)

    def _callee(self, source: Source, use: Use) -> str | None:
        """Only for `pcall(require, …)`, `setmetatable(…, getmetatable(…))`, `rawset(math, …)`."""
        name = use.callee[0]
        is_fixed = len(use.callee) == 1 and name not in source.summary.assigned
        callee = self._variable(source, name, []) if is_fixed else None
        known = callee.name if type(callee) is Native else None
        return known if known in ("pcall", "setmetatable", "rawset") else None

    def _module(self, name: str | None, way: list[Any]) -> Any:
        """What `require` may give."""
        package = self._vm.package
        if name is None or package is None or "*" in name:  # it is computed, in whole or in part
            self._reach_all_modules()
            return OTHER_FILES if name else self._vm.globals
        key = to_bytes(name)
        if is_true(value := self._field(package.loaded, name, way)) and key in package.loaded.hash:
            return value
        if library := self._vm.libraries[package.loaded].members.get(key):
            self._pending.append(library)  # it may still be there
            return UnknownValue("")
        found = package.candidates(name)  # which file asks for it is not known here
        opener = package.preload.hash.get(key)
        if self._enters_modules and (opener or any(found)):
            self.unloaded |= {module.file: module for module in found if module}
            self.opened.add(key)
        self._pending += (opener, None if opener or all(found) else OTHER_FILES)
        return UnknownValue("")

    def _member(self, value: Any, steps: list[Any], way: list[Any]) -> Any:
        """Takes off the steps that it can follow. Where it stops, the whole value is reached."""
        while steps and type(steps[0]) is str and _decides(value, steps[0]):
            value = self._field(value, steps.pop(0), way)
        return value

    def _library(self, value: Any) -> str | None:
        """Its name, if it is one of the tables that Lua provides."""
        library = self._vm.libraries.get(value) if type(value) is Table else None
        return library.name if library else None

    def _variable(self, source: Source, name: str, way: list[Any]) -> Any:
        cell = source.cells.get(name) or source.environment
        self.cells[id(cell)] = cell
        way.append(id(cell))
        if cell is not source.environment or name == ENVIRONMENT or type(cell[0]) is not Table:
            return cell[0]
        return self._field(cell[0], name, way)

    def _field(self, table: Table, name: str, way: list[Any]) -> Any:
        key = to_bytes(name)
        self.fields.add((table, key))
        way += (table, (table, key))
        if type(table.unknown_keys) is LazyContents or (table.metatable and key not in table.hash):
            self._pending.append(table)
            return UnknownValue("")
        unknown = table.unknown_keys
        if key not in table.hash and unknown and unknown.keys.get(key, unknown.others):
            return UnknownValue("")
        return table.hash.get(key)

    def _assign(self, source: Source, name: str) -> None:
        cell = source.cells.get(name) or (source.environment if name == ENVIRONMENT else None)
        if cell is not None:
            self.assigned_cells[id(cell)] = name, cell
            self.stores_anywhere |= name == ENVIRONMENT
        elif type(environment := source.environment[0]) is Table:
            self.assigned_fields.add((environment, to_bytes(name)))
            if environment.may_have_metatable:
                self.stores_anywhere = True
                self._pending.append(environment)
        else:
            self.meets_unknown = self.stores_anywhere = True

    # Values

    def _visit_table(self, table: Table) -> None:
        if type(table.unknown_keys) is UnknownKeys:
            self.meets_unknown |= not files.lacks_only_methods(table)
        self.work += (len(table.array) + len(table.hash)) // _ITEMS_A_VISIT
        self._pending.append(table.metatable)
        if (name := self._library(table)) == "package":
            self._pending.append(self._vm.globals)
        values: Iterable[Any] = table.hash.values()
        if name in (builtins.GLOBALS, builtins.LOADED):
            library = self._vm.libraries[self._vm.globals].members
            unnamed = [library.get(to_bytes(each)) for each in _ONLY_BY_NAME]
            values = [value for value in values if not any(value is it for it in unnamed)]
        if table is self._vm.globals:
            self._pending += (OTHER_FILES, self._vm.string_metatable)
            for named in [value for value in self.values if type(value) is _Named]:
                self._visit_named(named)
        for items in (table.array, table.hash, values):
            if self.work > self._most_work:
                self._pending.append(table)
            elif not _VISITS.keys().isdisjoint(map(type, items)):
                self._pending += items

    def _visit_additions(self, table: Table) -> None:
        """Of one that Lua provides, what the worksheet has put in."""
        self.meets_unknown |= table.unknown_keys is not None
        self._pending.append(table.metatable)
        self._pending += [table.hash[key] for key in self._vm.libraries[table].additions_in(table)]

    def _visit_closure(self, closure: Closure) -> None:
        cells = dict(zip(closure.names, closure.cells, strict=True))
        self._visit_source(Source(summary_of_call(closure.node), cells, closure.cells[0]))

    def _visit_coroutine(self, coroutine: Coroutine) -> None:
        """Its locals and what it is resumed with may stand in any of its code's places."""
        values, cells = held_by(coroutine)
        self._pending += values
        self.assigned_cells |= {id(cell): ("", cell) for cell in cells}
        self.meets_unknown |= bool(coroutine.why_unknown)
        self.stores_anywhere |= coroutine.function is not None
        self.work += len(values) // _ITEMS_A_VISIT

    def _visit_native(self, native: Native) -> None:
        vm, name = self._vm, native.name
        self._pending += native.holds
        self.natives.add(name)
        if name in builtins.REACH_GLOBALS or name == builtins.REQUIRE:
            self._pending.append(vm.globals)
        elif name in builtins.GET_METATABLES:
            self._pending.append(vm.string_metatable)
        elif name == "print":  # before Lua 5.4, it calls this
            self._pending.append(vm.globals.hash.get(b"tostring"))
        builtin = in_any_version().get(name)
        self.stores_anywhere |= (
            name in vm.sandbox.host.functions
            or name in (builtins.SET_METATABLE, builtins.YIELD)
            or (builtin is not None and builtin.purity is Purity.MUTATES)
        )

    def _visit_named(self, named: _Named) -> None:
        libraries = self._vm.libraries
        if self._vm.globals in self.values:
            value = libraries[self._vm.globals].members.get(to_bytes(named.name))
            if named.member and value in libraries:
                value = libraries[value].members.get(to_bytes(named.member))
            self._pending.append(value)

    def _visit_userdata(self, userdata: Userdata) -> None:
        self._pending.append(userdata.metatable)

    def _visit_other_files(self, _: _OtherFiles) -> None:
        self.calls = self.meets_unknown = self.stores_anywhere = self.extends_library = True
        for table, library in self._vm.libraries.items():
            if not library.holds_modules:
                self._visit_additions(table)


def _is_plain(value: Any, steps: Sequence[Any]) -> bool:
    """Whether a path has been followed to its end, and leads to a table without metamethods."""
    return type(value) is Table and not (steps or value.may_have_metatable)


def _decides(value: Any, name: str) -> bool:
    """Whether it is a table whose own field gives the answer, with no metamethod to ask."""
    if type(value) is not Table or type(value.unknown_keys) is LazyContents:
        return False
    return not value.may_have_metatable or to_bytes(name) in value.hash


_VISITS: dict[type, Callable[[Footprint, Any], None]] = {
    Source: Footprint._visit_source,
    Table: Footprint._visit_table,
    Closure: Footprint._visit_closure,
    Coroutine: Footprint._visit_coroutine,
    Native: Footprint._visit_native,
    _Named: Footprint._visit_named,
    Userdata: Footprint._visit_userdata,
    _OtherFiles: Footprint._visit_other_files,
}
