"""Code that tells the observer what other code does."""

from collections.abc import Callable
from typing import Any, NamedTuple

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.runtime.observer import ValueHook, packed


class Observed(NamedTuple):
    code: Code
    hook: ValueHook

    def run(self, frame: Frame) -> Any:
        value = self.code.run(frame)
        self.hook(value)
        return value


class ObservedList(NamedTuple):
    code: Code
    hook: ValueHook

    def run(self, frame: Frame) -> Any:
        values = self.code.run(frame)
        self.hook(packed(values))
        return values


class Paused(NamedTuple):
    """Code of any kind, before which the observer may look at the variables."""

    code: Code
    pause: Callable[[Frame], None]

    def run(self, frame: Frame) -> Any:
        self.pause(frame)
        return self.code.run(frame)


class Reach(NamedTuple):
    """The start of a stretch."""

    hook: Callable[[], None]

    def run(self, frame: Frame) -> None:
        self.hook()
