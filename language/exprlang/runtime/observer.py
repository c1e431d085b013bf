"""How editor features look into a running evaluation.

Evaluators turn each node into a closure once, and ask the observer about it then. So what nobody
observes costs nothing.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from exprlang.syntax.cursor import Cursor

Raw: TypeAlias = Any  # a value as its evaluator holds it; only its language can look inside
Tap: TypeAlias = Callable[[Raw], None]
# Runs the ROOT of a separately parsed fragment with the variables that are in scope right now.
FragmentRunner: TypeAlias = Callable[[Cursor], Sequence[Raw]]


class Pause(NamedTuple):
    """What can be done just before a node runs."""

    run: FragmentRunner
    may_have_effects: Callable[[], bool]  # whether the node may do more now than give a value


Gate: TypeAlias = Callable[[Pause], None]


class Several(tuple[Raw, ...]):
    """What a tap gets from an expression with no value, or with more than one."""


def one_or_several(values: Sequence[Raw]) -> Raw:
    return values[0] if len(values) == 1 else Several(values)


class Observer:
    """Observes nothing."""

    def tap(self, node: Cursor) -> Tap | None:
        """What to call with each value of an expression, or each value assigned to a target."""
        return None

    def gate(self, node: Cursor) -> Gate | None:
        """What to call each time before an expression or a statement runs. It may raise."""
        return None
