"""Runs a worksheet's entries on one Lua state."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from exprlang.languages.lua.runtime import host
from exprlang.languages.lua.runtime.caveats import Caveats
from exprlang.languages.lua.runtime.effects.footprint import Footprint
from exprlang.languages.lua.runtime.effects.summary import Summary
from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.runtime.evaluator.compiler import Compiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, Outer
from exprlang.languages.lua.runtime.invalidation import Invalidator, Variables
from exprlang.languages.lua.runtime.values import LazyContents, Prototype, Values
from exprlang.languages.lua.runtime.vm.machine import Loader, TailCall
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax import global_declarations
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.checkpoint import Constants
from exprlang.runtime.interpreter import BrokenCode, Interpreter
from exprlang.runtime.interruption import Failure
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex


class Execution(NamedTuple):
    values: Values
    declared: dict[str, Outer]
    has_left: bool  # it did not simply come to its end


class _Entry(NamedTuple):
    """Code that keeps its frame, for the locals that it declares."""

    body: Code
    ends: list[tuple[Frame, bool]]  # gets that, and whether the body has given a signal

    def run(self, frame: Frame) -> Any:
        signal = self.body.run(frame)
        self.ends.append((frame, signal is not None))
        return signal if isinstance(signal, list | TailCall) else None


class LuaInterpreter(Interpreter):
    # A footprint is of use only to the entry that it was made for.
    constants = Constants((Footprint, Loader, Prototype, Site, Summary), {LazyContents: ("fill",)})

    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._vm = vm = compiler.new_machine(version, sandbox)
        host.install_variables(vm)
        host.install_declared(vm)
        vm.libraries[vm.globals].members.update(vm.globals.hash)
        self._variables = Variables(vm)
        self._invalidator = Invalidator(self._variables)
        self._caveats = Caveats(self._variables)
        self._finished: Cursor | None = None
        self._chunk_name = "input"

    def run(self, entry: Cursor) -> Values:
        # The parser has reported these, but on no one entry.
        root = entry.parent if entry.parent and not entry.parent.parent else None
        faults = global_declarations.faults(root) if root else ()
        if fault := next((each for each in faults if entry.span.covers(each.span)), None):
            raise BrokenCode(fault.span)
        self._caveats.inherit(entry, self._invalidator.start(entry))
        try:
            values, declared, _ = self._execute(entry)
        except Failure:
            self._invalidator.fail(entry)
            raise
        finally:
            self._caveats.pass_on_from_modules()
        self._invalidator.end()
        self._finished = entry
        self._caveats.pass_on(entry, declared)
        self._variables.declare(entry, declared)
        return values

    def invalidate(self, entry: Cursor, reason: str) -> None:
        self._invalidator.invalidate(entry, reason)

    def caveats_within(self, values: Sequence[Any]) -> frozenset[Caveat]:
        return self._caveats.within(values)

    def give_up(self, entry: Cursor, lines: LineIndex) -> None:
        """One that has run to its end, and only cannot be shown, leaves nothing in doubt."""
        if entry is not self._finished:
            super().give_up(entry, lines)

    def _execute(self, entry: Cursor) -> Execution:
        return self._execute_as(entry, lambda unit: unit.entries(entry), [])

    def _execute_as(
        self, entry: Cursor, rule: Callable[[Compiler], Code], arguments: Values
    ) -> Execution:
        variables, chunk = self._variables, compiler.document_chunk(entry, self._chunk_name)
        unit = Compiler(self._vm, chunk, entry, variables.environment, variables.locals.get)
        unit.exports_locals = True
        ends: list[tuple[Frame, bool]] = []
        function = unit.finish(_Entry(rule(unit), ends))
        values = compiler.run(self._vm, function, arguments)
        frame, has_left = ends[0]
        declared = dict(unit.scope.exported(frame))
        # Lua 5.1's `setfenv` changes the function's own cell.
        variables.environment = declared.get(unit.environment_name, Outer(function.cells[0]))
        return Execution(values, declared, has_left)
