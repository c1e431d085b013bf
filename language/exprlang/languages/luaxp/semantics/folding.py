"""Evaluates code without running the file, from what is the same all through a run."""

from collections.abc import Callable, Sequence

from exprlang.languages.luaxp.runtime.evaluator import Evaluator
from exprlang.languages.luaxp.runtime.values import ABSENT, Table
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax.ast import Loop
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.scopes import Loops
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate


class Folder:
    """A name is constant if it is the host's and never set, or set once, by an earlier entry."""

    def __init__(self, names: LuaXPNames, sandbox: Sandbox) -> None:
        self._names = names
        self._sandbox = sandbox
        self._host = Variables(names.dialect, sandbox)
        self._defined: dict[str, Raw] = {}

    def evaluator(self) -> Evaluator:
        return Evaluator(_Constants(self._names.dialect, self._sandbox, self._constant))

    def value(self, expression: Cursor) -> Raw:
        """ABSENT if it has none."""
        try:
            return ABSENT if expression.is_broken else self.evaluator().compute(expression)
        except (Failure, Unknown):
            return ABSENT

    def run_fragment(self, fragment: Cursor, loops: Loops) -> Sequence[Raw]:
        """In a loop over a constant array, as on its last turn."""
        evaluator = self.evaluator()
        for loop in reversed(loops):
            self._enter(loop, evaluator)
        return evaluator.run_fragment(fragment)

    def _enter(self, loop: Loop, evaluator: Evaluator) -> None:
        source, turn = loop.arguments[0], None
        try:
            array = None if source.is_broken else evaluator.compute(source)
            if isinstance(array, Table) and (elements := array.elements(self._sandbox)):
                turn = (elements[-1], float(len(elements)))
        except (Failure, Unknown):
            turn = None
        for index, name in enumerate(loop.names):
            if name is not None:
                is_only_bound = all(it.access is Access.BIND for it in self._names.writes(name))
                value = turn[index] if turn and is_only_bound else _not_constant(name)
                evaluator.variables.assign(name, value)

    def _constant(self, name: str, span: Span) -> Raw:
        if self._names.is_results(name):
            return _not_constant(name, span)
        if definition := self._names.only_value(name, span.start):
            if name not in self._defined:
                self._sandbox.budget.extend_for(definition.element.width)
                self._defined[name] = self.value(definition)
            value = ABSENT if self._names.is_mutated(name) else self._defined[name]
        else:
            value = ABSENT if self._names.may_be_set(name) else self._host.read(name, span)
        if value is ABSENT or (isinstance(value, Table) and self._names.mutates_shared_tables):
            return _not_constant(name, span)
        return value


def without_variables(dialect: Dialect, sandbox: Sandbox) -> Evaluator:
    return Evaluator(_Constants(dialect, sandbox, _not_constant))


class _Constants(Variables):
    def __init__(
        self, dialect: Dialect, sandbox: Sandbox, constant: Callable[[str, Span], Raw]
    ) -> None:
        super().__init__(dialect, sandbox)
        self._constant = constant

    def read(self, name: str, span: Span) -> Raw:
        if super().local(name) is ABSENT:
            return self._constant(name, span)
        return super().read(name, span)

    def local(self, name: str) -> Raw:
        value = super().local(name)
        return _not_constant(name) if value is ABSENT else value


def _not_constant(name: str, span: Span | None = None) -> UnknownValue:
    return UnknownValue(f"`{abbreviate(name)}` is not constant", span)
