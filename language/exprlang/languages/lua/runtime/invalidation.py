"""Makes unknown what an entry that did not finish might have changed."""

import math
from typing import Final

from exprlang.languages.lua.runtime.effects import changes
from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary, summary_of
from exprlang.languages.lua.runtime.effects.uses import Action, Use
from exprlang.languages.lua.runtime.evaluator.variables import Outer
from exprlang.languages.lua.runtime.values import Cell
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.version import LUA52
from exprlang.runtime.interruption import UnknownValue
from exprlang.syntax.cursor import Cursor

# The values that may be visited before entries run: in all, and for each entry beyond that.
_WORK_IN_ADVANCE: Final = 20_000
_WORK_AN_ENTRY: Final = 20


def only_defines_functions(entry: Cursor) -> bool:
    """What they read or change counts when they are called."""
    return all(part.kind in ast.NamedFunction.kinds for part in entry.nodes)


class Variables:
    """Those that a worksheet's entries share."""

    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.environment = self.first_environment = Outer([vm.globals])
        self.locals: dict[str, Outer] = {}

    def declare(self, entry: Cursor, declared: dict[str, Outer]) -> None:
        self.locals |= declared
        for name in declarations.globals_after(entry.element):
            self.locals.pop(name, None)

    def declare_unknown(self, entry: Cursor, origin: str) -> dict[str, Outer]:
        """The locals that an entry has not given their values."""
        names = declarations.names(declarations.after(entry.element))
        declared = self.declare_all_unknown({name: f"`{name}` is from {origin}" for name in names})
        self.declare(entry, declared)
        return declared

    def declare_all_unknown(self, reasons: dict[str, str]) -> dict[str, Outer]:
        declared = {name: Outer([UnknownValue(reason)]) for name, reason in reasons.items()}
        self.locals |= declared
        if ENVIRONMENT in declared and self.vm.version >= LUA52:
            self.environment = declared[ENVIRONMENT]
        return declared

    def footprint(
        self, entry: Cursor, most_work: float = math.inf, *, enters_modules: bool = True
    ) -> Footprint:
        source = Source.of(entry.element, self._cell, self.environment.cell)
        return Footprint(self.vm, source, most_work, enters_modules=enters_modules)

    def footprint_of(self, summary: Summary) -> Footprint:
        return Footprint(self.vm, Source.seeing(summary, self._cell, self.environment.cell))

    def _cell(self, name: str) -> Cell | None:
        return self.locals[name].cell if name in self.locals else None


class Invalidator:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._vm = variables.vm
        # That of an entry that was cut short, from before it ran. It may still hold, in a local or
        # an argument, what its variables no longer lead to.
        self._at_start: Footprint | None = None
        self._unwatched_since: int | None = None  # in steps, if it needs none unless it calls
        self._spare_work = _WORK_IN_ADVANCE
        self._failed: Cursor | None = None

    def start(self, entry: Cursor) -> Footprint | None:
        """Call it before an entry runs, and `end` unless it is then cut short.

        Gives as much of its footprint as there was time for.
        """
        if only_defines_functions(entry):
            self._at_start, self._unwatched_since = None, self._vm.budget.spent_steps
            return None
        self._at_start = self._variables.footprint(entry, self._spare_work)
        self._spare_work = max(self._spare_work - self._at_start.work, 0) + _WORK_AN_ENTRY
        return self._at_start

    def end(self) -> None:
        if self._at_start:
            self._vm.escaped |= self._at_start.named_values()
        self._at_start = self._unwatched_since = None

    def fail(self, entry: Cursor) -> None:
        """In place of `end`, where real Lua goes no further either."""
        self.end()
        self._failed = entry

    def invalidate(self, entry: Cursor, reason: str) -> None:
        footprint, declares = self._unfinished_footprint(entry), declarations.after(entry.element)
        changes.invalidate(self._vm, footprint, reason, declares=bool(declares))
        declared = self._variables.declare_unknown(entry, reason)
        if declared and summary_of(entry.element).makes_functions:
            self._vm.escaped.add(self._capturing(declared))

    def _unfinished_footprint(self, entry: Cursor) -> Footprint:
        # Where real Lua stops too, the modules are just as it would leave them.
        is_cut_short = not (entry.is_broken or entry is self._failed)
        footprint = self._variables.footprint(entry, enters_modules=is_cut_short)
        at_start, self._at_start = self._at_start, None
        since, self._unwatched_since = self._unwatched_since, None
        # The first step is the entry's own call. Any other is a metamethod's.
        is_unwatched = since is not None and self._vm.budget.spent_steps > since + 1
        if at_start and at_start.is_complete:
            footprint.include(at_start)
        elif (at_start or is_unwatched) and (footprint.calls or footprint.has_stores):
            globals_ = self._vm.globals
            footprint.extend([self._capturing(self._variables.locals, assigns=False)])
            added = self._vm.libraries[globals_].additions_in(globals_)
            footprint.extend(map(globals_.hash.get, added))
        changes.complete(self._vm, footprint)
        if footprint.reaches_locals:
            footprint.extend([self._capturing(self._variables.locals)])
            changes.complete(self._vm, footprint)
        return footprint

    def _capturing(self, locals_: dict[str, Outer], *, assigns: bool = True) -> Source:
        """Code that may do anything with these variables."""
        uses = frozenset(Use(Action.ESCAPE, (name,)) for name in locals_)
        summary = Summary(uses, frozenset(locals_ if assigns else ()), assigns, assigns, True)
        cells = {name: outer.cell for name, outer in locals_.items()}
        return Source(summary, cells, self._variables.environment.cell)
