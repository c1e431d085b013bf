"""The threads that do everything slow, and how the interpreter is tuned for them."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable
from queue import SimpleQueue

logger = logging.getLogger(__name__)

# Evaluated code recurses, in part through C. Stacks count against a cap on memory, so the pools
# are small.
_STACK_BYTES = 32 << 20
# A hover takes the interpreter's lock from a running worksheet several times.
_SWITCH_SECONDS = 0.0005
# A hover's few objects hold a whole text in a cycle, so the young are collected soon. Trees are
# large and have no cycles, so the old are left to the Collector.
_GC_THRESHOLDS = (3_000, 10, 1_000)
_GC_SHARE_OF_TIME = 0.01


def tune_interpreter() -> None:
    threading.stack_size(_STACK_BYTES)
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    gc.set_threshold(*_GC_THRESHOLDS)


class Pool:
    """Unlike an executor's, its threads do not keep the process from ending."""

    def __init__(self, name: str, size: int) -> None:
        self._name = name
        self._room = threading.Semaphore(size)
        self._idle = threading.Semaphore(0)
        self._jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()

    def submit(self, job: Callable[[], object]) -> None:
        self._jobs.put(job)
        if not self._idle.acquire(blocking=False) and self._room.acquire(blocking=False):
            threading.Thread(target=self._work, name=self._name, daemon=True).start()

    def _work(self) -> None:
        while True:
            try:
                self._jobs.get()()
            except Exception:
                logger.exception("A job of the %s pool failed", self._name)
            self._idle.release()


class Collector:
    """A run can leave a few huge objects in a cycle, which Python's counting would not notice."""

    def __init__(self) -> None:
        self._due = 0.0

    def tidy(self) -> None:
        if time.monotonic() >= self._due:
            start = time.thread_time()
            gc.collect()
            self._due = time.monotonic() + (time.thread_time() - start) / _GC_SHARE_OF_TIME
