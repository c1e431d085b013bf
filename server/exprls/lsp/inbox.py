"""The client's messages, taken without blocking. pygls frames them, through its public hooks."""

import json
import logging
import os
import re
import select
import sys
from collections.abc import Iterator
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any

from cattrs import Converter
from pygls import io_
from pygls.protocol import JsonRPCProtocol
from pygls.server import JsonRPCServer

logger = logging.getLogger(__name__)

# It need not start its line: after a length that made no sense, the body is still before it.
_CONTENT_LENGTH = re.compile(rb"(?<![\w-])content-length:[ \t]*(\d{1,9})\s*$", re.IGNORECASE)
_CHUNK = 1 << 16
_LONGEST_WAIT_SECONDS = 60.0
# The listener takes the interpreter's lock from a running worksheet for each message.
_SWITCH_SECONDS = 0.0005


class Inbox:
    """Where there are threads, one listens: Windows cannot poll a pipe, and a client that is
    still writing may not be reading. Elsewhere the input is polled.
    """

    def __init__(self, descriptor: int) -> None:
        self._reader = _Reader(descriptor)
        self._protocol = _Protocol()
        self._arrived: SimpleQueue[object] = SimpleQueue()
        try:
            Thread(target=self._listen, name="listener", daemon=True).start()
            sys.setswitchinterval(_SWITCH_SECONDS)
            self._is_polled = False
        except RuntimeError:
            self._is_polled = True

    def take(self, seconds: float) -> Iterator[object]:
        """All that has come, waiting so long for the first: JSON, a JSONDecodeError or EOFError."""
        seconds = min(seconds, _LONGEST_WAIT_SECONDS)
        while not self._is_polled or self._reader.has_input(seconds):
            try:
                yield self._read() if self._is_polled else self._arrived.get(timeout=seconds)
            except Empty:
                return
            seconds = 0

    def _listen(self) -> None:
        message = None
        while not isinstance(message, EOFError):
            self._arrived.put(message := self._read())

    def _read(self) -> object:
        protocol = self._protocol
        protocol.has_message.clear()
        protocol.message = EOFError()
        io_.run(protocol.has_message, self._reader, protocol, logger, protocol.handle_error)
        return protocol.message


class _Protocol(JsonRPCProtocol):
    """Keeps one message as plain JSON, and then stops pygls's loop."""

    def __init__(self) -> None:
        super().__init__(JsonRPCServer(JsonRPCProtocol, Converter), Converter())
        self.has_message = Event()
        self.message: object = None

    def structure_message(self, data: dict[str, Any]) -> Any:
        # pygls never answers a request that it cannot structure, so that is left for later.
        return data

    def handle_message(self, message: Any) -> None:
        # After `shutdown` pygls would be silent, and it cannot cancel a request that is running.
        self.message = message
        self.has_message.set()

    def handle_error(self, error: Exception, _: object) -> None:
        if isinstance(error, json.JSONDecodeError):
            self.handle_message(error)


class _Reader:
    """It has a buffer of its own, since Python's cannot say whether it is empty."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._buffer = bytearray()

    def has_input(self, seconds: float) -> bool:
        return bool(self._buffer or select.select([self._descriptor], [], [], seconds)[0])

    def readline(self) -> bytes:
        searched = 0
        while not (end := self._buffer.find(b"\n", searched) + 1):
            searched = len(self._buffer)
            if not self._fill():
                return b""
        # Headers are as in HTTP, but pygls knows just one spelling, and would trust any number.
        line = self._pop(end)
        if length := _CONTENT_LENGTH.search(line):
            return b"Content-Length: %b\r\n" % length[1]
        return b"Ignored: header\r\n" if line.strip() else line

    def read(self, n: int) -> Any:
        while len(self._buffer) < n and self._fill():
            pass
        # pygls would drop an edit with Latin-1 bytes in it, which Neovim can send.
        return self._pop(n).decode("utf-8", "surrogateescape")

    def _fill(self) -> bool:
        try:
            self._buffer += (chunk := os.read(self._descriptor, _CHUNK))
        except OSError:
            return False
        return bool(chunk)

    def _pop(self, count: int) -> bytes:
        taken = bytes(self._buffer[:count])
        del self._buffer[:count]
        return taken
