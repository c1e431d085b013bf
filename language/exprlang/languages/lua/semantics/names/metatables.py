"""What a file's calls of `setmetatable` say, by their spelling alone.

Tracing them instead would lead from each `self` to all the others.
"""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.names.symbol_table import Entity, SymbolTable
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.search import tokens_spelling


class Metatables(NamedTuple):
    used: set[Entity]  # as one
    objects: dict[Entity, list[Entity]]  # of each class


def metatables_in(table: SymbolTable) -> Metatables:
    found = Metatables(set(), {})
    for token in tokens_spelling("setmetatable", table.root, table.text):
        call = ast.Call.callee.owner(token.parent) if token.parent else None
        arguments = stores.metatable_arguments(call.syntax) if call else []
        if len(arguments) == 2 and (metatable := _named(table, arguments[1])):
            found.used.add(metatable)
            made = table.spelt(arguments[0]) or table.holder_of(arguments[0])
            is_subclass = any(s.signature and s.path[:-1] == made.path for s in made.stores)
            for each in () if is_subclass else _classes(table, metatable):
                found.objects.setdefault(each, []).append(made)
    return found


def _classes(table: SymbolTable, metatable: Entity) -> Iterator[Entity]:
    yield metatable
    for store in metatable.field("__index").values[:1]:
        if (index := _named(table, table.value_of(store))) and index is not metatable:
            yield index


def _named(table: SymbolTable, value: Cursor) -> Entity | None:
    entity = table.holder_of(value) if value.kind == k.TABLE else table.spelt(value)
    return (table.owner_of(entity) or entity) if entity else None
