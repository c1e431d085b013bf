"""One revision's run of a worksheet, or of a program's top level and then its examples."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial

from exprlang.ide.history import History, Take
from exprlang.ide.recording import Recording
from exprlang.ide.runner import Runner
from exprlang.ide.worksheet import Result, Script, outermost_function
from exprlang.runtime.budget import Allowance
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.observer import Stretch
from exprlang.runtime.scheduling import Cancellation, Cancelled, Pending
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


class Run:
    """The scheduler advances it, one entry a step. Until the results are there, the server's
    `wait_until` raises. It retries the request later.

    Others may use the runner between two steps. The run then goes on from a checkpoint.
    """

    def __init__(
        self, script: Script, runner: Runner, allowance: Allowance, cancellation: Cancellation
    ) -> None:
        self.top_level = script.top_level
        self.is_finished = not script.entries
        self.stretches: Sequence[Stretch] = ()  # once it is finished
        self._script = script
        self._runner = runner
        self._allowance = allowance
        self._cancellation = cancellation
        self._scheduler = cancellation.scheduler
        self._history = History()
        self._error: Exception | None = None

    def step(self) -> None:
        if self.is_finished:  # two tasks may be waiting to advance it
            return
        if self._runner.is_busy and not self._cancellation.is_cancelled:
            self._scheduler.wait_until(lambda: not self._runner.is_busy)
        self._go_on(runs_entry=True)

    def _go_on(self, *, runs_entry: bool) -> None:
        runner = self._runner
        try:
            if self._cancellation.is_cancelled:
                raise Cancelled
            if not self._has_runner:
                self._history = runner.resume(self._script, self._allowance, self._cancellation)
            if runs_entry and not self._has_all_results:
                runner.advance(self._cancellation)
        except Pending:
            raise
        except Exception as error:  # it belongs to whoever asks for the results
            self._error = error
        self.is_finished = bool(self._error) or self._has_all_results
        if self.is_complete and runner.recorder:
            self.stretches = list(runner.recorder.stretches.values())

    @property
    def is_complete(self) -> bool:
        """Whether all its results are there. Then nothing waits for it."""
        return self.is_finished and not self._error

    @property
    def short_at(self) -> int | None:
        """The first entry that met the typing limit. With more time there may be more values."""
        return self._history.short_at

    @property
    def progress(self) -> tuple[int, int]:
        """How many entries have run, and how many there are."""
        return len(self._history.results), len(self._script.entries)

    @property
    def lag(self) -> float:
        return self._history.lag

    @property
    def recording(self) -> Recording:
        """Of the top level."""
        return self._history.recording

    @property
    def takes(self) -> Sequence[Take]:
        return self._history.takes

    def allow(self, allowance: Allowance) -> None:
        """Even the entry that is running goes on under it."""
        self._allowance = allowance
        if self._has_runner and not self.is_finished:
            self._runner.ration(allowance)

    def results(self) -> Sequence[Result]:
        """The results of all the entries. Raises Cancelled."""
        self._scheduler.wait_until(lambda: self.is_finished, self)
        if self._error:
            raise self._error
        return self._history.results

    def partial_results(self, last: Cursor | None = None) -> Sequence[Result]:
        """Up to a worksheet's entry `last` or to the end, or else up to an entry that spins."""

        def is_ready() -> bool:
            is_past = last is not None and len(self._history.results) > last.index
            return self.is_finished or is_past or (self._has_runner and self._runner.is_spinning)

        self._scheduler.wait_until(is_ready, self)
        if self._has_runner and self._runner.recorder:
            self._runner.recorder.catch_up()
        return self._history.results[:]

    def last_in_full(self) -> Outcome | None:
        """Of a complete run's last entry. None if its values have been cut, and are gone."""
        outcome, runner = self._history.results[-1].outcome, self._runner
        if not any(value.is_cut for value in outcome.values):
            return outcome
        return runner.last_in_full() if self._has_runner and not runner.is_busy else None

    def checkpoint(self, is_wanted: Callable[[History], bool]) -> History | None:
        """The latest on its way to which the runner can be rewound just now."""
        runner = self._runner
        self._scheduler.wait_until(lambda: not runner.is_busy or runner.is_spinning)
        if self._cancellation.is_cancelled or not runner.vacate(self._script, self._cancellation):
            return None
        return runner.checkpoints.latest(lambda it: it.leads_to(self._history) and is_wanted(it))

    def distance_to(self, last: Cursor | None) -> int:
        """How many characters of a worksheet are still to run, to the end of `last` or of all."""
        if not (self.is_finished or self._runner.is_busy):
            self._go_on(runs_entry=False)
        entries, done = self._script.entries, len(self._history.results)
        if self.is_finished:
            return 0
        return max((last or entries[-1]).end - entries[done].offset, 0)

    def takes_by_function(self) -> Mapping[Span, Sequence[Take]]:
        """The examples that ran some part of each outermost function. Waits for the run."""
        self.results()
        return self._takes_by_function

    def stretches_in(self, function: Span) -> Sequence[Stretch]:
        """For a finished run."""
        ordered = self._ordered_stretches
        start, end = (bisect_left(ordered, at, key=lambda it: it.span.start) for at in function)
        return ordered[start:end]

    @property
    def _has_runner(self) -> bool:
        return self._runner.head is self._history

    @property
    def _has_all_results(self) -> bool:
        return len(self._history.results) == len(self._script.entries)

    @cached_property
    def _ordered_stretches(self) -> list[Stretch]:
        return sorted(self.stretches, key=lambda stretch: stretch.span.start)

    @cached_property
    def _takes_by_function(self) -> dict[Span, list[Take]]:
        function_of = cache(partial(outermost_function, self._script.file.language))
        found = defaultdict[Span, list[Take]](list)
        for take in self.takes:
            nodes = (trace.node for trace in take.recording.node_traces())
            for function in {each.span for each in map(function_of, nodes) if each}:
                if not take.entry.span.covers(function):
                    found[function].append(take)
        return found
