"""What an identifier, or a key in quotes, stands for."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from exprlang.languages.lua.semantics.annotations import tags
from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.index.neighbours import Neighbours
from exprlang.languages.lua.semantics.index.signatures import as_method
from exprlang.languages.lua.semantics.names import keys
from exprlang.languages.lua.semantics.names.entities import Entities
from exprlang.languages.lua.semantics.names.symbol_table import Entity, SymbolTable
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.semantics.names.tracing import Tracer
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


class Meaning(NamedTuple):
    entities: Sequence[Entity] = ()  # the nearest first
    is_defined: bool = True  # if not, nothing gives those entities a value
    owner: Trace | None = None  # of a field


class Names:
    """Those of one file."""

    def __init__(self, table: SymbolTable, neighbours: Neighbours, *, follows_calls: bool) -> None:
        self.table = table
        self.neighbours = neighbours
        self.tracer = Tracer(Entities(table, neighbours), follows_calls=follows_calls)
        self._labels: dict[Span, dict[str, Entity]] = {}

    def retracing(self) -> "Names":
        """A copy that remembers no trace, so that the table sees all that its answers rest on."""
        names = copy(self)
        names.tracer = Tracer(self.tracer.entities, follows_calls=self.tracer.follows_calls)
        return names

    def trace(self, expression: Cursor) -> Trace:
        return self.tracer.of(self.table, expression)

    def meaning(self, token: Cursor) -> Meaning | None:
        holder, table, name = token.parent, self.table, token.text
        if holder is None:
            return None
        kind = holder.kind
        if token.kind == k.STRING:
            return self._of_string(holder)
        if kind == k.NAME or _is_skipped_name(token):
            local = table.resolve(name, holder)
            return Meaning([local]) if local else self._global(name, holder)
        if kind in ast.Member.kinds:
            return self._field(self.trace(ast.Member(holder).receiver), name, kind == k.METHOD)
        if kind == k.NAMED_FIELD and holder.parent:
            return self._field(self.of_constructor(holder.parent), name)
        if kind == k.BINDING:
            return Meaning([table.local(holder)]) if ast.Binding.identifier.owner(token) else None
        if kind == k.TYPE:
            return self._global(name, holder)
        table.reads.add(keys.label(name))
        labels = self.labels(holder) if kind in (k.GOTO, k.LABEL) else ()
        return next((Meaning([seen[name]]) for seen in labels if name in seen), None)

    def _of_string(self, literal: Cursor) -> Meaning | None:
        key, holder = ast.plain_string(literal.element), literal.parent
        if key and (access := ast.Index.key.owner(literal)):
            return self._field(self.trace(access.receiver), key)
        is_key = (
            holder and holder.kind == k.KEYED_FIELD and ast.Field(holder).key.span == literal.span
        )
        if key and is_key and holder and holder.parent:
            return self._field(self.of_constructor(holder.parent), key)
        return None

    def _global(self, name: str, place: Cursor) -> Meaning:
        fields = self.tracer.fields(self.tracer.globals(self.table), name)
        own = None if fields else self.table.example_globals(place).get(name)
        # One that the code reads is the host's, which the example only stands in for.
        if own and name not in free_names(self.table.root.element).names:
            return Meaning([own])
        return Meaning(fields or [self.table.globals.field(name)], bool(fields))

    def _field(self, owner: Trace, key: str, is_method: bool = False) -> Meaning:
        fields = self.tracer.fields(owner, key)
        if is_method and not fields and may_be_string(owner):
            fields = self.tracer.fields(self.tracer.string_library(), key)
        return Meaning(fields or [each.field(key) for each in owner.same], bool(fields), owner)

    def of_constructor(self, constructor: Cursor) -> Trace:
        """With what its variable, its metatable or a comment adds."""
        trace = Trace().add(self.trace(constructor))
        own, call = next(iter(trace.same)), ast.Call.with_argument(constructor, 0)
        if call and stores.metatable_arguments(call.syntax):
            trace.add(self.trace(call.syntax))
        trace.inherited |= self.tracer.of_entity(own).inherited
        trace.inherited |= dict.fromkeys(self._expected(constructor))
        return trace

    def _expected(self, value: Cursor) -> Trace:
        """What a comment says that an argument or a field's value should be."""
        holder = value.parent
        if holder and holder.parent and holder.kind == k.NAMED_FIELD:
            fields = self.tracer.fields(
                self.of_constructor(holder.parent), ast.Field(holder).key.text
            )
            typed = (self.tracer.of_type(each.type, each) for each in fields if each.tag)
            return next(typed, Trace())
        call = ast.Call.cast(holder.parent) if holder and holder.kind == k.ARGUMENTS else None
        if call is None:
            return Trace()
        position = [each.span for each in call.arguments].index(value.span) + bool(call.method)
        for entity in self.trace(call.callee).same:
            parameters = entity.signature.parameters if entity.signature else None
            for name in (parameters or ())[position : position + 1]:
                if entity.table.has_tags and (tag := tags.read(entity.comment).parameter(name)):
                    return self.tracer.of_type(tag.type, entity)
        return Trace()

    def labels(self, place: Cursor) -> Iterator[Mapping[str, Entity]]:
        """Those that a `goto` there can see, block by block from the innermost."""
        for block in place.ancestors():
            if block.kind in k.FUNCTIONS:
                break
            if block.kind in (k.BLOCK, k.ENTRY):
                if block.span not in self._labels:
                    self._labels[block.span] = self._labels_in(block)
                yield self._labels[block.span]

    def _labels_in(self, block: Cursor) -> dict[str, Entity]:
        labels = filter(None, map(ast.Label.cast, block.flagged(k.HAS_GOTO)))
        names = [label.identifier for label in labels]
        return {n.text: Entity(self.table, (n.text,), SymbolKind.LOCAL, (), n.span) for n in names}

    def function_of(self, entity: Entity) -> Entity | None:
        """The function that it is, or is another name for."""
        is_alias = entity.type or any(s.value and s.value.kind not in _PLAIN for s in entity.values)
        names = (
            self.tracer.of_entity(entity).same if is_alias and not entity.signature else [entity]
        )
        return next((e for e in names if e.signature and e.signature.parameters is not None), None)

    def symbol(self, entity: Entity, *, is_documented: bool = False) -> Symbol:
        function = self.function_of(entity)
        signature = function.signature if function else entity.signature
        declaration = entity.declaration if entity.table is self.table else None
        is_provided = function and function.kind in (SymbolKind.BUILTIN, SymbolKind.HOST)
        comment = ""
        if is_documented and not is_provided:
            comment = entity.comment or (function.comment if function else "")
            if signature and function:
                signature = _with_optionals(signature, function.comment)
        name, kind = entity.name, entity.kind
        return Symbol(name, kind, declaration, signature, entity.host_path, comment=comment)

    def identity(self, entity: Entity) -> Hashable:
        """What it is called by the Names of any file."""
        table = entity.table
        is_shared = self.neighbours.surroundings.is_module(table.file) or not entity.declaration
        if entity.is_global and is_shared:
            return entity.address
        root = entity
        while root.owner and not root.declaration:
            root = root.owner
        return table.file, root.declaration, entity.path


_PLAIN = (k.TABLE, k.LITERAL)


def may_be_string(trace: Trace) -> bool:
    """An object of a class that is only guessed at is none."""
    return trace.is_string or (trace.is_open and not any(each.has_fields() for each in trace))


def as_called_with_colon(symbol: Symbol) -> Symbol:
    return replace(symbol, signature=symbol.signature and as_method(symbol.signature))


def _with_optionals(signature: Signature, comment: str) -> Signature:
    described = tags.read(comment).all(tags.PARAM) if "@" in comment else ()
    optional = {tag.name for tag in described if tag.is_optional or tag.type.endswith("?")}
    if not optional and not signature.name.startswith("."):
        return signature
    names = (name + "?" * (name in optional) for name in signature.parameters or ())
    return replace(signature, name=signature.name.lstrip("."), parameters=tuple(names))


def _is_skipped_name(token: Cursor) -> bool:
    """Whether it looks like a variable among tokens that the parser gave up on."""
    if token.parent is None or token.parent.kind != k.ERROR:
        return False
    return not ast.is_key(token) and ast.opener_of(token.parent.element) != "//"
