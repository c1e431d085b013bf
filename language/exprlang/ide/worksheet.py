"""Runs a worksheet, and remembers what its entries and their subexpressions came to."""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exprlang.ide.recording import Recorder, Trace
from exprlang.project.database import File
from exprlang.runtime.budget import Allowance, Budget
from exprlang.runtime.interpreter import Interpreter, Outcome, run_entry
from exprlang.runtime.interruption import Limit
from exprlang.runtime.modules import Modules
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import BRIEF, FULL
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import after_blanks

# An entry that has taken this many steps may never end, so nobody who can do without waits for it.
_SPINNING_STEPS = 5_000

# The same for every run, so that a value left to chance does not flicker with each key.
SEED = random.getrandbits(32)


class Result(NamedTuple):
    entry: Cursor
    outcome: Outcome


class Run:
    """One run of a worksheet. The scheduler advances it, one entry a step.

    Until the results are there, the server's `wait_until` raises. It retries the request later.
    """

    def __init__(
        self,
        file: File,
        entries: Sequence[Cursor],
        modules: Modules,
        allowance: Allowance,
        cancellation: Cancellation,
        records: bool,
    ) -> None:
        self.is_finished = not entries
        self._file = file
        self._entries = entries
        self._scheduler = cancellation.scheduler
        self._modules = modules
        self._new_budget = partial(Budget, allowance, cancellation)
        self._recorder = Recorder() if records else None
        self._interpreter: Interpreter | None = None
        self._results: list[Result] = []
        self._steps_before_entry = 0
        self._error: Exception | None = None

    def step(self) -> None:
        try:
            interpreter = self._interpreter = self._interpreter or self._start()
            entry = self._entries[len(self._results)]
            self._results += results_of(self._file, interpreter, [entry])
            self._steps_before_entry = interpreter.sandbox.budget.steps
        except Exception as error:  # it belongs to whoever asks for the results
            self._error = error
        if self._error or len(self._results) == len(self._entries):
            self.is_finished, self._interpreter = True, None

    def results(self) -> Sequence[Result]:
        """The results of all the entries. Raises Cancelled."""
        self._scheduler.wait_until(lambda: self.is_finished, self)
        if self._error:
            raise self._error
        return self._results

    def partial_results(self, last: Cursor | None = None) -> Sequence[Result]:
        """The results up to the entry `last` or to the end, or else up to an entry that spins."""
        self._scheduler.wait_until(lambda: not self.distance_to(last) or self._is_spinning(), self)
        return self._results[:]

    def distance_to(self, last: Cursor | None) -> int:
        """How many characters are still to run, up to the end of the entry `last` or of all."""
        if self.is_finished:
            return 0
        return max((last or self._entries[-1]).end - self._entries[len(self._results)].offset, 0)

    def trace(self, node: Cursor) -> Trace | None:
        """The values that an expression has had so far."""
        return self._recorder.trace(node) if self._recorder else None

    def _start(self) -> Interpreter:
        """The budget is made only now, on the clock of whoever takes the steps."""
        file, budget = self._file, self._new_budget()
        sandbox = Sandbox(file.host, budget, self._recorder, seed=SEED, modules=self._modules)
        interpreter = file.language.interpreter(sandbox)
        if self._recorder:
            self._recorder.sandbox = interpreter.sandbox
        return interpreter

    def _is_spinning(self) -> bool:
        steps = self._interpreter.sandbox.budget.steps if self._interpreter else 0
        return steps - self._steps_before_entry > _SPINNING_STEPS


def results_of(
    file: File, interpreter: Interpreter, entries: Sequence[Cursor], *, last_in_full: bool = False
) -> Iterator[Result]:
    """Values are shown briefly, but for an entry with an expectation, and if wished the last."""
    language = file.language
    for entry in entries:
        following = after_blanks(file.text, entry.end)
        is_expected = file.text.startswith(language.expectation_marker, following)
        size = FULL if is_expected or (last_in_full and entry is entries[-1]) else BRIEF
        show = partial(language.show, size=size)
        yield Result(entry, run_entry(interpreter, entry, show, file.lines))


def replay(file: File, interpreter: Interpreter, earlier: Sequence[Result]) -> None:
    """Runs entries again for an observer's sake, without spending the budget twice on one."""
    for entry, outcome in earlier:
        if isinstance(outcome.stop, Limit):
            interpreter.give_up(entry, file.lines)
        else:
            run_entry(interpreter, entry, lambda _: (), file.lines)
