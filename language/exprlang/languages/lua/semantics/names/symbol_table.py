"""The variables and fields that one file spells, and what it stores to each.

Which declaration a local's name refers to is decided in `syntax/scopes.py`. Which entities are
names for one value is decided in `tracing.py`.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Final

from exprlang.languages.lua.semantics.annotations import classes, comments, tags, types
from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.index.neighbours import Address
from exprlang.languages.lua.semantics.index.signatures import signature_of, takes_self
from exprlang.languages.lua.semantics.index.stores import LONGEST_PATH, Path, Store, Stores
from exprlang.languages.lua.semantics.index.summary import is_old_module
from exprlang.languages.lua.semantics.names import keys
from exprlang.languages.lua.semantics.names.fields import Fields
from exprlang.languages.lua.syntax import ast, scopes, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT, SEGMENTS
from exprlang.runtime.host import JsonPath, Sample, holds
from exprlang.runtime.modules import FileId
from exprlang.runtime.signature import Signature
from exprlang.semantics.dependencies import Key
from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

_NO_NAME: Final = ""


class Entity:
    """One variable or field, or a value without a name. All its occurrences share this object."""

    def __init__(
        self,
        table: "SymbolTable",
        path: Path,
        kind: SymbolKind,
        stores: Sequence[Store],
        declaration: Span | None = None,
    ) -> None:
        self.table = table
        self.path = path
        self.kind = kind
        self.stores = stores  # to it and to its fields
        own = [store for store in stores if len(store.path) == len(path)]
        self.values = [store for store in own if store.value]
        self.later_results = [store.start for store in own if not store.value]  # or no value
        self.declaration = declaration or (own[0].span if own else None)
        self.signature = next((store.signature for store in own if store.signature), None)
        self.key: Key = keys.NAMELESS
        self.owner: Entity | None = None  # for a field
        self.binding: Cursor | None = None  # for a local
        self.function: Cursor | None = None  # for a parameter
        self.address: Address | None = None  # if other files can add to it
        self.is_global = False  # it is a global, or a field of one
        self.is_provided = False  # by the library or the host
        self.host_path: JsonPath | None = None
        self.sample: Sample = None  # at `host_path`
        self.method: Cursor | None = None  # for `self`, the name of its function
        self.header_type = ""  # in a function's header
        self.tag: tags.Tag | None = None  # if only a comment declares it
        self.annotated: dict[str, tags.Tag] = {}  # its fields of that kind

    @property
    def name(self) -> str:
        return self.path[-1] if self.path else _NO_NAME

    @property
    def is_namespace_or_function(self) -> bool:
        """For one that is provided."""
        is_function = self.signature is not None and self.signature.parameters is not None
        return is_function or self.path in self.table.environment.namespaces

    @cached_property
    def fields(self) -> Fields:
        """The stores to each of its fields, those in its constructors included."""
        found: Stores = []
        for store in self.stores:
            found += stores.in_constructor(store) if len(store.path) == len(self.path) else (store,)
        return Fields(self.path, found, self.annotated)

    def has(self, key: str | int) -> bool:
        if not (key in self.fields and self.field(key).declaration):
            self.table.reads.update((self._key_of(key), keys.below(str(key))))
        if key in self.fields or holds(self.sample, _as_json(key)):
            return True
        return self.is_global and key in self.table.environment.namespaces.get(self.path, ())

    def field(self, key: str | int) -> "Entity":
        known = self.table.fields.get((self, key))
        field = known or self.table.fields.setdefault((self, key), self._new_field(key))
        self.table.reads.add(field.key)
        return field

    def keys_on_path(self) -> list[Key]:
        """Its own, and those of the tables on its path."""
        return [self.key, *(self.owner.keys_on_path() if self.owner and self.owner.path else ())]

    def has_fields(self) -> bool:
        self.table.reads.add(keys.below(self.name))
        return bool(self.fields)

    def _key_of(self, field: str | int) -> Key:
        return (keys.field if self.path else keys.global_)(str(field))

    def _new_field(self, key: str | int) -> "Entity":
        path, environment = (*self.path, str(key)), self.table.environment
        kind = SymbolKind.FIELD if self.path else SymbolKind.GLOBAL
        field = Entity(self.table, path, kind, self.fields.get(key, ()) if type(key) is str else ())
        field.owner, field.is_global, field.key = self, self.is_global, self._key_of(key)
        field.address = self.address and self.address.field(str(key))
        if tag := self.annotated.get(str(key)):
            field.annotate(tag)
        name = ".".join(path) if self.is_global and not field.declaration else ""
        if self.host_path is not None and holds(self.sample, _as_json(key)):
            field.kind, field.host_path = SymbolKind.HOST, (*self.host_path, _as_json(key))
            field.sample = environment.host.sample(field.host_path)
            field.signature = field.signature or environment.host.declared.get(name)
        elif provided := environment.host_function(name) or environment.builtin(name):
            field.kind, field.signature = provided.kind, provided.signature
            field.is_provided = True
        elif name and (path in environment.namespaces or name in environment.host.declared):
            field.kind, field.signature = SymbolKind.HOST, environment.host.declared.get(name)
            field.is_provided = path in environment.namespaces
        return field

    def annotate(self, tag: tags.Tag) -> None:
        self.tag = tag
        self.declaration = Span(tag.start, tag.start + len(tag.name)) if tag.start else None
        if function := types.function_of(tag.type):
            self.signature = Signature(".".join(self.path), function.parameters)

    @cached_property
    def comment(self) -> str:
        """Its doc comment. A parameter's is its function's."""
        text = self.table.text
        if self.tag:
            return f"--- {self.tag.text}" if self.tag.text else ""
        if self.function:
            return comments.of_function(text, self.function.start).of(text)
        starts = [store.start for store in self.values if store.signature]
        starts += [self.declaration.start] if self.declaration else []
        return next(filter(None, (comments.of_name(text, start) for start in starts[:2])), "")

    @cached_property
    def type(self) -> str:
        """As a comment gives it."""
        if self.tag:
            return self.tag.type
        if not self.table.has_tags or "@" not in self.comment:
            return ""
        comment = tags.read(self.comment)
        if self.kind is SymbolKind.PARAMETER:
            tag = comment.parameter(self.name)
            return tag.type if tag else ""
        named = [tag.name for tag in comment.all(tags.CLASS)[-1:]]
        return next(iter(named + [tag.type for tag in comment.all(tags.TYPE)]), "")


class SymbolTable:
    def __init__(self, file: FileId, parse: Parse, environment: Environment) -> None:
        self.file = file
        self.parse, self.root, self.text = parse, parse.root, parse.text
        self.environment = environment
        self.fields: dict[tuple[Entity, str | int], Entity] = {}  # by owner and key
        self.reads: set[Key] = set()  # gets the key of each fact that is asked for
        self._locals: dict[int, Entity] = {}
        self._values: dict[int, Entity] = {}
        self._resolver = scopes.CachingResolver()

    def forget_entities(self) -> None:
        """Each points back here, and such a cycle would keep the text until a full collection."""
        self.fields, self._locals, self._values = {}, {}, {}
        for name in ("globals", "_example_globals", "declared_types"):
            vars(self).pop(name, None)

    @cached_property
    def has_tags(self) -> bool:
        return "@" in self.text

    @cached_property
    def has_own_environment(self) -> bool:
        """Whether it may have a local `_ENV`."""
        return ENVIRONMENT in self.text

    @cached_property
    def is_old_module(self) -> bool:
        is_possible = self.has_own_environment or "module" in self.text or "setfenv" in self.text
        return is_possible and is_old_module(self.root)

    @cached_property
    def globals(self) -> Entity:
        """The table whose fields are the globals."""
        table = Entity(self, (), SymbolKind.BUILTIN, ())
        table.fields = Fields((), stores.to_globals(self.root))
        table.is_global, table.address = True, Address(self.file if self.is_old_module else None)
        table.host_path, table.sample = (), self.environment.host.variables
        return table

    def example_globals(self, place: Cursor) -> Mapping[str, Entity]:
        """Those that the examples assign, which only an example sees."""
        return self._example_globals if self.parse.examples.at(place.start) else {}

    @cached_property
    def _example_globals(self) -> dict[str, Entity]:
        root = self.parse.examples.root
        by_name: dict[str, list[Store]] = {}
        for store in stores.free_in(root):
            by_name.setdefault(store.path[0], []).append(store)
        found = (Entity(self, (name,), SymbolKind.GLOBAL, own) for name, own in by_name.items())
        return {it.name: it for it in found if it.declaration and not scopes.resolve(it.name, root)}

    @cached_property
    def exports(self) -> list[Cursor]:
        """What the file may return."""
        body = ast.Root(self.root).body
        if body.kind == k.ROOT or not body.element.children:  # a worksheet is no module
            return []
        last = ast.Return.cast(body.child_at(body.end - 1))
        returns = [last] if last else ast.returns_in(body)
        return [value for each in returns for value in each.values[:1]]

    def resolve(self, name: str, place: Cursor) -> Entity | None:
        """None for a global."""
        declaration = self._resolver.resolve(name, place)
        if declaration is None:
            self.reads.add(keys.global_(name))
        return self.local(declaration) if declaration else None

    def local(self, declaration: Cursor) -> Entity:
        """For what `scopes.resolve` gives."""
        known = self._locals.get(declaration.start)
        if known is None:
            known = self._locals[declaration.start] = self._new_local(declaration)
            known.key = keys.local(declaration)
        self.reads.add(known.key)
        return known

    def spelt(self, expression: Cursor, depth: int = 0) -> Entity | None:
        """For a binding, or a name followed by any number of constant keys."""
        if expression.kind == k.BINDING:
            return self.local(expression)
        if expression.kind == k.NAME:
            name = ast.name_of(expression.element)
            own = self.resolve(name, expression) or self.example_globals(expression).get(name)
            return own or (
                self.globals if (name,) in stores.ENVIRONMENTS else self.globals.field(name)
            )
        if depth > LONGEST_PATH or expression.kind not in k.ACCESSES:
            return None
        key = key_of(expression.element)
        owner = self.spelt(ast.Access(expression).receiver, depth + 1) if key else None
        if owner and owner.method:
            owner = self.spelt(ast.Member(owner.method).receiver, depth + 1) or owner
        return owner.field(key) if owner and key else None

    def holder_of(self, value: Cursor) -> Entity:
        """The variable or field that a constructor or a function is given to, if there is one."""
        if function := ast.NamedFunction.cast(value):
            return self.spelt(function.name) or self._nameless(value)
        call = ast.Call.with_argument(value, 0)
        whole = call.syntax if call and stores.metatable_arguments(call.syntax) else value
        holder = whole.parent
        if holder and holder.parent and holder.kind in (k.NAMED_FIELD, k.KEYED_FIELD):
            field = ast.Field(holder)
            key = ast.text_of(field.key.element) or ast.plain_string(field.key.element)
            if key and field.value.element is whole.element:
                return self.holder_of(holder.parent).field(key)
        if holder and holder.parent and holder.kind == k.EXPRESSIONS:
            for target, given in ast.given_by(holder.parent):
                if given and given.element is whole.element and (entity := self.spelt(target)):
                    return entity
        return self._nameless(value)

    def defined_at(self, offset: int) -> Entity | None:
        """What a store's last name stands for."""
        token = self.token_at(offset)
        holder = token.parent or token
        target = holder.parent if holder.kind == k.LITERAL else holder
        if target and target.parent and target.kind in ast.Field.kinds:
            return self.holder_of(target.parent).field(token.text.strip("\"'"))
        return self.spelt(target) if target else None

    def value_of(self, store: Store) -> Cursor:
        """With its parents, which a store does not keep."""
        assert store.value
        offset, width = store.start + store.distance, store.value.width
        nodes = self.token_at(offset + store.value.lead).ancestors()
        kind = store.value.kind
        found = (
            n for n in nodes if n.kind == kind and (n.offset, n.element.width) == (offset, width)
        )
        return next(found, Cursor(store.value, offset))

    def owner_of(self, parameter: Entity) -> Entity | None:
        """For a `self`, the table that its function is a field of."""
        is_self = parameter.function and parameter.name == "self"
        owner = self.holder_of(parameter.function).owner if parameter.function and is_self else None
        return owner if owner and owner.path else None

    def selves_of(self, table: Entity) -> Iterator[Entity]:
        """The `self` of each method that it is given as a value: `new = function(self)`."""
        for store in table.fields.functions():
            is_value = store.value and store.value.kind == k.FUNCTION
            if is_value and store.signature and takes_self(store.signature.parameters):
                function = self.value_of(store)
                if function.parent and len(store.path) == len(table.path) + 1:
                    yield self.local(ast.Function(function).parameters[0])

    def aliases_of(self, local: Entity) -> Iterator[Entity]:
        """The `b` of a top-level `local b = a`, if fields are stored through it."""
        for binding, value in self._renamings.get(local.name, ()) if local.binding else ():
            if self.spelt(value) is local and (alias := self.local(binding)).has_fields():
                yield alias

    @cached_property
    def _renamings(self) -> dict[str, list[tuple[Cursor, Cursor]]]:
        found: dict[str, list[tuple[Cursor, Cursor]]] = {}
        for statement in SEGMENTS.cursors(ast.Root(self.root).body):
            values = ast.values_of(statement.element) if statement.kind == k.LOCAL else ()
            if any(value.kind == k.NAME for value in values):
                for binding, value in ast.given_by(statement):
                    if value and value.kind == k.NAME:
                        found.setdefault(value.text, []).append((binding, value))
        return found

    def token_at(self, offset: int) -> Cursor:
        token = self.root.token_at(offset)
        example = self.parse.examples.at(offset) if not token.start <= offset < token.end else None
        return example.entry.token_at(offset) if example else token

    @cached_property
    def declared_types(self) -> dict[str, list[Entity]]:
        """For each class or alias: the entity with its fields, then its own table if it has one."""
        found: dict[str, list[Entity]] = {}
        for tag, fields, following in classes.declared_in(self.text) if self.has_tags else ():
            entity = Entity(self, (tag.name,), SymbolKind.FIELD, ())
            entity.annotate(tag)
            entity.annotated = {field.name: field for field in fields}
            own = self._declared_from(following) if following and tag.kind == tags.CLASS else None
            found.setdefault(tag.name, []).extend(filter(None, (entity, own)))
        return found

    def _declared_from(self, offset: int) -> Entity | None:
        """What the statement on that line gives a value to."""
        token = self.token_at(offset)
        is_on_line = not self.text[offset : token.start].strip(" \t")
        givers = (given for node in token.ancestors() if (given := ast.given_by(node)))
        target = next(givers, [(None, None)])[0][0] if is_on_line else None
        return self.spelt(target) if target and target.start >= offset else None

    def _nameless(self, value: Cursor) -> Entity:
        if value.start not in self._values:
            signature = signature_of(_NO_NAME, value.element)
            store = Store(value.start, (_NO_NAME,), value.element, -value.element.lead, signature)
            entity = self._values[value.start] = Entity(self, store.path, SymbolKind.FIELD, [store])
            entity.address = Address(self.file) if value.start in self._exported else None
        self.reads.add(keys.NAMELESS)
        return self._values[value.start]

    def _new_local(self, declaration: Cursor) -> Entity:
        holder = declaration.parent
        assert holder
        if declaration.kind == k.PARAMETERS:
            method = ast.FunctionStatement(holder).name
            entity = Entity(
                self, ("self",), SymbolKind.PARAMETER, (), ast.Member(method).opener.span
            )
        elif declaration.is_token:  # Lua 5.1's `arg`
            return Entity(self, ("arg",), SymbolKind.PARAMETER, (), declaration.span)
        else:
            kind = SymbolKind.PARAMETER if holder.kind == k.PARAMETERS else SymbolKind.LOCAL
            name = ast.Binding(declaration).identifier
            if name.text == ENVIRONMENT:  # its name is what gives it its effect
                kind = SymbolKind.BUILTIN
            found = stores.to_local(declaration)
            entity = Entity(self, (name.text,), kind, found, name.span)
        entity.binding = declaration
        entity.header_type = typed_headers.declared_type(declaration)
        function = holder if declaration.kind == k.PARAMETERS else holder.parent
        entity.function = function if entity.kind is SymbolKind.PARAMETER else None
        if entity.name == "self" and function and stores.has_self(function.element):
            entity.method = ast.FunctionStatement(function).name
            # Those to its fields count as the table's.
            entity.stores = [store for store in entity.stores if len(store.path) == 1]
        elif holder.kind == k.LOCAL and declaration.start in self._exported:
            entity.address = Address(self.file)
        return entity

    @cached_property
    def _exported(self) -> set[int]:
        """Where the tables that the file returns are declared, or are made."""
        values = [next(iter(stores.metatable_arguments(each)), each) for each in self.exports]
        named = (scopes.resolve(each.text, each) for each in values if each.kind == k.NAME)
        return {each.start for each in (*values, *filter(None, named))}


def key_of(access: Element) -> str | int | None:
    key = ast.Access.key.of(access)
    digits = ast.name_of(key) if key.kind == k.LITERAL else ""
    return int(digits) if digits.isdigit() and len(digits) < 10 else ast.key_of(access)


def _as_json(key: str | int) -> str | int:
    return key - 1 if isinstance(key, int) else key
