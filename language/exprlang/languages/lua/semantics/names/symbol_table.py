"""The variables and fields that a file's names refer to, as far as can be told without running it.

This serves navigation and completion, where a likely answer is better than none. No value is ever
computed from it. Which declaration a local's name refers to is decided in `syntax/scopes.py`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Final

from exprlang.languages.lua.runtime.effects.builtins import LIBRARIES, REQUIRE
from exprlang.languages.lua.semantics.names import stores
from exprlang.languages.lua.semantics.names.stores import LONGEST_PATH, Path, Store
from exprlang.languages.lua.syntax import ast, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.host import JsonPath, Sample, holds
from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

_CONSTRUCTORS: Final = frozenset({"new", "create"})
_ENVIRONMENTS: Final = frozenset({("_G",), ("_ENV",)})
_MOST_ALIASES = 5


class Entity:
    """One variable or field. All its occurrences share this object."""

    def __init__(
        self, path: Path, kind: SymbolKind, stores: Sequence[Store], declaration: Span | None = None
    ) -> None:
        self.path = path
        self.kind = kind
        self.stores = stores  # to it and to its fields
        own = [store for store in stores if len(store.path) == len(path)]
        self.values = [store for store in own if store.value]
        self.declaration = declaration or (own[0].span if own else None)
        self.signature = next((store.signature for store in own if store.signature), None)
        self.binding: Cursor | None = None  # for a local
        self.is_global = False  # it is a global, or a field of one
        self.host_path: JsonPath | None = None
        self.sample: Sample = None  # at `host_path`
        self.owner: Entity | None = None  # for `self`, the table of its method
        self.declared_type = ""  # in a function's header
        self.is_table_or_function = self.signature is not None
        self.children: dict[str | int, Entity] = {}

    @cached_property
    def fields(self) -> dict[str, list[Store]]:
        """The stores to each of its fields, those in its constructors included."""
        fields: dict[str, list[Store]] = {}
        for store in self.stores:
            for each in _in_constructor(store) if len(store.path) == len(self.path) else (store,):
                fields.setdefault(each.path[len(self.path)], []).append(each)
        return fields


class SymbolTable:
    def __init__(self, root: Cursor, environment: Environment) -> None:
        self._root = root
        self._environment = environment
        self._locals: dict[int, Entity] = {}
        self._origins: dict[Entity, Entity | None] = {}
        self._following: list[Entity] = []
        self._resolver = scopes.CachingResolver()

    @cached_property
    def globals(self) -> Entity:
        """The table whose fields are the globals."""
        found = stores.to_globals(self._root)
        plain = [s._replace(path=s.path[1:]) if s.path[:1] in _ENVIRONMENTS else s for s in found]
        table = Entity((), SymbolKind.BUILTIN, [store for store in plain if store.path])
        table.is_global = True
        table.host_path, table.sample = (), self._environment.host.variables
        return table

    def named(self, name: str, place: Cursor) -> Entity:
        declaration = self._resolver.resolve(name, place)
        return self.local(declaration) if declaration else self.field(self.globals, name)

    def local(self, declaration: Cursor) -> Entity:
        """For what `scopes.resolve` gives."""
        known = self._locals.get(declaration.start)
        return known or self._locals.setdefault(declaration.start, self._new_local(declaration))

    def of(self, expression: Cursor, depth: int = 0) -> Entity | None:
        """For a name followed by any number of constant keys."""
        kind = expression.kind
        if kind == k.NAME:
            return self.named(ast.name_of(expression.element), expression)
        if depth > LONGEST_PATH or (kind != k.PARENTHESIZED and kind not in k.ACCESSES):
            return None
        if kind == k.PARENTHESIZED:
            return self.of(ast.Parenthesized(expression).inner, depth + 1)
        key = _key_of(expression.element)
        owner = self.of(ast.Access(expression).receiver, depth + 1) if key else None
        return self.field(owner, key) if owner and key else None

    def field(self, owner: Entity, key: str | int) -> Entity:
        holder = next((each for each in self.alias_chain(owner) if self._has(each, key)), owner)
        if holder.is_global and holder.path in _ENVIRONMENTS:
            holder = self.globals
        known = holder.children.get(key)
        return known or holder.children.setdefault(key, self._new_field(holder, key))

    def members(self, owner: Entity) -> Iterator[Symbol]:
        """Its known fields: the file's own, the host's, the library's. A name may come twice."""
        for each in self.alias_chain(owner):
            yield from (self.symbol(self.field(each, key)) for key in each.fields)
            if each.host_path is not None:  # these may be too many to make entities for
                yield from self._environment.members(each.host_path)
            for key in self._environment.namespaces.get(each.path, ()) if each.is_global else ():
                yield self.symbol(self.field(each, key))

    def alias_chain(self, entity: Entity) -> Iterator[Entity]:
        """Itself, then what it is another name for, or an instance of."""
        link: Entity | None = entity
        for _ in range(_MOST_ALIASES):
            if link is None:
                break
            yield link
            link = self._origin(link)

    def symbol(self, entity: Entity) -> Symbol:
        signatures = (each.signature for each in self.alias_chain(entity) if each.signature)
        functions = (each for each in signatures if each.parameters is not None)
        signature = entity.signature or next(functions, None)
        name, kind = entity.path[-1], entity.kind
        return Symbol(name, kind, entity.declaration, signature, entity.host_path)

    def _new_local(self, declaration: Cursor) -> Entity:
        holder = declaration.parent
        assert holder
        if declaration.kind == k.PARAMETERS:
            method = ast.Member(ast.FunctionStatement(holder).name)
            entity = Entity(("self",), SymbolKind.PARAMETER, (), method.opener.span)
            entity.declared_type = typed_headers.declared_type(declaration)
            entity.owner = None if entity.declared_type else self.of(method.receiver)
            return entity
        if declaration.is_token:  # Lua 5.1's `arg`
            return Entity(("arg",), SymbolKind.PARAMETER, (), declaration.span)
        kind = SymbolKind.PARAMETER if holder.kind == k.PARAMETERS else SymbolKind.LOCAL
        name = ast.Binding(declaration).identifier
        if name.text == "_ENV":  # its name is what gives it its effect
            kind = SymbolKind.BUILTIN
        entity = Entity((name.text,), kind, stores.to_local(declaration), name.span)
        entity.binding = declaration
        entity.declared_type = typed_headers.declared_type(declaration)
        return entity

    def _new_field(self, owner: Entity, key: str | int) -> Entity:
        path = (*owner.path, str(key))
        kind = SymbolKind.FIELD if owner.path else SymbolKind.GLOBAL
        field = Entity(path, kind, owner.fields.get(key, ()) if isinstance(key, str) else ())
        field.is_global = owner.is_global
        name = ".".join(path) if owner.is_global and not field.declaration else ""
        environment = self._environment
        if owner.host_path is not None and holds(owner.sample, _as_json(key)):
            field.kind, field.host_path = SymbolKind.HOST, (*owner.host_path, _as_json(key))
            field.sample = environment.host.sample(field.host_path)
            field.signature = field.signature or environment.host.declared.get(name)
        elif provided := environment.host_function(name) or environment.builtin(name):
            field.kind, field.signature = provided.kind, provided.signature
            field.is_table_or_function = True
        elif name and (path in environment.namespaces or name in environment.host.declared):
            field.kind, field.signature = SymbolKind.HOST, environment.host.declared.get(name)
            field.is_table_or_function = path in environment.namespaces
        return field

    def _has(self, owner: Entity, key: str | int) -> bool:
        if key in owner.fields or holds(owner.sample, _as_json(key)):
            return True
        return owner.is_global and key in self._environment.namespaces.get(owner.path, ())

    def _origin(self, entity: Entity) -> Entity | None:
        if entity.is_global and entity.path in _ENVIRONMENTS:
            return self.globals
        if len(entity.values) != 1:
            return entity.owner
        # One may be made from another without end, or from itself.
        if entity not in self._origins and len(self._following) < _MOST_ALIASES:
            self._following.append(entity)
            source = self._source_of(entity.values[0])
            self._following.remove(entity)
            self._origins[entity] = source if source and len(source.path) < LONGEST_PATH else None
        return self._origins.get(entity)

    def _source_of(self, store: Store) -> Entity | None:
        assert store.value
        if (library := _required(store.value)) in self._environment.builtins:
            return self.field(self.globals, library)
        source = _source_in(Cursor(store.value, store.start + store.distance))
        if source is None:
            return None
        index = bisect_right(self._statements, source.start, key=lambda node: node.offset) - 1
        name = self._statements[index].token_at(source.start)
        return self.of(next(node for node in name.ancestors() if node.element is source.element))

    @cached_property
    def _statements(self) -> list[Cursor]:
        return ast.Root(self._root).body.nodes


def _key_of(access: Element) -> str | int | None:
    key = ast.Access.key.of(access)
    digits = ast.name_of(key) if key.kind == k.LITERAL else ""
    return int(digits) if digits.isdigit() and len(digits) < 10 else ast.key_of(access)


def _required(value: Element) -> str:
    """The `ffi` of `require "ffi"`, if that is a library's name."""
    is_required = ast.callee_of(value) == REQUIRE
    names = map(ast.plain_string, ast.arguments_of(value)) if is_required else ()
    return next((name for name in names if name and name in LIBRARIES), "")


def _as_json(key: str | int) -> str | int:
    return key - 1 if isinstance(key, int) else key


def _source_in(value: Cursor) -> Cursor | None:
    """`T` in `T`, `T or …`, `T.new(…)` and `setmetatable(…, T)`."""
    if ast.operator_of(value.element) == "or":
        return _source_in(ast.Binary(value).left)
    if call := ast.Call.cast(value):
        if (member := ast.Member.cast(call.callee)) and member.name in _CONSTRUCTORS:
            return _source_in(member.receiver)
        arguments = stores.metatable_arguments(value)
        return _source_in(arguments[1]) if len(arguments) == 2 else None
    is_named = value.kind == k.NAME or value.kind in k.ACCESSES
    return value if is_named and value.element.width else None


def _in_constructor(store: Store) -> Iterator[Store]:
    if store.value:
        value = Cursor(store.value, store.start + store.distance)
        table = next(iter(stores.metatable_arguments(value)), value)
        for field in table.nodes if table.kind == k.TABLE else ():
            yield from stores.made_by(field, store.path)
