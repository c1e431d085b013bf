"""How editor features look into a running evaluation.

Evaluators compile each node once, and ask the observer about it then. So what nobody
observes costs nothing.
"""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

Raw: TypeAlias = Any  # a value as its evaluator holds it; only its language can look inside
ValueHook: TypeAlias = Callable[[Raw], None]
# Runs the ROOT of a separately parsed fragment with the variables that are in scope right now.
FragmentRunner: TypeAlias = Callable[[Cursor], Sequence[Raw]]


class Pause(NamedTuple):
    """What can be done just before a node runs."""

    run: FragmentRunner
    may_have_effects: Callable[[], bool]  # whether the node may do more now than give a value


EnterHook: TypeAlias = Callable[[Pause], None]


class MultipleValues(tuple[Raw, ...]):
    """What a value hook gets from an expression with no value, or with more than one."""


def packed(values: Sequence[Raw]) -> Raw:
    return values[0] if len(values) == 1 else MultipleValues(values)


def with_value_hook(code: Callable[[Any], Raw], hook: ValueHook) -> Callable[[Any], Raw]:
    """For compiled code that takes its frame or scope, and gives one value."""

    def run(variables: Any) -> Raw:
        value = code(variables)
        hook(value)
        return value

    return run


class Role(Enum):
    """Why a node's values are worth showing beside its line."""

    STORED = auto()  # a variable or a field that is assigned
    BOUND = auto()  # a parameter, or a loop's variable
    TESTED = auto()
    RETURNED = auto()


class Stretch(NamedTuple):
    """Statements of one block that run together, unless one is interrupted."""

    span: Span
    after: Span | None  # the stretch that leads to it; None where a function or an entry starts


class Tap:
    """Stands for a value hook in hot code, which stores each value in `last` and calls nothing."""

    __slots__ = ("last",)
    last: Raw


class Tally:
    """Counts for all the taps that hot code passes in a row."""

    __slots__ = ("count", "missed", "stretches", "taps")

    def __init__(self) -> None:
        self.count = 0  # how often the code has started
        self.taps: list[Tap] = []
        self.missed: list[int] = []  # how often it was interrupted before each
        self.stretches: list[Callable[[], None]] = []  # the hooks of those that it starts


class Observer:
    """Observes nothing."""

    def tap_of(self, hook: ValueHook) -> Tap | None:
        """What may take the place of one of its value hooks."""
        return None

    def keep(self, tally: Tally) -> bool:
        """Whether it will read the tally. If not, hot code calls the hooks."""
        return False

    def on_value(self, node: Cursor) -> ValueHook | None:
        """What to call with each value of an expression, or each value assigned to a target."""
        return None

    def on_enter(self, node: Cursor) -> EnterHook | None:
        """What to call each time before an expression or a statement runs. It may raise."""
        return None

    def on_stretch(self, stretch: Stretch) -> Callable[[], None] | None:
        """What to call each time that it starts."""
        return None

    def on_skip(self, code: Cursor) -> None:
        """Told as the code runs, of a part that is cut short while its entry goes on."""

    def on_output(self, call: Cursor, text: str) -> None:
        """Told as the code runs."""
