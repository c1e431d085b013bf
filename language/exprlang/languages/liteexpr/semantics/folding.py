"""Evaluates code that did not run, knowing only what is constant."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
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
from exprlang.syntax.entry_index import EntryIndex, Mark
from exprlang.syntax.text import Span, abbreviate

# Loops are left out, so that folding is always quick.
FOLDED_BUILTINS: Final = frozenset({"CEIL", "FLOOR", "ROUND", "SQRT", "LEN", "IF"})

_WRITTEN: Final = "written"
_WRITTEN_AGAIN: Final = "written again"  # by the same entry
_ASSIGNED: Final = "assigned"  # that is all that the entry does
_UNSEEN_CODE: Final = ("unseen code", "")


class Constants:
    """The globals that an entry sets, and that nothing else in the file could change or shadow."""

    def __init__(self, root: Cursor, host: Host) -> None:
        self._host = host
        self.index = EntryIndex(root, _marks_of, Constants)
        self._values: dict[str, tuple[Raw, frozenset[Caveat]]] = {}

    @cached_property
    def has_unseen_code(self) -> bool:
        return _UNSEEN_CODE in self.index

    @cached_property
    def written_names(self) -> list[str]:
        return self.index.names(_WRITTEN)

    def is_written(self, name: str) -> bool:
        """In any scope."""
        return (_WRITTEN, name) in self.index

    def is_written_again(self, name: str) -> bool:
        return (_WRITTEN_AGAIN, name) in self.index or self.index.count((_WRITTEN, name)) > 1

    def is_builtin(self, name: str) -> bool:
        is_hosts = name in self._host.functions or name in (self._host.variables or ())
        return name in BUILTINS and not self.is_written(name) and not is_hosts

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
        entry = next(self.index.bearing((_ASSIGNED, name)), None)
        if not entry or entry.offset >= offset or self.has_unseen_code:
            return None
        if self.is_written_again(name):
            return None
        if name not in self._values:
            own = Sandbox(sandbox.host, sandbox.budget, is_folding=True)
            try:
                assignment = ast.Assignment(ast.Item(entry).expression)
                value = self.evaluate(assignment.right, own, entry.offset)
            except (Failure, Unknown):
                value = None
            self._values[name] = value, own.caveats
        value, caveats = self._values[name]
        sandbox.note(*caveats)
        return copy(value, sandbox.budget)


def _marks_of(entry: Cursor) -> Iterator[Mark]:
    writes: Counter[str] = Counter()
    pending = [entry.element]
    while pending:
        effects = effects_of(pending.pop())
        writes.update(sorted(map(variable_in, effects.written)))
        if effects.runs_unseen_code or effects.renames_builtins:
            yield _UNSEEN_CODE
        pending += effects.bodies
    yield from ((_WRITTEN, name) for name in writes)
    yield from ((_WRITTEN_AGAIN, name) for name, count in writes.items() if count > 1)
    if not entry.is_broken and (name := ast.assigned_name(ast.Item(entry).expression.element)):
        yield _ASSIGNED, name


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
