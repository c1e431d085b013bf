"""Notes the values of every subexpression while a worksheet runs."""

from typing import Final

from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import LITERAL

FIRST_FEW: Final = 4


class Trace:
    """The values are the evaluator's own, so a mutable one may have changed since."""

    __slots__ = ("_sandbox", "caveats", "count", "first", "last")

    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self.count = 0
        self.first: tuple[Raw, ...] = ()
        self.last: Raw = None
        self.caveats: frozenset[Caveat] = sandbox.caveats

    def add(self, raw: Raw) -> None:
        if self.count < FIRST_FEW:
            self.first += (raw,)
        self.last = raw
        self.caveats = self._sandbox.caveats
        self.count += 1


class Recorder(Observer):
    sandbox: Sandbox  # of the run that it observes

    def __init__(self) -> None:
        self._traces: dict[tuple[int, int, str], Trace] = {}

    def on_value(self, node: Cursor) -> ValueHook | None:
        if node.kind == LITERAL:  # folding gives its value
            return None
        key = place_of(node)
        if key not in self._traces:
            self._traces[key] = Trace(self.sandbox)
        return self._traces[key].add

    def trace(self, node: Cursor) -> Trace | None:
        trace = self._traces.get(place_of(node))
        return trace if trace and trace.count else None


def place_of(node: Cursor) -> tuple[int, int, str]:
    """Equal for all cursors on one node."""
    return node.offset, node.element.width, node.kind
