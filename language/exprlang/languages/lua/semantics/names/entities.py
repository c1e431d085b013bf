"""The entities of all the files that one file's questions lead to."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Final

from exprlang.languages.lua.semantics.annotations import tags, types
from exprlang.languages.lua.semantics.index.neighbours import Address, Neighbours
from exprlang.languages.lua.semantics.names import keys
from exprlang.languages.lua.semantics.names.metatables import Metatables, metatables_in
from exprlang.languages.lua.semantics.names.symbol_table import Entity, SymbolTable
from exprlang.runtime.host import Host
from exprlang.runtime.modules import FileId
from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import SymbolKind

_MOST_NAMESAKES: Final = 6  # files that are opened for one field; any may say `ns = ns or {}`
_NOTHING_PROVIDED: Final = Environment(Host(), {})


class Entities:
    """What the library and the host provide is in the own file's table alone."""

    def __init__(self, own: SymbolTable, neighbours: Neighbours) -> None:
        self.own = own
        self.neighbours = neighbours
        self._is_module = neighbours.surroundings.is_module(own.file)
        self._tables = {own.file: own}
        self._metatables: dict[FileId, Metatables] = {}
        self._records: dict[tuple[FileId, str], Entity] = {}

    def __del__(self) -> None:
        for table in self._tables.values():
            table.forget_entities()

    def table(self, file: FileId) -> SymbolTable:
        if file not in self._tables:
            self._tables[file] = SymbolTable(file, self.neighbours.tree(file), _NOTHING_PROVIDED)
        return self._tables[file]

    def metatables(self, table: SymbolTable) -> Metatables:
        if table.file not in self._metatables:
            self._metatables[table.file] = metatables_in(table)
        return self._metatables[table.file]

    def globals(self, table: SymbolTable) -> list[Entity]:
        """The entities that hold the globals of a file."""
        return list(dict.fromkeys((table.globals, self.own.globals, self._shared_globals)))

    @cached_property
    def _shared_globals(self) -> Entity:
        if not self.own.is_old_module:
            return self.own.globals
        entity = Entity(self.own, (), SymbolKind.BUILTIN, ())
        entity.address = Address(None)
        return entity

    def fields(self, owner: Entity, key: str | int) -> Iterator[Entity]:
        """Its own with that key, and those that other files give it."""
        if owner.has(key):
            yield owner.field(key)
        if owner is self.own.globals and key in owner.fields and not self._is_module:
            return  # a worksheet's own global is not the project's
        additions = self.neighbours.additions(owner.address) if owner.address else ()
        found = ((file, fields[str(key)]) for file, fields in additions if key in fields)
        for file, definition in islice(found, _MOST_NAMESAKES):
            if entity := self.table(file).defined_at(definition.start):
                yield entity

    def of_type(self, name: str, table: SymbolTable) -> list[Entity]:
        """What declares a class or an alias. A type such as `{ x: number }` declares itself."""
        if fields := types.fields_of(name):
            if (table.file, name) not in self._records:
                record = self._records[table.file, name] = Entity(
                    table, ("",), SymbolKind.FIELD, ()
                )
                record.annotate(tags.Tag(tags.CLASS))
                record.annotated = {k: tags.Tag(tags.FIELD, k, 0, v) for k, v in fields.items()}
            return [self._records[table.file, name]]
        name = name.partition("<")[0]
        files = [file for file, it in self.neighbours.modules.items() if name in it.types]
        tables = dict.fromkeys((table, self.own, *map(self.table, files[:_MOST_NAMESAKES])))
        found = [entity for each in tables for entity in each.declared_types.get(name, ())]
        self.own.reads.update([keys.TYPES], *(entity.keys_on_path() for entity in found))
        return found
