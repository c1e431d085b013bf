"""Runs a worksheet's entries on one Lua state."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Final

from exprlang.lua.effects.builtins import SET_METATABLE
from exprlang.lua.effects.footprint import Footprint, Source
from exprlang.lua.effects.summary import Summary, summary_of
from exprlang.lua.effects.uses import ESCAPE, Use
from exprlang.lua.evaluator.frames import Frame, Hidden, Outer
from exprlang.lua.evaluator.loading import Compiler, document_chunk, run
from exprlang.lua.kinds import ASSIGNMENT
from exprlang.lua.library import install
from exprlang.lua.strings import to_text
from exprlang.lua.usage import ENVIRONMENT, declared_names, name_of
from exprlang.lua.values import Cell, Closure, Native, Values
from exprlang.lua.version import LUA51, Version
from exprlang.lua.vm import host
from exprlang.lua.vm.machine import Machine
from exprlang.lua.vm.table import Table
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import NAME

# The values that may be visited before entries run: in all, and for each entry beyond that.
_WORK_IN_ADVANCE: Final = 20_000
_WORK_AN_ENTRY: Final = 20


class LuaInterpreter(Interpreter):
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._vm = vm = Machine(version, sandbox)
        install(vm)
        host.install_variables(vm)
        host.install_functions(vm)
        vm.libraries[vm.globals].members.update(vm.globals.hash)
        self._environment = Outer([vm.globals])
        self._locals: dict[str, Outer] = {}
        # What an unknown value may really be, or lead to.
        self._lost: set[Any] = set()
        self._has_lost_metatables = False
        # That of an entry that was cut short, from before it ran. It may still hold, in a local or
        # an argument, what its variables no longer lead to.
        self._at_start: Footprint | None = None
        self._spare_work = _WORK_IN_ADVANCE
        # By place: a table, a global as (table, key), or a cell's id. The object is kept with them,
        # so that its id stays its own.
        self._caveats: dict[Any, tuple[Any, frozenset[Caveat]]] = {}

    def run(self, entry: Cursor) -> Values:
        if self._caveats:
            self._at_start = self._footprint(entry)
            self._inherit_caveats(self._at_start)
        else:
            self._at_start = Footprint(self._vm, self._source(entry), self._spare_work)
            self._spare_work = max(self._spare_work - self._at_start.work, 0) + _WORK_AN_ENTRY
        try:
            values, declared = self._execute(entry)
        except Failure:
            self._at_start = None  # the real one goes no further either
            raise
        self._at_start = None
        if self.sandbox.caveats or self._caveats:
            self._pass_on_caveats(entry, self._footprint(entry), declared)
        self._locals |= declared
        return values

    def _execute(self, entry: Cursor) -> tuple[Values, dict[str, Outer]]:
        """With the locals that it declares."""
        compiler = Compiler(
            self._vm, document_chunk(entry), entry, self._environment, self._locals.get
        )
        compiler.exports_locals = True
        body, frames = compiler.entries(entry), list[Frame]()

        def remembering_frame(frame: Frame) -> Any:
            frames.append(frame)
            return body(frame)

        function = compiler.finish(remembering_frame)
        values = run(self._vm, function, [])
        declared = dict(compiler.scope.exported(frames[0]))
        # Lua 5.1's `setfenv` changes the function's own cell.
        self._environment = declared.get(compiler.environment_name, Outer(function.cells[0]))
        return values, declared

    def forget(self, entry: Cursor, reason: str) -> None:
        footprint = self._unfinished_footprint(entry)
        tables, fields = footprint.changes()
        cells = dict(footprint.assigned_cells)
        if footprint.sets_environments or footprint.reaches_locals:
            cells = {key: ("", cell) for key, cell in footprint.cells.items()} | cells
        declared = {
            name: Outer([Hidden(f"`{name}` is from {reason}")])
            for name in declared_names(entry.element)
        }
        if tables or fields or cells or declared or (footprint.calls and footprint.meets_unknown):
            overwritten = [table.hash.get(key) for table, key in fields]
            self._lose(footprint, [*overwritten, *(cell[0] for _, cell in cells.values())])
        for table, key in fields:
            table.forget(key, _changed(to_text(key), reason))
        for table in tables:
            is_plain = not (table.may_have_metatable or "setmetatable" in footprint.natives)
            if table is self._vm.globals and is_plain:
                table.forget_contents(_changed("{key}", reason))
            else:
                table.forget_all(f"this table may have been changed by {reason}")
        for name, cell in cells.values():
            cell[0] = Hidden(_changed(name, reason))
        self._locals |= declared
        if declared and summary_of(entry.element).makes_functions:
            self._lost.add(self._capturing(declared))
        if ENVIRONMENT in declared and self._vm.version > LUA51:
            self._environment = self._locals[ENVIRONMENT]
        self._forget_hidden_state(footprint, reason)

    def _unfinished_footprint(self, entry: Cursor) -> Footprint:
        footprint, at_start, self._at_start = self._footprint(entry), self._at_start, None
        if at_start and at_start.is_complete:
            footprint.extend(value for value in at_start.values if type(value) is not Source)
        elif at_start and (footprint.calls or footprint.has_stores):
            globals_ = self._vm.globals
            footprint.extend([self._capturing(self._locals, assigns=False)])
            footprint.extend(
                map(globals_.hash.get, self._vm.libraries[globals_].additions_in(globals_))
            )
        may_use_lost = footprint.calls or footprint.has_stores or self._has_lost_metatables
        if footprint.meets_unknown and may_use_lost:
            footprint.extend(self._lost)
        if footprint.reaches_locals:
            footprint.extend([self._capturing(self._locals)])
        return footprint

    def _capturing(self, locals_: dict[str, Outer], *, assigns: bool = True) -> Source:
        """Code that may do anything with these variables."""
        uses = frozenset(Use(ESCAPE, (name,)) for name in locals_)
        summary = Summary(uses, frozenset(locals_ if assigns else ()), assigns, assigns, True)
        cells = {name: outer.cell for name, outer in locals_.items()}
        return Source(summary, cells, self._environment.cell)

    def _lose(self, footprint: Footprint, overwritten: Iterable[Any]) -> None:
        lost = footprint.storable_values()
        lost.update(value for value in overwritten if type(value) in (Table, Closure, Native))
        self._lost |= lost
        self._has_lost_metatables |= "setmetatable" in footprint.natives or any(
            type(value) is Table and value.metatable for value in lost
        )

    def _forget_hidden_state(self, footprint: Footprint, reason: str) -> None:
        vm = self._vm
        if footprint.loads_modules:
            vm.has_modules = True
            for table, library in vm.libraries.items():
                for key in library.additions_in(table):
                    table.forget(key, _changed("{key}", reason))
                if table is not vm.string_metatable:
                    table.forget_absent(f"`{{key}}` may have been set by {reason}")
        if SET_METATABLE in footprint.natives:
            vm.metatable_doubt = f"any type's metatable may have been changed by {reason}"
        for value in footprint.values:
            if type(value) is Native and value.holds:
                value.run = partial(_refuse, f"this iterator may have been used by {reason}")

    def _inherit_caveats(self, footprint: Footprint) -> None:
        for place in (*footprint.values, *footprint.fields, *footprint.cells):
            if place in self._caveats:
                self.sandbox.note(*self._caveats[place][1])

    def _pass_on_caveats(
        self, entry: Cursor, footprint: Footprint, declared: dict[str, Outer]
    ) -> None:
        caveats = self.sandbox.caveats
        for place in self._surely_assigned(entry):
            self._caveats.pop(place, None)
        if not caveats:
            return
        tables, fields = footprint.changes()
        cells = [cell for _, cell in footprint.assigned_cells.values()]
        cells += [outer.cell for outer in declared.values()]
        places: dict[Any, Any] = {id(cell): cell for cell in cells} | dict.fromkeys(tables)
        for table, key in fields:
            places[(table, key) if table in self._vm.libraries else table] = None
        for place, holder in places.items():
            self._caveats[place] = holder, caveats | self._caveats.get(place, (None, caveats))[1]

    def _surely_assigned(self, entry: Cursor) -> Iterator[Any]:
        parts = entry.element.children
        targets = parts[0].children[0].children if parts[0].kind == ASSIGNMENT else ()
        for name in (name_of(target) for target in targets if target.kind == NAME):
            outer = self._locals.get(name)
            yield id(outer.cell) if outer else (self._environment.cell[0], name.encode())

    def _footprint(self, entry: Cursor) -> Footprint:
        return Footprint(self._vm, self._source(entry))

    def _source(self, entry: Cursor) -> Source:
        return Source.of(entry.element, self._cell, self._environment.cell)

    def _cell(self, name: str) -> Cell | None:
        return self._locals[name].cell if name in self._locals else None


def _changed(name: str, reason: str) -> str:
    return f"{f'`{name}`' if name else 'this variable'} may have been changed by {reason}"


def _refuse(reason: str, vm: Machine, arguments: Values) -> Values:
    raise Unknown(reason)
