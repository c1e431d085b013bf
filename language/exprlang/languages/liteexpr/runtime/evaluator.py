"""Turns each node into a closure, once. Runs, folding and selections all use it.

What cannot be known is an `UnknownValue`, so evaluation goes on around it. Where one decides
whether some code runs, that code is skipped, and what it might change is invalidated.
"""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

from exprlang.languages.liteexpr.runtime import operations
from exprlang.languages.liteexpr.runtime.machine import Machine
from exprlang.languages.liteexpr.runtime.values import (
    CONTAINERS,
    WHOLE_SCOPE,
    Array,
    Builtin,
    Code,
    Function,
    Object,
    Scope,
    a_type,
    charge,
    copy,
)
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.runtime.interruption import Failure, Limit, Unknown, UnknownValue
from exprlang.runtime.observer import EnterHook, Observer, Pause, Raw, with_value_hook
from exprlang.runtime.signature import Signature
from exprlang.semantics.calls import wrong_count
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

# Nothing else holds the values of these, so they are stored without a copy.
_FRESH = frozenset({k.LITERAL, k.UNARY, k.ARRAY, k.OBJECT})
_SHORT_CIRCUITS = ("&&", "||")
_CHARACTERS_A_STEP = 50


class Place(NamedTuple):
    """A compiled place. `locate` gives its holder and its key, which `read` and `write` take."""

    locate: Callable[[Scope], tuple[Raw, Raw]]
    read: Callable[[Raw, Raw], Raw]
    write: Callable[[Raw, Raw, Raw, Scope], None]


class Evaluator:
    def __init__(self, machine: Machine, origin: Span | None = None) -> None:
        """Code that is not in the file is not observed, and has `origin` as its every place."""
        self.machine = machine
        self._origin = origin
        self._observer = Observer() if origin else machine.sandbox.observer
        self._budget = machine.sandbox.budget
        self._variables = machine.variables

    def span(self, node: Cursor) -> Span:
        return self._origin or node.span

    def in_file(self, node: Cursor) -> Cursor | None:
        return None if self._origin else node

    def for_generated_code(self, origin: Span) -> "Evaluator":
        return Evaluator(self.machine, origin)

    def compile(self, node: Cursor) -> Code:
        """An unbroken expression or ROOT."""
        code = self._RULES[node.kind](self, node)
        self._budget.poll()
        is_scope = ast.identifier_of(node.element) in ast.SCOPE_NAMES
        if is_scope and not (node.parent and node.parent.kind == k.MEMBER):
            code = _without_scopes(code)
        if node.kind == k.ROOT:
            return code
        if on_value := self._observer.on_value(node):
            code = with_value_hook(code, on_value)
        if on_enter := self._observer.on_enter(node):
            code = self._with_enter_hook(node, code, on_enter)
        return code

    def place(self, node: Cursor) -> Place:
        place = self._variable(node) if node.kind == k.NAME else self._part(node)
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
                    lambda root: [self.machine.run(self.compile(root), scope)],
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
        value = ast.constant_of(node.element)
        return lambda _: value

    def _parenthesized(self, node: Cursor) -> Code:
        return self.compile(ast.Parenthesized(node).inner)

    def _sequence(self, node: Cursor) -> Code:
        steps = [self.compile(step) for step in ast.Items(node).expressions]

        def run(scope: Scope) -> Raw:
            value = 0
            for step in steps:
                value = step(scope)
            return value

        return run

    def _array(self, node: Cursor) -> Code:
        elements = [self._copied(element) for element in ast.Items(node).expressions]

        def run(scope: Scope) -> Array:
            charge(len(elements), self._budget)
            return Array([element(scope) for element in elements])

        return run

    def _object(self, node: Cursor) -> Code:
        pairs = [(pair.key.text, self._copied(pair.value)) for pair in ast.Object(node).pairs]

        def run(scope: Scope) -> Object:
            charge(len(pairs), self._budget)
            return Object({key: value(scope) for key, value in pairs})

        return run

    # Places

    def _name(self, node: Cursor) -> Code:
        name, span = ast.identifier_of(node.element), self.span(node)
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
        name, read = ast.identifier_of(node.element), self._name(node)
        return Place(lambda scope: (scope, name), lambda scope, _: read(scope), _set_variable)

    def _part(self, node: Cursor) -> Place:
        """A MEMBER or an INDEX."""
        is_member, name = node.kind == k.MEMBER, ast.identifier_of(node.element)
        base, key_node = self.compile(ast.Access(node).receiver), ast.Access(node).key
        index = None if is_member else self.compile(key_node)
        span, key_span = self.span(node), self.span(key_node)
        store = operations.write_key if is_member else operations.write_element

        def locate(scope: Scope) -> tuple[Raw, Raw]:
            return base(scope), index(scope) if index else name

        def read(holder: Raw, key: Raw) -> Raw:
            if type(holder) is Scope:
                return self._variables.read(key, holder, key_span)
            try:
                if is_member:
                    return operations.read_key(holder, key, key_span, self._budget)
                return operations.read_element(holder, key, self._budget)
            except (Failure, Unknown) as stop:
                return _caught(stop, span)

        def write(holder: Raw, key: Raw, value: Raw, scope: Scope) -> None:
            if type(holder) is Scope:
                _set_variable(holder, key, value, scope)
                return
            try:
                store(holder, key, value)
            except (Failure, Unknown) as stop:
                _caught(stop, span)
                self.machine.invalidate(ast.path_of(node.element), scope, node)

        return Place(locate, read, write)

    def _assignment(self, node: Cursor) -> Code:
        assignment, symbol = ast.Assignment(node), ast.operator_of(node.element)[:-1]
        locate, read, write = self.place(assignment.left)
        if not symbol:
            right = self._copied(assignment.right)

            def assign(scope: Scope) -> Raw:
                holder, key = locate(scope)
                write(holder, key, value := right(scope), scope)
                return value

            return assign
        combine, budget = self._combination(assignment, symbol), self._budget

        def update(scope: Scope) -> Raw:
            holder, key = locate(scope)
            value = combine(read(holder, key), scope)
            if type(value) in CONTAINERS:
                value = copy(value, budget)
            write(holder, key, value, scope)
            return value

        return update

    def _update(self, node: Cursor) -> Code:
        is_prefix, span = node.kind == k.PREFIX_UPDATE, self.span(node)
        locate, read, write = self.place(ast.Update(node).target)
        operate = operations.PREFIX[ast.operator_of(node.element)]

        def run(scope: Scope) -> Raw:
            holder, key = locate(scope)
            old = read(holder, key)
            try:
                new = operate(old)
            except (Failure, Unknown) as stop:
                new = _caught(stop, span)
            write(holder, key, new, scope)
            return new if is_prefix else old

        return run

    # Operators

    def _unary(self, node: Cursor) -> Code:
        operate, span = operations.PREFIX[ast.operator_of(node.element)], self.span(node)
        operand = self.compile(ast.Unary(node).operand)

        def run(scope: Scope) -> Raw:
            value = operand(scope)
            try:
                return operate(value)
            except (Failure, Unknown) as stop:
                return _caught(stop, span)

        return run

    def _binary(self, node: Cursor) -> Code:
        binary = ast.Binary(node)
        left = self.compile(binary.left)
        combine = self._combination(binary, ast.operator_of(node.element))
        return lambda scope: combine(left(scope), scope)

    def _combination(self, binary: ast.Binary, symbol: str) -> Callable[[Raw, Scope], Raw]:
        """Finishes an operation, given its left side's value."""
        right, span, budget = self.compile(binary.right), self.span(binary.syntax), self._budget
        if symbol in _SHORT_CIRCUITS:
            goes_on_if = symbol == "&&"

            def choose(left: Raw, scope: Scope) -> Raw:
                if type(left) is UnknownValue:
                    self.machine.skip([binary.right], scope, binary.left)
                    return left
                return right(scope) if bool(left) is goes_on_if else left

            return choose
        operate = operations.INFIX[symbol]

        def compute(left: Raw, scope: Scope) -> Raw:
            value = right(scope)
            try:
                return operate(left, value, budget)
            except (Failure, Unknown) as stop:
                return _caught(stop, span)

        return compute

    def _conditional(self, node: Cursor) -> Code:
        parts = ast.Conditional(node)
        condition = self.compile(parts.condition)
        chosen, otherwise = self.compile(parts.chosen), self.compile(parts.otherwise)

        def run(scope: Scope) -> Raw:
            value = condition(scope)
            if type(value) is UnknownValue:
                self.machine.skip([parts.chosen, parts.otherwise], scope, parts.condition)
                return value
            return chosen(scope) if value else otherwise(scope)

        return run

    def _call(self, node: Cursor) -> Code:
        callee, nodes = self.compile(ast.Call(node).callee), ast.Call(node).arguments
        return Call(self, node, callee, nodes, [self.compile(argument) for argument in nodes]).run

    _RULES: ClassVar[dict[str, Callable[["Evaluator", Cursor], Code]]] = {
        k.ROOT: _sequence,
        k.SEQUENCE: _sequence,
        k.LITERAL: _literal,
        k.PARENTHESIZED: _parenthesized,
        k.ARRAY: _array,
        k.OBJECT: _object,
        k.NAME: _name,
        k.MEMBER: _access,
        k.INDEX: _access,
        k.ASSIGNMENT: _assignment,
        k.PREFIX_UPDATE: _update,
        k.POSTFIX_UPDATE: _update,
        k.UNARY: _unary,
        k.BINARY: _binary,
        k.CONDITIONAL: _conditional,
        k.CALL: _call,
    }


class Call:
    """One CALL. A built-in gets it, and evaluates the arguments as it sees fit."""

    def __init__(
        self,
        evaluator: Evaluator,
        node: Cursor,
        callee: Code,
        nodes: list[Cursor],
        arguments: list[Code],
    ) -> None:
        self.evaluator = evaluator
        self.machine = evaluator.machine
        self.budget = self.machine.sandbox.budget
        self.node = node
        self.expressions = nodes
        self.arguments = arguments
        self._callee = callee
        # Code without loops and calls takes no steps itself, so each turn or call pays for it.
        self.steps = 1 + node.element.width // _CHARACTERS_A_STEP
        self._checked: Signature | None = None
        self._target: Place | None = None

    def run(self, scope: Scope) -> Raw:
        callee = self._callee(scope)
        try:
            if type(callee) is UnknownValue:
                self._call_unknown(scope)
                return callee
            if type(callee) is not Function and type(callee) is not Builtin:
                span = self.evaluator.span(ast.Call(self.node).callee)
                raise Failure(f"Only a function can be called, not {a_type(callee)}", span)
            if callee.signature is not self._checked:
                self._check_count(callee.signature)
            if isinstance(callee, Builtin):
                return callee.run(self, scope)
            return self._enter(callee, scope)
        except (Failure, Limit) as stop:
            stop.at(self.evaluator.span(self.node))
            raise

    @property
    def target(self) -> Place:
        """The first argument, as a place to assign to."""
        if self._target is None:
            if self.expressions[0].kind not in k.PLACES:
                raise self.bad_argument(0, "`FOREACH` needs a variable as its first argument")
            self._target = self.evaluator.place(self.expressions[0])
        return self._target

    def bad_argument(self, position: int, message: str) -> Failure:
        return Failure(message, self.evaluator.span(self.expressions[position]))

    def pass_to_host(self, scope: Scope) -> list[Raw]:
        """Evaluates the arguments of a host's function, which may call any that is a function."""
        values = [argument(scope) for argument in self.arguments]
        if any(type(value) is Function for value in values):
            with self.machine.invalidating(self.node) as reason:
                self.machine.invalidator.call_unknown(scope, reason)
        return values

    def _check_count(self, signature: Signature) -> None:
        name = ast.identifier_of(ast.Call.callee.of(self.node.element))
        if message := wrong_count(signature, len(self.arguments), name):
            raise Failure(message)
        self._checked = signature

    def _enter(self, function: Function, scope: Scope) -> Raw:
        budget = self.budget
        budget.step(function.steps)
        arguments = Array([copy(argument(scope), budget) for argument in self.arguments])
        inner = self.machine.variables.enter(function.scope, arguments)
        return self.machine.run_nested(function.body, inner)

    def _call_unknown(self, scope: Scope) -> None:
        root = str(ast.path_of(ast.Call.callee.of(self.node.element))[0])
        if self.machine.variables.find(root, scope) is None:
            self.pass_to_host(scope)
        else:
            self.machine.skip([self.node], scope, ast.Call(self.node).callee)


def _caught(stop: Failure | Unknown, span: Span) -> UnknownValue:
    """A failure gets its place and goes on up. What is unknown becomes a value."""
    if isinstance(stop, Failure):
        raise stop.at(span)
    return UnknownValue.of(stop)


def _set_variable(holder: Scope, name: str, value: Raw, _: Scope) -> None:
    holder.variables[name] = value


def _without_scopes(code: Code) -> Code:
    def run(scope: Scope) -> Raw:
        value = code(scope)
        return WHOLE_SCOPE if type(value) is Scope else value

    return run
