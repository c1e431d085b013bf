"""The server's life, from `initialize` to `exit`."""

import logging
import sys
from contextlib import suppress

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams, JsonRpcInvalidRequest

from exprls.lsp.capabilities import capabilities_for
from exprls.lsp.connection import Connection, Message, MessageId, claim_standard_output
from exprls.lsp.dispatcher import as_error
from exprls.lsp.inbox import Inbox
from exprls.lsp.scheduler import Priority, Scheduler, Steps, Wait
from exprls.lsp.session import Session
from exprls.lsp.watchdog import Watchdog

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 1.0


def serve(client_process_id: int | None = None) -> int:
    """Serves one client over standard input and output. Gives the exit status."""
    logging.basicConfig(format="exprls: %(message)s")
    connection = Connection(Inbox(sys.stdin.fileno()), claim_standard_output())
    server = _Server(connection, client_process_id)
    with suppress(SystemExit):
        server.scheduler.run()
    return 0 if server.is_shut_down else 1


class _Server:
    def __init__(self, connection: Connection, client_process_id: int | None) -> None:
        self.is_shut_down = False
        self.scheduler = Scheduler(lambda seconds: connection.receive(seconds, self._receive))
        self._connection = connection
        self._session: Session | None = None
        self._watchdog = Watchdog()
        self._watchdog.watch(client_process_id)
        self.scheduler.spawn(Priority.INTERACTIVE, self._watch())

    def _watch(self) -> Steps[None]:
        while not self._watchdog.is_client_gone():
            yield Wait(seconds=_WATCH_SECONDS)
            try:
                if self._session:
                    self._session.notice_changed_files()
            except Exception:
                logger.exception("Looking for changed files failed")
        raise SystemExit

    def _receive(self, message: Message) -> None:
        try:
            if message.method == lsp.EXIT:
                raise SystemExit  # it also unwinds the tasks that this message has interrupted
            if message.id is not None:
                self._request(message.id, message)
            elif self._session and not self.is_shut_down:
                self._session.notify(message)
        except Exception as error:
            code, text = as_error(error)
            if message.id is None:
                logger.warning("Ignored %s: %s", message.method, text)
            else:
                self._connection.reply_error(message.id, code, text)

    def _request(self, id: MessageId, message: Message) -> None:
        if self.is_shut_down:
            raise JsonRpcInvalidRequest("The server has been shut down")
        if message.method == lsp.INITIALIZE:
            self._connection.reply(id, self._initialize(message.params))
        elif self._session is None:
            code = lsp.ErrorCodes.ServerNotInitialized
            raise JsonRpcException("`initialize` must come first", code)
        elif message.method == lsp.SHUTDOWN:
            self.is_shut_down = True
            self._session.dispatcher.cancel_all()
            self._connection.reply(id, None)
        else:
            self._session.dispatcher.start(id, message)

    def _initialize(self, params: object) -> lsp.InitializeResult:
        if self._session:
            raise JsonRpcInvalidRequest("The server is initialized already")
        if not isinstance(params, dict):
            raise JsonRpcInvalidParams("initialize takes an object")
        self._watchdog.watch(params.get("processId"))
        self._session = Session(self._connection, self.scheduler, params)
        capabilities = capabilities_for(self._session.client)
        return lsp.InitializeResult(capabilities, lsp.ServerInfo("exprls"))
