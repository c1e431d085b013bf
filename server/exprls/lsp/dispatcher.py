"""Runs requests as tasks, and sees that each gets exactly one answer."""

import logging
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams, JsonRpcMethodNotFound

from exprlang.runtime.scheduling import Cancellation, Cancelled
from exprls.lsp.client import Client
from exprls.lsp.connection import Connection, Message, MessageId, structured
from exprls.lsp.garbage import Collector
from exprls.lsp.handlers import HANDLERS, commands, navigation
from exprls.lsp.request import Handler, Request
from exprls.lsp.scheduler import Priority, Scheduler, Steps, retry_while_pending
from exprls.lsp.workspace import Workspace

logger = logging.getLogger(__name__)


def as_error(error: Exception) -> tuple[int, str]:
    """The code and the message for a request that raised this."""
    if isinstance(error, JsonRpcException):
        return error.code, error.message
    if isinstance(error, Cancelled):
        return lsp.LSPErrorCodes.ContentModified, "The document has changed"
    if isinstance(error, MemoryError):
        return lsp.LSPErrorCodes.RequestFailed, "exprls has run out of memory"
    logger.error("A request failed", exc_info=error)
    return lsp.ErrorCodes.InternalError, f"This is a bug in exprls: {error!r:.300}"


@dataclass
class Dispatcher:
    _connection: Connection
    _client: Client
    _workspace: Workspace
    _scheduler: Scheduler
    _collector: Collector
    # Whoever takes a request out of here answers it.
    _unanswered: dict[MessageId, Cancellation] = field(default_factory=dict)

    def start(self, id: MessageId, message: Message) -> None:
        """Raises JsonRpcException."""
        if message.method == lsp.WORKSPACE_SYMBOL:
            search = partial(navigation.symbols, self._workspace, self._client, structured(message))
            self._unanswered[id] = Cancellation(self._scheduler)
            self._scheduler.spawn(
                Priority.BACKGROUND, self._answer(id, retry_while_pending(search))
            )
            return
        if handler := HANDLERS.get(message.method):
            params = structured(message)
            if handler.needs_fresh_files:
                self._workspace.verify_files()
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
        cancellation = self._unanswered[id] = Cancellation(self._scheduler)
        request = Request(snapshot, self._workspace, self._client, self._connection, cancellation)
        steps, is_run = (
            self._result(handler, request, params),
            handler.priority is Priority.EVALUATION,
        )
        self._scheduler.spawn(handler.priority, self._answer(id, steps, tidies=is_run))

    def cancel(self, id: MessageId) -> None:
        if cancellation := self._unanswered.pop(id, None):
            cancellation.cancel()
            self._connection.reply_error(id, lsp.LSPErrorCodes.RequestCancelled, "Cancelled")

    def cancel_all(self) -> None:
        for id in list(self._unanswered):
            self.cancel(id)

    def _answer(self, id: MessageId, steps: Steps[object], *, tidies: bool = False) -> Steps[None]:
        try:
            result = yield from steps
            answer = partial(self._connection.reply, id, result)
        except Exception as error:
            answer = partial(self._connection.reply_error, id, *as_error(error))
        if self._unanswered.pop(id, None):
            answer()
        if tidies:
            self._collector.tidy()

    def _result(self, handler: Handler, request: Request, params: Any) -> Steps[object]:
        """New settings are no reason to fail: the request is still about the same text."""
        settled = partial(self._workspace.settled, needs_context=handler.needs_context)
        snapshot = yield from settled(request.snapshot)
        request = replace(request, snapshot=snapshot)

        def answer() -> object:
            is_outdated = handler.priority is Priority.BACKGROUND and snapshot.is_superseded
            is_outdated |= handler.needs_context and snapshot.settings.lacks_context
            if is_outdated or request.cancellation.is_cancelled:
                raise Cancelled
            return handler.answer(request, params)

        try:
            return (yield from retry_while_pending(answer))
        except Cancelled:
            if (yield from settled(snapshot)) is snapshot:
                raise
        return (yield from self._result(handler, request, params))
