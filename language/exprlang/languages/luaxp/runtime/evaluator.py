"""Turns each node into a closure, once. Runs, folding and selections all use it.

Every operation on an `UnknownValue` gives one, so the code beside it can still run.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import ClassVar, NamedTuple, TypeAlias

from exprlang.languages.luaxp.runtime.conversions import lua_tostring, to_boolean, to_string
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.effects import may_have_effects
from exprlang.languages.luaxp.runtime.host_calls import call_host
from exprlang.languages.luaxp.runtime.invalidation import Invalidator
from exprlang.languages.luaxp.runtime.library import BUILTINS, builtins_of
from exprlang.languages.luaxp.runtime.library.builtin import Arguments, Function
from exprlang.languages.luaxp.runtime.library.hosted import implementation_of
from exprlang.languages.luaxp.runtime.operations import Operations
from exprlang.languages.luaxp.runtime.values import ABSENT, SLOT_SIZE, Table, charged
from exprlang.languages.luaxp.runtime.variables import UNSET, Variables
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import MANUAL, SITESENSOR
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.languages.luaxp.syntax.literals import CONSTANTS, is_constant, literal_value
from exprlang.languages.luaxp.syntax.operators import AND, OR, SHIFTS
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Pause, Raw
from exprlang.semantics.calls import as_failure, wrong_count
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

Code: TypeAlias = Callable[[], Raw]

_CHARACTERS_A_STEP = 8
_SHORT_CIRCUITS = frozenset({*AND, *OR, "??"})
# The built-ins that would see what has been written into null.
_TABLE_READERS = frozenset({"first", "last", "join", "keys", "min", "max", "sum", "count"})


class _Call(NamedTuple):
    node: Cursor
    name: str
    arguments: Sequence[Cursor]


class Evaluator:
    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.invalidator = Invalidator(variables)
        self.skipped: list[Cursor] = []  # the branches of which it is unknown whether they run
        self._dialect = variables.dialect
        self._sandbox = variables.sandbox
        self._operations = Operations(variables)
        self._builtins = builtins_of(self._dialect)

    def evaluate(self, expression: Cursor) -> Raw:
        """The value of an unbroken expression, to be shown. Raises an Interruption."""
        value = self.compute(expression)
        self.variables.note_caveats_in(value)
        return value

    def compute(self, expression: Cursor) -> Raw:
        """Likewise, but what is inside a table keeps its caveats until it is read."""
        try:
            value = self._compile(expression)()
        except Failure as failure:
            if UNSET not in self._sandbox.caveats:
                raise
            reason = f"{UNSET.text}. Without one: {failure.message}"
            raise Unknown(reason, failure.span) from None
        if type(value) is UnknownValue:
            raise value.unknown
        return value

    def run_fragment(self, root: Cursor) -> Sequence[Raw]:
        return [self.evaluate(ast.Entry(entry).expression) for entry in root.nodes][-1:]

    def _compile(self, node: Cursor) -> Code:
        self._sandbox.budget.step()
        return self._with_hooks(node, self._RULES[node.kind](self, node))

    def _with_hooks(self, node: Cursor, code: Code) -> Code:
        observer = self._sandbox.observer
        on_value, on_enter = observer.on_value(node), observer.on_enter(node)
        if not (on_value or on_enter):
            return code
        has_effects = partial(may_have_effects, node, self._dialect)
        pause = on_enter and Pause(self.run_fragment, cache(has_effects))

        def run() -> Raw:
            if on_enter and pause:
                on_enter(pause)
            value = code()
            if on_value and type(value) is not UnknownValue:
                on_value(value)
            return value

        return run

    def _skip(self, branches: Sequence[Cursor], cause: UnknownValue) -> UnknownValue:
        for branch in branches:
            self.invalidator.invalidate(branch, "a branch that may or may not run")
        self.skipped += branches
        return cause

    def _invalidate(self, node: Cursor, cause: UnknownValue) -> UnknownValue:
        """For a change to variables that cannot be made because of what is unknown."""
        self.invalidator.invalidate(node, f"{ast.quoted(node, 'code')}, whose result is unknown")
        return cause

    def _truth(self, value: Raw, node: Cursor) -> bool:
        try:
            return to_boolean(value, self._dialect)
        except Failure as failure:
            failure.at(node.span)
            raise

    # Operands

    def _literal(self, node: Cursor) -> Code:
        value = literal_value(node.element, self._dialect)
        return lambda: value

    def _name(self, node: Cursor) -> Code:
        read, name, span = self.variables.read, ast.name_of(node.element), node.span
        return lambda: read(name, span)

    def _quoted_name(self, node: Cursor) -> Code:
        def read(spelling: Raw) -> Raw:
            name = to_string(spelling, self._sandbox).decode("utf-8", "surrogateescape")
            if is_constant(name):
                return CONSTANTS[name.lower()]
            return self.variables.read(name, node.span)

        return _applied(read, self._compile(ast.QuotedName(node).key), node.span)

    def _parenthesized(self, node: Cursor) -> Code:
        return self._compile(ast.Parenthesized(node).inner)

    def _empty_index(self, node: Cursor) -> Code:
        return self._compile(ast.EmptyIndex(node).receiver)

    def _table(self, node: Cursor) -> Code:
        keys: list[float | bytes] = []
        codes = []
        position = 1.0
        for field in ast.Table(node).fields:
            key = literal_value(named.element, self._dialect) if (named := field.key) else position
            position = key + 1 if type(key) is float else position
            keys.append(key)
            codes.append(self._compile(field.value))

        def run() -> Raw:
            self._sandbox.budget.allocate(SLOT_SIZE * (len(keys) + 1))
            values = [code() for code in codes]
            table = Table()
            for key, value in zip(keys, values, strict=True):
                table.set(key, value)
            return _first_unknown(values) or table

        return run

    # Operators

    def _unary(self, node: Cursor) -> Code:
        operation = self._operations.unary(ast.prefix_of(node))
        return _applied(operation, self._compile(ast.Unary(node).operand), node.span)

    def _binary(self, node: Cursor) -> Code:
        binary, symbol = ast.Binary(node), ast.infix_of(node)
        if symbol == "=":
            return self._assignment(node, ast.without_empty_index(binary.left), binary.right)
        if symbol in _SHORT_CIRCUITS:
            return self._short_circuit(binary.left, symbol, binary.right)
        if symbol in SHIFTS and self._dialect is SITESENSOR:
            return self._lacked(node, symbol, (binary.right, binary.left))
        operation, span = self._operations.binary(symbol), node.span
        left, right = self._compile(binary.left), self._compile(binary.right)

        def run() -> Raw:
            right_value = right()  # the runtime works from the right
            return _apply(operation, left(), right_value, span)

        return run

    def _lacked(self, node: Cursor, name: str, operands: Sequence[Cursor]) -> Code:
        """It fails whatever the operands are, so also if they are unknown."""
        codes = [self._compile(operand) for operand in operands]

        def run() -> Raw:
            for code in codes:
                code()
            raise Failure(f"SiteSensor has no `{name}`", node.span)

        return run

    def _short_circuit(self, left: Cursor, symbol: str, right: Cursor) -> Code:
        left_code, right_code = self._compile(left), self._compile(right)
        dialect, stops_at = self._dialect, symbol in OR
        gives_boolean = dialect is MANUAL and symbol != "??"

        def run() -> Raw:
            value = left_code()
            if type(value) is UnknownValue:
                return self._skip([right], value)
            if value is None if symbol == "??" else self._truth(value, left) != stops_at:
                value = right_code()
            if gives_boolean and type(value) is not UnknownValue:
                return to_boolean(value, dialect)
            return value

        return run

    def _member(self, node: Cursor) -> Code:
        member, span = ast.Member(node), node.span
        base, key = self._compile(member.receiver), member.key.text.encode()
        return lambda: _apply(self._operations.field, base(), key, span)

    def _subscript(self, node: Cursor) -> Code:
        subscript, span = ast.Subscript(node), node.span
        holder = subscript.receiver
        index = partial(self._operations.subscript, is_after_dot=holder.kind == k.MEMBER)
        read = index if node.kind == k.INDEX else self._operations.field
        base, key = self._compile(holder), self._compile(subscript.key)
        return lambda: _apply(read, base(), key(), span)

    # Assignments

    def _assignment(self, node: Cursor, target: Cursor, source: Cursor) -> Code:
        value_code, on_value = self._compile(source), self._sandbox.observer.on_value(target)
        if target.kind == k.NAME:
            store = partial(self._store_name, node, target.text)
        elif (index := ast.Index.cast(target)) and index.receiver.kind == k.NAME:
            key = index.key
            store = partial(self._store_element, node, index.receiver, key, self._compile(key))
        else:
            failure = Failure("Only `name` or `name[i]` can be assigned to", target.span)
            store = partial(_raise, failure)

        def run() -> Raw:
            value = store(value_code())
            if on_value and type(value) is not UnknownValue:
                on_value(value)
            return value

        return run

    def _store_name(self, node: Cursor, name: str, value: Raw) -> Raw:
        if type(value) is UnknownValue:
            self._invalidate(node, value)
        self.variables.assign(name, value)
        return value

    def _store_element(
        self, node: Cursor, holder: Cursor, key: Cursor, key_code: Code, value: Raw
    ) -> Raw:
        table, index = self._changeable(self.variables.local(holder.text), holder), key_code()
        if table is ABSENT:
            message = f"`{abbreviate(holder.text)}` is not a local, so it cannot be changed"
            raise Failure(message, holder.span)
        if unknown := _first_unknown((value, table, index)):
            return self._invalidate(node, unknown)
        if table is None:
            raise Failure("Cannot set an element of null", holder.span)
        if type(index) is not float or not index >= 1:
            raise Failure(f"Only a subscript from 1 up can be set, not {phrase(index)}", key.span)
        if on_value := self._sandbox.observer.on_value(holder):
            on_value(table)
        self._sandbox.budget.allocate(SLOT_SIZE)
        table.set(index, value)
        self.variables.mark(table)
        return value

    def _changeable(self, value: Raw, name: Cursor) -> Raw:
        """What a NAME that is about to be changed holds: a Table, UnknownValue, null or ABSENT."""
        if value is ABSENT:
            self.variables.note_unset()
        if value is ABSENT or value is None or type(value) is UnknownValue:
            return value
        if not isinstance(value, Table):
            raise Failure(f"`{abbreviate(name.text)}` is {phrase(value)}, not a table", name.span)
        if value.why_unknown:
            return UnknownValue(value.why_unknown, name.span)
        return value.open(self._sandbox)

    # Calls

    def _call(self, node: Cursor) -> Code:
        call = _Call(node, ast.callee_of(node.element), ast.Call(node).arguments)
        builtin, given = self._builtins.get(call.name), len(call.arguments)
        if builtin and given < len(builtin.signature.required):
            return partial(_raise, Failure(wrong_count(builtin.signature, given) or "", node.span))
        if call.name == "if":
            return self._if(call)
        if call.name in ast.LOOPS:
            return self._loop(call)
        if not builtin and call.name in BUILTINS and call.name not in self._sandbox.host.functions:
            return self._lacked(node, call.name, call.arguments)
        function = (builtin and builtin.run) or partial(call_host, self.variables, node)
        if call.name in ast.ARRAY_CHANGERS:
            return self._array_change(call, function)
        codes = [self._compile(argument) for argument in call.arguments]
        if builtin or not implementation_of(call.name, self._sandbox.host).changes_argument:
            return lambda: self._invoke(call, function, [code() for code in codes])

        def run() -> Raw:
            result = self._invoke(call, function, [code() for code in codes])
            return self._invalidate(node, result) if type(result) is UnknownValue else result

        return run

    def _invoke(self, call: _Call, function: Function, values: list[Raw]) -> Raw:
        if argument := _first_unknown(values):
            return argument
        try:
            if call.name in _TABLE_READERS and None in values:
                self.variables.open_null()
            result = function(Arguments(call.name, values, call.arguments, self._sandbox))
        except Failure as failure:
            failure.at(call.node.span)
            raise
        except Unknown as unknown:
            return UnknownValue(unknown.message, call.node.span)
        if type(result) is float:
            return result + 0.0  # -0 becomes 0
        return charged(result, self._sandbox.budget)

    def _if(self, call: _Call) -> Code:
        condition, *branches = [self._compile(argument) for argument in call.arguments[:3]]

        def run() -> Raw:
            value = condition()
            if type(value) is UnknownValue:
                return self._skip(call.arguments[1:3], value)
            chosen = 0 if self._truth(value, call.arguments[0]) else 1
            return branches[chosen]() if chosen < len(branches) else None

        return run

    def _array_change(self, call: _Call, function: Function) -> Code:
        """`push` and its kin take a local by name."""
        target, others = ast.without_empty_index(call.arguments[0]), call.arguments[1:]
        if target.kind != k.NAME:
            return partial(_raise, Failure(f"`{call.name}` needs a local's name here", target.span))
        codes = [self._compile(argument) for argument in others]

        def fetch() -> Raw:
            table = self._changeable(self.variables.array(target.text), target)
            is_new = table is ABSENT or (table is None and self._dialect is not SITESENSOR)
            return Table() if is_new else table

        target_code = self._with_hooks(target, fetch)

        def run() -> Raw:
            values = [code() for code in codes]
            table = target_code()
            if table is None:
                return self._change_null(call, values)
            result = self._invoke(call, function, [table, *values])
            if type(result) is UnknownValue:
                return self._invalidate(call.node, result)
            if result is table and self.variables.array(target.text) is not table:
                self.variables.assign(target.text, table)
            self.variables.mark(table)
            return result

        return run

    def _change_null(self, call: _Call, values: list[Raw]) -> Raw:
        """SiteSensor takes null for an array like any other."""
        if call.name not in ast.ARRAY_GROWERS:
            return self._invoke(call, lambda _: self.variables.open_null(), [])
        self.variables.is_null_changed |= values[0] is not None
        return None

    def _loop(self, call: _Call) -> Code:
        arguments = call.arguments
        array = self._compile(arguments[0])
        name = self._compile(arguments[2]) if len(arguments) > 2 else ast.ELEMENT.encode
        expression, body = self._loop_body(arguments)
        repeat = partial(self._repeat, body, call.node.element.width // _CHARACTERS_A_STEP)

        def run() -> Raw:
            values = [array(), None, name()]
            result = self._invoke(call, repeat, values)
            if type(result) is not UnknownValue:
                return result
            self.skipped += expression if _first_unknown(values) else []
            return self._invalidate(call.node, result)

        return run

    def _loop_body(self, arguments: Sequence[Cursor]) -> tuple[list[Cursor], Code]:
        if len(arguments) < 2:
            return [], partial(self.variables.local, ast.POSITION)
        body = arguments[1]
        embedded = embedded_in(body, self._dialect)
        if embedded is None:
            return [body], self._compile(body)
        if embedded.errors:
            return [], partial(_raise, as_failure(embedded.errors[0]))
        literal, code = self._compile(body), self._compile(embedded.expression)

        def run() -> Raw:
            literal()  # so that an observer sees it used
            return code()

        return [embedded.expression], run

    def _repeat(self, body: Code, steps: int, arguments: Arguments) -> Raw:
        sandbox, variables, is_map = self._sandbox, self.variables, arguments.function == "map"
        spelling = arguments.values[2]
        if type(spelling) is not bytes:
            raise Unknown(f"`{arguments.function}` is not defined for a name that is no string")
        name = spelling.decode("utf-8", "surrogateescape")
        results = Table()
        elements = [] if arguments.values[0] is None else arguments.array(0)
        for position, element in enumerate(elements, start=1):
            sandbox.budget.step(steps)
            sandbox.budget.allocate(SLOT_SIZE)
            variables.assign(name, element)
            if is_map:
                variables.assign(ast.POSITION, float(position))
            value = body()
            if type(value) is UnknownValue:
                return value
            if value is not None and is_map:
                results.set(lua_tostring(element, sandbox), value)
            elif value is not None:
                results.array.append(value)
        return results

    _RULES: ClassVar[dict[str, Callable[["Evaluator", Cursor], Code]]] = {
        k.LITERAL: _literal,
        k.NAME: _name,
        k.QUOTED_NAME: _quoted_name,
        k.PARENTHESIZED: _parenthesized,
        k.TABLE: _table,
        k.UNARY: _unary,
        k.BINARY: _binary,
        k.MEMBER: _member,
        k.QUOTED_MEMBER: _subscript,
        k.INDEX: _subscript,
        k.EMPTY_INDEX: _empty_index,
        k.CALL: _call,
    }


def _raise(failure: Failure, *_: Raw) -> Raw:
    raise failure


def _first_unknown(values: Sequence[Raw]) -> UnknownValue | None:
    return next((value for value in values if type(value) is UnknownValue), None)


def _applied(operation: Callable[[Raw], Raw], operand: Code, span: Span) -> Code:
    return lambda: _apply(lambda value, _: operation(value), operand(), None, span)


def _apply(operation: Callable[[Raw, Raw], Raw], left: Raw, right: Raw, span: Span) -> Raw:
    if type(left) is UnknownValue:
        return left
    if type(right) is UnknownValue:
        return right
    try:
        return operation(left, right)
    except Failure as failure:
        failure.at(span)
        raise
    except Unknown as unknown:
        return UnknownValue(unknown.message, span)
