"""The bytes on the wire: each pygls workaround, bad messages, and the server's life."""

import json
import subprocess
import sys

import pytest

from tests.server.editor import TIMEOUT
from tests.server.wire import Wire

# A server with a bug in each of three handlers.
FAULTY = """
import sys
from exprls.lsp import serve
from exprls.lsp.handlers import HANDLERS, Handler
HANDLERS["textDocument/foldingRange"] = Handler(lambda *_: 1 // 0)
HANDLERS["textDocument/documentSymbol"] = Handler(lambda *_: [float("inf")])
HANDLERS["textDocument/documentLink"] = Handler(lambda *_: print("noise", flush=True) or [b""])
sys.exit(serve())
"""
# As on Pyodide.
WITHOUT_THREADS = """
import threading
def refuse(*_):
    raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""
ENDLESS = "1 + 1\nwhile true do end"
START = {"line": 0, "character": 0}


@pytest.fixture(scope="module", params=["", WITHOUT_THREADS], ids=["threads", "no threads"])
def command(request):
    return [sys.executable, "-c", request.param + FAULTY]


@pytest.fixture(scope="module")
def wire(command):
    """It claims to answer `workspace/configuration`, and never does."""
    with Wire(command) as wire:
        wire.call(
            "initialize", {"capabilities": {"workspace": {"configuration": True}, "general": []}}
        )
        yield wire


def change(line, start, end, text):
    ends = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
    return {"range": ends, "text": text}


@pytest.mark.parametrize(
    ("text", "changes", "expected"),
    [
        ("1\f+ 2\n3", [change(1, 0, 1, "4")], 4),
        ('"a\u2028b\x85"\n3', [change(1, 0, 1, "4")], 4),
        ("1\r2", [change(1, 0, 1, "4")], 4),
        ("x = 1\r\nx", [change(0, 99, 99, "0")], 10),
        ("1", [change(9, 9, 9, "0")], 10),
        ('#"😀" + 1', [change(0, 8, 9, "2")], 6),
        ("1 + 2 + 3", [change(0, 8, 9, "30"), change(0, 4, 5, "20"), change(0, 0, 1, "10")], 60),
        ("1 + 2 + 3", [change(0, 0, 1, "10"), change(0, 5, 6, "20"), change(0, 10, 11, "30")], 60),
        ("1", [change(0, 9, 9, "2"), change(0, 5, 5, "3")], 123),
        ("1", [change(0, 0, 1, "2"), {"text": "3 + 4"}, change(0, 0, 1, "5")], 9),
        ('"\ud83d"', [], "\ufffd"),
        ("1 / 0", [], "inf"),
        ('"\\xff"', [], "\\xff"),
    ],
)
def test_edits_land_where_they_are_meant(wire, text, changes, expected):
    document = wire.open(text)
    wire.change(document, *changes)
    assert wire.data(document) == expected


def test_bytes_that_are_not_utf8_are_kept_and_never_sent_back(wire):
    document = wire.open("")
    params = {"textDocument": document | {"version": 2}, "contentChanges": [{"text": '#"é"'}]}
    message = {"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params}
    wire.write(json.dumps(message, ensure_ascii=False).encode("latin-1"))
    assert wire.data(document) == 1
    assert wire.call("exprls/\udce9") == -32601


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("textDocument/hover", {}),
        ("textDocument/hover", None),
        ("textDocument/hover", {"textDocument": {"uri": "a"}, "position": {"line": -1}}),
        ("workspace/executeCommand", {"command": "exprls.nothing"}),
        ("workspace/executeCommand", {"command": "exprls.evaluate"}),
        ("exprls/oneLine", [1]),
    ],
)
def test_invalid_parameters_are_answered(wire, method, params):
    assert wire.call(method, params) == -32602


def test_bad_command_arguments_are_answered(wire):
    document = wire.open("1")
    ranged = [document | {"range": range} for range in (1, {}, {"start": START, "end": None})]
    for arguments in ([], [1], [{"uri": 1}], [{"uri": "closed"}], [document] * 2, *zip(ranged)):
        assert wire.answer(wire.evaluate(*arguments)) == -32602


@pytest.mark.parametrize(("body", "code"), [(b"{", -32700), (b"[]", -32600), (b"{}", -32600)])
def test_what_is_no_message_is_answered(wire, body, code):
    wire.write(body)
    assert wire.answer(None) == code


@pytest.mark.parametrize(
    "header",
    [
        b"content-length: %d\r\n\r\n",
        b"CONTENT-LENGTH:%d \r\n\r\n",
        b"content-type: application/vscode-jsonrpc; charset=utf8\r\ncontent-length: %d\r\n\r\n",
        b"X-Content-Length: 1\r\nContent-Length:\t%d\n\n",
        b"Content-Length: many\r\n\r\n{}Content-Length: %d\r\n\r\n",
        b"Content-Length: 99999999999999999999\r\n\r\n{}Content-Length: %d\r\n\r\n",
    ],
)
def test_headers_are_read_as_in_http(header):
    with Wire() as wire:
        wire.write(b'{"jsonrpc": "2.0", "id": "first", "method": "shutdown"}', header)
        wire.process.stdin.close()
        assert wire.answer("first") == -32002


@pytest.mark.parametrize("feature", ["foldingRange", "documentSymbol", "documentLink"])
def test_a_bug_costs_only_its_request(wire, feature):
    document = wire.open("1")
    wire.notify("textDocument/didChange", {})
    assert wire.call(f"textDocument/{feature}", {"textDocument": document}) == -32603
    assert wire.data(document) == 1


def test_a_long_evaluation_holds_up_nothing_and_can_be_cancelled(wire):
    document = wire.open(ENDLESS)
    evaluations = [wire.evaluate(document) for _ in range(4)]
    hover = wire.call("textDocument/hover", {"textDocument": document, "position": START})
    assert "= 1" in hover["contents"]["value"]
    for id in evaluations:
        wire.notify("$/cancelRequest", {"id": id})
    assert [wire.answer(id) for id in evaluations] == [-32800] * 4
    wire.change(document, {"text": "2"})
    assert wire.data(document) == 2


def test_a_hover_is_answered_while_its_worksheet_spins(wire):
    document = wire.open("x = 6 * 7\nwhile true do x = x end\nx + 1")
    whole = {"start": START, "end": {"line": 3, "character": 0}}
    hints = wire.send("textDocument/inlayHint", {"textDocument": document, "range": whole})
    position = {"line": 2, "character": 2}
    hover = wire.call("textDocument/hover", {"textDocument": document, "position": position})
    assert "still running" in hover["contents"]["value"]
    assert hints not in wire.answers
    first, _, last = (hint["label"] for hint in wire.answer(hints))
    assert first == "= 42"
    assert last.startswith("⇒ x = 42, 42, 42, 42, …")
    assert last.endswith("+×)")


@pytest.mark.parametrize("feature", ["selectionRange", "formatting"])
def test_a_long_document_holds_up_no_other(wire, feature):
    short, long = wire.open("1 + 1"), wire.open("x = f(1, 2)\n" * 10_000, "lua")
    options = {"tabSize": 4, "insertSpaces": True}
    params = {"textDocument": long, "positions": [START], "options": options}
    if feature == "formatting":  # so that it is not the parser that gives way
        wire.call("textDocument/selectionRange", params)
    with wire.together():
        slow = wire.send(f"textDocument/{feature}", params)
        quick = wire.send("textDocument/hover", {"textDocument": short, "position": START})
    assert wire.answer(quick)
    assert slow not in wire.answers
    assert isinstance(wire.answer(slow), list)
    wire.notify("textDocument/didClose", {"textDocument": long})


def test_an_edit_ends_a_request_that_waits_but_not_an_evaluation(wire):
    document = wire.open(ENDLESS)
    whole = {"start": START, "end": {"line": 2, "character": 0}}
    hints = wire.send("textDocument/inlayHint", {"textDocument": document, "range": whole})
    wire.change(document, {"text": "n = 0 for i = 1, 50000 do n = n + 1 end\nn"})
    evaluation = wire.evaluate(document)
    wire.change(document, {"text": "3"})
    assert wire.answer(hints) == -32801
    assert wire.answer(evaluation)["values"][0]["data"] == 50_000


def test_life_from_initialize_to_exit(command):
    with Wire(command) as wire:
        assert wire.call("shutdown") == -32002
        assert wire.call("initialize", {"capabilities": {}})["serverInfo"] == {"name": "exprls"}
        assert wire.call("initialize", {"capabilities": {}}) == -32600
        running = wire.evaluate(wire.open(ENDLESS))
        assert wire.call("shutdown") is None
        assert (wire.answer(running), wire.call("shutdown")) == (-32800, -32600)
        wire.notify("exit")
        assert (wire.process.wait(TIMEOUT), wire.process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("ending", ["exit", "end of input", "end of the client"])
def test_an_end_without_shutdown_is_status_1(command, ending):
    waiting = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE) as client, Wire(command) as wire:
        wire.call("initialize", {"processId": client.pid, "capabilities": {}})
        if ending == "exit":
            wire.notify("exit")
        elif ending == "end of input":
            wire.process.stdin.close()
        else:
            client.communicate()
        assert wire.process.wait(TIMEOUT) == 1
