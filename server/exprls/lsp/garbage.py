"""When Python's cycle collector runs."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A hover's few objects hold a whole text in a cycle, so the young are collected soon. Trees are
# large and have no cycles, so the old are left to `tidy`.
_THRESHOLDS = (3_000, 10, 1_000)
_WHILE_INDEXING = (30_000, 1_000, 1_000)  # so that most trees are gone before a collection
_SHARE_OF_TIME = 0.01


@contextmanager
def seldom_collected() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(*_WHILE_INDEXING)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Collector:
    def __init__(self, is_busy: Callable[[], bool]) -> None:
        """A collection cannot be interrupted, so none is made while the index is being built."""
        self._is_busy = is_busy
        gc.freeze()
        gc.set_threshold(*_THRESHOLDS)
        self._due = 0.0

    def tidy(self) -> None:
        """A run can leave a few huge objects in a cycle, which Python's counting would miss."""
        if time.monotonic() >= self._due and not self._is_busy():
            start = time.thread_time()
            gc.collect()
            self._due = time.monotonic() + (time.thread_time() - start) / _SHARE_OF_TIME
