"""Carries the caveats on a value from the entry that made it to those that use it."""

from collections.abc import Iterator
from typing import Any

from exprlang.languages.lua.runtime.evaluator.frames import Outer
from exprlang.languages.lua.runtime.interpreter.variables import Variables
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.sandbox import Caveat
from exprlang.syntax.cursor import Cursor


class Caveats:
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
            yield id(outer.cell) if outer else (self._variables.environment.cell[0], name.encode())
