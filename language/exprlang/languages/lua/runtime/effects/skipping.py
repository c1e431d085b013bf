"""Stands in for a part of a module's top level that cannot be run."""

from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.effects import changes
from exprlang.languages.lua.runtime.effects.builtins import REACH_LOCALS, REQUIRE, SET_ENVIRONMENTS
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of, summary_of_run
from exprlang.languages.lua.runtime.values import Cell
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.tree import Element

# The values that may be visited in advance, for each piece of code. Few pieces stop, and one that
# leads to more than this would leave little of its modules known.
_WORK_IN_ADVANCE: Final = 60
_REBINDING: Final = frozenset(name.rpartition(".")[2] for name in SET_ENVIRONMENTS | REACH_LOCALS)


class Variables(NamedTuple):
    """Those that a piece of code sees."""

    find: Callable[[str], Cell | None]
    environment: Cell

    def source(self, summary: Summary) -> Source:
        return Source.seeing(summary, self.find, self.environment, is_in_module=True)


class Skipped(NamedTuple):
    code: Sequence[Element]  # statements that follow each other, or one expression
    variables: Variables


class Attempt:
    """One run of a statement or an expression, which may stop at something unknown.

    By then it may hold, in a local or an argument, what its variables no longer lead to. So what
    they lead to is noted as it starts, and again whenever it has loaded a module.
    """

    def __init__(self, vm: Machine, parts: Sequence[Element], variables: Variables) -> None:
        """`parts` are those that may run. There need be none if it only defines or requires."""
        self.depth = len(vm.calls)
        self._vm = vm
        self._sources = [variables.source(summary_of(part)) for part in parts]
        self._earlier: list[Footprint] = []
        self._parts = parts
        self.look()
        self._steps = self._vm.budget.spent_steps

    def look(self) -> None:
        for source in self._sources:
            self._earlier.append(footprint := Footprint(self._vm, source, _WORK_IN_ADVANCE))
            self._vm.budget.step(footprint.work)

    def skip(self, skipped: Sequence[Skipped], cause: str) -> bool:
        """Makes unknown what the code might change. Says no, and does not, if that is anything."""
        if not self._knows_what_is_held():
            return False
        first, *others = (variables.source(summary_of_run(code)) for code, variables in skipped)
        footprint = Footprint(self._vm, first)
        footprint.extend(others)
        for earlier in self._earlier:
            footprint.include(earlier)
        leads_to_rebinding = footprint.may_rebind_names
        changes.complete(self._vm, footprint)
        self._vm.budget.step(footprint.work)
        if footprint.may_rebind_names:
            callees = {name for code, _ in skipped for name in _callees(code)} - {REQUIRE}
            # As in a worksheet, an unknown function is taken to do so only under its own name.
            if callees and (leads_to_rebinding or not callees.isdisjoint(_REBINDING)):
                return False
        changes.invalidate(self._vm, footprint, cause, declares=True)
        return True

    def _knows_what_is_held(self) -> bool:
        has_called = self._steps != self._vm.budget.spent_steps
        if not has_called and all(map(_stores_last, self._parts)):
            self._earlier.clear()  # nothing has changed yet
            return True
        if self._parts:
            return all(earlier.is_complete for earlier in self._earlier)
        running = [function for _, function in self._vm.calls[self.depth :]]
        return [type(it) is Native and it.name for it in running] == [REQUIRE]


def _stores_last(code: Element) -> bool:
    """Whether, its calls aside, it changes nothing before its very end."""
    if code.kind == k.ASSIGNMENT:
        return len(ast.assigned_by(code)) == 1
    return code.kind in k.EXPRESSION_KINDS or code.kind in (k.LOCAL, k.CALL_STATEMENT, k.RETURN)


def _callees(code: Sequence[Element]) -> Iterator[str]:
    """The names by which it calls, outside its functions. One that has none is empty."""
    pending = list(code)
    for element in pending:
        if element.kind == k.CALL:
            yield ast.last_name_of(ast.Call.callee.of(element))
        if element.kind not in k.FUNCTIONS:
            pending += element.children
