"""Runs the entries of a worksheet, which share their variables."""

from collections.abc import Sequence

from exprlang.languages.luaxp.runtime.evaluator import Evaluator
from exprlang.languages.luaxp.runtime.invalidation import Invalidator
from exprlang.languages.luaxp.runtime.results import Results
from exprlang.languages.luaxp.runtime.values import JsonTable
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax.ast import RESULTS
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.runtime.checkpoint import Constants
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Failure, Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.ast import Entry
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex


class LuaXPInterpreter(Interpreter):
    constants = Constants(
        attributes={JsonTable: ("_source",), Evaluator: ("_builtins",), Invalidator: ("_samples",)}
    )

    def __init__(self, dialect: Dialect, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        self._variables = Variables(dialect, sandbox)
        self._evaluator = Evaluator(self._variables)

    def run(self, entry: Cursor) -> Sequence[Raw]:
        value = self._compute(entry)
        self._variables.note_caveats_in(value)
        return [value]

    def _compute(self, entry: Cursor) -> Raw:
        value = self._evaluator.compute(Entry(entry).expression)
        self._variables.pass_on_caveats(entry)
        return value

    def invalidate(self, entry: Cursor, reason: str) -> None:
        self._evaluator.invalidator.invalidate(entry, reason)


class SiteSensorInterpreter(LuaXPInterpreter):
    """The entries are the sensor's expressions, in order, and `expr` has their results."""

    def __init__(self, sandbox: Sandbox) -> None:
        super().__init__(SITESENSOR, sandbox)
        self._results = Results()
        self._variables.assign(RESULTS, self._results)
        # The latest result joins the others only when it has been shown, as it may be `expr`.
        self._latest: Cursor | None = None
        self._result: Raw = None
        self._caveats: frozenset[Caveat] = frozenset()

    def _compute(self, entry: Cursor) -> Raw:
        self._begin(entry)
        try:
            self._result = super()._compute(entry)
        except Failure:
            self._result = Failure("")
            raise
        finally:
            self._caveats = self.sandbox.caveats
        return self._result

    def give_up(self, entry: Cursor, lines: LineIndex) -> None:
        """One with a syntax error is unknown, not failed, so that a typo gives one error."""
        if entry is not self._latest:
            self._begin(entry)
        super().give_up(entry, lines)

    def _begin(self, entry: Cursor) -> None:
        if self._latest is not None:
            self._results.add(self._result, self._caveats)
        self._latest, self._result, self._caveats = entry, Unknown(""), frozenset()
        if self._variables.locals.get(RESULTS) is not self._results:
            reason = f"`{RESULTS}` may have been assigned to, and SiteSensor writes to it too"
            self._variables.assign(RESULTS, UnknownValue(reason))
