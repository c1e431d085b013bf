"""Calls: of the file's own functions, of built-ins, and of what is not known."""

from typing import TYPE_CHECKING

from exprlang.languages.liteexpr.runtime.places import Place
from exprlang.languages.liteexpr.runtime.values import (
    Array,
    Builtin,
    Code,
    Function,
    a_type,
    copy,
)
from exprlang.languages.liteexpr.runtime.variables import Scope
from exprlang.languages.liteexpr.syntax.ast import name_of, path_of
from exprlang.languages.liteexpr.syntax.kinds import PLACES
from exprlang.runtime.interruption import Failure, Limit, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.signature import Signature
from exprlang.semantics.calls import wrong_count
from exprlang.syntax.cursor import Cursor

if TYPE_CHECKING:
    from exprlang.languages.liteexpr.runtime.evaluator import Evaluator

_CHARACTERS_A_STEP = 50


class Call:
    """One CALL. A built-in gets it, and evaluates the arguments as it sees fit."""

    def __init__(
        self,
        evaluator: "Evaluator",
        node: Cursor,
        callee: Code,
        nodes: list[Cursor],
        arguments: list[Code],
    ) -> None:
        self.evaluator = evaluator
        self.machine = evaluator.machine
        self.budget = self.machine.sandbox.budget
        self.node = node
        self.nodes = nodes
        self.arguments = arguments
        # Code without loops and calls takes no steps itself, so each turn or call pays for it.
        self.steps = 1 + node.element.width // _CHARACTERS_A_STEP
        self.evaluated: tuple[str, Code] | None = None  # the last code that `EVAL` ran here
        self._callee = callee
        self._checked: Signature | None = None
        self._target: Place | None = None

    def run(self, scope: Scope) -> Raw:
        callee = self._callee(scope)
        try:
            if type(callee) is UnknownValue:
                self._call_unknown(scope)
                return callee
            if type(callee) is not Function and type(callee) is not Builtin:
                span = self.evaluator.span(self.node.child(0))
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
            if self.nodes[0].kind not in PLACES:
                raise self.refusal(0, "`FOREACH` needs a variable as its first argument")
            self._target = self.evaluator.place(self.nodes[0])
        return self._target

    def refusal(self, position: int, message: str) -> Failure:
        return Failure(message, self.evaluator.span(self.nodes[position]))

    def hand_to_host(self, scope: Scope) -> None:
        """Evaluates the arguments of a host's function, which may call any that is a function."""
        values = [argument(scope) for argument in self.arguments]
        if any(type(value) is Function for value in values):
            with self.machine.invalidating(self.node) as culprit:
                self.machine.invalidator.call_unknown(scope, culprit)

    def _check_count(self, signature: Signature) -> None:
        name = name_of(self.node.element.children[0])
        if message := wrong_count(signature, len(self.arguments), name):
            raise Failure(message)
        self._checked = signature

    def _enter(self, function: Function, scope: Scope) -> Raw:
        budget = self.budget
        budget.step(function.steps)
        arguments = Array([copy(argument(scope), budget) for argument in self.arguments])
        inner = self.machine.variables.enter(function.scope, arguments)
        return self.machine.descend(function.body, inner)

    def _call_unknown(self, scope: Scope) -> None:
        root = str(path_of(self.node.element.children[0])[0])
        if self.machine.variables.find(root, scope) is None:
            self.hand_to_host(scope)
        else:
            self.machine.skip([self.node], scope, self.node.child(0))
