"""A client that shows the bytes on the wire, which pytest-lsp would tidy."""

import json
import subprocess
from contextlib import contextmanager
from itertools import count
from queue import SimpleQueue
from threading import Thread

import pytest

from tests.server.editor import COMMAND, TIMEOUT


class Wire:
    def __init__(self, command=COMMAND):
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
        self.answers = {}  # in the order of their coming
        self.heard = []  # the server's own requests and notifications, up to the last answer
        self._ids = count(1)
        self._is_holding = False
        self._inbox = SimpleQueue()
        Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _read(self):
        output = self.process.stdout
        while header := output.readline():
            output.readline()
            self._inbox.put(output.read(int(header.removeprefix(b"Content-Length: "))))

    def write(self, body, header=b"Content-Length: %d\r\n\r\n"):
        self.process.stdin.write(header % len(body) + body)
        if not self._is_holding:
            self.process.stdin.flush()

    @contextmanager
    def together(self):
        """Short messages arrive at once, even if this process stalls between them."""
        self._is_holding = True
        yield
        self._is_holding = False
        self.process.stdin.flush()

    def notify(self, method, params=None, **more):
        self.write(
            json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        )

    def send(self, method, params=None):
        self.notify(method, params, id=(id := next(self._ids)))
        return id

    def answer(self, id):
        """The result, or the error's code."""
        while id not in self.answers:
            message = json.loads(
                self._inbox.get(timeout=TIMEOUT).decode(), parse_constant=pytest.fail
            )
            if "method" in message:
                self.heard.append(message)
            else:
                self.answers[message["id"]] = message
        message = self.answers.pop(id)
        return message["error"]["code"] if "error" in message else message["result"]

    def call(self, method, params=None):
        return self.answer(self.send(method, params))

    def open(self, text, language="luaexpr"):
        uri = f"untitled:{next(self._ids)}"
        item = {"uri": uri, "languageId": language, "version": 1, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": item})
        return {"uri": uri}

    def change(self, document, *changes):
        params = {"textDocument": document | {"version": 2}, "contentChanges": changes}
        self.notify("textDocument/didChange", params)

    def evaluate(self, *arguments):
        params = {"command": "exprls.evaluate", "arguments": arguments}
        return self.send("workspace/executeCommand", params)

    def data(self, document):
        return self.answer(self.evaluate(document))["values"][0]["data"]
