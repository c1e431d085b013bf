"""Decides what runs when. All work shares the one thread.

A task is a generator, and each `yield` ends a step. A step that is long polls, and other tasks
then run on top of it, on the same stack.
"""

import logging
import math
import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeVar

from exprlang.runtime import scheduling
from exprlang.runtime.scheduling import Pending, Work

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.002
_TURN_SECONDS = 0.02
# What an evaluation interrupts cannot go on until it ends, so it first waits for a step's end.
_EVALUATION_PATIENCE_SECONDS = 0.25
_MOST_NESTED = 4


class Priority(IntEnum):
    INTERACTIVE = 0  # about one place, while the user waits
    BACKGROUND = 1  # about a whole document, or its run
    EVALUATION = 2  # runs code on the long budget
    IDLE = 3  # likewise, but nobody waits for it, so it interrupts nothing


class Wait(NamedTuple):
    """What a task yields to be left alone until a condition holds, or for so long."""

    until: Callable[[], bool] = lambda: False
    seconds: float = math.inf


T = TypeVar("T")
Steps = Generator[Wait | None, None, T]


def retry_while_pending(call: Callable[[], T]) -> Steps[T]:
    """Makes a call into the library, and again whenever it has had to wait."""
    while True:
        try:
            return call()
        except Pending as pending:
            wait = pending.args[0]
        yield wait


@dataclass(eq=False)
class _Task:
    priority: Priority
    steps: Iterator[Wait | None]
    since: float  # when it last ran or gave way
    wait: Wait | None = None
    processor_time: float = 0

    @property
    def ready_at(self) -> float:
        return self.since + self.wait.seconds if self.wait and not self.wait.until() else 0


class Scheduler(scheduling.Scheduler):
    def __init__(self, receive: Callable[[float], None]) -> None:
        """`receive` handles the messages that have come, waiting so long for the first."""
        self._receive = receive
        self._queue: list[_Task] = []
        self._running: list[_Task] = []  # each has interrupted the one before it
        self._advancing: set[Work] = set()
        self._next_poll = 0.0
        self._charged_until = time.thread_time()

    def spawn(self, priority: Priority, steps: Iterator[Wait | None]) -> None:
        self._queue.append(_Task(priority, steps, time.monotonic()))

    def run(self) -> None:
        """Until `receive` or a task raises SystemExit."""
        while True:
            soonest = min((task.ready_at for task in self._queue), default=math.inf)
            self._receive(max(soonest - time.monotonic(), 0))
            if task := self._next_task():
                self._take_turn(task)

    def poll(self) -> None:
        if time.monotonic() < self._next_poll or not self._running:
            return
        interrupted = self._running[-1]
        self._receive(0)
        while task := self._next_task():
            self._take_turn(task)
            if task.priority is not Priority.INTERACTIVE or task.priority is interrupted.priority:
                interrupted.since = time.monotonic()
            self._receive(0)
        self._next_poll = time.monotonic() + _POLL_SECONDS

    def clock(self) -> float:
        if not self._running:
            return super().clock()
        return self._running[-1].processor_time + time.thread_time() - self._charged_until

    def wait_until(self, is_ready: Callable[[], bool], work: Work | None = None) -> None:
        """Work gets a task of its own, since it may spin, and its caller must not."""
        if is_ready():
            return
        if work and work not in self._advancing:
            self._advancing.add(work)
            self.spawn(Priority.BACKGROUND, self._advance(work))
        raise Pending(Wait(is_ready))

    def _advance(self, work: Work) -> Steps[None]:
        while not work.is_finished:
            try:
                work.step()
            except Pending as pending:
                yield pending.args[0]
            yield None
        self._advancing.remove(work)

    def _next_task(self) -> _Task | None:
        """Interactive tasks go first. The others take turns."""
        now = time.monotonic()
        ready = [t for t in self._queue if self._may_start(t, now) and t.ready_at <= now]
        return min(ready, key=lambda task: task.priority is not Priority.INTERACTIVE, default=None)

    def _may_start(self, task: _Task, now: float) -> bool:
        if not self._running:
            return True
        top = self._running[-1]
        has_had_turn = now - top.since > _TURN_SECONDS
        if task.priority < top.priority:
            return has_had_turn or task.priority is Priority.INTERACTIVE
        if not has_had_turn or task.priority is Priority.IDLE or len(self._running) >= _MOST_NESTED:
            return False
        if task.priority is Priority.EVALUATION and top.priority is Priority.BACKGROUND:
            return now - task.since > _EVALUATION_PATIENCE_SECONDS
        return task.priority is top.priority

    def _take_turn(self, task: _Task) -> None:
        self._queue.remove(task)
        self._charge()
        self._running.append(task)
        started = task.since = time.monotonic()
        try:
            for wait in task.steps:
                task.wait, task.since = wait, time.monotonic()
                if wait or task.since - started > _TURN_SECONDS:
                    self._queue.append(task)
                    break
        except Exception:
            logger.exception("A task failed")
        finally:
            self._charge()
            self._running.pop()

    def _charge(self) -> None:
        """Books the processor time since the last switch to the task that has had it."""
        before, self._charged_until = self._charged_until, time.thread_time()
        if self._running:
            self._running[-1].processor_time += self._charged_until - before
