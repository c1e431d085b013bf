"""What each identifier stands for, and where else that occurs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from exprlang.languages.lua.semantics.names import stores
from exprlang.languages.lua.semantics.names.signatures import as_method
from exprlang.languages.lua.semantics.names.symbol_table import Entity, SymbolTable
from exprlang.languages.lua.syntax import ast, declarations, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.search import tokens_spelling
from exprlang.syntax.text import Span


class Names:
    def __init__(
        self, parse: Parse, environment: Environment, is_constant: Callable[[Cursor], bool]
    ) -> None:
        self.entities = SymbolTable(parse.root, environment)
        self._parse = parse
        self._is_constant = is_constant
        self._symbols: dict[Entity, Symbol] = {}
        self._labels: dict[Span, dict[str, Entity]] = {}

    def symbol_at(self, token: Cursor) -> Symbol | None:
        entity = self._entity_at(token)
        kind = token.parent.kind if token.parent else None
        if entity is None:
            is_field = kind in (k.MEMBER, k.METHOD, k.NAMED_FIELD)
            declaration = token.span if kind == k.NAMED_FIELD else None
            return Symbol(token.text, SymbolKind.FIELD, declaration) if is_field else None
        symbol = self._symbol(entity)
        return as_called_with_colon(symbol) if kind == k.METHOD else symbol

    def references(self, token: Cursor) -> list[Reference]:
        entity = self._entity_at(token)
        if entity is None:
            own = Reference(token.span, _is_written(token.parent or token))
            return [own] if self.symbol_at(token) else []
        binding = entity.binding
        extent = declarations.sequence_around(binding) if binding else self._parse.root
        occurrences = self._occurrences(entity, token.text, extent)
        return [Reference(span, _is_written(holder)) for span, holder in occurrences]

    def occurrences_of_global(self, token: Cursor) -> Iterator[Cursor]:
        """The nodes that refer to what an identifier stands for, if that is a global."""
        entity = self._entity_at(token)
        if entity and entity.kind is SymbolKind.GLOBAL:
            yield from (node for _, node in self._occurrences(entity, token.text, self._parse.root))

    def _occurrences(
        self, entity: Entity, name: str, extent: Cursor
    ) -> Iterator[tuple[Span, Cursor]]:
        """Where the name is spelt, each with its node. That of `t["name"]` is the whole access."""
        for token in tokens_spelling(name, extent, self._parse.text):
            holder = token.parent or token
            access = ast.Index.key.owner(holder) if token.kind == k.STRING else None
            if token.kind == k.IDENTIFIER and self._entity_at(token) is entity:
                yield token.span, holder
            elif access and self.entities.of(access.syntax) is entity:
                yield Span(token.start + 1, token.end - 1), access.syntax

    def string_library(self, receiver: Cursor) -> Entity | None:
        """Where the receiver's methods are, if it may be a string."""
        entities, receiver = self.entities, ast.unparenthesized(receiver)
        if not _may_be_string(receiver):
            return None
        entity = entities.of(receiver)
        if entity and any(map(_is_no_string, entities.alias_chain(entity))):
            return None
        return entities.field(entities.globals, "string")

    def labels(self, place: Cursor) -> Iterator[Mapping[str, Entity]]:
        """Those that a `goto` there can see, block by block from the innermost."""
        for block in place.ancestors():
            if block.kind in k.FUNCTIONS:
                break
            if block.kind in (k.BLOCK, k.ENTRY):
                if block.span not in self._labels:
                    self._labels[block.span] = _labels_in(block)
                yield self._labels[block.span]

    def _symbol(self, entity: Entity) -> Symbol:
        if entity not in self._symbols:
            symbol = self.entities.symbol(entity)
            may_be_constant = symbol.kind is SymbolKind.LOCAL and not symbol.signature
            if may_be_constant and entity.binding and self._is_constant(entity.binding):
                symbol = replace(symbol, kind=SymbolKind.CONSTANT)
            self._symbols[entity] = symbol
        return self._symbols[entity]

    def _entity_at(self, token: Cursor) -> Entity | None:
        holder, entities = token.parent, self.entities
        if holder is None:
            return None
        kind = holder.kind
        if kind in (k.NAME, k.MEMBER):
            return entities.of(holder)
        if kind == k.METHOD:
            return self._method_at(holder, token.text)
        if kind == k.BINDING:
            return entities.local(holder) if ast.Binding.identifier.owner(token) else None
        if kind == k.TYPE:
            return entities.field(entities.globals, token.text)
        if kind == k.NAMED_FIELD:
            table = self._holder_of(holder.parent) if holder.parent else None
            return entities.field(table, token.text) if table else None
        if kind in (k.GOTO, k.LABEL):
            name = token.text
            return next((seen[name] for seen in self.labels(holder) if name in seen), None)
        return entities.named(token.text, holder) if _is_skipped_name(token) else None

    def _method_at(self, access: Cursor, key: str) -> Entity | None:
        if library := self.string_library(ast.Member(access).receiver):
            method = self.entities.field(library, key)
            if method.signature:
                return method
        return self.entities.of(access)

    def _holder_of(self, table: Cursor) -> Entity | None:
        """The variable or field that a constructor is the value of."""
        call = ast.Call.with_argument(table, 0)
        value = call.syntax if call and stores.metatable_arguments(call.syntax) else table
        holder = value.parent
        if holder and holder.kind == k.NAMED_FIELD:
            return self._entity_at(ast.Field(holder).key)
        if holder and holder.kind == k.EXPRESSIONS and holder.parent:
            for target, given in stores.assigned_by(holder.parent):
                if given and given.element is value.element:
                    is_local = target.kind == k.BINDING
                    return self.entities.local(target) if is_local else self.entities.of(target)
        return None


def as_called_with_colon(symbol: Symbol) -> Symbol:
    return replace(symbol, signature=symbol.signature and as_method(symbol.signature))


def _labels_in(block: Cursor) -> dict[str, Entity]:
    labels = filter(None, map(ast.Label.cast, block.flagged(k.HAS_GOTO)))
    names = [label.identifier for label in labels]
    return {name.text: Entity((name.text,), SymbolKind.LOCAL, (), name.span) for name in names}


def _may_be_string(expression: Cursor) -> bool:
    if expression.kind == k.LITERAL:
        return ast.literal_kind(expression.element) == k.STRING
    return expression.kind != k.TABLE and expression.kind not in k.FUNCTIONS


def _is_no_string(entity: Entity) -> bool:
    if entity.declared_type in typed_headers.TYPES:
        return entity.declared_type != typed_headers.TEXT
    if entity.host_path is not None:
        return not isinstance(entity.sample, str | None)
    values = (Cursor(store.value) for store in entity.values if store.value)
    is_other = entity.values and not any(map(_may_be_string, values))
    return bool(is_other or entity.fields or entity.owner or entity.is_table_or_function)


def _is_skipped_name(token: Cursor) -> bool:
    """Whether it looks like a variable among tokens that the parser gave up on."""
    if token.parent is None or token.parent.kind != k.ERROR:
        return False
    return not ast.is_key(token) and ast.opener_of(token.parent.element) != "//"


def _is_written(holder: Cursor) -> bool:
    return holder.kind in (k.BINDING, k.NAMED_FIELD, k.LABEL) or ast.is_assigned(holder)
