"""Shows the progress of long work, in a client that can."""

import time
from itertools import count

from lsprotocol import types as lsp

from exprls.lsp.client import Client
from exprls.lsp.connection import Connection

_QUIET_SECONDS = 0.5  # shorter work would only flicker
_SECONDS_BETWEEN_REPORTS = 0.2
_numbers = count(1)

_Value = lsp.WorkDoneProgressBegin | lsp.WorkDoneProgressReport | lsp.WorkDoneProgressEnd


class Progress:
    def __init__(
        self, connection: Connection, client: Client, title: str, *, is_long: bool = False
    ) -> None:
        self._connection = connection
        self._title = title
        self._token = f"exprls/{next(_numbers)}"
        self._may_ask = client.can("window.workDoneProgress")
        self._due = time.monotonic() + (0 if is_long else _QUIET_SECONDS)
        self._is_shown = self._is_over = False
        self._percentage = 0

    def report(self, done: int, total: int, unit: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
        # The total may grow, but the protocol lets the percentage only rise.
        self._percentage = max(self._percentage, 100 * done // max(total, 1))
        if self._is_shown:
            message = f"{done:,} of {total:,} {unit}"
            self._send(lsp.WorkDoneProgressReport(message=message, percentage=self._percentage))
        elif self._may_ask:
            self._may_ask = False
            params = lsp.WorkDoneProgressCreateParams(self._token)
            self._connection.send_request(lsp.WINDOW_WORK_DONE_PROGRESS_CREATE, params, self._begin)

    def end(self) -> None:
        self._is_over = True
        if self._is_shown:
            self._send(lsp.WorkDoneProgressEnd())

    def _begin(self, _answer: object) -> None:
        self._is_shown = True
        self._send(lsp.WorkDoneProgressBegin(self._title, percentage=self._percentage))
        if self._is_over:  # a client keeps the token until then
            self.end()

    def _send(self, value: _Value) -> None:
        self._connection.notify(lsp.PROGRESS, lsp.ProgressParams(self._token, value))
