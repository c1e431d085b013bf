"""What each name is by its own file alone, which is all that colours need."""

from dataclasses import replace

from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.impact import sources_of
from exprlang.languages.lua.semantics.names import keys
from exprlang.languages.lua.semantics.names.meanings import Names, as_called_with_colon
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import DECLARING_STATEMENTS
from exprlang.semantics.dependencies import Dependencies
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor


class OwnSymbols:
    def __init__(self, names: Names, constants: Constants) -> None:
        self.dependencies = Dependencies()
        self._names = names
        self._constants = constants
        self._symbols: dict[Entity, Symbol] = {}
        self._is_constant: dict[Entity, bool] = {}
        self._derives = False

    def recording(self) -> "OwnSymbols":
        """One whose `dependencies` are complete, for the tokens that it is asked about."""
        other = OwnSymbols(self._names.retracing(), self._constants)
        other._is_constant, other._derives = self._is_constant, True
        return other

    def at(self, token: Cursor) -> Symbol | None:
        self._names.table.reads = self.dependencies.reads
        try:
            return self._at(token)
        finally:
            self._names.table.reads = set()

    def _at(self, token: Cursor) -> Symbol | None:
        meaning, holder = self._names.meaning(token), token.parent
        if not (holder and meaning and meaning.entities):
            return Symbol(token.text, SymbolKind.FIELD) if meaning else None
        entity, statement = meaning.entities[0], holder.parent
        is_declaring = statement is not None and statement.kind in DECLARING_STATEMENTS
        if self._derives and is_declaring and holder.kind == k.BINDING:
            self.dependencies.reads.add(value := keys.value_of(entity.key))
            self.dependencies.derived.append((value, sources_of(holder)))
        if entity not in self._symbols:
            self._symbols[entity] = self._symbol(entity)
        symbol = self._symbols[entity]
        return as_called_with_colon(symbol) if holder.kind == k.METHOD else symbol

    def _symbol(self, entity: Entity) -> Symbol:
        symbol, binding = self._names.symbol(entity), entity.binding
        if symbol.kind is not SymbolKind.LOCAL or symbol.signature or binding is None:
            return symbol
        first = entity.values[0].value if entity.values else None
        if first and first.kind == k.TABLE:  # it is none, whatever is done to the table
            return symbol
        self.dependencies.reads.add(keys.value_of(entity.key))
        if entity not in self._is_constant:
            self._is_constant[entity] = self._constants.is_constant(binding)
        return replace(symbol, kind=SymbolKind.CONSTANT) if self._is_constant[entity] else symbol
