"""Runs a worksheet or a program's examples, and remembers what the entries came to."""

import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

from exprlang.ide.recording import Recorder, Recording
from exprlang.languages.language import Language
from exprlang.project.database import File
from exprlang.runtime.budget import ON_REQUEST, Allowance, Budget
from exprlang.runtime.interpreter import Interpreter, Outcome, run_entry
from exprlang.runtime.interruption import Limit
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import Observer, Stretch
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import BRIEF, FULL
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import after_blanks
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span

# An entry that has taken this many steps may never end, so nobody who can do without waits for it.
_SPINNING_STEPS = 5_000

# The same for every run, so that a value left to chance does not flicker with each key.
SEED = random.getrandbits(32)


class Result(NamedTuple):
    entry: Cursor
    outcome: Outcome


class Take(NamedTuple):
    """One example's run."""

    entry: Cursor
    outcome: Outcome
    recording: Recording


class Run:
    """Of a worksheet, or of a program's top level and then its examples.

    The scheduler advances it, one entry a step. Until the results are there, the server's
    `wait_until` raises. It retries the request later.
    """

    def __init__(
        self,
        file: File,
        parse: Parse,
        modules: Modules,
        allowance: Allowance,
        cancellation: Cancellation,
        records: bool,
    ) -> None:
        entries = file.language.top_level(parse)
        self.top_level = len(entries)  # how many entries come before the examples
        self._entries = [*entries, *(example.entry for example in parse.examples.runnable)]
        self.is_finished = not self._entries
        self._file = file
        self._scheduler = cancellation.scheduler
        self._cancellation = cancellation
        self._budget = Budget(ON_REQUEST, cancellation)
        self._budget.pause()
        self._budget.ration(allowance)
        self._new_interpreter = partial(interpreter_of, file, parse, modules)
        self._recorder = Recorder(file.language) if records else None
        self._interpreter: Interpreter | None = None
        self._results: list[Result] = []
        self._steps_before_entry = 0
        self._error: Exception | None = None
        self.recording = self._recorder.recording if self._recorder else Recording()  # top level's
        self.stretches: Sequence[Stretch] = self._recorder.stretches if self._recorder else ()
        self.takes: list[Take] = []

    def step(self) -> None:
        self._budget.resume(self._cancellation)
        try:
            interpreter = self._interpreter = self._interpreter or self._start()
            entry = self._entries[len(self._results)]
            if self._recorder and len(self._results) == self.top_level:
                self._recorder.take_recording()
            self._results += results_of(self._file, interpreter, [entry])
            self._steps_before_entry = interpreter.sandbox.budget.steps
            self._file_recording(self._results[-1])
        except Exception as error:  # it belongs to whoever asks for the results
            self._error = error
        self._budget.pause()
        if self._error or len(self._results) == len(self._entries):
            self.is_finished, self._interpreter, self._recorder = True, None, None

    @property
    def is_complete(self) -> bool:
        """Whether all its results are there. Then nothing waits for it."""
        return len(self._results) == len(self._entries) and not self._error

    @property
    def is_provisional(self) -> bool:
        """Whether the whole allowance might give it more values."""
        return self._budget.fell_short

    def allow(self, allowance: Allowance) -> None:
        self._budget.ration(allowance)

    def results(self) -> Sequence[Result]:
        """The results of all the entries. Raises Cancelled."""
        self._scheduler.wait_until(lambda: self.is_finished, self)
        if self._error:
            raise self._error
        return self._results

    def partial_results(self, last: Cursor | None = None) -> Sequence[Result]:
        """Up to a worksheet's entry `last` or to the end, or else up to an entry that spins."""

        def is_ready() -> bool:
            is_past = last is not None and len(self._results) > last.index
            return self.is_finished or is_past or self._is_spinning()

        self._scheduler.wait_until(is_ready, self)
        if self._recorder:
            self._recorder.catch_up()
        return self._results[:]

    def distance_to(self, last: Cursor | None) -> int:
        """How many characters of a worksheet are still to run, to the end of `last` or of all."""
        if self.is_finished:
            return 0
        return max((last or self._entries[-1]).end - self._entries[len(self._results)].offset, 0)

    def takes_by_function(self) -> Mapping[Span, Sequence[Take]]:
        """The examples that ran some part of each outermost function. Waits for the run."""
        self.results()
        return self._takes_by_function

    def stretches_in(self, function: Span) -> Sequence[Stretch]:
        """For a finished run."""
        ordered = self._ordered_stretches
        start, end = (bisect_left(ordered, at, key=lambda it: it.span.start) for at in function)
        return ordered[start:end]

    @cached_property
    def _ordered_stretches(self) -> list[Stretch]:
        return sorted(self.stretches, key=lambda stretch: stretch.span.start)

    @cached_property
    def _takes_by_function(self) -> dict[Span, list[Take]]:
        function_of = cache(partial(outermost_function, self._file.language))
        found = defaultdict[Span, list[Take]](list)
        for take in self.takes:
            nodes = (trace.node for trace in take.recording.traces.values())
            for function in {each.span for each in map(function_of, nodes) if each}:
                if not take.entry.span.covers(function):
                    found[function].append(take)
        return found

    def _start(self) -> Interpreter:
        interpreter = self._new_interpreter(self._budget, self._recorder)
        if self._recorder:
            self._recorder.interpreter = interpreter
        return interpreter

    def _file_recording(self, result: Result) -> None:
        if self._recorder:
            is_cut_short = result.outcome.status in ("unknown", "limit")
            self._recorder.end_entry(result.entry, is_cut_short=is_cut_short)
            if len(self._results) > self.top_level:
                self.takes.append(Take(*result, self._recorder.take_recording()))

    def _is_spinning(self) -> bool:
        steps = self._interpreter.sandbox.budget.steps if self._interpreter else 0
        return steps - self._steps_before_entry > _SPINNING_STEPS


def interpreter_of(
    file: File,
    parse: Parse,
    modules: Modules,
    budget: Budget,
    observer: Observer | None,
    *,
    for_examples: bool = True,
) -> Interpreter:
    sandbox = Sandbox(file.host, budget, observer, seed=SEED, modules=modules)
    return file.language.interpreter_for(parse, sandbox, for_examples=for_examples)


def outermost_function(language: Language, node: Cursor) -> Cursor | None:
    """Of those that the node is a part of."""
    around = [each for each in node.ancestors() if each.kind in language.function_kinds]
    return around[-1] if around and around[-1] is not node else None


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
