"""All that evaluated code can reach. It holds no way to the disk, a process or the network."""

import random
import time
from collections.abc import Callable
from functools import cached_property
from typing import Final, NamedTuple, TypeVar

from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import Observer
from exprlang.syntax.cursor import Cursor

_T = TypeVar("_T")
_MOST_OUTPUT = 200_000


class Caveat(NamedTuple):
    """Why the real runtime might give another value than the one shown."""

    text: str  # a clause
    is_volatile: bool = False  # it changes from run to run, so it is never folded

    @property
    def note(self) -> str:
        return f"It may differ: {self.text}."


CLOCK: Final = Caveat("it depends on the clock", is_volatile=True)
CHANCE: Final = Caveat("it depends on chance", is_volatile=True)
TIME_ZONE: Final = Caveat("it depends on the time zone, here this machine's")
CONTEXT: Final = Caveat("it rests on the context's sample data")
SAMPLE: Final = Caveat("it rests on a host function's sample result")


class Sandbox:
    def __init__(
        self,
        host: Host,
        budget: Budget,
        observer: Observer | None = None,
        *,
        seed: int = 0,
        is_folding: bool = False,
        modules: Modules | None = None,
    ) -> None:
        self.host = host
        self.budget = budget
        self.observer = observer or Observer()
        self.is_folding = is_folding
        self.modules = modules or Modules()
        self.caveats: frozenset[Caveat] = frozenset()  # on the present entry, so far
        self.why_output_unknown: str | None = None  # if code may have sent its output elsewhere
        self.lag = 0.0  # how many seconds its clock is behind
        self._has_read_clock = False
        self._seed = seed
        self._printed: list[str] = []
        self._output_left = _MOST_OUTPUT

    def note(self, *caveats: Caveat) -> None:
        for caveat in caveats:
            if caveat.is_volatile and self.is_folding:
                raise Unknown(caveat.text)
            if caveat not in self.caveats:
                self.caveats |= {caveat}

    def apart(self, compute: Callable[[], _T]) -> tuple[_T, frozenset[Caveat]]:
        """A result with its caveats, which are to be noted only where it is used."""
        before, self.caveats = self.caveats, frozenset()
        try:
            return compute(), self.caveats
        finally:
            self.caveats = before

    def now(self) -> float:
        self.note(CLOCK)
        self._has_read_clock = True
        return time.time() - self.lag

    def time_if_read(self) -> float | None:
        return time.time() - self.lag if self._has_read_clock else None

    def chance(self) -> random.Random:
        self.note(CHANCE)
        return self._random

    def side_effect(self, what: str) -> None:
        """Call it before any effect, so that what can be folded has none."""
        if self.is_folding:
            raise Unknown(f"{what} is not constant")

    def print(self, text: str, call: Cursor | None = None) -> None:
        self.side_effect("printing")
        if call:
            self.observer.on_output(call, text)
        if len(text) <= self._output_left:
            self._printed.append(text)
        elif self._output_left >= 0:
            self._printed.append(text[: self._output_left] + "… (the rest of the output is cut)\n")
        self._output_left -= len(text)

    def take_output(self) -> str:
        output = "".join(self._printed)
        self._printed.clear()
        return output

    @cached_property
    def _random(self) -> random.Random:
        return random.Random(self._seed)
