"""Turns each node into a closure, once. Runs, folding and selections all use it.

What cannot be known is an `Opaque` value, so evaluation goes on around it. Where one decides
whether some code runs, that code is skipped, and what it might change is forgotten.
"""

from collections.abc import Callable
from typing import ClassVar

from exprlang.languages.liteexpr.runtime.calls import Call
from exprlang.languages.liteexpr.runtime.machine import Machine
from exprlang.languages.liteexpr.runtime.operations import INFIX, PREFIX
from exprlang.languages.liteexpr.runtime.places import (
    Place,
    read_element,
    read_key,
    write_element,
    write_key,
)
from exprlang.languages.liteexpr.runtime.values import (
    CONTAINERS,
    Array,
    Code,
    Object,
    charge,
    copy,
)
from exprlang.languages.liteexpr.runtime.variables import WHOLE_SCOPE, Scope
from exprlang.languages.liteexpr.syntax.ast import (
    SCOPE_NAMES,
    constant_of,
    name_of,
    operator_of,
    path_of,
)
from exprlang.languages.liteexpr.syntax.kinds import (
    ARRAY,
    ASSIGNMENT,
    CONDITIONAL,
    OBJECT,
    POSTFIX_UPDATE,
    PREFIX_UPDATE,
    SEQUENCE,
)
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import EnterHook, Observer, Pause, Raw, ValueHook
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import (
    BINARY,
    CALL,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    PARENTHESIZED,
    ROOT,
    UNARY,
)
from exprlang.syntax.text import Span

# Nothing else holds the values of these, so they are stored without a copy.
_FRESH = frozenset({LITERAL, UNARY, ARRAY, OBJECT})
_SHORT_CIRCUITS = ("&&", "||")


class Evaluator:
    def __init__(self, machine: Machine, stand_in: Span | None = None) -> None:
        """Code that is not in the file is not observed, and has `stand_in` as its every place."""
        self.machine = machine
        self._stand_in = stand_in
        self._observer = Observer() if stand_in else machine.sandbox.observer
        self._budget = machine.sandbox.budget
        self._variables = machine.variables

    def span(self, node: Cursor) -> Span:
        return self._stand_in or node.span

    def elsewhere(self, stand_in: Span) -> "Evaluator":
        return Evaluator(self.machine, stand_in)

    def compile(self, node: Cursor) -> Code:
        """An unbroken expression or ROOT."""
        code = self._RULES[node.kind](self, node)
        if name_of(node.element) in SCOPE_NAMES and not (
            node.parent and node.parent.kind == MEMBER
        ):
            code = _without_scopes(code)
        if node.kind == ROOT:
            return code
        if on_value := self._observer.on_value(node):
            code = _observed(code, on_value)
        if on_enter := self._observer.on_enter(node):
            code = self._with_enter_hook(node, code, on_enter)
        return code

    def place(self, node: Cursor) -> Place:
        place = self._variable(node) if node.kind == NAME else self._part(node)
        if (on_value := self._observer.on_value(node)) is None:
            return place

        def write(holder: Raw, key: Raw, value: Raw, scope: Scope) -> None:
            place.write(holder, key, value, scope)
            on_value(value)

        return place._replace(write=write)

    def _with_enter_hook(self, node: Cursor, code: Code, on_enter: EnterHook) -> Code:
        def run(scope: Scope) -> Raw:
            on_enter(
                Pause(
                    lambda root: [self.machine.whole(self.compile(root), scope)],
                    lambda: self.machine.invalidator.may_have_effects(node.element, scope),
                )
            )
            return code(scope)

        return run

    def _copied(self, node: Cursor) -> Code:
        code, budget = self.compile(node), self._budget

        def run(scope: Scope) -> Raw:
            value = code(scope)
            return copy(value, budget) if type(value) in CONTAINERS else value

        return code if node.kind in _FRESH else run

    # Values

    def _literal(self, node: Cursor) -> Code:
        value = constant_of(node.element)
        return lambda _: value

    def _parenthesized(self, node: Cursor) -> Code:
        return self.compile(node.child(1))

    def _sequence(self, node: Cursor) -> Code:
        steps = [self.compile(step.child(0)) for step in node.nodes]

        def run(scope: Scope) -> Raw:
            value = 0
            for step in steps:
                value = step(scope)
            return value

        return run

    def _array(self, node: Cursor) -> Code:
        elements = [self._copied(element.child(0)) for element in node.nodes]

        def run(scope: Scope) -> Array:
            charge(len(elements), self._budget)
            return Array([element(scope) for element in elements])

        return run

    def _object(self, node: Cursor) -> Code:
        pairs = [(pair.child(0).text, self._copied(pair.child(2))) for pair in node.nodes]

        def run(scope: Scope) -> Object:
            charge(len(pairs), self._budget)
            return Object({key: value(scope) for key, value in pairs})

        return run

    # Places

    def _name(self, node: Cursor) -> Code:
        name, span = name_of(node.element), self.span(node)
        read, caveats = self._variables.read, self._variables.caveats

        def run(scope: Scope) -> Raw:
            value = scope.variables.get(name)
            return read(name, scope, span) if value is None or caveats else value

        return run

    def _access(self, node: Cursor) -> Code:
        locate, read, _ = self._part(node)

        def run(scope: Scope) -> Raw:
            holder, key = locate(scope)
            return read(holder, key)

        return run

    def _variable(self, node: Cursor) -> Place:
        name, read = name_of(node.element), self._name(node)
        return Place(lambda scope: (scope, name), lambda scope, _: read(scope), _set_variable)

    def _part(self, node: Cursor) -> Place:
        """A MEMBER or an INDEX."""
        is_member, name = node.kind == MEMBER, name_of(node.element)
        base = self.compile(node.child(0))
        index = None if is_member else self.compile(node.child(2))
        span, key_span = self.span(node), self.span(node.child(2))

        def locate(scope: Scope) -> tuple[Raw, Raw]:
            return base(scope), index(scope) if index else name

        def read(holder: Raw, key: Raw) -> Raw:
            if type(holder) is Scope:
                return self._variables.read(key, holder, key_span)
            try:
                if is_member:
                    return read_key(holder, key, key_span, self._budget)
                return read_element(holder, key, self._budget)
            except (Failure, Unknown) as stop:
                return _instead(stop, span)

        def write(holder: Raw, key: Raw, value: Raw, scope: Scope) -> None:
            if type(holder) is Scope:
                _set_variable(holder, key, value, scope)
                return
            try:
                (write_key if is_member else write_element)(holder, key, value)
            except (Failure, Unknown) as stop:
                _instead(stop, span)
                self.machine.invalidate(path_of(node.element), scope, node)

        return Place(locate, read, write)

    def _assignment(self, node: Cursor) -> Code:
        target, symbol, source = node.child(0), operator_of(node.element)[:-1], node.child(2)
        locate, read, write = self.place(target)
        if not symbol:
            right = self._copied(source)

            def assign(scope: Scope) -> Raw:
                holder, key = locate(scope)
                write(holder, key, value := right(scope), scope)
                return value

            return assign
        combine, budget = self._combination(node, symbol), self._budget

        def update(scope: Scope) -> Raw:
            holder, key = locate(scope)
            value = combine(read(holder, key), scope)
            if type(value) in CONTAINERS:
                value = copy(value, budget)
            write(holder, key, value, scope)
            return value

        return update

    def _update(self, node: Cursor) -> Code:
        is_prefix, span = node.kind == PREFIX_UPDATE, self.span(node)
        locate, read, write = self.place(node.child(is_prefix))
        operate = PREFIX[operator_of(node.element)]

        def run(scope: Scope) -> Raw:
            holder, key = locate(scope)
            old = read(holder, key)
            try:
                new = operate(old)
            except (Failure, Unknown) as stop:
                new = _instead(stop, span)
            write(holder, key, new, scope)
            return new if is_prefix else old

        return run

    # Operators

    def _unary(self, node: Cursor) -> Code:
        operate, span = PREFIX[operator_of(node.element)], self.span(node)
        operand = self.compile(node.child(1))

        def run(scope: Scope) -> Raw:
            value = operand(scope)
            try:
                return operate(value)
            except (Failure, Unknown) as stop:
                return _instead(stop, span)

        return run

    def _binary(self, node: Cursor) -> Code:
        left = self.compile(node.child(0))
        combine = self._combination(node, operator_of(node.element))
        return lambda scope: combine(left(scope), scope)

    def _combination(self, node: Cursor, symbol: str) -> Callable[[Raw, Scope], Raw]:
        """Finishes an operation, given its left side's value."""
        right, span, budget = self.compile(node.child(2)), self.span(node), self._budget
        if symbol in _SHORT_CIRCUITS:
            goes_on_if = symbol == "&&"

            def choose(left: Raw, scope: Scope) -> Raw:
                if type(left) is UnknownValue:
                    self.machine.skip([node.child(2)], scope, node.child(0))
                    return left
                return right(scope) if bool(left) is goes_on_if else left

            return choose
        operate = INFIX[symbol]

        def compute(left: Raw, scope: Scope) -> Raw:
            value = right(scope)
            try:
                return operate(left, value, budget)
            except (Failure, Unknown) as stop:
                return _instead(stop, span)

        return compute

    def _conditional(self, node: Cursor) -> Code:
        parts = node.nodes
        condition, chosen, otherwise = [self.compile(part) for part in parts]

        def run(scope: Scope) -> Raw:
            value = condition(scope)
            if type(value) is UnknownValue:
                self.machine.skip(parts[1:], scope, parts[0])
                return value
            return chosen(scope) if value else otherwise(scope)

        return run

    def _call(self, node: Cursor) -> Code:
        callee, nodes = self.compile(node.child(0)), node.child(1).nodes
        return Call(self, node, callee, nodes, [self.compile(argument) for argument in nodes]).run

    _RULES: ClassVar[dict[str, Callable[["Evaluator", Cursor], Code]]] = {
        ROOT: _sequence,
        SEQUENCE: _sequence,
        LITERAL: _literal,
        PARENTHESIZED: _parenthesized,
        ARRAY: _array,
        OBJECT: _object,
        NAME: _name,
        MEMBER: _access,
        INDEX: _access,
        ASSIGNMENT: _assignment,
        PREFIX_UPDATE: _update,
        POSTFIX_UPDATE: _update,
        UNARY: _unary,
        BINARY: _binary,
        CONDITIONAL: _conditional,
        CALL: _call,
    }


def _instead(stop: Failure | Unknown, span: Span) -> UnknownValue:
    """A failure gets its place and goes on up. What is unknown becomes a value."""
    if isinstance(stop, Failure):
        raise stop.at(span)
    return UnknownValue.of(stop)


def _set_variable(holder: Scope, name: str, value: Raw, _: Scope) -> None:
    holder.variables[name] = value


def _observed(code: Code, on_value: ValueHook) -> Code:
    def run(scope: Scope) -> Raw:
        on_value(value := code(scope))
        return value

    return run


def _without_scopes(code: Code) -> Code:
    def run(scope: Scope) -> Raw:
        value = code(scope)
        return WHOLE_SCOPE if type(value) is Scope else value

    return run
