"""The least LSP client that can time a server."""

import json
import re
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

_PATIENCE_SECONDS = 60
_FOR_PROJECTS = {
    "window": {"workDoneProgress": True},
    "workspace": {"inlayHint": {"refreshSupport": True}},
}


def position(text, offset):
    line_start = text.rfind("\n", 0, offset) + 1
    character = len(text[line_start:offset].encode("utf-16-le")) // 2
    return {"line": text.count("\n", 0, offset), "character": character}


class Server:
    """It speaks of one document at a time. `workspace` is a folder."""

    def __init__(self, workspace=None):
        self._folder = tempfile.TemporaryDirectory()
        command, pipe = [sys.executable, "-m", "exprls", "serve"], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe)
        self._published = {}
        self._count = self._version = 0
        self._uri = None
        self.heard = Counter()  # the server's own messages, by method
        self.has_indexed = False
        params = {"processId": None, "capabilities": {}}
        if workspace:
            params |= {"rootUri": workspace.as_uri(), "capabilities": _FOR_PROJECTS}
        self._request("initialize", params)
        self._send(method="initialized", params={})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()

    def open(self, text, suffix):
        if self._uri:
            self._send(method="textDocument/didClose", params={"textDocument": {"uri": self._uri}})
        return self.open_beside(text, Path(self._folder.name, f"{self._version + 1}{suffix}"))

    def open_beside(self, text, path):
        """The document before it stays open."""
        self._version += 1
        self._uri = path.as_uri()
        document = {"uri": self._uri, "languageId": "", "version": self._version, "text": text}
        self._send(method="textDocument/didOpen", params={"textDocument": document})
        return self._uri

    def edit(self, start, end, text):
        self._version += 1
        document = {"uri": self._uri, "version": self._version}
        changes = [{"range": {"start": start, "end": end}, "text": text}]
        params = {"textDocument": document, "contentChanges": changes}
        self._send(method="textDocument/didChange", params=params)

    def ask(self, method, uri=None, **params):
        document = {"uri": uri or self._uri}
        return self._request(f"textDocument/{method}", {"textDocument": document, **params})

    def hover(self, position):
        hover = self.ask("hover", position=position)
        return hover["contents"]["value"] if hover else ""

    def hints(self, text):
        """The labels of all the document's inlay hints."""
        whole = {"start": position(text, 0), "end": position(text, len(text))}
        return [hint["label"] for hint in self.ask("inlayHint", range=whole)]

    def format(self):
        return self.ask("formatting", options={"tabSize": 4, "insertSpaces": True})

    def evaluate(self, **selection):
        params = {"command": "exprls.evaluate", "arguments": [{"uri": self._uri, **selection}]}
        return self._request("workspace/executeCommand", params)

    def has_published(self, code=None):
        """The present version's diagnostics, with one of this code if given."""
        return self._published.get("version") == self._version and (
            code is None or any(found["code"] == code for found in self._published["diagnostics"])
        )

    def await_diagnostics(self, code=None):
        while not self.has_published(code):
            self._receive()
        return self._published["diagnostics"]

    def await_index(self):
        while not self.has_indexed:
            self._receive()

    def megabytes(self, field):
        """`VmRSS` now, or its peak `VmHWM`."""
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s*(\d+)", status)[1]) / 1024

    def _request(self, method, params):
        self._count += 1
        self._send(id=self._count, method=method, params=params)
        while "method" in (message := self._receive()) or message["id"] != self._count:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._process.stdin.flush()

    def _receive(self):
        signal.alarm(_PATIENCE_SECONDS)  # ends the process if a message never comes
        headers = b"".join(iter(lambda: self._process.stdout.readline().strip(), b""))
        if not headers:
            raise RuntimeError("The server has exited")
        length = int(re.search(rb"Content-Length: (\d+)", headers)[1])
        message = json.loads(self._process.stdout.read(length))
        signal.alarm(0)
        if "method" in message:
            self._hear(message["method"], message.get("params"), message.get("id"))
        return message

    def _hear(self, method, params, id):
        self.heard[method] += 1
        if id is not None:
            self._send(id=id, result=None)
        elif method == "$/progress":
            self.has_indexed = params["value"]["kind"] == "end"
        elif method == "textDocument/publishDiagnostics" and params["uri"] == self._uri:
            self._published = params
