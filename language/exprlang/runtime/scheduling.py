"""How long work shares one thread: it polls as it goes, and may be advanced in steps."""

import time
from collections.abc import Callable
from typing import Protocol


class Cancelled(Exception):
    """Nobody wants the result any more."""


class Pending(Exception):
    """Unwinds a call that cannot go on yet. Its argument is for the scheduler that raised it."""


class Work(Protocol):
    """What a caller advances a step at a time, such as a worksheet's run."""

    @property
    def is_finished(self) -> bool: ...

    def step(self) -> None: ...


class Scheduler:
    """This one has a single caller, and nothing else to do. A server brings its own."""

    def poll(self) -> None:
        """Long work calls it often. More urgent work may run before it returns."""

    def clock(self) -> float:
        """In seconds of processor time. It stands still while the caller is interrupted."""
        return time.thread_time()

    def wait_until(self, is_ready: Callable[[], bool], work: Work | None = None) -> None:
        """Has `work` advanced until then. Without `work`, it is what a poll has interrupted.

        A scheduler may raise Pending instead, and start the caller afresh when it is ready.
        """
        while work and not is_ready():
            work.step()


class Synchronous(Scheduler):
    """Lets another scheduler's tasks in, but has its caller take the steps of what it waits for."""

    def __init__(self, outer: Scheduler) -> None:
        self._outer = outer

    def poll(self) -> None:
        self._outer.poll()

    def clock(self) -> float:
        return self._outer.clock()


class Cancellation:
    """Tells one piece of work when to give up."""

    def __init__(self, scheduler: Scheduler | None = None) -> None:
        self.scheduler = scheduler or Scheduler()
        self.is_cancelled = False

    def cancel(self) -> None:
        self.is_cancelled = True

    def check(self) -> None:
        """Lets other work in, which is how a cancellation arrives. Raises Cancelled."""
        self.scheduler.poll()
        if self.is_cancelled:
            raise Cancelled


class Deadline(Cancellation):
    """Gives up when another does, or after so many seconds of work."""

    def __init__(self, outer: Cancellation, seconds: float) -> None:
        super().__init__(outer.scheduler)
        self._outer = outer
        self._end = self.scheduler.clock() + seconds

    def check(self) -> None:
        self._outer.check()
        if self.scheduler.clock() > self._end:
            self.cancel()
            raise Cancelled


class Either(Cancellation):
    """Gives up as soon as one of two does."""

    def __init__(self, first: Cancellation, second: Cancellation) -> None:
        super().__init__(first.scheduler)
        self._both = first, second

    def check(self) -> None:
        for each in self._both:
            each.check()
