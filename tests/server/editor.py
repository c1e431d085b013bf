"""Plays an editor through pytest-lsp. Requests and their results are plain JSON."""

import asyncio
import sys
import time
from bisect import bisect_right
from itertools import count
from typing import NamedTuple

from lsprotocol import converters
from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, LanguageClient
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES, register_lsp_features

from exprlang.syntax.lines import LINE_END
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests.support import mark, unmarked

COMMAND = [sys.executable, "-m", "exprls", "serve"]
TIMEOUT = 30
CONVERTER = converters.get_converter()
_HEARD = (
    lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS,
    lsp.WINDOW_SHOW_MESSAGE,
    lsp.WINDOW_LOG_MESSAGE,
    lsp.CLIENT_REGISTER_CAPABILITY,
    lsp.WORKSPACE_INLAY_HINT_REFRESH,
    lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
    "exprls/dialect",
)


def typed(method, params):
    types = lsp.METHOD_TO_TYPES.get(method)
    return CONVERTER.structure(params, types[2]) if types else params


def plain(value):
    if hasattr(value, "_asdict"):  # how pygls gives JSON that it has no type for
        value = value._asdict()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return CONVERTER.unstructure(value)


class Text(NamedTuple):
    """Counts columns without the server's code."""

    text: str
    encoding: str = "utf-16"

    def position(self, offset):
        *lines, last = LINE_END.split(self.text[:offset])
        codec, size = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}[self.encoding]
        return {"line": len(lines), "character": len(last.encode(codec)) // size}

    def offset(self, position):
        def place(offset):
            return tuple(self.position(offset).values())

        wanted = position["line"], position["character"]
        return bisect_right(range(len(self.text) + 1), wanted, key=place) - 1

    def span(self, range):
        return Span(self.offset(range["start"]), self.offset(range["end"]))

    def marked(self, ranges):
        return mark(self.text, [self.span(range) for range in ranges])

    def edited(self, edits):
        return apply_edits(
            self.text, [TextEdit(self.span(e["range"]), e["newText"]) for e in edits]
        )


class Editor:
    def __init__(self, root, capabilities, environment=None, **params):
        self.root = root
        self.heard = []  # the server's notifications and requests, as (method, params)
        self._numbers = count()
        self._runner = asyncio.Runner()
        self.client = self.run(ClientServerConfig(COMMAND, self._make_client, environment).start())
        params = {
            "processId": None,
            "rootUri": root.as_uri(),
            "capabilities": capabilities,
            **params,
        }
        params = typed(lsp.INITIALIZE, params)
        self.capabilities = plain(self.run(self.client.initialize_session(params)))["capabilities"]

    def _make_client(self):
        def listener(method):
            return lambda params: self.heard.append((method, plain(params)))

        client = LanguageClient()
        register_lsp_features(client, DEFAULT_CLIENT_FEATURES | {m: listener(m) for m in _HEARD})
        return client

    def stop(self):
        self.run(self.client.shutdown_session())
        self.run(self.client.stop())
        self._runner.close()

    def run(self, awaitable):
        return self._runner.run(asyncio.wait_for(awaitable, TIMEOUT))

    def request(self, method, params):
        return plain(
            self.run(self.client.protocol.send_request_async(method, typed(method, params)))
        )

    def notify(self, method, params):
        self.client.protocol.notify(method, typed(method, params))

    def wait_for(self, find):
        deadline = time.monotonic() + TIMEOUT
        while not (found := find()):
            assert time.monotonic() < deadline, self.heard[-5:]
            self.run(asyncio.sleep(0.002))
        return found

    def sent(self, method):
        return [params for heard, params in self.heard if heard == method]

    def folder(self, files=None):
        """A new one, with files from names to text or bytes."""
        folder = self.root / f"größe {next(self._numbers)}"
        folder.mkdir()
        for name, data in (files or {}).items():
            (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return folder

    def open(self, marked, suffix, files=None):
        path = self.folder(files) / f"main{suffix}"
        return Document(self, marked, path.as_uri(), folder=path.parent)


class Document:
    """Its text has ‸ for the caret and « » for a range."""

    def __init__(self, editor, marked, uri, language_id="", folder=None):
        self.editor, self.uri, self.folder, self.version = editor, uri, folder, 1
        self.text = Text(unmarked(marked), editor.capabilities["positionEncoding"])
        self.range = self._range(marked)
        item = {"uri": uri, "languageId": language_id, "version": 1, "text": self.text.text}
        editor.notify(lsp.TEXT_DOCUMENT_DID_OPEN, {"textDocument": item})

    def _range(self, marked):
        marks = "«»" if "«" in marked else "‸‸" if "‸" in marked else None
        offsets = [len(unmarked(marked[: marked.index(m)])) for m in marks or ()]
        start, end = map(self.text.position, offsets or (0, len(self.text.text)))
        return {"start": start, "end": end}

    def edit(self, marked, text):
        """Replaces what is marked in the present text."""
        self.change([{"range": self._range(marked), "text": text}])

    def change(self, changes):
        """From the end of the text to its start, as VS Code sends them."""
        edited = self.text.edited({"range": c["range"], "newText": c["text"]} for c in changes)
        self.text, self.version = self.text._replace(text=edited), self.version + 1
        params = {"textDocument": {"uri": self.uri, "version": self.version}}
        self.editor.notify(lsp.TEXT_DOCUMENT_DID_CHANGE, params | {"contentChanges": changes})

    def close(self):
        self.editor.notify(lsp.TEXT_DOCUMENT_DID_CLOSE, {"textDocument": {"uri": self.uri}})

    def ask(self, feature, **params):
        places = {"position": self.range["start"], "range": self.range}
        params = {"textDocument": {"uri": self.uri}, **places, **params}
        return self.editor.request(f"textDocument/{feature}", params)

    def command(self, name="evaluate", **target):
        params = {"command": f"exprls.{name}", "arguments": [{"uri": self.uri, **target}]}
        return self.editor.request(lsp.WORKSPACE_EXECUTE_COMMAND, params)

    def value(self):
        result = self.command()
        return ", ".join(value["text"] for value in result["values"]) or result["status"]

    def published(self):
        """Each set of diagnostics that has come for the present version."""
        sent = self.editor.sent(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        ours = (p for p in sent if (p["uri"], p.get("version")) == (self.uri, self.version))
        return [params["diagnostics"] for params in ours]

    def diagnostics(self, *codes):
        """Waits until the latest have just these codes."""

        def latest():
            return [d for d in self.published()[-1:] if [x["code"] for x in d] == list(codes)]

        return self.editor.wait_for(latest)[0]
