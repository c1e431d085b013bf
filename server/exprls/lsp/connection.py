"""JSON-RPC, with the workarounds that lsprotocol needs.

Messages are sent from here, since pygls has no public way to answer a request later. Its own
documents and handlers are not used: see `positions.py` and `scheduler.py`.
"""

import json
import logging
import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from typing import Any, BinaryIO, NamedTuple

import cattrs
from lsprotocol import converters
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcInvalidParams

from exprls.lsp.inbox import Inbox

logger = logging.getLogger(__name__)

MessageId = int | str

_SURROGATE = re.compile("[\ud800-\udfff]")


def _converter() -> cattrs.Converter:
    converter = converters.get_converter()

    def omit_nulls(type: Any) -> None:
        usual = converter.get_unstructure_hook(type)
        converter.register_unstructure_hook(
            type, lambda value: {k: v for k, v in usual(value).items() if v is not None}
        )

    # lsprotocol writes an unset `activeParameter` as null, which says that none is active, and is
    # only for clients that ask for it. The inner type is first, as the outer one's hook binds it.
    omit_nulls(lsp.SignatureInformation)
    omit_nulls(lsp.SignatureHelp)
    return converter


_CONVERTER = _converter()


class Message(NamedTuple):
    method: str
    params: Any  # plain JSON; see `structured`
    id: MessageId | None  # None for a notification


class Encoded(NamedTuple):
    """A result that is JSON text already."""

    text: str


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


class Connection:
    def __init__(self, inbox: Inbox, output: BinaryIO) -> None:
        self._inbox = inbox
        self._output = output
        self._ids = count(1)
        self._awaited: dict[MessageId | None, Callable[[object], None]] = {}

    def receive(self, seconds: float, handle: Callable[[Message], None]) -> None:
        """Hands on the requests and notifications that have come, waiting so long for one."""
        for message in self._inbox.take(seconds):
            self._route(handle, message)

    def notify(self, method: str, params: object) -> None:
        self._send(method=method, params=params)

    def send_request(
        self, method: str, params: object = None, on_answer: Callable[[object], None] | None = None
    ) -> None:
        id = next(self._ids)
        if on_answer:
            self._awaited[id] = on_answer
        # JSON-RPC lets `params` be left out, but not be null.
        self._send(id=id, method=method, **({} if params is None else {"params": params}))

    def reply(self, id: MessageId, result: object) -> None:
        try:
            if isinstance(result, Encoded):
                self._write(f'{{"jsonrpc":"2.0","id":{json.dumps(id)},"result":{result.text}}}')
            else:
                self._send(id=id, result=result)
        except (TypeError, ValueError):
            logger.exception("A result is not JSON")
            self.reply_error(id, lsp.ErrorCodes.InternalError, "The result cannot be sent as JSON")

    def reply_error(self, id: MessageId | None, code: int, message: str) -> None:
        self._send(id=id, error={"code": code, "message": message})

    def _route(self, receive: Callable[[Message], None], message: object) -> None:
        if isinstance(message, EOFError):
            receive(Message(lsp.EXIT, None, None))
        elif isinstance(message, json.JSONDecodeError):
            self.reply_error(None, lsp.ErrorCodes.ParseError, f"The message is not JSON: {message}")
        elif not isinstance(message, dict) or not isinstance(message.get("id"), MessageId | None):
            self.reply_error(None, lsp.ErrorCodes.InvalidRequest, "This is no JSON-RPC message")
        elif isinstance(message.get("method"), str):
            receive(Message(message["method"], message.get("params"), message.get("id")))
        elif "result" in message or "error" in message:
            # To us, a client that fails to answer and one that answers null are the same.
            if on_answer := self._awaited.pop(message.get("id"), None):
                try:
                    on_answer(message.get("result"))
                except Exception:
                    logger.exception("Taking the client's answer failed")
        else:
            self.reply_error(
                message.get("id"), lsp.ErrorCodes.InvalidRequest, "The method is missing"
            )

    def _send(self, **members: object) -> None:
        message = {"jsonrpc": "2.0", **members}
        self._write(json.dumps(message, default=_unstructure, ensure_ascii=False, allow_nan=False))

    def _write(self, text: str) -> None:
        try:
            body = text.encode()
        except UnicodeEncodeError:
            # Strict clients cannot read a lone surrogate, even escaped.
            body = _SURROGATE.sub("\ufffd", text).encode()
        # If the client is gone, the end of the input stops the server.
        with suppress(OSError):
            self._output.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
            self._output.flush()


def _unstructure(value: object) -> object:
    data = _CONVERTER.unstructure(value)
    if data is value:
        raise TypeError(f"JSON has no {type(value).__name__}")
    return data


def claim_standard_output() -> BinaryIO:
    """From here on, whatever is printed goes to standard error, not into the protocol stream."""
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    sys.stdout = sys.stderr
    return output
