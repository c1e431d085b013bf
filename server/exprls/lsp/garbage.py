"""When Python's cycle collector runs."""

import gc
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait

# A hover's few objects hold a whole text in a cycle, so the young are collected soon. Trees are
# large and have no cycles, so the old are left to `tidy`.
_THRESHOLDS = (3_000, 10, 1_000)
_WHILE_INDEXING = (30_000, 1_000, 1_000)  # so that most trees are gone before a collection
_SHARE_OF_TIME = 0.01
# With more, as from a large context, a collection is long enough to be felt, and waits for a pause.
_MANY_OBJECTS = 1_500_000
_PAUSE_SECONDS = 2.0
_LONGEST_DELAY_SECONDS = 20.0


@contextmanager
def seldom_collected() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(*_WHILE_INDEXING)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Collector:
    def __init__(self, scheduler: Scheduler, is_busy: Callable[[], bool]) -> None:
        """A collection cannot be interrupted, so none is made while the index is being built."""
        self._scheduler = scheduler
        self._is_busy = is_busy
        gc.freeze()
        gc.set_threshold(*_THRESHOLDS)
        self._due = self._last_work = 0.0

    def tidy(self) -> None:
        """A run can leave a few huge objects in a cycle, which Python's counting would miss."""
        self._last_work = time.monotonic()
        if self._last_work < self._due or self._is_busy():
            return
        if sys.getallocatedblocks() < _MANY_OBJECTS:
            self._collect()
        else:
            self._due = math.inf
            self._scheduler.spawn(Priority.BACKGROUND, self._collect_in_a_pause())

    def _collect_in_a_pause(self) -> Steps[None]:
        latest = time.monotonic() + _LONGEST_DELAY_SECONDS
        while (left := min(self._last_work + _PAUSE_SECONDS, latest) - time.monotonic()) > 0:
            yield Wait(seconds=left)
        self._collect()

    def _collect(self) -> None:
        start = time.thread_time()
        gc.collect()
        self._due = time.monotonic() + (time.thread_time() - start) / _SHARE_OF_TIME
