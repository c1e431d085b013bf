"""Runs requests on worker threads, and sees that each gets exactly one answer."""

import logging
from functools import partial
from threading import Event
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams, JsonRpcMethodNotFound

from exprlang.runtime.interruption import Cancelled
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection, Message, MessageId, structured
from exprls.lsp.documents import Snapshot
from exprls.lsp.handlers import HANDLERS, commands
from exprls.lsp.request import Handler, Lane, Request
from exprls.lsp.workers import Collector, Pool
from exprls.lsp.workspace import Workspace

logger = logging.getLogger(__name__)

_THREADS_A_LANE = 3


def as_refusal(error: Exception) -> tuple[int, str]:
    """The code and the message for a request that raised this."""
    if isinstance(error, JsonRpcException):
        return error.code, error.message
    if isinstance(error, Cancelled):
        return lsp.LSPErrorCodes.ContentModified, "The document has changed"
    if isinstance(error, MemoryError):
        return lsp.LSPErrorCodes.RequestFailed, "exprls has run out of memory"
    logger.error("A request failed", exc_info=error)
    return lsp.ErrorCodes.InternalError, f"This is a bug in exprls: {error!r:.300}"


class Dispatcher:
    def __init__(
        self, connection: Connection, client: Client, workspace: Workspace, collector: Collector
    ) -> None:
        self._connection = connection
        self._client = client
        self._workspace = workspace
        self._collector = collector
        self._pools = {lane: Pool(lane.value, _THREADS_A_LANE) for lane in Lane}
        # Whoever takes a request out of here answers it.
        self._unanswered: dict[MessageId, Event] = {}

    def start(self, id: MessageId, message: Message) -> None:
        """Raises JsonRpcException."""
        if handler := HANDLERS.get(message.method):
            params = structured(message)
            snapshot = self._workspace.snapshot(params.text_document.uri)
            if snapshot is None:
                self._connection.reply(id, None)
                return
        elif command := commands.recognise(message):
            handler, params = command
            snapshot = self._workspace.snapshot(params.uri)
            if snapshot is None:
                raise JsonRpcInvalidParams(f"{params.uri:.300} is not open in exprls")
        else:
            raise JsonRpcMethodNotFound(f"exprls does not offer {message.method:.100}")
        stop = self._unanswered[id] = Event()
        self._pools[handler.lane].submit(partial(self._run, id, handler, snapshot, params, stop))

    def cancel(self, id: MessageId) -> None:
        if stop := self._unanswered.pop(id, None):
            stop.set()
            self._connection.refuse(id, lsp.LSPErrorCodes.RequestCancelled, "Cancelled")

    def cancel_all(self) -> None:
        for id in list(self._unanswered):
            self.cancel(id)

    def _run(
        self, id: MessageId, handler: Handler, snapshot: Snapshot, params: Any, stop: Event
    ) -> None:
        if stop.is_set():
            return
        try:
            answer = partial(
                self._connection.reply, id, self._result(handler, snapshot, params, stop)
            )
        except Exception as error:
            answer = partial(self._connection.refuse, id, *as_refusal(error))
        if self._unanswered.pop(id, None):
            answer()
        if handler.lane is Lane.EVALUATION:
            self._collector.tidy()

    def _result(self, handler: Handler, snapshot: Snapshot, params: Any, stop: Event) -> object:
        """New settings are no reason to fail: the request is still about the same text."""
        snapshot = self._workspace.settled(snapshot)
        try:
            if handler.lane is Lane.SLOW and snapshot.superseded.is_set():
                raise Cancelled
            return handler.answer(Request(snapshot, self._client, self._connection, stop), params)
        except Cancelled:
            if stop.is_set() or self._workspace.settled(snapshot) is snapshot:
                raise
        return self._result(handler, snapshot, params, stop)
