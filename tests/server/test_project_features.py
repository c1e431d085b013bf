"""Requests whose answers lie in other files."""

import pytest
from lsprotocol import types as lsp

from tests.server.conftest import EVERYTHING
from tests.server.editor import Document, Editor, Text

LIBRARY = "local M = {}\r\n--[[😀]] function M.twice(n) end\r\nreturn M\r\n"
MAIN = 'local lib = require "lib"\nlib.‸twice(1)\n'


@pytest.fixture
def editor(tmp_path):
    (tmp_path / "lib.lua").write_bytes(b"\xef\xbb\xbf" + LIBRARY.encode())
    (tmp_path / "other.lua").write_text('require("lib").twice(2)\n')
    editor = Editor(tmp_path, EVERYTHING)
    yield editor
    editor.stop()


def opened(editor, name, marked):
    return Document(editor, marked, (editor.root / name).as_uri())


def name_of(uri):
    return uri.rpartition("/")[2]


def test_places_are_counted_in_their_own_file(editor):
    main = opened(editor, "main.lua", MAIN)
    [place] = main.ask("definition")
    [symbol] = editor.request(lsp.WORKSPACE_SYMBOL, {"query": "twi"})
    assert (symbol["name"], symbol["location"]) == ("M.twice", place)
    assert "M.«twice»(n)" in Text(LIBRARY, main.text.encoding).marked([place["range"]])
    found = main.ask("references", context={"includeDeclaration": False})
    assert [name_of(each["uri"]) for each in found] == ["main.lua", "other.lua"]


def test_a_rename_rests_on_the_present_text_of_each_file(editor):
    main, library = opened(editor, "main.lua", MAIN), opened(editor, "lib.lua", LIBRARY)
    library.edit(f"‸{LIBRARY}", "\n")
    main.ask("hover")
    (editor.root / "other.lua").write_text('\n\nrequire("lib").twice(2)\n')
    changes = main.ask("rename", newName="double")["documentChanges"]
    found = {
        name_of(each["textDocument"]["uri"]): (
            each["textDocument"].get("version"),
            [edit["range"]["start"]["line"] for edit in each["edits"]],
        )
        for each in changes
    }
    assert found == {"main.lua": (1, [1]), "lib.lua": (2, [2]), "other.lua": (None, [2])}


@pytest.mark.parametrize(
    ("marked", "labels"), [('require "‸"', ["lib", "other"]), ('x = "‸"', []), ('require "a"‸', [])]
)
def test_a_quote_brings_up_only_modules(editor, marked, labels):
    context = {"triggerKind": 2, "triggerCharacter": '"'}
    found = opened(editor, "main.lua", marked).ask("completion", context=context)
    assert [item["label"] for item in found["items"]] == labels
