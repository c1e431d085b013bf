"""Follows a value back to where it is made: through aliases, modules, calls and metatables.

It reads and never runs, and takes no account of order. No value is ever computed from it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.effects.builtins import LIBRARIES
from exprlang.languages.lua.semantics.annotations import tags, types
from exprlang.languages.lua.semantics.index import stores
from exprlang.languages.lua.semantics.index.mentions import required_by
from exprlang.languages.lua.semantics.index.stores import METATABLE, Store
from exprlang.languages.lua.semantics.names.entities import Entities
from exprlang.languages.lua.semantics.names.symbol_table import Entity, SymbolTable, key_of
from exprlang.languages.lua.semantics.names.trace import Trace
from exprlang.languages.lua.syntax import ast, typed_headers
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.cursor import Cursor

_MOST_STEPS: Final = 2_000
_MOST_SOURCES: Final = 8  # of a variable's values, or of a function's returns
_CONSTRUCTORS: Final = frozenset({"new", "create", "New", "Create", "extend", "subclass"})
_GIVE_STRINGS: Final = frozenset(
    {"tostring", "type", "table.concat"}
    | {f"string.{name}" for name in ("char", "format", "gsub", "lower", "rep", "sub", "upper")}
)
_PASS_THROUGH: Final = ("assert", "setmetatable")
_BY_NAME: Final = (*_PASS_THROUGH, "require", "pcall")


class _TooFar(Exception):
    pass


class _Known(NamedTuple):
    trace: Trace
    steps: int


class Tracer:
    """An answer does not depend on what was asked before: a known one costs the steps it took."""

    def __init__(self, entities: Entities, *, follows_calls: bool) -> None:
        self.entities = entities
        self.follows_calls = follows_calls
        self._known: dict[Hashable, _Known] = {}
        self._answers: dict[Hashable, Trace] = {}  # those that hold only when asked from outside
        self._under_way: list[Hashable] = []
        self._steps = self._circles = 0

    # Questions

    def of(self, table: SymbolTable, expression: Cursor, position: int = 0) -> Trace:
        """Of an expression's first value, or of a later one."""
        if expression.kind == k.NAME and (
            local := table.resolve(ast.name_of(expression.element), expression)
        ):
            return self.of_entity(local)
        key = table.file, expression.span, position
        return self._once(key, lambda: self._expression(table, expression, position), ())

    def of_entity(self, entity: Entity) -> Trace:
        return self._once(entity, lambda: self._entity(entity), [entity])

    def of_type(self, type: str, sayer: Entity) -> Trace:
        return self._once((type, sayer.table.file), lambda: self._type(type, sayer), ())

    def fields(self, trace: Trace, key: str | int) -> list[Entity]:
        """Those that give the value a field, the nearest first."""
        found = (field for owner in trace for field in self.entities.fields(owner, key))
        return list(dict.fromkeys(found))

    def globals(self, table: SymbolTable) -> Trace:
        return Trace(self.entities.globals(table))

    def functions(self, trace: Trace) -> Iterator[tuple[Entity, ast.Function]]:
        for entity in trace.same:
            for store in entity.values[:_MOST_SOURCES]:
                if store.signature and (
                    function := ast.Function.cast(entity.table.value_of(store))
                ):
                    yield entity, function

    def _once(self, key: Hashable, compute: Callable[[], Trace], least: Sequence[Entity]) -> Trace:
        is_outermost = not self._under_way
        if is_outermost:
            if key in self._answers:
                return self._answers[key]
            self._steps = 0
        try:
            trace = self._computed(key, compute, least)
        except _TooFar:
            if not is_outermost:
                raise
            trace = Trace(least, is_open=True)
        if is_outermost:
            self._answers[key] = trace
        return trace

    def _computed(
        self, key: Hashable, compute: Callable[[], Trace], least: Sequence[Entity]
    ) -> Trace:
        known, steps, circles = self._known.get(key), self._steps, self._circles
        self._steps += known.steps if known else 1
        if self._steps > _MOST_STEPS:
            raise _TooFar
        if known:
            return known.trace
        if key in self._under_way:
            self._circles += 1
            return Trace(least)
        self._under_way.append(key)
        try:
            trace = compute()
        finally:
            self._under_way.pop()
        if circles == self._circles:
            self._known[key] = _Known(trace, self._steps - steps)
        return trace

    # Variables and fields

    def _entity(self, entity: Entity) -> Trace:
        trace = Trace([entity])
        if entity.is_global and entity.path in stores.ENVIRONMENTS:
            return trace.add(self.globals(entity.table))
        if entity.host_path is not None or entity.is_provided:
            is_value = entity.is_provided and not entity.is_namespace_or_function
            trace.is_string, trace.is_open = isinstance(entity.sample, str), is_value
            trace.makers[entity] = None
        elif entity.header_type in typed_headers.TYPES:
            trace.is_string = entity.header_type == typed_headers.TEXT
        elif entity.method and not entity.type:
            trace.add(self._self(self.of(entity.table, ast.Member(entity.method).receiver)))
        elif entity.function and entity.name == "self" and not entity.type:
            owner = entity.table.owner_of(entity)
            trace.add(self._self(self.of_entity(owner)) if owner else Trace())
            trace.is_open = True
        elif not entity.values or (entity.binding and entity.values[0].span != entity.declaration):
            trace.add(self._without_value(entity))
        for store in entity.values[:_MOST_SOURCES]:
            trace.add(self._stored(entity, store))
        for start in entity.later_results[:_MOST_SOURCES]:
            trace.add(self._later_result(entity.table, entity.table.token_at(start)))
        trace.is_open |= max(len(entity.values), len(entity.later_results)) > _MOST_SOURCES
        trace.same |= dict.fromkeys(entity.table.aliases_of(entity))
        if self.follows_calls:
            trace.same |= dict.fromkeys(entity.table.selves_of(entity))
        if METATABLE in entity.fields:
            trace.inherit(self._index_of(self.of_entity(entity.field(METATABLE))))
        return self._with_type(trace, self.of_type(entity.type, entity)) if entity.type else trace

    def _with_type(self, trace: Trace, typed: Trace) -> Trace:
        """A comment is believed where the code does not tell."""
        if trace.makers and not trace.is_open:
            trace.item_types += typed.item_types
            trace.inherited |= typed.inherited
        elif typed.makers or typed.is_string:
            trace.add(typed)
            trace.makers, trace.is_open = dict(typed.makers), typed.is_open
        return trace

    def _without_value(self, entity: Entity) -> Trace:
        binding = entity.binding
        holder = binding.parent if binding else None
        if binding and holder and holder.kind == k.GENERIC_FOR:
            return self._loop_variable(entity.table, ast.GenericFor(holder), binding)
        is_local = holder is not None and holder.kind in (k.LOCAL, k.NUMERIC_FOR)
        # One that only has fields stored to is another file's, or the host's.
        return Trace(is_open=not (is_local or (entity.later_results and not binding)))

    def _later_result(self, table: SymbolTable, name: Cursor) -> Trace:
        """For the `b` of `a, b = f()`."""
        source, position = ast.initializer_of(name.parent) if name.parent else (None, 0)
        return self.of(table, source, position) if source else Trace()

    def _stored(self, entity: Entity, store: Store) -> Trace:
        assert store.value
        if store.value.kind == k.TABLE or store.signature:
            return _made_by(entity, store.start)
        if store.value.kind == k.LITERAL:
            return Trace.string() if ast.literal_kind(store.value) == k.STRING else Trace()
        return self.of(entity.table, entity.table.value_of(store))

    def _self(self, owner: Trace) -> Trace:
        """The method's table stands for its objects, which also have what they were made with."""
        trace = Trace().add(owner)
        for each in owner.same if self.follows_calls else ():
            trace.same |= dict.fromkeys(self.entities.metatables(each.table).objects.get(each, ()))
        return trace

    def _index_of(self, metatable: Trace) -> Trace:
        """Where a metatable sends those that lack a field. Unfinished code may not say."""
        fields = self.fields(metatable, "__index")
        trace = self._any_of(fields) if fields else Trace(is_open=True).add(metatable)
        trace.is_open |= metatable.is_open or any(entity.signature for entity in trace.same)
        return trace

    def _any_of(self, entities: Sequence[Entity]) -> Trace:
        trace = Trace()
        valued = [each for each in entities if each.declaration or each.type or each.is_provided]
        for entity in entities:
            trace.add(self.of_entity(entity) if entity in valued or not valued else Trace([entity]))
        return trace

    def _field(self, owner: Trace, key: str | int) -> Trace:
        if fields := self.fields(owner, key):
            trace = self._any_of(fields)
            trace.is_open |= owner.is_open
            return trace
        return self._items(owner).add(Trace(each.field(key) for each in owner.same))

    def _items(self, owner: Trace) -> Trace:
        trace = Trace(is_open=not owner.item_types)
        for type, sayer in owner.item_types:
            trace.add(self.of_type(type, sayer))
        return trace

    def _loop_variable(self, table: SymbolTable, loop: ast.GenericFor, binding: Cursor) -> Trace:
        call = ast.Call.cast(ast.Expressions(loop.header).first) if loop.header.nodes else None
        callee = ast.last_name_of(call.callee.element) if call else ""
        if callee in ("gmatch", "lines"):
            return Trace.string()
        is_item = [each.start for each in loop.bindings][1:2] == [binding.start]
        if call and callee in ("pairs", "ipairs") and is_item and call.arguments:
            return self._items(self.of(table, call.arguments[0]))
        return Trace(is_open=True)

    def _type(self, type: str, sayer: Entity) -> Trace:
        trace = Trace()
        for each in types.alternatives(type):
            if each == "string" or each[0] in "\"'":
                trace.is_string = True
            elif item := types.element_of(each):
                trace.item_types.append((item, sayer))
                trace.makers[each] = None
            elif each in ("number", "integer", "boolean") or types.function_of(each):
                trace.makers[each] = None
            elif entities := self.entities.of_type(each, sayer.table):
                trace.add(self._class(each, entities))
            else:
                trace.is_open = True
        return trace

    def _class(self, name: str, entities: Sequence[Entity]) -> Trace:
        trace = Trace()
        for entity in entities:
            if entity.tag and entity.tag.kind == tags.ALIAS:
                return self.of_type(entity.tag.type, entity)
            trace.inherit(Trace([entity]) if entity.tag else self.of_entity(entity))
        for entity in entities:
            for parent in entity.tag.type.split(",") if entity.tag and entity.tag.type else ():
                trace.inherit(self.of_type(parent.strip(), entity))
        trace.makers[name] = None
        return trace

    # Expressions

    def _expression(self, table: SymbolTable, node: Cursor, position: int) -> Trace:
        kind = node.kind
        if kind == k.CALL:
            return self._call(table, ast.Call(node), position)
        if kind == k.NAME:
            name, globals_ = ast.name_of(node.element), self.globals(table)
            if table.has_own_environment and table.resolve(ENVIRONMENT, node):
                globals_.is_open = True
            if own := table.example_globals(node).get(name):
                return self._any_of([own, *self.fields(globals_, name)])
            return globals_ if (name,) in stores.ENVIRONMENTS else self._field(globals_, name)
        if kind in k.ACCESSES:
            owner, key = self.of(table, ast.Access(node).receiver), key_of(node.element)
            if kind == k.METHOD and owner.is_string:
                owner = Trace().add(owner).add(self.string_library())
            return self._field(owner, key) if key else self._items(owner)
        if kind == k.PARENTHESIZED:
            return self.of(table, ast.Parenthesized(node).inner)
        if kind == k.TABLE or kind in k.FUNCTIONS:
            holder = table.holder_of(node)
            stored = (s.start for s in holder.values if s.start + s.distance == node.offset)
            return _made_by(holder, next(stored, node.start))
        if kind == k.BINARY and (symbol := ast.operator_of(node.element)) in ("and", "or"):
            left, right = ast.Binary(node).left, self.of(table, ast.Binary(node).right)
            return Trace().add(self.of(table, left)).add(right) if symbol == "or" else right
        if ast.operator_of(node.element) == ".." or ast.literal_kind(node.element) == k.STRING:
            return Trace.string()
        is_plain = kind == k.LITERAL or ast.operator_of(node.element) in ("not", "#", "==", "~=")
        return Trace(is_open=not is_plain)

    def string_library(self) -> Trace:
        return self._field(self.globals(self.entities.own), "string")

    def _call(self, table: SymbolTable, call: ast.Call, position: int) -> Trace:
        name, arguments = ast.callee_of(call.syntax.element), call.arguments
        if name in _BY_NAME and (local := table.resolve(name, call.callee)) and local.signature:
            name = ""  # the file's own function
        if name and required_by(call.syntax.element):
            is_module = position == (name == "pcall")
            return self._module(table, arguments[position]) if is_module else Trace()
        if name in _PASS_THROUGH and position < len(arguments):
            trace = Trace().add(self.of(table, arguments[position]))
            if name == "setmetatable" and arguments[1:]:
                metatable = self.of(table, arguments[1])
                trace.inherit(self._index_of(metatable))
                trace.metatables |= metatable.same
            return trace
        trace = self._results(table, call, position) if self.follows_calls else Trace(is_open=True)
        return self._with_guess(table, call, trace) if trace.is_open and not position else trace

    def _module(self, table: SymbolTable, argument: Cursor) -> Trace:
        name = ast.simple_string(argument.element)
        if name in LIBRARIES and name and name in self.entities.own.environment.builtins:
            return self._field(self.globals(self.entities.own), name)
        # `require(… .. ".name")` is how a library finds its own parts, wherever it is put.
        last = ast.Binary(argument).right if ast.operator_of(argument.element) == ".." else None
        guess = (ast.simple_string(last.element) or "").lstrip(".") if last else ""
        file = self.entities.neighbours.find(name or guess, table.file) if name or guess else None
        if file is None:
            return Trace(is_open=True)
        module = self.entities.table(file)
        trace = Trace([module.globals] * module.is_old_module, is_open=not name)
        for export in module.exports[:_MOST_SOURCES]:
            trace.add(self.of(module, export))
        return trace if trace.same or trace.is_string else Trace(is_open=True)

    def _results(self, table: SymbolTable, call: ast.Call, position: int) -> Trace:
        callee = self.of(table, call.callee)
        arguments = [call.method.receiver] if call.method else []
        arguments += call.arguments
        if not any(entity.signature for entity in callee.same):
            callee, arguments = self._any_of(self._call_handlers(callee)), [call.callee, *arguments]
            callee.is_open = True
        trace = Trace(is_open=callee.is_open)
        for entity in callee.same:
            if entity.kind is SymbolKind.BUILTIN and entity.signature:
                is_string = entity.signature.name in _GIVE_STRINGS and not position
                trace.add(Trace.string() if is_string else Trace(is_open=True))
            elif entity.kind is SymbolKind.HOST:
                trace.is_open = True
            elif declared := _result_types(entity)[position : position + 1]:
                typed = self.of_type(declared[0], entity)
                if (typed.makers or typed.is_string) and not typed.is_open:
                    return Trace().add(typed)
                trace.is_open |= not entity.values
        for entity, function in self.functions(callee):
            returned = self._returned(entity.table, function, position)
            trace.add(self._with_arguments(returned, entity.table, function, table, arguments))
        return trace

    def _call_handlers(self, callee: Trace) -> list[Entity]:
        metatables = Trace(callee.metatables)
        for entity in callee.same:
            if METATABLE in entity.fields:
                metatables.add(self.of_entity(entity.field(METATABLE)))
        return self.fields(metatables, "__call")

    def _returned(self, table: SymbolTable, function: ast.Function, position: int) -> Trace:
        def compute() -> Trace:
            returns = [each.values for each in ast.returns_in(function.body)]
            returns = [
                values
                for values in returns
                if values and ast.literal_kind(values[0].element) != "nil"
            ]
            trace = Trace(is_open=len(returns) > _MOST_SOURCES or not function.body.nodes)
            for values in returns[:_MOST_SOURCES]:
                index = min(position, len(values) - 1)
                if index == position or ast.is_open_ended(values[index]):
                    trace.add(self.of(table, values[index], position - index))
            return trace

        return self._once((table.file, function.body.span, "returned", position), compute, ())

    def _with_arguments(
        self,
        returned: Trace,
        home: SymbolTable,
        function: ast.Function,
        table: SymbolTable,
        arguments: Sequence[Cursor],
    ) -> Trace:
        """Where it returns a parameter, or an object of one, that is the argument."""
        trace = Trace().add(returned)
        declared = function.declarations
        for parameter, argument in zip(map(home.local, declared), arguments, strict=False):
            if parameter in returned.same and _only_returns(function, parameter):
                return self.of(table, argument)
            if parameter in returned.same:
                trace.add(self.of(table, argument))
            elif parameter in returned.inherited:
                trace.inherited = dict.fromkeys(self.of(table, argument)) | trace.inherited
        return trace

    def _with_guess(self, table: SymbolTable, call: ast.Call, trace: Trace) -> Trace:
        """Class libraries are too clever to follow, but `C.new()` and `C()` likely make a `C`."""
        member = ast.Member.cast(call.callee)
        owner = member.receiver if member and member.name in _CONSTRUCTORS else call.callee
        likely = self.of(table, owner)
        if ast.last_name_of(call.callee.element).lower() == "class" and call.arguments:
            likely = self.of(table, call.arguments[-1])
        if any(entity.signature for entity in likely.same):
            return trace
        guessed = Trace().add(trace)
        guessed.inherited = dict.fromkeys(likely) | guessed.inherited
        return guessed


def _only_returns(function: ast.Function, parameter: Entity) -> bool:
    values = [value for each in ast.returns_in(function.body) for value in each.values]
    named = (value.kind == k.NAME and parameter.table.spelt(value) is parameter for value in values)
    return not parameter.values and all(named)


def _made_by(entity: Entity, start: int) -> Trace:
    trace = Trace([entity])
    trace.makers[entity.table.file, start] = entity
    return trace


def _result_types(function: Entity) -> Sequence[str]:
    if declared := types.function_of(function.type):
        return declared.results
    is_tagged = function.signature and function.table.has_tags
    return [tag.type for tag in tags.read(function.comment).all(tags.RETURN)] if is_tagged else ()
