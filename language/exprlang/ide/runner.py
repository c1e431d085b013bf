"""Keeps a document's interpreter from one revision to the next, to run only what has changed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Final

from exprlang.ide.history import Checkpoints, History, NotedModules, Take
from exprlang.ide.pace import Pace
from exprlang.ide.recording import Recorder
from exprlang.ide.worksheet import Result, Script, interpreter_of, size_of
from exprlang.runtime.budget import ON_REQUEST, Allowance, Budget
from exprlang.runtime.checkpoint import Checkpoint, Unsavable
from exprlang.runtime.interpreter import Interpreter, Outcome, attempt, run_entry
from exprlang.runtime.observer import Observer, Raw
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import FULL, Value

# An entry that has taken this many steps may never end, so nobody who can do without waits for it.
_SPINNING_STEPS: Final = 5_000
_FIRST_PATIENCE: Final = 0.05  # seconds, for the checkpoint before the first entry


class Runner:
    """It serves one caller at a time. Unless it `is_live`, it records and saves nothing."""

    recorder: Recorder | None = None
    _script: Script
    _interpreter: Interpreter

    def __init__(self, *, is_live: bool) -> None:
        self.is_busy = False  # a poll has interrupted its caller
        self.head: History | None = None  # what has led to the interpreter's state, if anything
        self._is_live = is_live
        self.checkpoints = Checkpoints()
        self._modules = NotedModules()
        self._pace = Pace()
        self._edited_at = 0  # the first entry that the last edit changed
        self._last_values: Sequence[Raw] = ()
        self._steps_before_entry = 0

    @property
    def is_spinning(self) -> bool:
        steps = self._interpreter.sandbox.budget.steps if self.is_busy and self._is_started else 0
        return steps - self._steps_before_entry > _SPINNING_STEPS

    @property
    def _is_started(self) -> bool:
        return hasattr(self, "_interpreter")

    def resume(self, script: Script, allowance: Allowance, cancellation: Cancellation) -> History:
        """Gives a new `head`: the longest history that is true of the script."""

        def is_usable(history: History) -> bool:
            is_good_enough = history.short_at is None or allowance.seconds < ON_REQUEST.seconds
            return is_good_enough and len(history.results) <= script.top_level

        if self._is_started and script is not self._script:
            self._follow(script)
        self._script, head, self.head = script, self.head, None
        saved = self.checkpoints.latest(is_usable)
        if head and is_usable(head) and len(head.results) >= len(saved.results if saved else ()):
            history = self._go_on_from(head)
        else:
            history = self._restore(saved) if saved else self._start(cancellation)
        if history.short_at is None:
            self.ration(allowance)
        self.head = history
        return history

    def ration(self, allowance: Allowance) -> None:
        self._interpreter.sandbox.budget.ration(allowance)

    def advance(self, cancellation: Cancellation) -> None:
        """Runs the entry after the `head`. If that raises, there is no head."""
        history, script, sandbox = self.head, self._script, self._interpreter.sandbox
        assert history
        index = len(history.results)
        self.is_busy, self._steps_before_entry = True, sandbox.budget.steps
        try:
            self._save(
                history, cancellation, is_needed=index in (self._edited_at, script.top_level)
            )
            sandbox.budget.resume(cancellation)
            self._run_entry(history)
        except BaseException:
            self.head = None
            raise
        finally:
            sandbox.budget.pause()
            self.is_busy = False
        seconds = sandbox.budget.spent_seconds
        self._pace.ran(seconds - history.seconds)
        history.seconds, history.time = seconds, sandbox.time_if_read()
        if history.short_at is None and sandbox.budget.fell_short:
            history.short_at = index
        elif history.short_at is None and index in self.checkpoints.short_at:
            self.checkpoints.keep(lambda it: it.short_at != index)

    def last_in_full(self) -> Outcome:
        """Of the head's last entry, which has values."""
        assert self.head
        entry, outcome = self.head.results[-1]
        show = partial(self._script.file.language.show, size=FULL)
        with self._occupied():
            full = attempt(self._interpreter.sandbox, entry.span, lambda: self._last_values, show)
        return replace(outcome, values=full.values, stop=full.stop)

    def vacate(self, script: Script, cancellation: Cancellation) -> bool:
        """Whether it may be `rewound` for this script, without setting a run far back."""
        if self.is_busy or not self._is_started or script is not self._script:
            return False
        if self.head:
            with self._occupied():
                self._save(self.head, cancellation, is_needed=True)
        is_under_way = self.head and len(self.head.results) < len(script.entries)
        return not (is_under_way and self._pace.has_unsaved_work)

    @contextmanager
    def rewound(
        self, saved: History, guest: Observer, allowance: Allowance, cancellation: Cancellation
    ) -> Iterator[Interpreter]:
        """Lends out the interpreter. Nothing that it then does is kept.

        The guest sees all values, and whatever else it likes of the entries that are still to run.
        """
        done, budget = len(saved.results), self._interpreter.sandbox.budget
        self.head = None
        self._restore(saved)
        assert self.recorder
        self.recorder.host(guest, max((it.end for it in self._script.entries[:done]), default=0))
        self._steps_before_entry = budget.steps
        budget.ration(allowance)
        budget.resume(cancellation)
        with self._occupied():
            yield self._interpreter

    @contextmanager
    def _occupied(self) -> Iterator[None]:
        self.is_busy = True
        try:
            yield
        finally:
            self.is_busy = False

    def _follow(self, script: Script) -> None:
        """Drops all that is not true of another revision."""
        unchanged = self._edited_at = script.unchanged_since(self._script)
        self._modules.switch_to(script.modules, {})
        if not (unchanged and self._interpreter.carry_over(script.parse)):
            self.head, self.checkpoints = None, Checkpoints()
            return

        def is_valid(history: History) -> bool:
            return len(history.results) <= unchanged and history.holds_with(script.modules)

        self.head = self.head if self.head and is_valid(self.head) else None
        self.checkpoints.keep(is_valid)
        script.adopt(self._script.entries[:unchanged])
        if self.recorder:
            self.recorder.forget_from(max(entry.end for entry in script.entries[:unchanged]))

    def _start(self, cancellation: Cancellation) -> History:
        script, budget = self._script, Budget(ON_REQUEST, cancellation)
        recorder = Recorder(script.file.language) if self._is_live else None
        self.checkpoints, self._pace = Checkpoints(), Pace()
        self._modules.switch_to(script.modules, {})
        with self._occupied():
            interpreter = interpreter_of(script.file, script.parse, self._modules, budget, recorder)
        budget.pause()
        self._interpreter, self.recorder = interpreter, recorder
        if recorder:
            recorder.interpreter = interpreter
        return self._go_on_from(History())

    def _restore(self, saved: History) -> History:
        self.checkpoints.all[saved].restore()
        self._pace.restored()
        return self._go_on_from(saved)

    def _go_on_from(self, earlier: History) -> History:
        """The interpreter is in its state. It may be another run's, so it stays as it is."""
        history, script = earlier.copy(), self._script
        self._interpreter.sandbox.lag = history.lag
        self._modules.switch_to(script.modules, {})  # a program looks for itself, which has changed
        self._interpreter.carry_over(script.parse)
        self._modules.switch_to(script.modules, history.modules)
        if self.recorder:
            self.recorder.switch_to(history.recording)
        return history

    def _run_entry(self, history: History) -> None:
        script, recorder, index = self._script, self.recorder, len(history.results)
        file, entry = script.file, script.entries[index]

        def show(values: Sequence[Raw]) -> tuple[Value, ...]:
            self._last_values = values
            return file.language.show(values, size_of(file, entry))

        if recorder and index == script.top_level:
            recorder.take_recording()
        outcome = run_entry(self._interpreter, entry, show, file.lines)
        if recorder:
            recorder.end_entry(entry, is_cut_short=outcome.status in ("unknown", "limit"))
            if index >= script.top_level:
                history.takes.append(Take(entry, outcome, recorder.take_recording()))
        history.results.append(Result(entry, outcome))

    def _save(self, history: History, cancellation: Cancellation, *, is_needed: bool) -> None:
        """If it is time to. Examples are seldom unchanged, as they follow the whole top level."""
        is_first = not (history.results or self.checkpoints.all)
        patience = _FIRST_PATIENCE if is_first else self._pace.patience(is_needed=is_needed)
        if not (patience and self.recorder and len(history.results) <= self._script.top_level):
            return
        clock, interpreter = cancellation.scheduler.clock, self._interpreter
        start = clock()

        def poll() -> None:
            cancellation.check()
            if clock() - start > patience:
                raise Unsavable("it takes too long")

        with suppress(Unsavable, MemoryError):
            checkpoint = Checkpoint(interpreter, interpreter.constants, poll)
            self.recorder.seal()
            self.checkpoints.add(history.copy(), checkpoint)
            self._pace.saved()
        self._pace.attempted(clock() - start)
