"""What each name stands for: a variable, a built-in, a key of an object, or the host's."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from exprlang.languages.liteexpr.runtime import library
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.languages.liteexpr.syntax.scopes import (
    KEY,
    STORED_KEY,
    Scopes,
    access_of,
    frame_named,
    is_stored_key,
)
from exprlang.runtime.host import Host, JsonPath
from exprlang.runtime.signature import Signature
from exprlang.semantics.environment import Environment
from exprlang.semantics.names import Names
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol, SymbolKind
from exprlang.semantics.variables import Access, Frame, Variable
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

# Where a value is written out: an expression in the file, or a part of the context.
_Origin: TypeAlias = Cursor | JsonPath | None
_MOST_HOPS = 24


class _Environment(Environment):
    has_null = False

    def lookup(self, name: str) -> Symbol | None:
        return self.host_function(name) or super().lookup(name)


class LiteexprNames(Names):
    def __init__(self, root: Cursor, host: Host) -> None:
        super().__init__(root, _Environment(host, library.SIGNATURES))
        self._items: dict[Span, dict[str | int, Cursor]] = {}

    @cached_property
    def bindings(self) -> Scopes:
        return Scopes(self.root)

    def variable_of(self, node: Cursor) -> Variable | None:
        named = ast.Named.cast(node)
        return self.bindings.variable_at(named.identifier.span) if named else None

    # Variables

    def symbol_of(self, variable: Variable) -> Symbol:
        name, writes = variable.name, variable.writes
        is_global = variable.frame is self.bindings.top
        provided = self.environment.lookup(name)
        first = self.bindings.first_at_top(name) if is_global and writes else None
        is_read = first and first.is_unconditional and first.access in (Access.READ, Access.UPDATE)
        if not writes or is_read:
            return provided or Symbol(name, SymbolKind.HOST)
        if is_global and provided and provided.kind is SymbolKind.HOST:
            return replace(provided, signature=None)
        value = write.value if (write := variable.only_write) else None
        kind = SymbolKind.GLOBAL if is_global else SymbolKind.LOCAL
        index = ast.Index.cast(value)
        if value and value.kind == k.LITERAL:
            kind = SymbolKind.CONSTANT
        elif index and ast.identifier_of(index.receiver.element) == "ARG":
            kind = SymbolKind.PARAMETER
        return Symbol(name, kind, writes[0].span, _signature(name, value))

    def outline_item(self, variable: Variable) -> OutlineItem | None:
        definition, value = super().outline_item(variable), variable.writes[0].value
        if not (definition and value and (signature := _signature(variable.name, value))):
            return definition
        entry = self.root.child_at(value.start) or value
        frames = self.bindings.reading(entry).frames
        body = next((it for it in reversed(frames) if it.body and it.body.end == value.end), None)
        children = self.outline(body) if body and body is not variable.frame else ()
        return definition._replace(signature=signature, children=tuple(children))

    def candidates(self, token: Cursor) -> Candidates:
        if token.parent and token.parent.kind == k.NAME:
            return Candidates(self._in_scope(token, self.frame_at(token)))
        if (member := ast.Access.cast(token.parent)) is None:
            return Candidates()
        receiver = member.receiver
        if frame := frame_named(receiver, self.frame_at(receiver.token_at(receiver.start))):
            visible = self._in_scope(token, frame)
            return Candidates(symbol for symbol in visible if symbol.kind is not SymbolKind.BUILTIN)
        # What is written out helps where the receiver's value is not known.
        origin = self._origin(receiver, _MOST_HOPS)
        if isinstance(origin, tuple):
            return Candidates(self.environment.members(origin), receiver=receiver.span)
        items = self._items_in(origin).values() if origin else ()
        fields = [self._field(item) for item in items if item.kind == k.PAIR]
        return Candidates(fields, receiver=receiver.span)

    def _in_scope(self, caret: Cursor, frame: Frame) -> Iterator[Symbol]:
        """The innermost first. A name may come more than once."""
        yield from map(self.symbol_of, self.visible(caret, frame))
        host, lookup = self.environment.host, self.environment.lookup
        automatic = library.AUTOMATIC_VARIABLES if frame.parent else ()
        samples = filter(is_name, host.variables or ())
        declared = filter(is_name, (*host.functions, *host.declared))
        provided = chain(automatic, samples, declared, library.BUILTINS)
        yield from filter(None, map(lookup, provided))
        # Without a context, the names that the file reads are all that is known of the host's.
        for variable in () if host.has_context else self.bindings.globals():
            occurrences = self.bindings.occurrences_of(variable)
            if not lookup(variable.name) and any(it.span != caret.span for it in occurrences):
                yield self.symbol_of(variable)

    # Keys

    def other_symbol(self, token: Cursor) -> Symbol | None:
        node = token.parent
        return self._field(node) if node and node.kind in (k.MEMBER, k.PAIR) else None

    def other_references(self, token: Cursor) -> Iterator[Reference]:
        symbol = self.other_symbol(token)
        for other in self.bindings.keys(KEY, symbol.name) if symbol else ():
            if self._field(other) == symbol:
                is_write = other.kind == k.PAIR or access_of(other) is not Access.READ
                yield Reference(ast.key_of(other).span, is_write)

    def _field(self, node: Cursor) -> Symbol:
        key = ast.key_of(node).text
        origin = ast.Pair(node).value if node.kind == k.PAIR else self._origin(node, _MOST_HOPS)
        if isinstance(origin, tuple):
            return Symbol(key, SymbolKind.HOST, host_path=origin)
        stores = filter(is_stored_key, self.bindings.keys(STORED_KEY, key))
        declaring = origin.parent if origin else next(stores, None)
        if declaring is None:
            return Symbol(key, SymbolKind.FIELD)
        signature = _signature(key, origin or ast.assigned_value(declaring))
        return Symbol(key, SymbolKind.FIELD, ast.key_of(declaring).span, signature)

    def _origin(self, node: Cursor, hops: int) -> _Origin:
        """Where a place most likely gets its value. A PAIR's value is not followed further."""
        if not hops:
            return None
        if variable := self.variable_of(node):
            if variable.frame is self.bindings.top and (root := self._part((), variable.name)):
                return root
            if not (variable.writes and (source := variable.writes[0].source)):
                return None
            origin = self._origin(source, hops - 1)
            return self._part(origin, 0) if variable.writes[0].access is Access.BIND else origin
        if (access := ast.Access.cast(node)) is None:
            return node
        index = ast.constant_of(ast.Access.key.of(node.element))
        key = ast.identifier_of(node.element) or (index if type(index) is int else 0)
        return self._part(self._origin(access.receiver, hops - 1), key)

    def _part(self, origin: _Origin, key: str | int) -> _Origin:
        if isinstance(origin, tuple):
            path = (*origin, key)
            return None if self.environment.host.sample(path) is None else path
        if not (origin and (item := self._items_in(origin).get(key))):
            return None
        return ast.Pair(item).value if item.kind == k.PAIR else ast.Item(item).expression

    def _items_in(self, node: Cursor) -> dict[str | int, Cursor]:
        """The ELEMENT or PAIR nodes of a literal."""
        if node.kind in (k.ARRAY, k.OBJECT) and node.span not in self._items:
            self._items[node.span] = {
                ast.key_of(item).text if item.kind == k.PAIR else index: item
                for index, item in enumerate(node.nodes)
            }
        return self._items.get(node.span, {})


def _signature(name: str, value: Cursor | None) -> Signature | None:
    is_function = value and ast.callee_of(value.element) == "FUNCTION"
    arguments = ast.Call(value).arguments if value and is_function else []
    text = ast.constant_of(arguments[0].element) if arguments else None
    signature = library.signature_for(text) if isinstance(text, str) else None
    return replace(signature, name=name) if signature else None
