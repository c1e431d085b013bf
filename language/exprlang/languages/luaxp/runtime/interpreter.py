"""Runs the entries of a worksheet, which share their variables."""

from collections.abc import Sequence

from exprlang.languages.luaxp.runtime.evaluator import Evaluator
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.ast import Entry
from exprlang.syntax.cursor import Cursor


class LuaXPInterpreter(Interpreter):
    def __init__(self, dialect: Dialect, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._variables = Variables(dialect, sandbox)
        self._evaluator = Evaluator(self._variables)

    def run(self, entry: Cursor) -> Sequence[Raw]:
        value = self._evaluator.evaluate(Entry(entry).expression)
        self._variables.pass_on_caveats(entry)
        return [value]

    def invalidate(self, entry: Cursor, reason: str) -> None:
        self._evaluator.invalidator.invalidate(entry, reason)
