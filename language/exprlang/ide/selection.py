"""The ways to run a fragment with the variables as they stand at its place."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.fragments import Fragment, anchor_of
from exprlang.ide.recording import place_of
from exprlang.ide.worksheet import Result
from exprlang.runtime.budget import Budget
from exprlang.runtime.interpreter import BrokenCode, Interpreter, Outcome, attempt
from exprlang.runtime.interruption import Failure
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import EnterHook, FragmentRunner, Observer, Pause, Raw, ValueHook
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import FULL
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic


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
        file, interpreter = self.analysis.file, self._interpreter(self.observer)
        for _ in worksheet.results_of(file, interpreter, entries):
            pass
        then(interpreter)
        own = worksheet.results_of(file, interpreter, self.fragment.root.nodes, last_in_full=True)
        return combined(own, self.fragment.errors)

    def visits(self, entries: Sequence[Cursor]) -> list[tuple[Result, int]]:
        """How often each entry comes to the place. One that meets a limit does not count."""
        counter, found = _Checkpoint(self.anchor, Observer()), []
        for result in worksheet.results_of(self.analysis.file, self._interpreter(counter), entries):
            found.append((result, 0 if result.outcome.status == "limit" else counter.visits))
            counter.visits = 0
        return found

    def at_last(self, visits: Sequence[tuple[Result, int]]) -> Outcome | None:
        """Runs those entries again, and stops at the last of the visits."""
        total = sum(count for _, count in visits)
        if not total:
            return None
        checkpoint = _Checkpoint(self.anchor, self.observer or Observer())
        stopping = self._interpreter(checkpoint)
        checkpoint.actions[total] = partial(self._run_and_stop, stopping)
        try:
            worksheet.replay(self.analysis.file, stopping, [result for result, _ in visits])
        except _Reached as reached:
            return reached.outcome
        return None

    def _interpreter(self, observer: Observer | None) -> Interpreter:
        return self.analysis.interpreter(self._budget(), observer, for_examples=self.for_examples)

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


class _Checkpoint(Observer):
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
