"""Runs a file's top level as `require` would, and then entries that see its locals."""

from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.evaluator.compiler import Compiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Outer
from exprlang.languages.lua.runtime.interpreter import Execution, LuaInterpreter
from exprlang.languages.lua.runtime.library import modules
from exprlang.languages.lua.runtime.library.chunks import shown_name
from exprlang.languages.lua.runtime.program import approach
from exprlang.languages.lua.runtime.program.absent_globals import AbsentGlobals
from exprlang.languages.lua.runtime.program.entries import has_separate_parts, is_statement
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.coroutines import IN_ANY_COROUTINE
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.interpreter import BrokenCode, run_entry
from exprlang.runtime.interruption import Failure, Interruption, Unknown, UnknownValue
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import abbreviate

_CAUSE: Final = ", where "
_UNKNOWN_ARGUMENTS: Final = (UnknownValue("`...` depends on the caller"),) * 2


class ProgramInterpreter(LuaInterpreter):
    def __init__(
        self, version: Version, sandbox: Sandbox, parse: Parse, *, for_examples: bool
    ) -> None:
        super().__init__(version, sandbox)
        self._vm.main.why_unknown = None if for_examples else IN_ANY_COROUTINE
        self._errors, self._body = parse.errors, ast.Root(parse.root).body
        # A syntax error may have turned a local's uses into globals.
        are_nil = for_examples and not parse.errors
        self._absent = AbsentGlobals(self._vm, self._body, are_nil=are_nil)
        self._stop: Interruption | None = None  # of the latest entry
        self._top_level: approach.TopLevel = []
        self._results: Values = []  # of the top level
        self._approach: approach.Approach | None = None
        self._is_loading = True
        self._is_halted = False  # nothing is known any more
        self._is_whole = True  # no statement has failed, or may have returned
        self._has_left = False  # by `return`, or in an inner block by a jump
        self._why_unreached: str | None = None
        self._name, self._path = self._identity()
        self._arguments = [*_UNKNOWN_ARGUMENTS]
        if self._name and self._path:
            path = to_bytes(self._path)
            self._chunk_name = to_text(shown_name(b"@" + path, version))
            self._arguments = modules.start_loading(self._vm, to_bytes(self._name), path)

    def _identity(self) -> tuple[str | None, str | None]:
        """The name under which the file is required, and its own."""
        name = self.sandbox.modules.own_name()
        module = self.sandbox.modules.find(name) if name else None
        return name, module.name if module else None

    def carry_over(self, parse: Parse) -> bool:
        self._body = ast.Root(parse.root).body
        is_same = parse.errors == self._errors and self._identity() == (self._name, self._path)
        return is_same and self._absent.are_those_of(self._body)

    def run(self, entry: Cursor) -> Values:
        if self._is_halted:
            raise Unknown("the run has used up its time")
        try:
            if is_statement(entry):
                self._finish_statement(entry, self._run_statement(entry))
                return []
            self._absent.include(entry)
            return super().run(entry)
        except Interruption as stop:
            self._stop = stop
            raise

    def give_up(self, entry: Cursor, lines: LineIndex) -> None:
        stop, self._stop = self._stop, None
        if entry is self._finished:
            return
        line = f"line {lines.line_of(entry.start) + 1}"
        has_failed = isinstance(stop, Failure) and not isinstance(stop, BrokenCode)
        if has_failed and not is_statement(entry):
            # As after a `pcall`, all is just as real Lua would leave it.
            self._caveats.pass_on_changes(entry)
            self._variables.declare_unknown(entry, f"{line}, which fails")
        elif isinstance(stop, Unknown):
            self.invalidate(entry, f"{line}{_CAUSE}{stop.message.rpartition(_CAUSE)[2]}")
        else:
            self.invalidate(entry, f"{line}, which {'fails' if has_failed else 'did not finish'}")
        if is_statement(entry) and self._is_loading:
            if not (has_failed or self._why_unreached) and any(ast.returns_in(entry)):
                self._why_unreached = f"{line} may end the file"
            self._is_whole &= not (has_failed or self._why_unreached)
            self._finish_statement(entry, [])

    def enter(self, place: Cursor, lines: LineIndex) -> None:
        def run(entry: Cursor) -> None:
            run_entry(self, entry, lambda _: (), lines)
            if self._has_left:
                raise Unknown("this place is not reached while the file is as freshly loaded")

        def skip(code: Cursor) -> None:
            self.invalidate(code, f"line {lines.line_of(code.start) + 1}")

        self._is_loading = self._has_left = False
        self._vm.main.why_unknown = IN_ANY_COROUTINE
        self._arguments, self._why_unreached = [*_UNKNOWN_ARGUMENTS], None
        self._approach = approach.Approach(self._variables, run, skip)
        self._approach.go_to(place, self._top_level, self._results)

    def invalidate(self, entry: Cursor, reason: str) -> None:
        # In a large project this takes long, and many statements in a row may need it.
        self._is_halted |= not self.sandbox.budget.has_time()
        if self._is_halted:
            return
        if self._approach:
            self._approach.give_up(entry, reason)
        super().invalidate(entry, reason)

    def _run_statement(self, entry: Cursor) -> Values:
        if self._has_left:
            self._variables.declare_unknown(entry, "a part of the file that does not run")
            return []
        if self._why_unreached:
            raise Unknown(self._why_unreached)
        # Some, like a `goto` without its label, are marked on no one statement.
        if any(entry.span.covers(error.span) for error in self._errors):
            raise BrokenCode(entry.span)
        return super().run(entry)

    def _execute(self, entry: Cursor) -> Execution:
        if self._name and entry.element.flags & k.HAS_VARARG:
            self.sandbox.note(Caveat(f"it rests on this file being `{abbreviate(self._name)}`"))
        if not is_statement(entry):
            return self._execute_as(entry, lambda unit: unit.entries(entry), self._arguments[:])
        done = self._execute_as(entry, partial(self._compile_statement, entry), self._arguments[:])
        if done.has_left:
            self._has_left = True
            self._variables.declare_unknown(entry, "a part of the file that does not run")
        return done

    def _compile_statement(self, entry: Cursor, unit: Compiler) -> Code:
        """As in a module, one unknown part leaves the others."""
        goes_on = self._is_loading and has_separate_parts(entry)
        return unit.top_level(entry) if goes_on else unit.statements(entry.nodes)

    def _finish_statement(self, entry: Cursor, results: Values) -> None:
        if not self._is_loading:
            return
        locals_, names = self._variables.locals, declarations.after(entry.element)
        declared: dict[str, Outer] = {
            name: locals_[name] for name in declarations.names(names) if name in locals_
        }
        self._top_level.append((entry, declared))
        is_last = entry.end == self._body.end
        if not is_last and any(ast.returns_in(entry)):  # it decides whether the rest runs
            self._caveats.pass_on_to_all(self.sandbox.caveats)
        if self._has_left or is_last:
            self._is_loading, self._results = False, results
            if self._name and self._is_whole:
                self._caveats.pass_on_to_module(to_bytes(self._name))
                modules.finish_loading(self._vm, to_bytes(self._name), next(iter(results), None))
            elif self._name:
                modules.abandon_loading(self._vm, to_bytes(self._name))
