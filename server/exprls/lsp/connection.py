"""JSON-RPC through pygls, with all the workarounds that it needs.

pygls frames messages and converts them to and from lsprotocol's types. Its own documents and
handler threads are not used: see `positions.py` and `workers.py`.
"""

import json
import logging
import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from threading import Event, Lock
from typing import Any, BinaryIO, NamedTuple, cast

import cattrs
from lsprotocol import converters
from lsprotocol import types as lsp
from pygls import io_
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams
from pygls.protocol import JsonRPCProtocol
from pygls.server import JsonRPCServer

logger = logging.getLogger(__name__)

MessageId = int | str

_SURROGATE = re.compile("[\ud800-\udfff]")
_CONVERTER = converters.get_converter()


class Message(NamedTuple):
    method: str
    params: Any  # plain JSON; see `structured`
    id: MessageId | None  # None for a notification


def structured(message: Message) -> Any:
    """The parameters of a standard method in lsprotocol's types. Raises JsonRpcInvalidParams."""
    return structure(message.params, lsp.METHOD_TO_TYPES[message.method][2], message.method)


def structure(data: object, type: Any, subject: str) -> Any:
    if not isinstance(data, Mapping):
        raise JsonRpcInvalidParams(f"{subject} takes an object")
    try:
        return _CONVERTER.structure(data, type)
    except Exception as error:
        faults = "; ".join(cattrs.transform_error(error)[:3])
        raise JsonRpcInvalidParams(f"Invalid parameters for {subject}: {faults:.500}") from None


class Connection(JsonRPCProtocol):
    """Any thread may send. Only `listen` receives."""

    def __init__(self, server: JsonRPCServer, converter: cattrs.Converter) -> None:
        super().__init__(server, converter)
        self._receive: Callable[[Message], None] = lambda _: None
        self._closed = Event()
        self._sending = Lock()

    @classmethod
    def over(cls, output: BinaryIO) -> "Connection":
        connection = cast(Connection, JsonRPCServer(cls, lambda: _CONVERTER).protocol)
        connection.set_writer(io_.StdoutWriter(output))
        return connection

    def listen(self, input: BinaryIO, receive: Callable[[Message], None]) -> None:
        """Until `close`, or the end of the input."""
        self._receive = receive
        io_.run(self._closed, _Reader(input), self, logger, self._unreadable)

    def close(self) -> None:
        self._closed.set()

    def reply(self, id: MessageId, result: object) -> None:
        try:
            self._send_response(id, result)
        except (TypeError, ValueError, AttributeError):
            # pygls would send `Infinity`, which is not JSON, and for `bytes` nothing at all.
            logger.exception("A result is not JSON")
            self.refuse(id, lsp.ErrorCodes.InternalError, "The result cannot be sent as JSON")

    def refuse(self, id: MessageId | None, code: int, message: str) -> None:
        self._send_data({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}})

    def structure_message(self, data: dict[str, Any]) -> Any:
        # pygls never answers a request that it cannot structure, so that is left for later.
        return data

    def handle_message(self, message: Any) -> None:
        # After `shutdown` pygls would be silent, and it ignores the cancelling of a running thread.
        if not isinstance(message, dict) or not isinstance(message.get("id"), MessageId | None):
            self.refuse(None, lsp.ErrorCodes.InvalidRequest, "This is no JSON-RPC message")
        elif isinstance(message.get("method"), str):
            self._receive(Message(message["method"], message.get("params"), message.get("id")))
        elif "result" in message or "error" in message:
            # To us, a client that fails to answer and one that answers null are the same.
            self._handle_response(message.get("id", ""), message.get("result"))
        else:
            self.refuse(message.get("id"), lsp.ErrorCodes.InvalidRequest, "The method is missing")

    def _send_data(self, data: Any) -> None:
        # pygls takes no lock, and escapes lone surrogates, which strict clients cannot read.
        text = json.dumps(
            data, default=self._serialize_message, ensure_ascii=False, allow_nan=False
        )
        try:
            body = text.encode()
        except UnicodeEncodeError:
            body = _SURROGATE.sub("\ufffd", text).encode()
        # If the client is gone, the end of the input stops the server.
        with self._sending, suppress(OSError):
            if self.writer and not self._closed.is_set():
                self.writer.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))

    def _unreadable(self, error: Exception, _: type[JsonRpcException]) -> None:
        if isinstance(error, json.JSONDecodeError):
            self.refuse(None, lsp.ErrorCodes.ParseError, f"The message is not JSON: {error}")


class _Reader:
    def __init__(self, input: BinaryIO) -> None:
        self._input = input

    def readline(self) -> bytes:
        return self._input.readline()

    def read(self, n: int) -> Any:
        # pygls would drop an edit with Latin-1 bytes in it, which Neovim can send.
        return self._input.read(n).decode("utf-8", "surrogateescape")


def claim_standard_output() -> BinaryIO:
    """From here on, whatever is printed goes to standard error, not into the protocol stream."""
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    sys.stdout = sys.stderr
    return output
