"""When Python's cycle collector runs."""

import gc
import time

# A hover's few objects hold a whole text in a cycle, so the young are collected soon. Trees are
# large and have no cycles, so the old are left to `tidy`.
_THRESHOLDS = (3_000, 10, 1_000)
_SHARE_OF_TIME = 0.01


class Collector:
    def __init__(self) -> None:
        gc.freeze()
        gc.set_threshold(*_THRESHOLDS)
        self._due = 0.0

    def tidy(self) -> None:
        """A run can leave a few huge objects in a cycle, which Python's counting would miss."""
        if time.monotonic() >= self._due:
            start = time.thread_time()
            gc.collect()
            self._due = time.monotonic() + (time.thread_time() - start) / _SHARE_OF_TIME
