"""Evaluates code that did not run, knowing only what is constant."""

from collections import Counter
from typing import Final

from exprlang.languages.liteexpr.runtime.effects import effects_of, variable_in
from exprlang.languages.liteexpr.runtime.evaluator import Evaluator
from exprlang.languages.liteexpr.runtime.library import BUILTINS
from exprlang.languages.liteexpr.runtime.machine import Machine
from exprlang.languages.liteexpr.runtime.values import Scope, copy
from exprlang.languages.liteexpr.runtime.variables import Variables
from exprlang.languages.liteexpr.syntax import ast
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

# Loops are left out, so that folding is always quick.
FOLDED_BUILTINS: Final = frozenset({"CEIL", "FLOOR", "ROUND", "SQRT", "LEN", "IF"})


class Constants:
    """The globals that an entry sets, and that nothing else in the file could change or shadow."""

    def __init__(self, root: Cursor, host: Host) -> None:
        self._host = host
        self.writes: Counter[str] = Counter()  # by name, whatever the scope
        self._values: dict[str, tuple[Raw, frozenset[Caveat]]] = {}
        self.has_unseen_code = False
        entries = root.nodes
        pending = [entry.element for entry in entries]
        while pending:
            effects = effects_of(pending.pop())
            self.writes.update(map(variable_in, effects.written))
            self.has_unseen_code |= effects.runs_unseen_code or effects.renames_builtins
            pending += effects.bodies
        sound = (ast.Item(entry).expression for entry in entries if not entry.is_broken)
        self._assignments = {ast.assigned_name(it.element): ast.Assignment(it) for it in sound}

    def is_builtin(self, name: str) -> bool:
        is_hosts = name in self._host.functions or name in (self._host.variables or ())
        return name in BUILTINS and name not in self.writes and not is_hosts

    def evaluate(
        self, code: Cursor, sandbox: Sandbox, offset: int = 0, *, is_in_function: bool = False
    ) -> Raw:
        """With the constants of the entries before `offset`. Raises an Interruption."""
        variables = _ConstantVariables(sandbox, self, offset)
        machine = Machine(variables)
        machine.invalidator.register(code.element)
        scope = Scope(variables.globals) if is_in_function else variables.globals
        return machine.run(Evaluator(machine).compile(code), scope)

    def value_of(self, name: str, offset: int, sandbox: Sandbox) -> Raw:
        """None if it is not constant there."""
        assignment = self._assignments.get(name)
        start = assignment.syntax.offset if assignment else offset
        if not assignment or start >= offset or self.writes[name] > 1 or self.has_unseen_code:
            return None
        if name not in self._values:
            own = Sandbox(sandbox.host, sandbox.budget, is_folding=True)
            try:
                value = self.evaluate(assignment.right, own, start)
            except (Failure, Unknown):
                value = None
            self._values[name] = value, own.caveats
        value, caveats = self._values[name]
        sandbox.note(*caveats)
        return copy(value, sandbox.budget)


class _ConstantVariables(Variables):
    def __init__(self, sandbox: Sandbox, constants: Constants, offset: int) -> None:
        super().__init__(sandbox)
        self._constants = constants
        self._offset = offset

    def provided(self, name: str) -> Raw:
        if not self._constants.is_builtin(name):
            return self._constants.value_of(name, self._offset, self.sandbox)
        return BUILTINS[name] if name in FOLDED_BUILTINS or not self.sandbox.is_folding else None

    def undefined(self, name: str, scope: Scope, span: Span) -> UnknownValue:
        raise Unknown(f"`{abbreviate(name)}` is not constant", span)
