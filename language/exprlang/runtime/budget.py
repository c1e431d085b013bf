"""The time and memory that one run may take."""

import math
import time
from typing import Final, NamedTuple

from exprlang.runtime.interruption import Limit
from exprlang.runtime.scheduling import Cancellation


class Allowance(NamedTuple):
    seconds: float  # of its own processor time, so that a busy machine changes nothing
    memory: int  # bytes allocated in all, whether or not they are freed again
    # Where somebody is waiting: how many times `seconds` it may last, however busy the machine is.
    patience: float = math.inf


AT_A_GLANCE: Final = Allowance(0.05, 16 << 20)  # for what an answer can do without
WHILE_TYPING: Final = Allowance(0.5, 256 << 20)
ON_REQUEST: Final = Allowance(5.0, 768 << 20, patience=1.3)

LARGEST_VALUE: Final = 64 << 20
_TANK = 1_000  # steps between two looks at the clock
_BYTES_A_STEP = 1_000
_NODES_A_POLL = 100
_SECONDS_A_CHARACTER = 30e-6
_SECOND_CHANCES = 4


class Budget:
    """Evaluators spend a step on each turn of a loop and each call; libraries, as they work.

    A hot loop may inline `step`: `budget.fuel -= 1`, then `refuel()` if it is below zero.
    """

    def __init__(self, allowance: Allowance, cancellation: Cancellation | None = None) -> None:
        self.fuel = _TANK
        self.steps = 0  # spent so far, to the nearest tank
        self._allowance = allowance
        self._cancellation = cancellation or Cancellation()
        self._clock = self._cancellation.scheduler.clock
        self._start = self._clock(), time.monotonic()
        self._deadline = allowance.seconds
        self._memory = allowance.memory
        self._chances = _SECOND_CHANCES
        self._nodes = 0

    @property
    def spent_steps(self) -> int:
        return self.steps + _TANK - self.fuel

    @property
    def is_spent(self) -> bool:
        return self._spent() > self._deadline

    def step(self, count: int = 1) -> None:
        self.fuel -= count
        if self.fuel < 0:
            self.refuel()

    def poll(self) -> None:
        """For each node of code that is read: that costs no steps, but must let other work in."""
        self._nodes += 1
        if not self._nodes % _NODES_A_POLL:
            self._cancellation.check()

    def refuel(self) -> None:
        self._cancellation.check()
        if self.is_spent:
            raise Limit(f"Stopped after running for {self._allowance.seconds:g} s")
        self.steps += _TANK - self.fuel
        self.fuel = _TANK

    def allocate(self, size: int) -> None:
        """Call it before making a value of `size` bytes."""
        if size > LARGEST_VALUE:
            raise Limit(f"Stopped before making a value of more than {LARGEST_VALUE >> 20} MB")
        if size > self._memory:
            raise Limit(f"Stopped after allocating {self._allowance.memory >> 20} MB")
        self._memory -= size
        self.step(size // _BYTES_A_STEP)

    def grow(self, size: int, more: int) -> None:
        """Call it before adding `more` bytes to a value of `size` that is being built."""
        self.allocate(more if size + more <= LARGEST_VALUE else size + more)
        self.step()

    def extend_for(self, characters: int) -> None:
        """Adds the time to read this much code, so that a long file is not taken for a loop."""
        self._cancellation.check()
        # What reading did not take is not saved up for a later loop.
        saved = min(self._deadline, self._spent() + self._allowance.seconds)
        self._deadline = max(self._deadline, saved + characters * _SECONDS_A_CHARACTER)

    def renew(self) -> None:
        """After one entry has spent everything, leaves a little for those that follow."""
        self.fuel = _TANK
        if self._chances:
            self._chances -= 1
            self._deadline = max(self._deadline, self._spent() + self._allowance.seconds / 10)
            self._memory = max(self._memory, self._allowance.memory // 32)

    def _spent(self) -> float:
        busy, waited = self._clock() - self._start[0], time.monotonic() - self._start[1]
        return max(busy, waited / self._allowance.patience)
