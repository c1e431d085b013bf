"""Runs a worksheet's entries on one Lua state."""

from collections.abc import Iterator
from typing import Any

from exprlang.languages.lua.runtime import host
from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.evaluator.compiler import Compiler
from exprlang.languages.lua.runtime.evaluator.variables import Frame, Outer
from exprlang.languages.lua.runtime.invalidation import Invalidator, Variables
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.syntax import ast, global_declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.interpreter import BrokenCode, Interpreter
from exprlang.runtime.interruption import Failure
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor


class LuaInterpreter(Interpreter):
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._vm = vm = compiler.new_machine(version, sandbox)
        host.install_variables(vm)
        host.install_declared(vm)
        vm.libraries[vm.globals].members.update(vm.globals.hash)
        self._variables = Variables(vm)
        self._invalidator = Invalidator(self._variables)
        self._caveats = _Caveats(self._variables)

    def run(self, entry: Cursor) -> Values:
        # The parser has reported these, but on no one entry.
        faults = global_declarations.faults(entry.parent) if entry.parent else ()
        if fault := next((each for each in faults if entry.span.covers(each.span)), None):
            raise BrokenCode(fault.span)
        self._caveats.inherit(entry)
        self._invalidator.start(entry)
        try:
            values, declared = self._execute(entry)
        except Failure:
            self._invalidator.end()  # the real one goes no further either
            raise
        self._invalidator.end()
        self._caveats.pass_on(entry, declared)
        self._variables.declare(entry, declared)
        return values

    def invalidate(self, entry: Cursor, reason: str) -> None:
        self._invalidator.invalidate(entry, reason)

    def _execute(self, entry: Cursor) -> tuple[Values, dict[str, Outer]]:
        """With the locals that it declares."""
        variables, chunk = self._variables, compiler.document_chunk(entry)
        unit = Compiler(self._vm, chunk, entry, variables.environment, variables.locals.get)
        unit.exports_locals = True
        body, frames = unit.entries(entry), list[Frame]()

        def remembering_frame(frame: Frame) -> Any:
            frames.append(frame)
            return body(frame)

        function = unit.finish(remembering_frame)
        values = compiler.run(self._vm, function, [])
        declared = dict(unit.scope.exported(frames[0]))
        # Lua 5.1's `setfenv` changes the function's own cell.
        variables.environment = declared.get(unit.environment_name, Outer(function.cells[0]))
        return values, declared


class _Caveats:
    """Carries the caveats on a value from the entry that made it to those that use it."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._vm = variables.vm
        # By place: a table, a global as (table, key), or a cell's id. The object is kept with them,
        # so that its id stays its own.
        self._caveats: dict[Any, tuple[Any, frozenset[Caveat]]] = {}

    def inherit(self, entry: Cursor) -> None:
        if not self._caveats:
            return
        footprint = self._variables.footprint(entry)
        for place in (*footprint.values, *footprint.fields, *footprint.cells):
            if place in self._caveats:
                self._vm.sandbox.note(*self._caveats[place][1])

    def pass_on(self, entry: Cursor, declared: dict[str, Outer]) -> None:
        caveats = self._vm.sandbox.caveats
        for place in self._surely_assigned(entry) if self._caveats else ():
            self._caveats.pop(place, None)
        if not caveats:
            return
        footprint = self._variables.footprint(entry)
        tables, fields = footprint.changes()
        cells = [cell for _, cell in footprint.assigned_cells.values()]
        cells += [outer.cell for outer in declared.values()]
        places: dict[Any, Any] = {id(cell): cell for cell in cells} | dict.fromkeys(tables)
        for table, key in fields:
            places[(table, key) if table in self._vm.libraries else table] = None
        for place, holder in places.items():
            self._caveats[place] = holder, caveats | self._caveats.get(place, (None, caveats))[1]

    def _surely_assigned(self, entry: Cursor) -> Iterator[Any]:
        first = ast.Entry.first.of(entry.element)
        targets = ast.targets_of(first) if first.kind == k.ASSIGNMENT else ()
        for name in (ast.name_of(target) for target in targets if target.kind == k.NAME):
            outer = self._variables.locals.get(name)
            yield id(outer.cell) if outer else (self._variables.environment.cell[0], to_bytes(name))
