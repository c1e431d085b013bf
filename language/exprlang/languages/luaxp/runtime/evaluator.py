"""Turns expressions into closures. It serves runs, folding and selections alike."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeAlias

from exprlang.languages.luaxp.runtime import calls
from exprlang.languages.luaxp.runtime.conversions import to_boolean, to_string
from exprlang.languages.luaxp.runtime.display import mention
from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.runtime.operations import Operations
from exprlang.languages.luaxp.runtime.values import (
    ABSENT,
    SLOT_SIZE,
    Table,
    first_unknown,
)
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax.ast import callee_of, name_in, quoted
from exprlang.languages.luaxp.syntax.dialect import RUNTIME, Dialect
from exprlang.languages.luaxp.syntax.kinds import KEYED_FIELD, QUOTED_MEMBER, QUOTED_NAME, TABLE
from exprlang.languages.luaxp.syntax.literals import CONSTANTS, is_constant, literal_value
from exprlang.languages.luaxp.syntax.operators import AND, OR
from exprlang.languages.luaxp.syntax.scopes import changes_variables, walk
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Pause, Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import BINARY, CALL, INDEX, LITERAL, MEMBER, NAME, PARENTHESIZED, UNARY
from exprlang.syntax.text import Span, abbreviate

Code: TypeAlias = Callable[[], Raw]


class Evaluator:
    def __init__(self, dialect: Dialect, sandbox: Sandbox, variables: Variables) -> None:
        self.dialect = dialect
        self.sandbox = sandbox
        self.variables = variables
        # The branches that were passed over because it is unknown whether they run.
        self.undecided: list[Cursor] = []
        self._operations = Operations(dialect, sandbox)

    def evaluate(self, expression: Cursor) -> Raw:
        """The value of an unbroken expression. Raises an Interruption."""
        value = self.compile(expression)()
        if type(value) is UnknownValue:
            raise Unknown(value.reason, value.span)
        self.variables.note_caveats_in(value)
        return value

    def run_fragment(self, root: Cursor) -> Sequence[Raw]:
        return [self.evaluate(entry.child(0)) for entry in root.nodes][-1:]

    def compile(self, node: Cursor) -> Code:
        self.sandbox.budget.step()
        return self.observed(node, _RULES[node.kind](self, node))

    def observed(self, node: Cursor, code: Code) -> Code:
        observer = self.sandbox.observer
        on_value, on_enter = observer.on_value(node), observer.on_enter(node)

        pause = on_enter and Pause(self.run_fragment, cache(partial(self._may_have_effects, node)))

        def run() -> Raw:
            if on_enter and pause:
                on_enter(pause)
            value = code()
            if on_value and type(value) is not UnknownValue:
                on_value(value)
            return value

        return run if on_value or on_enter else code

    def _may_have_effects(self, node: Cursor) -> bool:
        callees = (callee_of(part) for part, _ in walk(node, self.dialect))
        calls_host = any(callee and callee not in BUILTINS for callee in callees)
        return calls_host or changes_variables(node, self.dialect)

    def pass_over(self, branches: Sequence[Cursor], cause: UnknownValue) -> UnknownValue:
        for branch in branches:
            self.variables.invalidate(branch, "a branch that may or may not run")
        self.undecided += branches
        return cause

    def abandon(self, node: Cursor, cause: UnknownValue) -> UnknownValue:
        """For a change to variables that cannot be made because of what is unknown."""
        self.variables.invalidate(node, f"{quoted(node, 'code')}, whose result is unknown")
        return cause

    def _literal(self, node: Cursor) -> Code:
        value = literal_value(node.child(0), self.dialect)
        return lambda: value

    def _name(self, node: Cursor) -> Code:
        read, name, span = self.variables.read, name_in(node.element), node.span
        return lambda: read(name, span)

    def _quoted_name(self, node: Cursor) -> Code:
        def read(spelling: Raw) -> Raw:
            name = to_string(spelling, self.sandbox).decode("utf-8", "surrogateescape")
            if is_constant(name):
                return CONSTANTS[name.lower()]
            return self.variables.read(name, node.span)

        return _applied(read, self.compile(node.child(1)), node.span)

    def _parenthesized(self, node: Cursor) -> Code:
        return self.compile(node.child(1))

    def _unary(self, node: Cursor) -> Code:
        symbol, operand = node.children
        return _applied(self._operations.unary(symbol.kind), self.compile(operand), node.span)

    def _binary(self, node: Cursor) -> Code:
        left, symbol, right = node.children
        if symbol.kind == "=":
            return self._assignment(node, left, right)
        if symbol.kind in (*AND, *OR, "??"):
            return self._short_circuit(left, symbol.kind, right)
        operation, span = self._operations.binary(symbol.kind), node.span
        left_code, right_code = self.compile(left), self.compile(right)

        def run() -> Raw:
            right_value = right_code()  # the runtime works from the right
            return _apply(operation, left_code(), right_value, span)

        return run

    def _short_circuit(self, left: Cursor, symbol: str, right: Cursor) -> Code:
        left_code, right_code = self.compile(left), self.compile(right)
        dialect, stops_at = self.dialect, symbol in OR
        gives_boolean = dialect is not RUNTIME and symbol != "??"

        def run() -> Raw:
            value = left_code()
            if type(value) is UnknownValue:
                return self.pass_over([right], value)
            if value is None if symbol == "??" else to_boolean(value, dialect) != stops_at:
                value = right_code()
            if gives_boolean and type(value) is not UnknownValue:
                return to_boolean(value, dialect)
            return value

        return run

    def _member(self, node: Cursor) -> Code:
        base, _, name = node.children
        code, key, span = self.compile(base), name.text.encode(), node.span
        return lambda: _apply(self._operations.field, code(), key, span)

    def _quoted_member(self, node: Cursor) -> Code:
        base, key, span = self.compile(node.child(0)), self.compile(node.child(3)), node.span
        return lambda: _apply(self._operations.field, base(), key(), span)

    def _index(self, node: Cursor) -> Code:
        holder = node.child(0)
        subscript = partial(self._operations.subscript, is_after_dot=holder.kind == MEMBER)
        base, key, span = self.compile(holder), self.compile(node.child(2)), node.span
        return lambda: _apply(subscript, base(), key(), span)

    def _table(self, node: Cursor) -> Code:
        keys: list[float | bytes] = []
        codes = []
        position = 1.0
        for field in node.nodes:
            *named, value = field.nodes
            is_keyed = field.kind == KEYED_FIELD
            key = literal_value(named[0].child(0), self.dialect) if is_keyed else position
            position = key + 1 if type(key) is float else position
            keys.append(key)
            codes.append(self.compile(value))

        def run() -> Raw:
            self.sandbox.budget.allocate(SLOT_SIZE * (len(keys) + 1))
            values = [code() for code in codes]
            table = Table()
            for key, value in zip(keys, values, strict=True):
                table.set(key, value)
            return first_unknown(values) or table

        return run

    def _assignment(self, node: Cursor, target: Cursor, source: Cursor) -> Code:
        value_code, on_value = self.compile(source), self.sandbox.observer.on_value(target)
        if target.kind == NAME:
            store = partial(self._store_name, node, target.text)
        elif target.kind == INDEX and target.child(0).kind == NAME:
            holder, _, key, _ = target.children
            store = partial(self._store_element, node, holder, key, self.compile(key))
        else:
            store = partial(_refuse_target, target)

        def run() -> Raw:
            value = store(value_code())
            if on_value and type(value) is not UnknownValue:
                on_value(value)
            return value

        return run

    def _store_name(self, node: Cursor, name: str, value: Raw) -> Raw:
        if type(value) is UnknownValue:
            self.abandon(node, value)
        self.variables.assign(name, value)
        return value

    def _store_element(
        self, node: Cursor, holder: Cursor, key: Cursor, key_code: Code, value: Raw
    ) -> Raw:
        table, index = self.local_table(holder), key_code()
        if table is ABSENT:
            message = f"`{abbreviate(holder.text)}` is not a local, so it cannot be changed"
            raise Failure(message, holder.span)
        if unknown := first_unknown((value, table, index)):
            return self.abandon(node, unknown)
        if table is None:
            raise Failure("Cannot set an element of null", holder.span)
        if type(index) is not float or not index >= 1:
            message = f"Only a subscript from 1 up can be set, not {mention(index)}"
            raise Failure(message, key.span)
        if on_value := self.sandbox.observer.on_value(holder):
            on_value(table)
        self.sandbox.budget.allocate(SLOT_SIZE)
        table.set(index, value)
        self.variables.mark(table)
        return value

    def local_table(self, name: Cursor) -> Raw:
        """What a NAME that is about to be changed holds: a Table, an Opaque, null or ABSENT."""
        value = self.variables.local(name.text)
        if value is ABSENT or value is None or type(value) is UnknownValue:
            return value
        if not isinstance(value, Table):
            raise Failure(f"`{abbreviate(name.text)}` is {mention(value)}, not a table", name.span)
        if value.why_unknown:
            return UnknownValue(value.why_unknown, name.span)
        return value.open(self.sandbox)


_RULES: dict[str, Callable[[Evaluator, Cursor], Code]] = {
    LITERAL: Evaluator._literal,
    NAME: Evaluator._name,
    QUOTED_NAME: Evaluator._quoted_name,
    PARENTHESIZED: Evaluator._parenthesized,
    UNARY: Evaluator._unary,
    BINARY: Evaluator._binary,
    MEMBER: Evaluator._member,
    QUOTED_MEMBER: Evaluator._quoted_member,
    INDEX: Evaluator._index,
    TABLE: Evaluator._table,
    CALL: calls.compile_call,
}


def _refuse_target(target: Cursor, _: Raw) -> Raw:
    raise Failure("Only `name` or `name[i]` can be assigned to", target.span)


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
