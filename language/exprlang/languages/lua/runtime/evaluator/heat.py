"""Decides when code has run often enough to be worth translating."""

from collections.abc import Callable
from typing import Any

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, FunctionScope
from exprlang.languages.lua.runtime.vm.machine import Machine

# Translating code takes about as long as running it this many times.
THRESHOLD = 60


class Heat:
    """Of a loop. Its translation takes over between two turns, given the loop's state."""

    __slots__ = ("_translation", "_turns", "_vm", "scope")

    def __init__(self, vm: Machine, scope: FunctionScope) -> None:
        self.scope = scope
        self._vm = vm
        self._turns = 0
        self._translation: Callable[[Frame, Any], Any] | None = None

    def turn(self, loop: Code) -> Callable[[Frame, Any], Any] | None:
        """Call it before each."""
        vm = self._vm
        vm.budget.step()
        if self._turns == THRESHOLD:
            self._translation = vm.translator.loop(loop, self.scope)
        self._turns += 1
        return self._translation
