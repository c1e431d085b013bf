"""Carries the caveats on a value from the entry that made it to those that use it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from exprlang.languages.lua.runtime.effects.footprint import OTHER_FILES, Footprint
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.invalidation import Variables, only_defines_functions
from exprlang.languages.lua.runtime.values import Cell, Closure
from exprlang.languages.lua.runtime.vm.package import Loaded
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.sandbox import Caveat
from exprlang.syntax.cursor import Cursor


class Caveats:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._vm = variables.vm
        # By place: a table or a function, a field as (table, key), some field as (table, ANY_KEY),
        # or a cell's id. A cell is kept with them, so that its id stays its own.
        self._caveats: dict[Any, tuple[Any, frozenset[Caveat]]] = {}
        self._modules: dict[bytes, Loaded] = {}  # whose loading has been accounted for

    def inherit(self, entry: Cursor) -> None:
        if not self._caveats or only_defines_functions(entry):
            return
        footprint, libraries = self._variables.footprint(entry), self._vm.libraries
        wholes = [(value, ANY_KEY) for value in footprint.values]
        holders = [table for table, _ in footprint.fields if table not in libraries]
        for place in (*footprint.values, *wholes, *holders, *footprint.fields, *footprint.cells):
            if place in self._caveats:
                self._vm.sandbox.note(*self._caveats[place][1])

    def pass_on(self, entry: Cursor, declared: dict[str, Outer]) -> None:
        """For an entry that has finished."""
        for place in self._surely_assigned(entry) if self._caveats else ():
            self._caveats.pop(place, None)
        self.pass_on_changes(entry, [outer.cell for outer in declared.values()])

    def pass_on_changes(self, entry: Cursor, declared: Sequence[Cell] = ()) -> None:
        if caveats := self._vm.sandbox.caveats:
            self._add_to_changes(self._variables.footprint(entry), declared, caveats)

    def pass_on_from_modules(self) -> None:
        """Loading one may change what no entry names, whether or not the entry then finishes."""
        package, caveats = self._vm.package, self._vm.sandbox.caveats
        assert package
        new = [it for name, it in package.modules.items() if self._modules.get(name) is not it]
        if not new:
            return
        self._modules = package.modules.copy()
        self._add_to_changes(Footprint(self._vm, OTHER_FILES), [], caveats)
        for loaded in new:
            self._add(package.tables, loaded.caveats)
            self._add(loaded.fields, caveats)
            # A string's method is not reached by its field.
            added = (table.hash.get(key) for table, key in loaded.fields)
            self._add((value for value in added if type(value) is Closure), caveats)

    def _add_to_changes(
        self, footprint: Footprint, declared: Sequence[Cell], caveats: frozenset[Caveat]
    ) -> None:
        tables, fields = footprint.changes()
        holders = [(table, ANY_KEY) for table, _ in fields if table not in self._vm.libraries]
        self._add((*tables, *fields, *holders), caveats)
        for cell in (*declared, *(cell for _, cell in footprint.assigned_cells.values())):
            self._add([id(cell)], caveats, cell)

    def _add(self, places: Iterable[Any], caveats: frozenset[Caveat], kept: Any = None) -> None:
        for place in places:
            self._caveats[place] = kept, caveats | self._caveats.get(place, (None, caveats))[1]

    def _surely_assigned(self, entry: Cursor) -> Iterator[Any]:
        first = ast.Entry.first.of(entry.element)
        targets = ast.targets_of(first) if first.kind == k.ASSIGNMENT else ()
        for name in (ast.name_of(target) for target in targets if target.kind == k.NAME):
            outer = self._variables.locals.get(name)
            yield id(outer.cell) if outer else (self._variables.environment.cell[0], to_bytes(name))
