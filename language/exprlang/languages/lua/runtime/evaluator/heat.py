"""Decides when code has run often enough to be worth translating."""

from collections.abc import Callable
from typing import Any, Final

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, Layout
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.syntax.tree import Element

# Translating code takes about as long as running it this many times.
THRESHOLD = 60
_SHORT: Final = 2_000  # characters. Of longer code, each run is likely to take only a part


def threshold(code: Element) -> int:
    return THRESHOLD * (1 + code.width // _SHORT)


class Heat:
    """Of a loop. Its translation takes over between two turns, given the loop's state."""

    __slots__ = ("_layout", "_translation", "_turns_left", "_vm")

    def __init__(self, vm: Machine, layout: Layout, code: Element) -> None:
        self._layout = layout
        self._vm = vm
        self._turns_left = threshold(code)
        self._translation: Callable[[Frame, Any], Any] | None = None

    def turn(self, loop: Code) -> Callable[[Frame, Any], Any] | None:
        """Call it before each."""
        vm = self._vm
        vm.budget.step()
        if self._turns_left == 0:
            self._translation = vm.translator.loop(vm, loop, self._layout)
        self._turns_left -= 1
        return self._translation
