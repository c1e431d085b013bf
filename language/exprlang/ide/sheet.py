"""Runs a worksheet, and remembers what its entries and their subexpressions came to."""

import random
from collections.abc import Iterator, Sequence
from threading import Condition, Thread
from typing import TYPE_CHECKING, NamedTuple

from exprlang.ide.recording import Recorder, Trace
from exprlang.runtime.budget import Budget
from exprlang.runtime.interpreter import Interpreter, Outcome, run_entries
from exprlang.runtime.interruption import Limit
from exprlang.runtime.observer import Observer, Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import BRIEF, FULL, Value
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import after_blanks

if TYPE_CHECKING:
    from exprlang.ide.analysis import Analysis

# An entry that has taken this many steps may never end, so nobody who can do without waits for it.
_SPINNING_STEPS = 5_000
_POLL_SECONDS = 0.002
# The same for every run, so that a value left to chance does not flicker with each key.
SEED = random.getrandbits(32)


class Result(NamedTuple):
    entry: Cursor
    outcome: Outcome


class Sheet:
    def __init__(self, analysis: "Analysis") -> None:
        self._results: list[Result] = []
        self._recorder = Recorder()
        self._progress = Condition()
        self._budget: Budget | None = None
        self._steps_before_entry = 0
        self._is_over = False
        self._error: Exception | None = None
        self._entries = analysis.root.nodes
        if analysis.is_live:
            Thread(target=self._run, args=[analysis], name="worksheet", daemon=True).start()
        else:
            self._run(analysis)

    def results(self) -> Sequence[Result]:
        """Waits for the end of the run. Raises Cancelled."""
        with self._progress:
            self._progress.wait_for(lambda: self._is_over)
        if self._error:
            raise self._error
        return self._results

    def results_soon(self, last: Cursor | None = None) -> Sequence[Result]:
        """Waits for the end of the run or of the entry `last`, but not for one that spins."""
        while not (self.reaches(last, _POLL_SECONDS) or self._is_spinning()):
            pass
        return self._results[:]

    def reaches(self, last: Cursor | None, seconds: float) -> bool:
        """Whether the run, or the entry `last`, is over within that time."""
        wanted = last.index + 1 if last else len(self._entries)
        with self._progress:
            return self._progress.wait_for(
                lambda: self._is_over or len(self._results) >= wanted, seconds
            )

    def trace(self, node: Cursor) -> Trace | None:
        """The values that an expression has had so far."""
        return self._recorder.trace(node)

    def _is_spinning(self) -> bool:
        steps = self._budget.steps if self._budget else 0
        return steps - self._steps_before_entry > _SPINNING_STEPS

    def _run(self, analysis: "Analysis") -> None:
        try:
            self._budget = budget = analysis.budget()
            observer = self._recorder if analysis.is_live else None
            self._recorder.sandbox = Sandbox(analysis.host, budget, observer, seed=SEED)
            interpreter = analysis.language.interpreter(self._recorder.sandbox)
            for result in run(analysis, interpreter, self._entries):
                self._steps_before_entry = budget.steps
                self._results.append(result)
        except Exception as error:  # it belongs to whoever asks for the results
            self._error = error
        with self._progress:
            self._is_over = True
            self._progress.notify_all()


def interpreter_for(
    analysis: "Analysis", budget: Budget, observer: Observer | None = None
) -> Interpreter:
    return analysis.language.interpreter(Sandbox(analysis.host, budget, observer, seed=SEED))


def run(
    analysis: "Analysis",
    interpreter: Interpreter,
    entries: Sequence[Cursor],
    *,
    last_in_full: bool = False,
) -> Iterator[Result]:
    """Values are shown briefly, but for an entry with an expectation, and if wished the last."""
    marker = analysis.language.expectation_marker
    upcoming = 0

    def show(raws: Sequence[Raw]) -> tuple[Value, ...]:
        entry = entries[upcoming]
        is_expected = analysis.text.startswith(marker, after_blanks(analysis.text, entry.end))
        is_wanted = last_in_full and entry is entries[-1]
        return analysis.show(raws, FULL if is_expected or is_wanted else BRIEF)

    for entry, outcome in run_entries(interpreter, entries, show, analysis.lines.line_of):
        upcoming += 1
        yield Result(entry, outcome)


def replay(analysis: "Analysis", interpreter: Interpreter, earlier: Sequence[Result]) -> None:
    """Runs entries again for an observer's sake, without spending the budget twice on one."""
    for entry, outcome in earlier:
        if isinstance(outcome.stop, Limit):
            interpreter.give_up(entry, analysis.lines.line_of)
        else:
            for _ in run_entries(interpreter, [entry], lambda _: (), analysis.lines.line_of):
                pass
