"""What each name stands for: a variable, a built-in, a key of an object, or the host's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias

from exprlang.languages.liteexpr.runtime.library import AUTOMATIC_VARIABLES, BUILTINS, signature_for
from exprlang.languages.liteexpr.syntax.ast import arguments_of, callee_of, constant_of, name_of
from exprlang.languages.liteexpr.syntax.kinds import ARRAY, OBJECT, PAIR
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.languages.liteexpr.syntax.scopes import Frame, Mentions, Role, Variable, role_of
from exprlang.runtime.host import Host, JsonPath
from exprlang.runtime.signature import Signature
from exprlang.semantics.symbols import Candidates, Definition, Reference, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import INDEX, LITERAL, MEMBER, NAME
from exprlang.syntax.text import Span

# Where a value is written out: an expression in the file, or a part of the context.
_Origin: TypeAlias = Cursor | JsonPath | None
_MOST_HOPS = 24


class Names:
    def __init__(self, root: Cursor, host: Host) -> None:
        self.mentions = Mentions(root)
        self._host = host
        self._samples = host.variables or {}
        self._symbols: dict[Variable, Symbol] = {}
        self._items: dict[Span, dict[str | int, Cursor]] = {}
        self._keys: dict[str, list[Cursor]] = {}  # the PAIR and MEMBER nodes with each
        self._first_writes: dict[str, Cursor] = {}
        for node, _, _ in self.mentions.sites:
            if node.kind == PAIR or (node.kind == MEMBER and not self.variable_of(node)):
                self._keys.setdefault(key := _key_of(node).text, []).append(node)
                if node.kind == MEMBER and role_of(node) is not Role.READ:
                    self._first_writes.setdefault(key, node)

    def variable_of(self, node: Cursor) -> Variable | None:
        return self.mentions.variable_at.get(node.end) if node.kind in (NAME, MEMBER) else None

    def symbol_of(self, node: Cursor) -> Symbol | None:
        """For a NAME, a MEMBER or a PAIR."""
        if variable := self.variable_of(node):
            if variable not in self._symbols:
                self._symbols[variable] = self._symbol(variable)
            return self._symbols[variable]
        return self._field(node) if node.kind in (MEMBER, PAIR) else None

    def references(self, node: Cursor) -> list[Reference]:
        if variable := self.variable_of(node):
            return sorted(Reference(it.span, it.role is not Role.READ) for it in variable.mentions)
        symbol = self.symbol_of(node)
        return sorted(
            Reference(_key_of(other).span, other.kind == PAIR or role_of(other) is not Role.READ)
            for other in (self._keys.get(symbol.name, ()) if symbol else ())
            if self._field(other) == symbol
        )

    def candidates(self, node: Cursor) -> Candidates:
        if node.kind == NAME:
            return Candidates(self._visible(self.mentions.frame_of(node), node))
        if node.kind != MEMBER:
            return Candidates()
        if frame := self.mentions.frame_named(node.child(0)):
            visible = self._visible(frame, node)
            return Candidates(symbol for symbol in visible if symbol.kind is not SymbolKind.BUILTIN)
        receiver = node.child(0)
        # What is written out helps where the receiver's value is not known.
        origin = self._origin(receiver, _MOST_HOPS)
        items = self._items_in(origin).values() if isinstance(origin, Cursor) else ()
        sample = self._sample(origin) if isinstance(origin, tuple) else None
        symbols = [self._field(item) for item in items if item.kind == PAIR]
        if isinstance(origin, tuple) and isinstance(sample, dict):
            keys = (key for key, value in sample.items() if value is not None)
            symbols = [Symbol(key, SymbolKind.HOST, host_path=(*origin, key)) for key in keys]
        return Candidates(symbols, receiver=receiver.span)

    def outline(self) -> list[Definition]:
        bodies = {frame.body.end: frame for frame in self.mentions.frames if frame.body}
        return self._definitions(self.mentions.top, bodies)

    def provided(self, name: str) -> Symbol | None:
        """What a name is before the file assigns it."""
        if name in self._host.functions:
            return Symbol(name, SymbolKind.HOST, signature=self._host.functions[name].signature)
        if self._samples.get(name) is not None:
            return Symbol(name, SymbolKind.HOST, host_path=(name,))
        signature = BUILTINS[name].signature if name in BUILTINS else AUTOMATIC_VARIABLES.get(name)
        return Symbol(name, SymbolKind.BUILTIN, signature=signature) if signature else None

    # Variables

    def _symbol(self, variable: Variable) -> Symbol:
        name, writes, is_global = variable.name, variable.writes, variable.frame.parent is None
        provided, first = self.provided(name), variable.mentions[0]
        is_read_first = first.is_sure and first.role in (Role.READ, Role.UPDATE)
        if not writes or (is_global and is_read_first and first.frame is variable.frame):
            return provided or Symbol(name, SymbolKind.HOST)
        if is_global and provided and provided.kind is SymbolKind.HOST:
            return replace(provided, signature=None)
        value = _assigned(writes[0].node) if len(writes) == 1 else None
        kind = SymbolKind.GLOBAL if is_global else SymbolKind.LOCAL
        if value and value.kind == LITERAL:
            kind = SymbolKind.CONSTANT
        elif value and value.kind == INDEX and name_of(value.element.children[0]) == "ARG":
            kind = SymbolKind.PARAMETER
        return Symbol(name, kind, writes[0].span, _signature(name, value))

    def _visible(self, frame: Frame, caret: Cursor) -> Iterator[Symbol]:
        """The innermost first. A name may come more than once."""
        for outer in frame.outwards():
            for variable in outer.variables.values():
                if any(write.node.end != caret.end for write in variable.writes[:2]):
                    yield self._symbol(variable)
        automatic = AUTOMATIC_VARIABLES if frame.parent else ()
        names = chain(automatic, filter(is_name, self._samples), self._host.functions, BUILTINS)
        yield from filter(None, map(self.provided, names))
        # Without a context, the names that the file reads are all that is known of the host's.
        for name, variable in self.mentions.top.variables.items():
            is_guess = self._host.variables is None and not self.provided(name)
            if is_guess and any(it.node.end != caret.end for it in variable.mentions[:2]):
                yield self._symbol(variable)

    def _definitions(self, frame: Frame, bodies: dict[int, Frame]) -> list[Definition]:
        definitions = []
        for name, variable in frame.variables.items():
            if not variable.writes:
                continue
            first = variable.writes[0]
            value = _assigned(first.node)
            inner = bodies.get(value.end) if value and _signature(name, value) else None
            children = tuple(self._definitions(inner, bodies)) if inner else ()
            span = Span(first.node.start, (value or first.node).end)
            definitions.append(
                Definition(name, first.span, span, _signature(name, value), children)
            )
        return sorted(definitions, key=lambda definition: definition.span)

    # Keys

    def _field(self, node: Cursor) -> Symbol:
        key = _key_of(node).text
        origin = node.child(2) if node.kind == PAIR else self._origin(node, _MOST_HOPS)
        if isinstance(origin, tuple):
            return Symbol(key, SymbolKind.HOST, host_path=origin)
        declaring = origin.parent if origin else self._first_writes.get(key)
        if declaring is None:
            return Symbol(key, SymbolKind.FIELD)
        signature = _signature(key, origin or _assigned(declaring))
        return Symbol(key, SymbolKind.FIELD, _key_of(declaring).span, signature)

    def _origin(self, node: Cursor, hops: int) -> _Origin:
        """Where a place most likely gets its value. A PAIR's value is not followed further."""
        if not hops:
            return None
        if variable := self.variable_of(node):
            if variable.frame.parent is None and self._samples.get(variable.name) is not None:
                return (variable.name,)
            write = variable.writes[0] if variable.writes else None
            if write and write.role is Role.LOOP and write.node.parent:
                collections = write.node.parent.nodes[1:2]
                return (
                    self._part(self._origin(collections[0], hops - 1), 0) if collections else None
                )
            value = _assigned(write.node) if write else None
            return self._origin(value, hops - 1) if value else None
        if node.kind not in (MEMBER, INDEX):
            return node
        index = constant_of(node.element.children[2]) if node.kind == INDEX else None
        key = name_of(node.element) or (index if type(index) is int else 0)
        return self._part(self._origin(node.child(0), hops - 1), key)

    def _part(self, origin: _Origin, key: str | int) -> _Origin:
        if isinstance(origin, tuple):
            return (*origin, key) if self._sample((*origin, key)) is not None else None
        item = self._items_in(origin).get(key) if origin else None
        return item.child(2 if item.kind == PAIR else 0) if item else None

    def _items_in(self, node: Cursor) -> dict[str | int, Cursor]:
        """The ELEMENT or PAIR nodes of a literal."""
        if node.kind in (ARRAY, OBJECT) and node.span not in self._items:
            self._items[node.span] = {
                _key_of(item).text if item.kind == PAIR else index: item
                for index, item in enumerate(node.nodes)
            }
        return self._items.get(node.span, {})

    def _sample(self, path: JsonPath) -> Any:
        sample: Any = self._samples
        for key in path:
            if isinstance(sample, list):
                sample = sample[key] if isinstance(key, int) and 0 <= key < len(sample) else None
            else:
                sample = sample.get(key) if isinstance(sample, Mapping) else None
        return sample


def _key_of(node: Cursor) -> Cursor:
    return node.child(0 if node.kind == PAIR else -1)


def _assigned(place: Cursor) -> Cursor | None:
    """The right side, if the place is the left side of `=`."""
    return place.parent.child(2) if place.parent and role_of(place) is Role.ASSIGN else None


def _signature(name: str, value: Cursor | None) -> Signature | None:
    arguments = arguments_of(value) if value and callee_of(value.element) == "FUNCTION" else []
    text = constant_of(arguments[0].element) if arguments else None
    signature = signature_for(text) if isinstance(text, str) else None
    return replace(signature, name=name) if signature else None
