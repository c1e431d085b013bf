"""Has translated code record its values without calling the observer.

A value is stored in its node's tap. A *run* of code that has no branch counts once for all of its
taps, and if it is interrupted, the line at which that happened says which of them it has missed.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from exprlang.languages.lua.runtime.evaluator.translator.source import Source
from exprlang.runtime.interruption import Interruption
from exprlang.runtime.observer import Observer, Tally, ValueHook


class _Counted(NamedTuple):
    lines: range  # after its tally has counted it, and before it has its value
    tally: Tally
    position: int


class Tallies:
    def __init__(self, source: Source, observer: Observer) -> None:
        self._source = source
        self._observer = observer
        self._run: tuple[Tally, int] | None = None  # the present one's tally, and its line
        self._yields = 0
        self.counted: list[_Counted] = []

    def note(self, hook: ValueHook, value: str) -> None:
        source, tap = self._source, self._observer.tap_of(hook)
        if tap is None or not (run := self._run or self._start()):
            source.write(f"{source.name(hook)}({value})")
            return
        tally, start = run
        source.write(f"{source.name(tap)}.last = {value}")
        self.counted.append(_Counted(range(start + 1, len(source.lines)), tally, len(tally.taps)))
        tally.taps.append(tap)
        tally.missed.append(0)

    def reach(self, hook: Callable[[], None]) -> None:
        """At the start of a stretch."""
        # Parameters and a loop's variables come just before one, and cannot fail.
        run = self._run
        if not (run and run[1] + len(run[0].taps) == len(self._source.lines)):
            run = self._start()
        if run:
            run[0].stretches.append(hook)
        else:
            self._source.write(f"{self._source.name(hook)}()")

    def end_run(self) -> None:
        self._run = None

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For a part of an expression that may be skipped."""
        around, yields, self._run = self._run, self._yields, None
        yield
        self._run = around if yields == self._yields else None

    def may_yield(self) -> None:
        """What follows may run in another entry, or never, so it must not be counted yet."""
        self._run, self._yields = None, self._yields + 1

    def _start(self) -> tuple[Tally, int] | None:
        if self._observer.keep(tally := Tally()):
            self._source.write(f"{self._source.name(tally)}.count += 1")
            self._run = tally, len(self._source.lines)
        return self._run


def interrupted(counted: list[_Counted], stop: BaseException) -> None:
    """For translated code to call as an exception leaves it."""
    assert stop.__traceback__
    line = stop.__traceback__.tb_lineno
    for lines, tally, position in counted:
        if line in lines:
            tally.missed[position] += 1
    if isinstance(stop, Interruption):
        stop.__traceback__ = None  # it would keep each frame of a deep recursion
