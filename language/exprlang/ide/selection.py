"""The ways to run a fragment with the variables as they stand at its place."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Final

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.fragments import Fragment, anchor_of
from exprlang.ide.history import History
from exprlang.ide.recording import place_of
from exprlang.ide.run import Run
from exprlang.ide.worksheet import Result
from exprlang.runtime.budget import ON_REQUEST, Allowance, Budget
from exprlang.runtime.interpreter import BrokenCode, Interpreter, Outcome, attempt
from exprlang.runtime.interruption import Failure
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import EnterHook, FragmentRunner, Observer, Pause, Raw, ValueHook
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import FULL
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic

FRESH_SECONDS: Final = 1  # how old the clock's reading may be in an answer to a request


class Selection:
    """Each method makes a run of its own."""

    def __init__(
        self,
        analysis: Analysis,
        fragment: Fragment,
        observer: Observer | None,
        budget: Callable[[], Budget],
    ) -> None:
        self.analysis = analysis
        self.fragment = fragment
        self.observer = observer
        self.anchor = anchor_of(analysis, fragment.root.start)
        self.for_examples = False
        self._budget = budget

    def from_constants(self, observer: Observer | None) -> Outcome:
        sandbox = self.analysis.sandbox(self._budget(), observer)
        sandbox.modules = sandbox.modules if self.fragment.runs_files else Modules()
        run = partial(self.analysis.semantics.run_fragment, place=self.anchor, sandbox=sandbox)
        return self._attempt(sandbox, run)

    def after(
        self, entries: Sequence[Cursor], then: Callable[[Interpreter], None] = lambda _: None
    ) -> Outcome:
        """As further entries. Raises what `then` does."""
        file = self.analysis.file
        with self._started(self.observer or Observer()) as (interpreter, done):
            for _ in worksheet.results_of(file, interpreter, entries[len(done) :]):
                pass
            then(interpreter)
            own = self.fragment.root.nodes
            results = worksheet.results_of(file, interpreter, own, last_in_full=True)
            return combined(results, self.fragment.errors)

    def visits(self, entries: Sequence[Cursor]) -> list[tuple[Result, int]]:
        """How often each entry comes to the place. One that meets a limit does not count."""
        counter = _Breakpoint(self.anchor, Observer())
        with self._started(counter) as (interpreter, done):
            return self._count(counter, interpreter, done, entries)

    def at_last(self, visits: Sequence[tuple[Result, int]]) -> Outcome | None:
        """Runs those entries again, and stops at the last of the visits."""
        total = sum(count for _, count in visits)
        if not total:
            return None
        breakpoint = _Breakpoint(self.anchor, self.observer or Observer())
        try:
            with self._started(breakpoint) as (interpreter, done):
                breakpoint.actions[total] = partial(self._run_and_stop, interpreter)
                results = [result for result, _ in visits[len(done) :]]
                worksheet.replay(self.analysis.file, interpreter, results)
        except _Reached as reached:
            return reached.outcome
        return None

    def at_last_in(self, entries: Sequence[Cursor]) -> Outcome | None:
        return self.at_last(self.visits(entries))

    @contextmanager
    def _started(self, observer: Observer) -> Iterator[tuple[Interpreter, Sequence[Result]]]:
        """An interpreter, and the entries that it has already run. The place is in none of them."""
        yield (
            self.analysis.interpreter(self._budget(), observer, for_examples=self.for_examples),
            (),
        )

    def _count(
        self,
        counter: "_Breakpoint",
        interpreter: Interpreter,
        done: Sequence[Result],
        entries: Sequence[Cursor],
    ) -> list[tuple[Result, int]]:
        found, before = [(result, 0) for result in done], 0
        for result in worksheet.results_of(self.analysis.file, interpreter, entries[len(done) :]):
            found.append(
                (result, 0 if result.outcome.status == "limit" else counter.visits - before)
            )
            before = counter.visits
        return found

    def _run_and_stop(self, interpreter: Interpreter, pause: Pause) -> None:
        sandbox = interpreter.sandbox

        def run(fragment: Cursor) -> Sequence[Raw]:
            values = pause.run(fragment)
            sandbox.note(*interpreter.caveats_within(values))
            return values

        sandbox.take_output()
        raise _Reached(self._attempt(sandbox, run))

    def _attempt(self, sandbox: Sandbox, run: FragmentRunner) -> Outcome:
        root, span = self.fragment.root, self.fragment.span
        sandbox.budget.extend_for(root.element.width)
        show = partial(self.analysis.language.show, size=FULL)
        return attempt(sandbox, span, partial(run, root), show)


class LiveSelection(Selection):
    """In a worksheet whose run has checkpoints and a recording. An edit cancels it."""

    def __init__(
        self,
        analysis: Analysis,
        fragment: Fragment,
        allowance: Allowance,
        cancellation: Cancellation | None,
    ) -> None:
        budget = partial(analysis.request_budget, allowance, cancellation)
        super().__init__(analysis, fragment, None, budget)
        self._allowance = allowance
        self._cancellation = cancellation
        self._index = entry.index if (entry := entry_of(self.anchor)) else 0

    def at_last_in(self, entries: Sequence[Cursor]) -> Outcome | None:
        """The recording has the number of values, which is that of the visits if none failed."""
        expected = self._recorded_visits(entries)
        if not expected:
            return super().at_last_in(entries)
        values = _ValueCounter(self.anchor)
        counter = _Breakpoint(self.anchor, values)

        def stop_if_last(interpreter: Interpreter, pause: Pause) -> None:
            if values.count == expected - 1:
                self._run_and_stop(interpreter, pause)

        try:
            with self._started(counter) as (interpreter, done):
                counter.actions[expected] = partial(stop_if_last, interpreter)
                visits = self._count(counter, interpreter, done, entries)
        except _Reached as reached:
            is_last = reached.outcome.status in ("ok", "limit")
            return reached.outcome if is_last else super().at_last_in(entries)
        return self.at_last(visits)

    def _recorded_visits(self, entries: Sequence[Cursor]) -> int:
        """In a function, a failure may be caught. Only the selection itself would show that."""
        run, anchor = self._run, self.anchor
        trace, results = run.recording.trace(anchor), run.results()[self._index : len(entries)]
        is_whole = anchor.span == self.fragment.span or self.analysis.semantics.is_top_level(anchor)
        return trace.count if trace and is_whole and not any(it.stop for _, it in results) else 0

    @cached_property
    def _run(self) -> Run:
        """One that has had as much time, up to the place's entry."""
        run = self.analysis.run
        run.results()
        is_short = run.short_at is not None and run.short_at < self._index
        if is_short and self._allowance is ON_REQUEST:
            run = self.analysis.run_in_full(ON_REQUEST)
            run.results()
        return run

    @contextmanager
    def _started(self, observer: Observer) -> Iterator[tuple[Interpreter, Sequence[Result]]]:
        def is_wanted(saved: History) -> bool:
            return len(saved.results) <= self._index and saved.lag < FRESH_SECONDS

        saved = self._run.checkpoint(is_wanted)
        with self.analysis.rerun(
            saved, observer, self._allowance, self._cancellation
        ) as interpreter:
            yield interpreter, saved.results if saved else ()


def combined(results: Iterable[Result], errors: Sequence[Diagnostic]) -> Outcome:
    """The last entry's values, the first interruption, and all the output."""
    last, stop, output = Outcome(), None, []
    for _, last in results:
        stop = stop or last.stop
        output.append(last.output)
    if errors and (stop is None or isinstance(stop, BrokenCode)):
        stop = Failure(errors[0].message, errors[0].span)
    return replace(last, stop=stop, output="".join(output))


class _Reached(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class _ValueCounter(Observer):
    def __init__(self, node: Cursor) -> None:
        self._place = place_of(node)
        self.count = 0

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._count if place_of(node) == self._place else None

    def _count(self, _: Raw) -> None:
        self.count += 1


class _Breakpoint(Observer):
    """Counts the times that evaluation comes to a node, and may act on one of them."""

    def __init__(self, node: Cursor, value_hooks: Observer) -> None:
        self._place = place_of(node)
        self._inner = value_hooks
        self.visits = 0
        self.actions: dict[int, EnterHook] = {}  # by the number of the visit

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._inner.on_value(node)

    def on_enter(self, node: Cursor) -> EnterHook | None:
        return self._visit if place_of(node) == self._place else None

    def _visit(self, pause: Pause) -> None:
        self.visits += 1
        if action := self.actions.pop(self.visits, None):
            action(pause)
