"""When Python's cycle collector runs."""

import gc
import time
from collections.abc import Callable

# A hover's few objects hold a whole text in a cycle, so the young are collected soon. Trees are
# large and have no cycles, so the old are left to `tidy`.
_THRESHOLDS = (3_000, 10, 1_000)
_SHARE_OF_TIME = 0.01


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
