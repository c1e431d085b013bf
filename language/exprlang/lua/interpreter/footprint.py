"""All that a worksheet's entry might read or change, given the values that its names have now.

It follows tables, metatables and closures. It may find too much, but never too little.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from exprlang.lua.evaluator.frames import ENVIRONMENT, Hidden
from exprlang.lua.interpreter.mentions import mentions_of
from exprlang.lua.library import Purity, builtins
from exprlang.lua.values import Cell, Closure, Native
from exprlang.lua.vm.machine import Machine
from exprlang.lua.vm.table import Table, Unread
from exprlang.syntax.tree import Element

_LOADS_CODE = frozenset({"load", "loadstring"})
_LOADS_FILES = frozenset({"require", "dofile", "loadfile", "module"})
_SETS_VARIABLES = frozenset(
    {
        "setfenv",
        "module",
        "debug.setfenv",
        "debug.setlocal",
        "debug.setupvalue",
        "debug.upvaluejoin",
    }
)


@dataclass(frozen=True, eq=False)
class Source:
    """Code, with the variables that it sees."""

    node: Element
    cells: Mapping[str, Cell]
    environment: Cell


class Footprint:
    def __init__(self, vm: Machine, source: Source, libraries: Iterable[Table]) -> None:
        self._vm = vm
        self._libraries = set(libraries)
        self._pending: list[Any] = [source]
        self._stores: list[tuple[Any, bytes | None]] = []
        self.values: set[Any] = set()  # tables and functions, and `Source`s
        self.cells: dict[int, Cell] = {}  # that it reads
        self.fields: set[tuple[Table, bytes]] = set()  # of environments and libraries
        self.assigned_cells: dict[int, tuple[str, Cell]] = {}
        self.assigned_fields: set[tuple[Table, bytes]] = set()
        self.named_libraries: set[Table] = set()  # that it uses as a whole, by their name
        self.natives: set[str] = set()
        self.stores_anywhere = self.calls = self.meets_unknown = False
        strings = vm.string_metatable.hash.get(b"__index")
        methods = strings.hash.values() if type(strings) is Table else [strings]
        extensions = (*methods, *vm.string_metatable.hash.values())
        self.extend(value for value in extensions if type(value) is Closure)

    def extend(self, values: Iterable[Any]) -> None:
        self._pending += values
        while self._pending:
            value = self._pending.pop()
            if type(value) is Hidden:
                self.meets_unknown = True
            elif type(value) in _VISITS and value not in self.values:
                self.values.add(value)
                _VISITS[type(value)](self, value)

    @property
    def loads_files(self) -> bool:
        return not self.natives.isdisjoint(_LOADS_FILES)

    @property
    def sets_any_variable(self) -> bool:
        return not self.natives.isdisjoint(_SETS_VARIABLES)

    @property
    def has_stores(self) -> bool:
        return self.stores_anywhere or bool(self._stores)

    def storable_values(self) -> set[Any]:
        """What it might put in a variable, of the things that can lead to a change later."""
        return {
            value
            for value in self.values
            if type(value) is not Source or mentions_of(value.node).defines_functions
        }

    def changes(self) -> tuple[set[Table], set[tuple[Table, bytes]]]:
        """The tables that it may change in any way, and the single fields."""
        tables, fields = set(), set(self.assigned_fields)
        is_anywhere = self.stores_anywhere or (self.calls and self.meets_unknown)
        for holder, key in self._stores:
            if type(holder) is not Table or holder.metatable:
                is_anywhere = is_anywhere or holder is not None
            elif key is None:
                tables.add(holder)
            else:
                fields.add((holder, key))
        if is_anywhere:
            tables |= {value for value in self.values if type(value) is Table}
        return tables, fields

    def _visit_source(self, source: Source) -> None:
        mentions = mentions_of(source.node)
        self.calls |= mentions.calls
        self.stores_anywhere |= mentions.stores_elsewhere
        if mentions.reads_string_metatable:
            self._pending.append(self._vm.string_metatable)
        for name, key in mentions.reads:
            value = self._read(source, name)
            if type(value) is Table and value in self._libraries:
                self.named_libraries.update(() if key else [value])
                value = self._read_field(value, key) if key else value
            self._pending.append(value)
        for name, key in mentions.stores:
            holder = self._read(source, name)
            self._stores.append((holder, key.encode() if key else None))
            if type(holder) is not Table or holder not in self._libraries:
                self._pending.append(holder)
            elif key is None:
                self.named_libraries.add(holder)
        for name in mentions.assigned:
            self._assign(source, name)

    def _read(self, source: Source, name: str) -> Any:
        cell = source.cells.get(name) or source.environment
        self.cells[id(cell)] = cell
        if cell is not source.environment or name == ENVIRONMENT or type(cell[0]) is not Table:
            return cell[0]
        return self._read_field(cell[0], name)

    def _read_field(self, table: Table, name: str) -> Any:
        key = name.encode()
        self.fields.add((table, key))
        self._pending.append(table.metatable)
        if type(table.doubt) is Unread:
            return table
        if key not in table.hash and table.doubt and table.doubt.keys.get(key, table.doubt.others):
            return Hidden("")
        return table.hash.get(key)

    def _assign(self, source: Source, name: str) -> None:
        cell = source.cells.get(name) or (source.environment if name == ENVIRONMENT else None)
        if cell is not None:
            self.assigned_cells[id(cell)] = name, cell
        elif type(environment := source.environment[0]) is Table:
            self.assigned_fields.add((environment, name.encode()))
            self._pending.append(environment.metatable)
        else:
            self.meets_unknown = self.stores_anywhere = True

    def _visit_table(self, table: Table) -> None:
        is_doubted = table.doubt is not None and type(table.doubt) is not Unread
        self.meets_unknown |= is_doubted
        self._pending.append(table.metatable)
        if table in self._libraries and table not in self.named_libraries:
            # Taking each of its functions for called would make everything unknown.
            self.stores_anywhere |= self.calls
            self._pending += (value for value in table.hash.values() if type(value) is not Native)
            return
        for items in (table.array, table.hash, table.hash.values()):
            if not _VISITS.keys().isdisjoint(map(type, items)):
                self._pending += items

    def _visit_closure(self, closure: Closure) -> None:
        cells = dict(zip(closure.names, closure.cells, strict=True))
        self._visit_source(Source(closure.node, cells, closure.cells[0]))

    def _visit_native(self, native: Native) -> None:
        self._pending += native.holds
        self.natives.add(native.name)
        builtin = builtins(self._vm.version).get(native.name)
        if native.name in _LOADS_CODE or native.name.endswith("getfenv"):
            self._pending.append(self._vm.globals)
        self.stores_anywhere |= (
            native.name in _LOADS_CODE
            or native.name in self._vm.sandbox.host.functions
            or native.name.startswith("debug.set")
            or (builtin is not None and builtin.purity is Purity.MUTATES)
        )


_VISITS: dict[type, Callable[[Footprint, Any], None]] = {
    Source: Footprint._visit_source,
    Table: Footprint._visit_table,
    Closure: Footprint._visit_closure,
    Native: Footprint._visit_native,
}
