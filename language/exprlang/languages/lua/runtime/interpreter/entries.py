"""Runs a worksheet's entries on one Lua state."""

from typing import Any

from exprlang.languages.lua.runtime.evaluator.frames import Frame, Outer
from exprlang.languages.lua.runtime.evaluator.loading import Compiler, document_chunk, run
from exprlang.languages.lua.runtime.interpreter.caveats import Caveats
from exprlang.languages.lua.runtime.interpreter.invalidation import Unfinished
from exprlang.languages.lua.runtime.interpreter.variables import Variables
from exprlang.languages.lua.runtime.library import install
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm import host
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Failure
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor


class LuaInterpreter(Interpreter):
    def __init__(self, version: Version, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._vm = vm = Machine(version, sandbox)
        install(vm)
        host.install_variables(vm)
        host.install_functions(vm)
        vm.libraries[vm.globals].members.update(vm.globals.hash)
        self._variables = Variables(vm)
        self._unfinished = Unfinished(self._variables)
        self._caveats = Caveats(self._variables)

    def run(self, entry: Cursor) -> Values:
        self._caveats.inherit(entry)
        self._unfinished.start(entry)
        try:
            values, declared = self._execute(entry)
        except Failure:
            self._unfinished.end()  # the real one goes no further either
            raise
        self._unfinished.end()
        self._caveats.pass_on(entry, declared)
        self._variables.locals |= declared
        return values

    def invalidate(self, entry: Cursor, reason: str) -> None:
        self._unfinished.invalidate(entry, reason)

    def _execute(self, entry: Cursor) -> tuple[Values, dict[str, Outer]]:
        """With the locals that it declares."""
        compiler = Compiler(
            self._vm,
            document_chunk(entry),
            entry,
            self._variables.environment,
            self._variables.locals.get,
        )
        compiler.exports_locals = True
        body, frames = compiler.entries(entry), list[Frame]()

        def remembering_frame(frame: Frame) -> Any:
            frames.append(frame)
            return body(frame)

        function = compiler.finish(remembering_frame)
        values = run(self._vm, function, [])
        declared = dict(compiler.scope.exported(frames[0]))
        # Lua 5.1's `setfenv` changes the function's own cell.
        self._variables.environment = declared.get(
            compiler.environment_name, Outer(function.cells[0])
        )
        return values, declared
