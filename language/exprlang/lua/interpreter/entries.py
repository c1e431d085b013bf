"""Runs a worksheet's entries on one Lua state."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from exprlang.lua.evaluator.frames import ENVIRONMENT, Frame, Hidden, Outer
from exprlang.lua.evaluator.loading import Compiler, document_chunk, run
from exprlang.lua.interpreter.footprint import Footprint, Source
from exprlang.lua.interpreter.mentions import mentions_of
from exprlang.lua.kinds import ASSIGNMENT
from exprlang.lua.library import install
from exprlang.lua.strings import to_text
from exprlang.lua.usage import declared_names, name_of, usage_of
from exprlang.lua.values import Closure, Native, Values
from exprlang.lua.version import LUA51, Version
from exprlang.lua.vm import host
from exprlang.lua.vm.machine import Machine
from exprlang.lua.vm.table import Table
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import NAME


class LuaInterpreter(Interpreter):
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._vm = vm = Machine(version, sandbox)
        install(vm)
        tables = [value for value in vm.globals.hash.values() if type(value) is Table]
        self._libraries = {table: dict(table.hash) for table in tables}
        host.install_variables(vm)
        host.install_functions(vm)
        self._environment = Outer([vm.globals])
        self._locals: dict[str, Outer] = {}
        # What an unknown value may really be, or lead to.
        self._lost: set[Any] = set()
        # By place: a table, a global as (table, key), or a cell's id. The object is kept with them,
        # so that its id stays its own.
        self._caveats: dict[Any, tuple[Any, frozenset[Caveat]]] = {}

    def run(self, entry: Cursor) -> Values:
        if self._caveats:
            self._inherit_caveats(self._footprint(entry))
        compiler = Compiler(
            self._vm, document_chunk(entry), entry, self._environment, self._locals.get
        )
        compiler.exports_locals = True
        body, frames = compiler.entries(entry), list[Frame]()

        def remembering_frame(frame: Frame) -> Any:
            frames.append(frame)
            return body(frame)

        values = run(self._vm, compiler.finish(remembering_frame), [])
        declared = dict(compiler.scope.exported(frames[0]))
        if self.sandbox.caveats or self._caveats:
            self._pass_on_caveats(entry, self._footprint(entry), declared)
        self._locals |= declared
        self._environment = declared.get(compiler.environment_name, self._environment)
        return values

    def forget(self, entry: Cursor, reason: str) -> None:
        footprint = self._footprint(entry)
        if footprint.meets_unknown and (footprint.calls or footprint.has_stores):
            footprint.extend(self._lost)
        tables, fields = footprint.changes()
        cells = dict(footprint.assigned_cells)
        if footprint.sets_any_variable:
            cells = {key: ("a variable", cell) for key, cell in footprint.cells.items()} | cells
        declared = declared_names(entry.element)
        if tables or fields or cells or declared:
            overwritten = [table.hash.get(key) for table, key in fields]
            overwritten += [cell[0] for _, cell in cells.values()]
            self._lost.update(value for value in overwritten if type(value) in (Table, Closure))
            self._lost |= footprint.storable_values()
        for table, key in fields:
            table.forget(key, _changed(to_text(key), reason))
        for table in tables:
            self._forget_table(table, reason, is_named=table in footprint.named_libraries)
        for name, cell in cells.values():
            cell[0] = Hidden(_changed(name, reason))
        self._locals |= {name: Outer([Hidden(f"`{name}` is from {reason}")]) for name in declared}
        if ENVIRONMENT in declared and self._vm.version > LUA51:
            self._environment = self._locals[ENVIRONMENT]
        self._forget_hidden_state(footprint, reason)

    def _forget_table(self, table: Table, reason: str, *, is_named: bool) -> None:
        """A library that the code reaches but never names keeps its own functions."""
        if is_named or table not in self._libraries:
            table.forget_all(f"this table may have been changed by {reason}")
            return
        original = self._libraries[table]
        for key in [key for key, value in table.hash.items() if original.get(key) is not value]:
            table.forget(key, _changed("{key}", reason))
        table.forget_absent(_changed("{key}", reason))

    def _forget_hidden_state(self, footprint: Footprint, reason: str) -> None:
        if footprint.loads_files:
            self._vm.globals.forget_absent(f"`{{key}}` may have been set by {reason}")
        if "debug.setmetatable" in footprint.natives:
            self._vm.metatable_doubt = f"any type's metatable may have been changed by {reason}"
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
            places[(table, key) if table in self._libraries else table] = None
        for place, holder in places.items():
            self._caveats[place] = holder, caveats | self._caveats.get(place, (None, caveats))[1]

    def _surely_assigned(self, entry: Cursor) -> Iterator[Any]:
        parts = entry.element.children
        targets = parts[0].children[0].children if parts[0].kind == ASSIGNMENT else ()
        for name in (name_of(target) for target in targets if target.kind == NAME):
            outer = self._locals.get(name)
            yield id(outer.cell) if outer else (self._environment.cell[0], name.encode())

    def _footprint(self, entry: Cursor) -> Footprint:
        names = usage_of(entry.element).names | mentions_of(entry.element).assigned
        cells = {name: self._locals[name].cell for name in names if name in self._locals}
        source = Source(entry.element, cells, self._environment.cell)
        return Footprint(self._vm, source, self._libraries)


def _changed(name: str, reason: str) -> str:
    return f"`{name}` may have been changed by {reason}"


def _refuse(reason: str, vm: Machine, arguments: Values) -> Values:
    raise Unknown(reason)
