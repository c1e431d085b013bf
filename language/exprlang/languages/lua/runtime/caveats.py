"""Carries the caveats on a value from the entry that made it to those that use it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from exprlang.languages.lua.runtime.effects.footprint import OTHER_FILES, Footprint
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY, Action
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.invalidation import Variables, only_defines_functions
from exprlang.languages.lua.runtime.values import Cell, Closure, Table
from exprlang.languages.lua.runtime.vm.machine import Native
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
        self._lasting: frozenset[Caveat] = frozenset()  # on every later entry
        # The tables among which chance or the clock may have chosen the one that a variable has.
        self._candidates: set[Table] = set()
        self._at_start: Footprint | None = None
        self._has_inherited_choice = False
        self._steps = 0

    def inherit(self, entry: Cursor, at_start: Footprint | None) -> None:
        """`at_start` is its footprint so far, which may lead where the one after it does not."""
        sandbox, self._at_start = self._vm.sandbox, at_start
        self._steps = self._vm.budget.spent_steps  # the next is the entry's own call
        sandbox.note(*self._lasting)
        if self._caveats and only_defines_functions(entry):
            for holder in self._holders_of_functions(entry):
                sandbox.note(*_volatile(self._on(holder)))
        elif self._caveats:
            footprint, libraries = self._variables.footprint(entry), self._vm.libraries
            wholes = [(value, ANY_KEY) for value in footprint.values]
            holders = [table for table, _ in footprint.fields if table not in libraries]
            for place in (
                *footprint.values,
                *wholes,
                *holders,
                *footprint.fields,
                *footprint.cells,
            ):
                if place in self._caveats:
                    sandbox.note(*self._on(place))
        self._has_inherited_choice = bool(_volatile(sandbox.caveats - self._lasting))

    def within(self, values: Sequence[Any]) -> frozenset[Caveat]:
        """On the contents of the tables among them, at any depth."""
        found: frozenset[Caveat] = frozenset()
        tables = list({it for it in values if type(it) is Table}) if self._caveats else []
        seen = set(tables)
        for table in tables:
            found |= self._on(table) | self._on((table, ANY_KEY))
            inner = {it for it in table.held() if type(it) is Table} - seen
            seen |= inner
            tables += inner
        return found

    def pass_on(self, entry: Cursor, declared: dict[str, Outer]) -> None:
        """For an entry that has finished."""
        for place in self._surely_assigned(entry) if self._caveats else ():
            self._caveats.pop(place, None)
        self.pass_on_changes(entry, [outer.cell for outer in declared.values()])

    def pass_on_changes(self, entry: Cursor, declared: Sequence[Cell] = ()) -> None:
        if caveats := self._vm.sandbox.caveats:
            footprint = self._changes_by(entry, caveats)
            self._add_to_changes(footprint, declared, caveats)
            if volatile := _volatile(caveats):
                self._add_to_library(footprint, volatile)
                self._add_to_candidates(footprint, declared, volatile)

    def pass_on_to_all(self, caveats: frozenset[Caveat]) -> None:
        self._lasting |= caveats

    def pass_on_to_module(self, name: bytes) -> None:
        """To what `require` gives for the present entry's own file."""
        if self._vm.package and (caveats := self._vm.sandbox.caveats):
            self._add([(self._vm.package.loaded, name)], caveats)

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

    def _changes_by(self, entry: Cursor, caveats: frozenset[Caveat]) -> Footprint:
        """One like `return M` leads to many functions, but has run none of them."""
        summary = summary_of(entry.element)
        has_called = summary.calls or self._vm.budget.spent_steps > self._steps + 1
        if not (has_called or summary.stores_elsewhere or _volatile(caveats)):
            stores = frozenset(use for use in summary.uses if use.action is Action.STORE)
            return self._variables.footprint_of(Summary(stores, summary.assigned))
        footprint = self._variables.footprint(entry)
        if self._at_start:
            footprint.include(self._at_start)
        return footprint

    def _add_to_changes(
        self, footprint: Footprint, declared: Sequence[Cell], caveats: frozenset[Caveat]
    ) -> None:
        tables, fields = footprint.changes()
        holders = [(table, ANY_KEY) for table, _ in fields if table not in self._vm.libraries]
        self._add((*tables, *fields, *holders), caveats)
        for cell in (*declared, *(cell for _, cell in footprint.assigned_cells.values())):
            self._add([id(cell)], caveats, cell)

    def _add_to_library(self, footprint: Footprint, volatile: frozenset[Caveat]) -> None:
        """Of its state, code may use some parts without naming them."""
        libraries, (tables, fields) = self._vm.libraries, footprint.changes()
        stored = {table for table, _ in fields if table in libraries}
        self._add(((table, ANY_KEY) for table in stored), volatile)
        self._add((it for it in footprint.values if type(it) is Native and it.holds), volatile)
        changed = stored.union(table for table in tables if table in libraries)
        if footprint.sets_environments or any(libraries[it].serves_strings for it in changed):
            self._lasting |= volatile

    def _add_to_candidates(
        self, footprint: Footprint, declared: Sequence[Cell], volatile: frozenset[Caveat]
    ) -> None:
        """A store to the table that was chosen might have gone to any of the others."""
        if self._has_inherited_choice and footprint.has_stores:
            self._add(self._candidates, volatile)
        tables, fields = footprint.changes()
        stored = [cell[0] for cell in declared]
        stored += (cell[0] for _, cell in footprint.assigned_cells.values())
        stored += (table.hash.get(key) for table, key in fields)
        if tables or any(not value or type(value) is Table for value in stored):
            reached = (it for it in footprint.values if type(it) is Table)
            self._candidates.update(it for it in reached if it not in self._vm.libraries)

    def _on(self, place: Any) -> frozenset[Caveat]:
        return self._caveats[place][1] if place in self._caveats else frozenset()

    def _holders_of_functions(self, entry: Cursor) -> Iterator[Any]:
        """The variable and the fields on the way to the `b` of `function a.b.c()`."""
        for part in (each for each in entry.nodes if each.kind == k.FUNCTION_STATEMENT):
            tokens = ast.FunctionStatement(part).name.tokens()
            names = [token.text for token in tokens if token.kind == k.IDENTIFIER][:-1]
            cell = self._variables.environment.cell
            if names and names[0] in self._variables.locals:
                cell = self._variables.locals[names.pop(0)].cell
                yield id(cell)
            value = cell[0]
            for key in map(to_bytes, names):
                yield value, key
                value = value.hash.get(key) if type(value) is Table else None

    def _add(self, places: Iterable[Any], caveats: frozenset[Caveat], kept: Any = None) -> None:
        for place in places:
            self._caveats[place] = kept, caveats | self._caveats.get(place, (None, caveats))[1]

    def _surely_assigned(self, entry: Cursor) -> Iterator[Any]:
        first = ast.Entry.first.of(entry.element)
        targets = ast.targets_of(first) if first.kind == k.ASSIGNMENT else ()
        for name in (ast.name_of(target) for target in targets if target.kind == k.NAME):
            outer = self._variables.locals.get(name)
            yield id(outer.cell) if outer else (self._variables.environment.cell[0], to_bytes(name))


def _volatile(caveats: frozenset[Caveat]) -> frozenset[Caveat]:
    return frozenset(caveat for caveat in caveats if caveat.is_volatile)
