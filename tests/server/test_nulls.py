"""To a client, a null is not a missing member: VS Code takes it for "no parameter is active"."""

import pytest

from exprls.lsp.handlers import HANDLERS
from tests.server.conftest import EVERYTHING
from tests.server.wire import Wire

TEXT = """-- a
-- b
local function f(a, b)
  return a != b
end
local n = 6 * 7
return f(n,  n)
"""
CALL, NAME = {"line": 6, "character": 12}, {"line": 6, "character": 13}


def nulls(data, path="$"):
    if isinstance(data, dict | list):
        members = data.items() if isinstance(data, dict) else enumerate(data)
        return [found for key, value in members for found in nulls(value, f"{path}.{key}")]
    return [path] if data is None else []


@pytest.fixture(scope="module", params=[EVERYTHING, {}], ids=["rich", "bare"])
def wire(request):
    with Wire() as wire:
        assert nulls(wire.call("initialize", {"capabilities": request.param})) == []
        yield wire


@pytest.mark.parametrize("method", HANDLERS)
def test_no_result_has_a_null_in_it(wire, method):
    params = {
        "textDocument": wire.open(TEXT, "lua"),
        "position": {"line": 7, "character": 0} if "onType" in method else NAME,
        "positions": [CALL, {"line": 9, "character": 0}],
        "range": {"start": {"line": 0, "character": 0}, "end": NAME},
        "options": {"tabSize": 4, "insertSpaces": True},
        "context": {
            "includeDeclaration": True,
            "diagnostics": [],
            "triggerKind": 1,
            "isRetrigger": False,
        },
        "newName": "m",
        "ch": "\n",
    }
    result = wire.call(method, params)
    assert result and isinstance(result, dict | list)
    assert nulls(result) == []


def test_nothing_that_the_server_sends_unasked_has_a_null_in_it():
    with Wire() as wire:
        options = {"dialectNotifications": True}
        wire.call("initialize", {"capabilities": EVERYTHING, "initializationOptions": options})
        wire.notify("initialized", {})
        document = wire.open("6 / 2")
        wire.notify("workspace/didChangeConfiguration", {"settings": {"lua": "5.1"}})
        wire.call("textDocument/documentSymbol", {"textDocument": document})
        wire.notify("textDocument/didClose", {"textDocument": document})
        wire.call("shutdown")
    assert {message["method"] for message in wire.heard} == {
        "client/registerCapability",
        "exprls/dialect",
        "textDocument/publishDiagnostics",
        "workspace/configuration",
        "workspace/inlayHint/refresh",
        "workspace/semanticTokens/refresh",
    }
    assert nulls(wire.heard) == []
