"""A workspace of several files, as an editor sees it."""

import pytest
from lsprotocol import types as lsp

from tests.server.conftest import EVERYTHING
from tests.server.editor import Document, Editor

CONFIG = "local M = {}\nM.LIMIT = 6\nfunction M.f()\n  return 1\nend\nreturn M\n"
USER = 'local config = require "config"\nreturn config.LIMIT * 7\n'
REQUIRE = 'return require "‸far"'


@pytest.fixture
def start(tmp_path):
    """An editor on `ws`, after writing files there or beside it."""
    editors = []

    def start(files, capabilities=EVERYTHING, **params):
        for name, text in {"exprls.toml": "", **files}.items():
            (tmp_path / "ws" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "ws" / name).write_text(text)
        editors.append(Editor(tmp_path / "ws", capabilities, **params))
        return editors[-1]

    yield start
    for editor in editors:
        editor.stop()


def opened(editor, name, marked):
    return Document(editor, marked, (editor.root / name).as_uri())


def hints(document):
    return "".join(hint["label"] for hint in document.ask("inlayHint")).strip("= ")


def refreshes(editor):
    return len(editor.sent(lsp.WORKSPACE_INLAY_HINT_REFRESH))


def found(document):
    """The name of the file that the definition is in."""
    places = document.ask("definition")
    return places[0]["uri"].rpartition("/")[2] if places else None


def tell(editor, *names):
    changes = [{"uri": (editor.root / name).as_uri(), "type": 2} for name in names]
    editor.notify(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, {"changes": changes})


def test_the_first_request_sees_a_small_project_and_later_ones_its_changes(start):
    editor = start({"src/config.lua": CONFIG})
    user = opened(editor, "main.lua", USER)
    assert hints(user) == "42"
    (editor.root / "src/config.lua").write_text(CONFIG.replace("6", "7"))
    tell(editor, "src/config.lua")
    assert hints(user) == "49"
    (editor.root / "new").mkdir()
    (editor.root / "new/patch.lua").write_text('require("config").LIMIT = 1')
    tell(editor, "new")
    assert hints(user) == ""


def test_changes_are_followed_in_a_client_that_tells_of_none(start):
    editor = start({"config.lua": CONFIG}, {})
    user = opened(editor, "main.luaexpr", '1 // require("config").LIMIT')
    user.diagnostics()
    (editor.root / "config.lua").write_text(CONFIG.replace("6", "0"))
    user.diagnostics("runtime-error")
    (editor.root / "config.lua").unlink()
    user.diagnostics()


def test_documents_follow_an_open_module_until_it_is_closed(start):
    editor = start({"config.lua": CONFIG})
    user, module = opened(editor, "main.lua", USER), opened(editor, "config.lua", CONFIG)
    sheet = opened(editor, "sheet.luaexpr", 'require("config").f() --> 1')
    assert (hints(user), sheet.value(), sheet.diagnostics(), user.diagnostics()) == (
        "42",
        "1",
        [],
        [],
    )
    module.edit(CONFIG.replace("return 1", "return «1»"), "2")
    sheet.diagnostics("expectation")
    before = refreshes(editor)
    module.edit(module.text.text.replace("6", "«6»"), "7")
    editor.wait_for(lambda: refreshes(editor) > before)
    assert (hints(user), user.published()) == ("49", [[]])
    module.close()
    assert hints(user) == "42"
    sheet.diagnostics()


@pytest.mark.parametrize(("is_trusted", "expected"), [(True, "far.lua"), (False, None)])
def test_the_editors_path_and_trust(start, is_trusted, expected):
    options = {"workspaceTrusted": is_trusted, "exprls": {"path": ["../out/?.lua"]}}
    editor = start({"../out/far.lua": "return {}"}, {}, initializationOptions=options)
    assert found(opened(editor, "main.lua", REQUIRE)) == expected
    assert found(Document(editor, REQUIRE, "untitled:1", "luaexpr")) == expected


def test_closed_files_are_under_their_folders_settings(start):
    editor = start({"odd/config.lua": CONFIG, "facade.lua": 'return require "config"'})
    user = opened(editor, "main.lua", USER.replace('"config"', '"facade"'))
    assert hints(user) == ""
    editor.client.set_configuration({"path": ["odd"]}, section="exprls")
    editor.notify(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION, {"settings": None})
    editor.wait_for(lambda: hints(user) == "42")


def test_without_a_workspace_folder_the_nearest_project_is_one(start):
    editor = start({"lua/far.lua": "return {}"}, {}, rootUri=None)
    assert found(opened(editor, "spec/main.lua", REQUIRE)) == "far.lua"


def test_a_folder_is_added_and_removed(start):
    editor = start({"../other/src/far.lua": "return {}"})
    other = editor.root.parent / "other"
    document = Document(editor, REQUIRE, (other / "main.lua").as_uri())
    folders = [{"uri": other.as_uri(), "name": "other"}]
    for added, removed, expected in [([], [], None), (folders, [], "far.lua"), ([], folders, None)]:
        event = {"added": added, "removed": removed}
        editor.notify(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, {"event": event})
        assert found(document) == expected


def test_an_excluded_file_shows_only_syntax_errors_but_is_found(start):
    editor = start({"exprls.toml": 'exclude = ["lib/"]', "lib/far.lua": "return {}"})
    text = "x = 1 // 0\ny = = 1"
    opened(editor, "a.lua", text).diagnostics("always-fails", "syntax")
    opened(editor, "lib/a.lua", text).diagnostics("syntax")
    assert found(opened(editor, "main.lua", REQUIRE)) == "far.lua"
