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
WHILE_IDLE: Final = ON_REQUEST._replace(patience=math.inf)

LARGEST_VALUE: Final = 64 << 20
_TANK = 1_000  # steps between two looks at the clock
_BYTES_A_STEP = 1_000
_NODES_A_POLL = 100
_SECONDS_A_CHARACTER = 30e-6
_SECOND_CHANCES = 50


class Budget:
    """Evaluators spend a step on each turn of a loop and each call; libraries, as they work.

    A hot loop may inline `step`: `budget.fuel -= 1`, then `refuel()` if it is below zero.
    """

    __slots__ = (
        "_allowance",
        "_booked",
        "_cancellation",
        "_deadline",
        "_memory",
        "_nodes",
        "_renewals",
        "_reserve",
        "_start",
        "_whole",
        "fell_short",
        "fuel",
        "steps",
    )

    def __init__(self, allowance: Allowance, cancellation: Cancellation | None = None) -> None:
        self.fuel = _TANK
        self.steps = 0  # spent so far, to the nearest tank
        self.fell_short = False  # it has run out while it was rationed
        self._whole = self._allowance = allowance
        self._reserve = Allowance(0, 0)  # what rationing holds back
        self._booked = 0.0  # the seconds up to the last pause
        self._start: tuple[float, float] | None = None  # processor time and time, since then
        self._deadline = allowance.seconds
        self._memory = allowance.memory
        self._renewals = 0
        self._nodes = 0
        self.resume(cancellation or Cancellation())

    @property
    def spent_steps(self) -> int:
        return self.steps + _TANK - self.fuel

    @property
    def spent_seconds(self) -> float:
        if self._start is None:
            return self._booked
        busy = self._cancellation.scheduler.clock() - self._start[0]
        waited = time.monotonic() - self._start[1]
        return self._booked + max(busy, waited / self._allowance.patience)

    def has_time(self) -> bool:
        """The caller is to give up if not."""
        if self.spent_seconds <= self._deadline:
            return True
        self.fell_short |= self._is_rationed
        return False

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
        if not self.has_time():
            raise self._used_up("running for", f"{self._allowance.seconds:g} s")
        self.steps += _TANK - self.fuel
        self.fuel = _TANK

    def allocate(self, size: int) -> None:
        """Call it before making a value of `size` bytes."""
        if size > LARGEST_VALUE:
            raise Limit(f"Stopped before making a value of more than {LARGEST_VALUE >> 20} MB")
        if size > self._memory:
            self.fell_short |= self._is_rationed
            raise self._used_up("allocating", f"{self._allowance.memory >> 20} MB")
        self._memory -= size
        if size >= _BYTES_A_STEP:
            self.step(size // _BYTES_A_STEP)

    def grow(self, size: int, more: int) -> None:
        """Call it before adding `more` bytes to a value of `size` that is being built."""
        self.allocate(more if size + more <= LARGEST_VALUE else size + more)
        self.step()

    def extend_for(self, characters: int) -> None:
        """Adds the time to read this much code, so that a long file is not taken for a loop."""
        self._cancellation.check()
        # What reading did not take is not saved up for a later loop.
        saved = min(self._deadline, self.spent_seconds + self._allowance.seconds)
        self._deadline = max(self._deadline, saved + characters * _SECONDS_A_CHARACTER)

    def renew(self, limit: Limit) -> None:
        """After one entry has spent everything, leaves a little for those that follow.

        It is less each time, and under half of the allowance in all.
        """
        self.fuel = _TANK
        if self._renewals < _SECOND_CHANCES and (isinstance(limit, _UsedUp) or not self.has_time()):
            self._renewals += 1
            seconds, memory, _ = self._allowance
            self._deadline = max(self._deadline, self.spent_seconds + seconds / 10 / self._renewals)
            self._memory = max(self._memory, memory // 32 // self._renewals)

    def ration(self, allowance: Allowance) -> None:
        """Of what is left, no more than this may be spent until the next call."""
        seconds, memory = (
            self._deadline + self._reserve.seconds,
            self._memory + self._reserve.memory,
        )
        self._allowance, self._deadline, self._memory = allowance, seconds, memory
        if self._is_rationed:
            self._deadline = min(seconds, self._booked + allowance.seconds)
            self._memory = min(memory, allowance.memory)
        self._reserve = Allowance(seconds - self._deadline, memory - self._memory)

    def pause(self) -> None:
        self._booked, self._start = self.spent_seconds, None

    def resume(self, cancellation: Cancellation) -> None:
        """On the clock of the caller's task."""
        self._cancellation = cancellation
        self._start = cancellation.scheduler.clock(), time.monotonic()

    @property
    def _is_rationed(self) -> bool:
        return self._allowance.seconds < self._whole.seconds

    def _used_up(self, doing: str, amount: str) -> Limit:
        if self._renewals:
            return _UsedUp("Stopped early, since an earlier entry has used up the run's allowance")
        return _UsedUp(f"Stopped after {doing} {amount}")


class _UsedUp(Limit):
    """Unlike a limit on one value, or on a depth."""
