"""Makes unknown what an entry that did not finish might have changed."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.effects.builtins import SET_METATABLE
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of
from exprlang.languages.lua.runtime.effects.uses import Action, Use
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.values import Cell, Closure, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax import declarations
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.languages.lua.syntax.version import LUA52
from exprlang.runtime.interruption import Unknown, UnknownValue, may_have_changed
from exprlang.syntax.cursor import Cursor

# The values that may be visited before entries run: in all, and for each entry beyond that.
_WORK_IN_ADVANCE: Final = 20_000
_WORK_AN_ENTRY: Final = 20


class Variables:
    """Those that a worksheet's entries share."""

    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.environment = Outer([vm.globals])
        self.locals: dict[str, Outer] = {}

    def declare(self, entry: Cursor, declared: dict[str, Outer]) -> None:
        self.locals |= declared
        for name in declarations.globals_after(entry.element):
            self.locals.pop(name, None)

    def footprint(self, entry: Cursor, most_work: float = math.inf) -> Footprint:
        source = Source.of(entry.element, self._cell, self.environment.cell)
        return Footprint(self.vm, source, most_work)

    def _cell(self, name: str) -> Cell | None:
        return self.locals[name].cell if name in self.locals else None


class Invalidator:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._vm = variables.vm
        # What an unknown value may really be, or lead to.
        self._escaped: set[Any] = set()
        self._has_escaped_metatables = False
        # That of an entry that was cut short, from before it ran. It may still hold, in a local or
        # an argument, what its variables no longer lead to.
        self._at_start: Footprint | None = None
        self._spare_work = _WORK_IN_ADVANCE

    def start(self, entry: Cursor) -> None:
        """Call it before an entry runs, and `end` unless it is then cut short."""
        self._at_start = self._variables.footprint(entry, self._spare_work)
        self._spare_work = max(self._spare_work - self._at_start.work, 0) + _WORK_AN_ENTRY

    def end(self) -> None:
        self._at_start = None

    def invalidate(self, entry: Cursor, reason: str) -> None:
        footprint = self._unfinished_footprint(entry)
        tables, fields = footprint.changes()
        cells = dict(footprint.assigned_cells)
        if footprint.sets_environments or footprint.reaches_locals:
            cells = {key: ("", cell) for key, cell in footprint.cells.items()} | cells
        declared = {
            name: Outer([UnknownValue(f"`{name}` is from {reason}")])
            for name in declarations.names(declarations.after(entry.element))
        }
        if tables or fields or cells or declared or (footprint.calls and footprint.meets_unknown):
            overwritten = [table.hash.get(key) for table, key in fields]
            overwritten += [cell[0] for _, cell in cells.values()]
            self._remember_escaped(footprint, overwritten)
        for table, key in fields:
            table.invalidate(key, _changed(to_text(key), reason))
        for table in tables:
            is_plain = not (table.may_have_metatable or "setmetatable" in footprint.natives)
            if table is self._vm.globals and is_plain:
                table.invalidate_contents(_changed("{key}", reason))
            else:
                table.invalidate_all(may_have_changed("this table", reason))
        for name, cell in cells.values():
            cell[0] = UnknownValue(_changed(name, reason))
        self._variables.declare(entry, declared)
        if declared and summary_of(entry.element).makes_functions:
            self._escaped.add(self._capturing(declared))
        if ENVIRONMENT in declared and self._vm.version >= LUA52:
            self._variables.environment = self._variables.locals[ENVIRONMENT]
        self._invalidate_library_state(footprint, reason)

    def _unfinished_footprint(self, entry: Cursor) -> Footprint:
        footprint, at_start, self._at_start = self._variables.footprint(entry), self._at_start, None
        if at_start and at_start.is_complete:
            footprint.extend(value for value in at_start.values if type(value) is not Source)
        elif at_start and (footprint.calls or footprint.has_stores):
            globals_ = self._vm.globals
            footprint.extend([self._capturing(self._variables.locals, assigns=False)])
            added = self._vm.libraries[globals_].additions_in(globals_)
            footprint.extend(map(globals_.hash.get, added))
        may_use_escaped = footprint.calls or footprint.has_stores or self._has_escaped_metatables
        if footprint.meets_unknown and may_use_escaped:
            footprint.extend(self._escaped)
        if footprint.reaches_locals:
            footprint.extend([self._capturing(self._variables.locals)])
        return footprint

    def _capturing(self, locals_: dict[str, Outer], *, assigns: bool = True) -> Source:
        """Code that may do anything with these variables."""
        uses = frozenset(Use(Action.ESCAPE, (name,)) for name in locals_)
        summary = Summary(uses, frozenset(locals_ if assigns else ()), assigns, assigns, True)
        cells = {name: outer.cell for name, outer in locals_.items()}
        return Source(summary, cells, self._variables.environment.cell)

    def _remember_escaped(self, footprint: Footprint, overwritten: Iterable[Any]) -> None:
        escaped = footprint.storable_values()
        escaped.update(value for value in overwritten if type(value) in (Table, Closure, Native))
        self._escaped |= escaped
        self._has_escaped_metatables |= "setmetatable" in footprint.natives or any(
            type(value) is Table and value.metatable for value in escaped
        )

    def _invalidate_library_state(self, footprint: Footprint, reason: str) -> None:
        vm = self._vm
        if footprint.loads_modules:
            vm.has_modules = True
            for table, library in vm.libraries.items():
                for key in library.additions_in(table):
                    table.invalidate(key, _changed("{key}", reason))
                if table is not vm.string_metatable:
                    table.invalidate_absent(f"`{{key}}` may have been set by {reason}")
        if SET_METATABLE in footprint.natives:
            vm.why_metatable_unknown = may_have_changed("any type's metatable", reason)
        for value in footprint.values:
            if type(value) is Native and value.holds:
                value.run = partial(_refuse, f"this iterator may have been used by {reason}")


def _changed(name: str, reason: str) -> str:
    return may_have_changed(f"`{name}`" if name else "this variable", reason)


def _refuse(reason: str, vm: Machine, arguments: Values) -> Values:
    raise Unknown(reason)
