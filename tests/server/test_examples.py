"""What examples need of the protocol: the caret, dimming, trust, and places in other files."""

import pytest
from lsprotocol import types as lsp

from tests.server.conftest import EVERYTHING
from tests.server.editor import Document, Editor

SIGN = """\
-- >>> sign(-1)
-- >>> sign(1)
function sign(n)
    if n < 0 then return "minus" end
    return "plus"
end
"""


def labels(document):
    return [hint["label"] for hint in document.ask("inlayHint")]


def dimmed(document):
    ranges = [d["range"] for d in (document.published() or [[]])[-1] if d.get("tags") == [1]]
    return [document.text.span(each).of(document.text.text) for each in ranges]


def test_the_example_nearest_the_caret_counts(editor):
    document = editor.open(SIGN, ".lua")
    editor.wait_for(lambda: dimmed(document) == ['return "minus"'])
    assert "⇒ n = 1" in labels(document)
    refreshes = len(editor.sent(lsp.WORKSPACE_INLAY_HINT_REFRESH))
    for line in ("x", -1, None, 0):
        editor.notify("exprls/caret", {"uri": document.uri, "line": line})
    editor.wait_for(lambda: dimmed(document) == ['return "plus"'])
    editor.wait_for(lambda: editor.sent(lsp.WORKSPACE_INLAY_HINT_REFRESH)[refreshes:])
    document.edit(SIGN.replace("-1", "-«1»"), "7")
    assert "⇒ n = -7" in labels(document)


def test_a_client_that_cannot_dim_is_not_told_to(bare_editor):
    bare_editor.open(SIGN + "-- >>> sign()", ".lua").diagnostics("example")


def test_a_selection_offers_an_example(editor):
    document = editor.open("\tlocal function f(n) return «n + 1» end", ".lua")
    result = document.command(range=document.range)
    assert (result["status"], result["message"]) == ("unknown", "`n` is a parameter")
    start = {"line": 0, "character": 0}
    assert result["example"] == {"position": start, "snippet": "\t-- >>> f($1)$0\n"}


@pytest.fixture
def untrusted(tmp_path):
    (tmp_path / "lib.lua").write_text("--[[😀]] return {f = function(n) return n + 1 end}")
    editor = Editor(tmp_path, EVERYTHING, initializationOptions={"workspaceTrusted": False})
    yield editor
    editor.stop()


def opened(editor, name, marked):
    return Document(editor, marked, (editor.root / name).as_uri())


def test_an_untrusted_workspace_runs_examples_once_it_is_asked(untrusted):
    document = opened(untrusted, "main.lua", "-- >>> ‸1 + 1  --> 3")
    document.diagnostics("example")
    actions = document.ask("codeAction", context={"diagnostics": []})
    assert actions[0]["title"] == "Run this file's examples"
    document.command("runExamples")
    document.diagnostics("expectation")
    document.edit("-- >>> 1 + «1»  --> 3", "2")
    document.diagnostics()
    opened(untrusted, "other.lua", "-- >>> 1  --> 3").diagnostics("example")


def test_a_worksheet_follows_a_module_and_points_into_it(untrusted):
    sheet = opened(untrusted, "try.luaexpr", "require('lib').f(1)")
    assert labels(sheet) == ["= 2"]
    text = (untrusted.root / "lib.lua").read_text()
    module = opened(untrusted, "lib.lua", text)
    module.edit(text.replace("+ 1", "+ «1»"), "{}")
    [error] = sheet.diagnostics("runtime-error")
    [place] = (each["location"] for each in error["relatedInformation"])
    assert place["uri"] == module.uri
    assert "«n + {}»" in module.text.marked([place["range"]])
    assert sheet.command()["traceback"] == ["lib.lua:1", "try.luaexpr:1"]
