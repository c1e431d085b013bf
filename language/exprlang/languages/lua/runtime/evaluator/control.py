"""Code for blocks, branches and jumps.

A statement's code gives None to go on. Anything else is a signal that leaves its block: `BREAK`,
a label's name, a list of results, or a `TailCall`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.evaluator.heat import Heat
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.languages.lua.runtime.values import is_true

BREAK: Final = object()


class Block(NamedTuple):
    statements: Sequence[Code]

    def run(self, frame: Frame) -> Any:
        for statement in self.statements:
            signal = statement.run(frame)
            if signal is not None:
                return signal
        return None


def sequence(statements: Sequence[Code]) -> Code:
    return statements[0] if len(statements) == 1 else Block(statements)


class Labelled(NamedTuple):
    statements: Sequence[Code]
    labels: Mapping[str, int]  # the index of the statement that follows each
    heat: Heat

    def run(self, frame: Frame) -> Any:
        index = 0
        while index < len(self.statements):
            signal = self.statements[index].run(frame)
            if signal is None:
                index += 1
            elif type(signal) is str and signal in self.labels:
                is_loop, index = self.labels[signal] <= index, self.labels[signal]
                if is_loop and (hot := self.heat.turn(self)):
                    return hot(frame, index)
            else:
                return signal
        return None


class If(NamedTuple):
    branches: Sequence[tuple[Code | None, Code]]  # a condition, if it has one, and a body

    def run(self, frame: Frame) -> Any:
        for condition, body in self.branches:
            if condition is None or is_true(condition.run(frame)):
                return body.run(frame)
        return None


class Jump(NamedTuple):
    signal: Any  # `BREAK`, or a label's name

    def run(self, frame: Frame) -> Any:
        return self.signal


class Return(NamedTuple):
    values: Code

    def run(self, frame: Frame) -> Any:
        return self.values.run(frame)


class Discard(NamedTuple):
    """An expression's code as a statement."""

    code: Code

    def run(self, frame: Frame) -> None:
        self.code.run(frame)
