"""The server's life, from `initialize` to `exit`."""

import logging
import sys

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams, JsonRpcInvalidRequest

from exprls.lsp import workers
from exprls.lsp.capabilities import capabilities_for
from exprls.lsp.connection import Connection, Message, MessageId, claim_standard_output
from exprls.lsp.dispatcher import as_refusal
from exprls.lsp.session import Session

logger = logging.getLogger(__name__)


def serve() -> int:
    """Serves one client over standard input and output. Gives the exit status."""
    connection = Connection(claim_standard_output())
    logging.basicConfig(format="exprls: %(message)s")
    workers.tune_interpreter()
    server = _Server(connection)
    connection.listen(sys.stdin.buffer, server.receive)
    connection.close()
    return 0 if server.is_shut_down else 1


class _Server:
    def __init__(self, connection: Connection) -> None:
        self.is_shut_down = False
        self._connection = connection
        self._session: Session | None = None

    def receive(self, message: Message) -> None:
        try:
            if message.method == lsp.EXIT:
                self._connection.close()
            elif message.id is not None:
                self._request(message.id, message)
            elif self._session and not self.is_shut_down:
                self._session.notify(message)
        except Exception as error:
            code, text = as_refusal(error)
            if message.id is None:
                logger.warning("Ignored %s: %s", message.method, text)
            else:
                self._connection.refuse(message.id, code, text)

    def _request(self, id: MessageId, message: Message) -> None:
        if self.is_shut_down:
            raise JsonRpcInvalidRequest("The server has been shut down")
        if message.method == lsp.INITIALIZE:
            self._connection.reply(id, self._initialize(message.params))
        elif self._session is None:
            raise JsonRpcException(
                "`initialize` must come first", lsp.ErrorCodes.ServerNotInitialized
            )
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
        self._session = Session(self._connection, params)
        return lsp.InitializeResult(
            capabilities_for(self._session.client), lsp.ServerInfo("exprls")
        )
