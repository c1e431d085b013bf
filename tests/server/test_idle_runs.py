"""A run that meets the typing limit goes on while the user does not type."""

import json
import sys
import time

import pytest

from tests.server.editor import TIMEOUT
from tests.server.wire import Wire

# A server in whose Lua `wait` takes as much processor time as it is told.
SERVER = """
import sys, time
from exprlang.languages.lua.runtime.library.builtin import declare
@declare("wait(seconds)", "")
def wait(vm, arguments):
    end = time.thread_time() + arguments[0]
    while time.thread_time() < end:
        vm.budget.step(100)
    return [7]
from exprls.lsp import serve
sys.exit(serve())
"""
CAPABILITIES = {
    "window": {"workDoneProgress": True},
    "workspace": {"inlayHint": {"refreshSupport": True}},
}


@pytest.fixture(scope="module")
def wire():
    with Wire([sys.executable, "-c", SERVER]) as wire:
        wire.call("initialize", {"capabilities": CAPABILITIES})
        yield wire


def hear(wire, is_wanted):
    """Grants each request of the server's, up to the message that is wanted."""
    deadline = time.monotonic() + TIMEOUT
    while True:
        while wire.heard:
            message = wire.heard.pop(0)
            if "id" in message:
                answer = {"jsonrpc": "2.0", "result": None, "id": message["id"]}
                wire.write(json.dumps(answer).encode())
            if is_wanted(message["method"], message.get("params")):
                return message.get("params")
        assert time.monotonic() < deadline
        time.sleep(0.01)
        wire.call("exprls/ping")


def progress(kind):
    return lambda method, params: method == "$/progress" and params["value"]["kind"] == kind


def codes(wire, document):
    def is_wanted(method, params):
        return method.endswith("publishDiagnostics") and params["uri"] == document["uri"]

    return [each["code"] for each in hear(wire, is_wanted)["diagnostics"]]


def hints(wire, document):
    whole = {"start": {"line": 0, "character": 0}, "end": {"line": 9, "character": 0}}
    found = wire.call("textDocument/inlayHint", {"textDocument": document, "range": whole})
    return [hint["label"] for hint in found]


def test_its_values_are_filled_in_and_outlast_an_edit_below(wire):
    document = wire.open("x = wait(0.6)\nx + 1\n2 * 2")
    assert hints(wire, document) == ["= 4"]
    assert hear(wire, progress("begin"))["value"]["title"] == "Running"
    hear(wire, progress("end"))
    hear(wire, lambda method, _: method == "workspace/inlayHint/refresh")
    assert codes(wire, document) == []
    assert hints(wire, document) == ["= 7", "= 8", "= 4"]
    wire.change(document, {"text": "x = wait(0.6)\nx + 1\nx * 2"})
    assert hints(wire, document) == ["= 7", "= 8", "= 14"]


def test_typing_ends_it(wire):
    document = wire.open(f"x = wait({10 * TIMEOUT})\n1 + 1")
    hear(wire, progress("begin"))
    assert wire.data(wire.open("6 * 7")) == 42
    wire.change(document, {"text": "x = 3\nx + 1"})
    hear(wire, progress("end"))
    assert hints(wire, document) == ["= 4"]
    assert not [it for it in wire.heard if it["method"] == "workspace/inlayHint/refresh"]
