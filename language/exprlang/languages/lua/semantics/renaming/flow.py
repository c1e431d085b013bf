"""Follows tables forward from where they are made, to each expression that may have one.

It takes no account of order, nor of who calls. What holds a table, returns it or inherits from it
is followed too. The tracer is asked only which table is stored to and which function is called,
and its answers are checked by following those as well.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Final

from exprlang.languages.lua.runtime.effects.sharing import Kind
from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.semantics.index.signatures import parameters_of
from exprlang.languages.lua.semantics.index.stores import METATABLE
from exprlang.languages.lua.semantics.names.meanings import Names
from exprlang.languages.lua.semantics.names.symbol_table import Entity
from exprlang.languages.lua.semantics.renaming import forms, routes
from exprlang.languages.lua.semantics.renaming.heap import (
    INDEX,
    ITEM,
    RESULT,
    Access,
    Heap,
    Instance,
    Key,
    Mode,
    Special,
    Value,
)
from exprlang.languages.lua.semantics.renaming.sources import Sources, is_closed, makers_of
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.runtime.modules import FileId
from exprlang.semantics.symbols import Place, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

_INSPECT: Final = frozenset({"type", "print", "tostring", "rawequal", "rawlen"})
_TAKE_LISTS: Final = frozenset(
    {"ipairs", "unpack", *(f"table.{f}" for f in ("concat", "insert", "remove", "sort", "unpack"))}
)
_FIRST_PASSED_ON: Final = {"pcall": 1, "xpcall": 2}
_ON_ONE_TABLE: Final = frozenset({INDEX, "__newindex", "__call"})  # a key or an argument follows
_TESTING_KINDS: Final = frozenset({k.IF, k.WHILE, k.REPEAT, k.CALL_STATEMENT})


class Flow:
    def __init__(
        self, sources: Sources, tables: Iterable[Place], watch: Callable[[Heap], None] | None = None
    ) -> None:
        """`watch` sees the heap after each round, and may raise once it has seen enough."""
        self.heap = Heap()
        self.values: dict[Place, set[Value]] = defaultdict(set)  # of each expression
        # Whether they stay in variables and fields, so that no caller can be handed one.
        self.is_contained = True
        self.has_detour = False  # code that is not followed may get at one by a name
        self._sources = sources
        self._watch = watch
        self._bound: set[tuple[Place, Value]] = set()  # declarations, each with a value
        self._pending: dict[FileId, list[tuple[Span, Value]]] = defaultdict(list)
        self._global_names: set[str] = set()
        self._traced: list[tuple[Place, Value]] = []  # the tracer's answers that a value relies on
        self._handled: set[tuple[Value, Access]] = set()  # tables, each with a metamethod
        for table in sorted(tables):
            self._follow(table)
        self._run()
        self._add_strangers()
        self._run()
        for expression, value in self._traced:
            if Special.STRANGER in self.values[expression]:
                self.heap.leak(value, expression)

    # The fixed point

    def _follow(self, maker: Place) -> None:
        self._reach(maker, maker)

    def _reach(self, place: Place, value: Value) -> None:
        if value not in self.values[place]:
            self.values[place].add(value)
            self._pending[place.file].append((place.span, value))

    def _run(self) -> None:
        """A file at a time, so that few trees are needed at once."""
        while self._pending or self._read_fields() or self._apply_metamethods():
            file = next(iter(self._pending))
            names = self._sources.names(file)
            for span, value in self._pending[file]:
                names.neighbours.surroundings.poll()
                self._step(names, self._sources.node(Place(file, span)), value)
            del self._pending[file]

    def _read_fields(self) -> bool:
        """Whether that has reached anything new."""
        if self._watch:
            self._watch(self.heap)
        for value, access in self.heap.all_accesses(Mode.READ):
            if value is not Special.STRANGER:
                for held in self.heap.look_up(value, access.key):
                    self._reach(access.place, held)
            elif self.values[access.place]:
                self._reach(access.place, value)
        return bool(self._pending)

    def _add_strangers(self) -> None:
        stores = list(self.heap.all_accesses(Mode.STORE))
        for holder, access in stores:
            if not (access.source and self.values[access.source]):
                self.heap.mix(holder, access.key)
        seen = {access.place for _, access in stores}
        for holder in self.heap.leaks():
            for key in self.heap.data_keys(holder):
                found = routes.namesakes(self._sources, key)
                if any(n.kind == k.MEMBER and Place(file, n.span) not in seen for file, n in found):
                    self.heap.mix(holder, key)

    # Where an expression's value goes

    def _step(self, names: Names, node: Cursor, value: Value) -> None:
        here, parent = _place(names, node), node.parent
        assert parent
        if node.kind in k.FUNCTIONS:
            self.heap.functions.add(value)
        elif node.kind == k.TABLE and value == here:
            self._constructed(names, ast.Table(node), value)
        operator = ast.operator_of(parent.element)
        if node.kind in ast.NamedFunction.kinds:
            self._assign(names, ast.NamedFunction(node).name, value)
        elif parent.kind == k.PARENTHESIZED or operator == "or":
            self._reach(_place(names, parent), value)
        elif operator == "and":  # it gives its left side only if that is nil or false
            if ast.Binary(parent).right.span == node.span:
                self._reach(_place(names, parent), value)
        elif access := ast.Access.receiver.owner(node):
            self._index(names, access, value)
        elif ast.Call.callee.owner(node):
            self._access(value, Access(_place(names, parent), RESULT, Mode.READ))
        elif parent.kind == k.ARGUMENTS and parent.parent:
            call = ast.Call(parent.parent)
            position = [each.span for each in call.arguments].index(node.span)
            self._pass(names, call, position + bool(call.method), value)
        elif (field := ast.Field.cast(parent)) and field.value.span == node.span and parent.parent:
            self._store([_place(names, parent.parent)], forms.key_of_field(field), value, here)
        elif parent.kind == k.EXPRESSIONS and parent.parent:
            self._give(names, parent.parent, node, value)
        elif operator in ("==", "~="):
            self._compare(ast.Binary(parent), value)
        elif operator not in ("not", "#") and parent.kind not in _TESTING_KINDS:
            self.heap.leak(value, here)

    def _give(self, names: Names, statement: Cursor, node: Cursor, value: Value) -> None:
        given = ast.given_by(statement)
        targets = (target for target, source in given if source and source.span == node.span)
        if target := next(targets, None):
            self._assign(names, target, value)
        elif statement.kind == k.RETURN and ast.Return(statement).values[0].span == node.span:
            self._return(names, statement, value)
        elif statement.kind != k.ENTRY:  # which only shows it
            self.heap.leak(value, _place(names, node))

    def _access(self, value: Value, access: Access) -> None:
        self.heap.accesses[value][access] = None

    # Variables and fields

    def _assign(self, names: Names, target: Cursor, value: Value) -> None:
        table, here = names.table, _place(names, target)
        if access := ast.Access.cast(target):
            self._store(
                self._origins(names, access.receiver, value), forms.key(access.key), value, here
            )
        elif target.kind not in (k.BINDING, k.NAME):
            self.heap.leak(value, here)
        elif (variable := table.spelt(target)) and variable.binding:
            self._bind(variable, value)
        elif (
            table.is_old_module
            or table.resolve(ENVIRONMENT, target)
            or "setfenv" in table.text
            or routes.loads_unseen_code(self._sources, table.file)
        ):
            self.heap.leak(value, here)
        else:
            self._store([Special.GLOBALS], ast.name_of(target.element), value, here)

    def _bind(self, local: Entity, value: Value) -> None:
        assert local.declaration
        file = local.table.file
        declaration = Place(file, local.declaration)
        if (declaration, value) in self._bound:
            return
        self._bound.add((declaration, value))
        if local.name == ENVIRONMENT or routes.is_open_to_debug(local):
            self.heap.leak(value, declaration)
        for node in routes.to_local(local):
            if node.kind == k.ERROR:
                self.heap.leak(value, Place(file, node.span))
            else:
                self._reach(Place(file, node.span), value)

    def _origins(self, names: Names, expression: Cursor, dependant: Value) -> list[Value]:
        """All that it may be, or else nothing. If that proves wrong, `dependant` leaks."""
        trace = names.trace(expression)
        if not (trace.is_open or trace.makers) and any(not each.path for each in trace.same):
            return [Special.GLOBALS]
        makers = sorted(makers_of(trace)) if is_closed(trace) else []
        for maker in makers:
            self._follow(maker)
        self._traced.append((_place(names, expression), dependant))
        return [*makers]

    def _store(self, holders: list[Value], key: Key, value: Value, place: Place) -> None:
        is_for_lua = key is not ANY_KEY and key.startswith("__") and key != INDEX
        is_handler = key == INDEX and value in self.heap.functions
        if key is ANY_KEY or is_for_lua or is_handler or not holders:
            self.heap.leak(value, place)
            return
        for holder in holders:
            self.heap.fields[holder][key].add(value)
            if isinstance(holder, Place):
                self._follow(holder)
            else:
                self._follow_global(key)

    def _follow_global(self, name: str) -> None:
        if name in self._global_names:
            return
        if not self._global_names:
            self.is_contained = False
            self.has_detour |= routes.has_code_in_strings(self._sources)
            for file, node in routes.to_globals(self._sources):
                if node.kind == k.NAME and not ast.is_assigned(node):
                    self._reach(Place(file, node.span), Special.GLOBALS)
        self._global_names.add(name)
        for file, node in routes.to_global(self._sources, name):
            self._use_field(file, node, Special.GLOBALS, name)

    def _index(self, names: Names, access: ast.Access, value: Value) -> None:
        node = access.syntax
        self._use_field(names.table.file, node, value, forms.key(access.key))
        if ast.is_assigned(node):
            self._define_method(names, forms.source_of(node), value)
        elif node.kind == k.METHOD and (call := ast.Call.cast(node.parent)):
            self._pass(names, call, 0, value)

    def _use_field(self, file: FileId, node: Cursor, holder: Value, key: Key) -> None:
        source = forms.source_of(node)
        if not ast.is_assigned(node):
            mode, source = Mode.HAND_OUT if node.kind == k.ERROR else Mode.READ, None
        elif source and key is not ANY_KEY and ast.literal_kind(source.element) == "nil":
            return
        else:
            mode = Mode.STORE
        pattern = ast.string_pattern(ast.Index(node).key.element) if node.kind == k.INDEX else "*"
        stored = Place(file, source.span) if source else None
        self._access(holder, Access(Place(file, node.span), key, mode, stored, pattern))

    def _constructed(self, names: Names, constructor: ast.Table, table: Value) -> None:
        for field in constructor.fields:
            key = forms.key_of_field(field)
            if key is ANY_KEY or key.startswith("__"):
                place, source = _place(names, field.key), _place(names, field.value)
                self._access(table, Access(place, key, Mode.STORE, source))
            self._define_method(names, field.value, table)

    # Functions

    def _define_method(self, names: Names, code: Cursor | None, table: Value) -> None:
        function = ast.Function.cast(code)
        has_self = function and (parameters_of(function.syntax.element) or ())[:1] == ("self",)
        if function and has_self and isinstance(table, Place):
            self.is_contained = False
            self._bind(names.table.local(function.declarations[0]), Instance(table))

    def _return(self, names: Names, statement: Cursor, value: Value) -> None:
        function = next((each for each in statement.ancestors() if each.kind in k.FUNCTIONS), None)
        if function:
            self.is_contained = False
            self._store([_place(names, function)], RESULT, value, _place(names, statement))
        elif names.neighbours.surroundings.is_module(names.table.file):
            self._export(names.table.file, value)
        else:
            self.heap.leak(value, _place(names, statement))

    def _pass(self, names: Names, call: ast.Call, position: int, value: Value) -> None:
        """`position` counts the receiver of a method."""
        if builtin := _builtin(names, call.callee):
            self._pass_to_builtin(names, call, builtin, position, value)
        else:
            callees = self._origins(names, call.callee, value)
            self._call(callees, position, value, _place(names, call.syntax))

    def _call(self, callees: list[Value], position: int, value: Value, place: Place) -> None:
        self.is_contained = False
        if not callees:
            self.heap.leak(value, place)
        for callee in callees:
            function = (
                ast.Function.cast(self._sources.node(callee)) if type(callee) is Place else None
            )
            if function and type(callee) is Place and function.declarations[position:]:
                table = self._sources.names(callee.file).table
                self._bind(table.local(function.declarations[position]), value)
            elif not function or function.dots:
                self.heap.leak(value, place)

    def _pass_to_builtin(
        self, names: Names, call: ast.Call, builtin: str, position: int, value: Value
    ) -> None:
        here, arguments = _place(names, call.syntax), call.arguments
        match builtin, position:
            case _ if builtin in _INSPECT:
                pass
            case _, 0 if builtin in _TAKE_LISTS:
                self._access(value, Access(here, ITEM, Mode.HAND_OUT))
            case "assert", 0:
                self._reach(here, value)
            case "rawget", 0 if arguments[1:]:
                self.is_contained = False
                self._access(value, Access(here, forms.key(arguments[1]), Mode.READ))
            case "rawset", 0 if arguments[1:]:
                self.is_contained = False
                self._access(value, Access(here, forms.key(arguments[1]), Mode.STORE))
                self._reach(here, value)
            case "getmetatable", 0:
                self._access(value, Access(here, METATABLE, Mode.READ))
            case "setmetatable", 0 if arguments[1:]:
                self._reach(here, value)
                self._give_metatable(names, value, arguments[1])
            case _ if builtin in _FIRST_PASSED_ON and position >= _FIRST_PASSED_ON[builtin]:
                self.heap.leak(value, here)  # and yet it matters whose `self` it becomes
                callees = self._origins(names, arguments[0], value)
                self._call(callees, position - _FIRST_PASSED_ON[builtin], value, here)
            case "setmetatable", 1:
                self._make_metatable(names, call, value)
            case _:
                self.heap.leak(value, here)

    # Metatables

    def _make_metatable(self, names: Names, call: ast.Call, metatable: Value) -> None:
        here, table = _place(names, call.syntax), call.arguments[0]
        self.is_contained = False
        objects = self._origins(names, table, here)
        if not objects:  # whoever has made it still has it
            objects = [here]
            self.heap.leak(here, here)
            self._reach(here, here)
            if table.kind == k.NAME and (local := names.table.resolve(table.text, table)):
                self._bind(local, here)
        for each in objects:
            self.heap.metatables[each].add(metatable)

    def _give_metatable(self, names: Names, table: Value, metatable: Cursor) -> None:
        if origins := self._origins(names, metatable, table):
            self.heap.metatables[table].update(origins)
        elif ast.literal_kind(metatable.element) != "nil":
            self.heap.leak(table, _place(names, metatable))

    def _apply_metamethods(self) -> bool:
        """Whether that has reached anything new."""
        for table, metatables in list(self.heap.metatables.items()):
            for access in [each for it in metatables for each in self.heap.accesses[it]]:
                is_event = access.mode is Mode.STORE and (access.key or "").startswith("__")
                if is_event:
                    self._apply_metamethod(table, access)
        return bool(self._pending)

    def _apply_metamethod(self, table: Value, store: Access) -> None:
        if (table, store) in self._handled:
            return
        self._handled.add((table, store))
        if store.source is None:
            self.heap.leak(table, store.place)
            return
        names, code = self._sources.names(store.source.file), self._sources.node(store.source)
        handler = names.trace(code)
        is_called = handler.is_open or any(names.tracer.functions(handler))
        origins = self._origins(names, code, table)
        if store.key == "__newindex" or (store.key == INDEX and is_called):
            self._access(table, Access(store.place, ANY_KEY, Mode.HAND_OUT))
        if is_called:
            for position in range(1 if store.key in _ON_ONE_TABLE else 2):
                self._call(origins, position, table, store.place)

    def _compare(self, comparison: ast.Binary, value: Value) -> None:
        """The other side may have any `__eq` of the project."""
        if k.LITERAL not in (comparison.left.kind, comparison.right.kind):
            for store in self._equalities:
                self._apply_metamethod(value, store)

    @cached_property
    def _equalities(self) -> list[Access]:
        stores = []
        for file, node in routes.namesakes(self._sources, "__eq"):
            code = ast.Field(node).value if node.kind == k.NAMED_FIELD else forms.source_of(node)
            source = Place(file, code.span) if code else None
            stores.append(Access(Place(file, node.span), "__eq", Mode.STORE, source))
        return stores

    # Modules

    def _export(self, module: FileId, value: Value) -> None:
        for file, call in routes.to_module(self._sources, module):
            if ast.callee_of(call.element) != "pcall":
                self._reach(Place(file, call.span), value)
            elif target := forms.second_target(call):
                self._assign(self._sources.names(file), target, value)
            elif call.parent and call.parent.kind != k.CALL_STATEMENT:
                self.heap.leak(value, Place(file, call.span))
        for file, touches in routes.detours(self._sources, module):
            self.has_detour, anywhere = True, Place(file, Span(0, 0))
            for kind, keys, _ in touches:
                if keys:
                    key = keys[0] if type(keys[0]) is str else ANY_KEY
                    self._access(value, Access(anywhere, key, Mode.HAND_OUT))
                elif kind is not Kind.DETOUR:
                    self.heap.leak(value, anywhere)


def _place(names: Names, node: Cursor) -> Place:
    return Place(names.table.file, node.span)


def _builtin(names: Names, callee: Cursor) -> str | None:
    """The member of the library that it is sure to be."""
    trace = names.trace(callee)
    found = (e for e in trace.same if e.kind is SymbolKind.BUILTIN and e in trace.makers)
    return next((".".join(each.path) for each in found), None) if trace.is_sure else None
