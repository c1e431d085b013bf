"""Notices the end of the client's process, which may leave the server's input open."""

import os
import sys
from collections.abc import Callable
from functools import partial

_LARGEST_ID = 2**31 - 1
_SYNCHRONIZE = 0x100000
_WAIT_OBJECT_0 = 0


class Watchdog:
    def __init__(self) -> None:
        self._probes: list[Callable[[], bool]] = []

    def watch(self, process_id: object) -> None:
        """Only a process that can be seen now: from inside a container, the client's cannot."""
        if type(process_id) is int and 0 < process_id <= _LARGEST_ID:
            has_ended = _probe(process_id)
            if not has_ended():
                self._probes.append(has_ended)

    def is_client_gone(self) -> bool:
        return any(has_ended() for has_ended in self._probes)


def _probe(process_id: int) -> Callable[[], bool]:
    if sys.platform == "win32":
        import ctypes  # elsewhere, Python may have been built without it

        # There, `os.kill` is never a mere question. The open handle keeps the id from being reused.
        kernel = ctypes.WinDLL("kernel32")
        kernel.OpenProcess.restype = ctypes.c_void_p
        kernel.WaitForSingleObject.argtypes = (ctypes.c_void_p, ctypes.c_ulong)
        handle = kernel.OpenProcess(_SYNCHRONIZE, False, process_id)
        return lambda: not handle or kernel.WaitForSingleObject(handle, 0) == _WAIT_OBJECT_0
    return partial(_is_missing, process_id)


def _is_missing(process_id: int) -> bool:
    try:
        os.kill(process_id, 0)
    except OSError as error:
        return not isinstance(error, PermissionError)
    return False
