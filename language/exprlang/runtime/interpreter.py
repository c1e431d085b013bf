"""What a language that is run must provide, and the rule by which entries follow each other."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from exprlang.runtime.checkpoint import Constants
from exprlang.runtime.interruption import Failure, Interruption, Limit, Status
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.runtime.value import Value
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span


class Interpreter(ABC):
    """The variables that one run's entries share.

    All that code can change must be reachable from it, and not only from compiled code, so that a
    checkpoint finds it.
    """

    constants: ClassVar = Constants()

    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox

    @abstractmethod
    def run(self, entry: Cursor) -> Sequence[Raw]:
        """The values of an ENTRY that has no syntax error. Raises an Interruption.

        Whatever is computed from a value with a caveat must note that caveat again, in later
        entries too.
        """

    @abstractmethod
    def invalidate(self, entry: Cursor, reason: str) -> None:
        """Makes unknown all that the entry might change. It may be broken, or have run in part.

        `reason` completes the clause "`x` may have been changed by …".
        """

    def caveats_within(self, values: Sequence[Raw]) -> frozenset[Caveat]:
        """Those on what the values hold, which an entry that passes through them does not note."""
        return frozenset()

    def give_up(self, entry: Cursor, lines: LineIndex) -> None:
        self.invalidate(entry, f"line {lines.line_of(entry.start) + 1}, which did not finish")

    def carry_over(self, parse: Parse) -> bool:
        """Whether it can go on in another revision, in which the entries so far are the same."""
        return True

    def enter(self, place: Cursor, lines: LineIndex) -> None:
        """For a program's: lets entries see what a place does that the run has not come to.

        The top level has run up to the place, or to its end if that is in a function.
        Raises Unknown.
        """
        raise NotImplementedError


@dataclass(frozen=True, slots=True)
class Outcome:
    values: tuple[Value, ...] = ()
    stop: Interruption | None = None  # why there are no values
    output: str = ""
    caveats: frozenset[Caveat] = frozenset()

    @property
    def status(self) -> Status:
        return self.stop.status if self.stop else "ok"

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(caveat.note for caveat in sorted(self.caveats))

    @property
    def is_volatile(self) -> bool:
        return any(caveat.is_volatile for caveat in self.caveats)


class BrokenCode(Failure):
    def __init__(self, span: Span) -> None:
        super().__init__("This has a syntax error", span)


def attempt(
    sandbox: Sandbox,
    span: Span,
    compute: Callable[[], Sequence[Raw]],
    show: Callable[[Sequence[Raw]], tuple[Value, ...]],
) -> Outcome:
    """Computes the values of the code at `span`, and turns any interruption into data."""
    values: tuple[Value, ...] = ()
    stop: Interruption | None = None
    try:
        values = show(compute())
    except Interruption as interruption:
        # Its traceback would keep every frame of the run alive.
        stop = interruption.at(span).with_traceback(None)
        stop.__context__ = None
    except RecursionError:
        stop = Limit("This is too long or too deep to evaluate", span)
    except MemoryError:
        stop = Limit("Stopped when the memory ran out", span)
    return Outcome(values, stop, sandbox.take_output(), sandbox.caveats)


def run_entry(
    interpreter: Interpreter,
    entry: Cursor,
    show: Callable[[Sequence[Raw]], tuple[Value, ...]],
    lines: LineIndex,
) -> Outcome:
    """An entry that does not finish stops no other, but what it might change becomes unknown."""
    sandbox = interpreter.sandbox
    sandbox.caveats = frozenset()
    sandbox.budget.extend_for(entry.element.width)
    if entry.is_broken:
        outcome = Outcome(stop=BrokenCode(entry.span))
    else:
        outcome = attempt(sandbox, entry.span, partial(interpreter.run, entry), show)
    if outcome.stop:
        if isinstance(outcome.stop, Limit):
            sandbox.budget.renew(outcome.stop)
        interpreter.give_up(entry, lines)
    return outcome
