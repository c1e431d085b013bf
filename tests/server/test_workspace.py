"""Documents, their settings and their diagnostics, as things change."""

import pytest
from lsprotocol import types as lsp

from tests.server.editor import Document, Text
from tests.support import unmarked

CONTEXT = "main.context.json"


def configure(editor, folder, **settings):
    editor.client.set_configuration(settings, section="exprls", scope_uri=folder.as_uri() + "/")
    editor.notify(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION, {"settings": {}})


def dialects(document):
    sent = document.editor.sent("exprls/dialect")
    return [
        (params["dialect"], params["origin"]) for params in sent if params["uri"] == document.uri
    ]


def test_every_version_gets_diagnostics_and_closing_clears_them(editor):
    document = editor.open("1 +", ".luaexpr")
    document.diagnostics("syntax")
    for marked in ("1 +‸", "1 +1‸"):
        document.edit(marked, "1")
        document.diagnostics()
    document.close()
    cleared = {"uri": document.uri, "diagnostics": []}
    editor.wait_for(lambda: cleared in editor.sent(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS))
    assert document.ask("hover") is None


def test_syntax_errors_come_first_and_other_diagnostics_do_not_flicker(editor):
    rest = "a = 1 // 0\nb = 2 // 0\n--" + "-" * 5_000
    document = editor.open(rest, ".lua")
    document.diagnostics("always-fails", "always-fails")
    document.edit("‸" + rest, "x = = 1\nc = 3 // 0\n")
    complete = document.diagnostics("syntax", *["always-fails"] * 3)
    assert document.published() == [[complete[0], *complete[2:]], complete]


def test_diagnostics_move_along_with_several_edits_at_once(editor):
    document = editor.open("a = 1\nb = 1 // 0\nc = 1\n--" + "-" * 5_000, ".lua")
    document.diagnostics("always-fails")
    places = [{"line": line, "character": 0} for line in (2, 1, 0)]
    changes = [{"range": {"start": at, "end": at}, "text": "\nlocal "} for at in places]
    document.change(changes)
    assert document.diagnostics("always-fails")[0]["range"]["start"] == {"line": 3, "character": 10}


def test_a_diagnostic_goes_as_soon_as_its_text_is_edited(editor):
    rest = "\n--" + "-" * 5_000
    document = editor.open("a = 1 // 0" + rest, ".lua")
    document.diagnostics("always-fails")
    document.edit("a = 1 // «0»" + rest, "1")
    document.diagnostics()
    assert document.published() == [[]]


def test_the_comment_changes_the_dialect_as_it_is_typed(editor):
    document = editor.open("-- exprls: lua=5.3\n6 / 2", ".luaexpr")
    document.edit("-- exprls: lua=5.«3»\n6 / 2", "")
    assert document.text.marked(d["range"] for d in document.diagnostics("settings")) == (
        "-- exprls: «lua=5.»\n6 / 2"
    )
    document.edit("-- exprls: lua=5.‸\n6 / 2", "1")
    assert document.value() == "3"
    comment = "the file's comment"
    assert dialects(document) == [
        ("Lua 5.3", comment),
        ("Lua 5.4", "default"),
        ("Lua 5.1", comment),
    ]


def test_the_editors_settings_are_pulled_for_each_document(editor):
    document, other = editor.open("return 7 // 2", ".lua"), editor.open("return 7 // 2", ".lua")
    assert document.ask("inlayHint")
    configure(editor, document.folder, lua="5.1")
    configure(editor, other.folder, constantHints=False)
    document.diagnostics("syntax")
    assert dialects(document)[-1] == ("Lua 5.1", "the editor's settings")
    assert (other.ask("inlayHint"), other.diagnostics()) == ([], [])


def test_pushed_settings_replace_the_initial_ones(bare_editor):
    document = bare_editor.open("local k <const> = 1", ".lua")
    document.diagnostics("syntax")
    for version, codes in (("5.4", []), ("5.3", ["syntax"])):
        settings = {"exprls": {"lua": version}}
        bare_editor.notify(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION, {"settings": settings})
        document.diagnostics(*codes)


@pytest.mark.parametrize("suffix", [".luaexpr", ".luaxp", ".le"])
def test_saving_the_context_refreshes_the_document(editor, suffix):
    document = editor.open("limit + 1", suffix, {CONTEXT: '{"limit": 1}'})
    assert document.value() == "2"
    earlier = len(editor.heard)
    path = document.folder / CONTEXT
    path.write_text('{"limit": 1,}')
    editor.notify(
        lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, {"changes": [{"uri": path.as_uri(), "type": 2}]}
    )
    editor.wait_for(lambda: any("line 1, column 12" in str(d) for d in document.published()))
    refreshes = {lsp.WORKSPACE_INLAY_HINT_REFRESH, lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH}
    assert refreshes <= {method for method, _ in editor.heard[earlier:]}
    path.write_text('{"limit": 41}')
    assert document.value() == "42"


def test_a_number_that_becomes_a_float_is_a_change(editor):
    document = editor.open("n", ".le", {CONTEXT: '{"n": 1}'})
    assert document.value() == "1"
    (document.folder / CONTEXT).write_text('{"n": 1.0}')
    assert document.value() == "1.0"


def test_a_new_file_is_noticed_though_nobody_says_so(bare_editor):
    document = bare_editor.open("return 7 // 2", ".lua")
    document.diagnostics()
    (document.folder / "exprls.toml").write_text('lua = "5.1"')
    document.diagnostics("syntax")


def test_another_tools_file_comes_changes_and_goes(editor):
    document = editor.open("return 7 // 2", ".lua")
    document.diagnostics()
    luarc = document.folder / ".luarc.json"
    luarc.write_text('{"runtime.version": "Lua 5.1"}')
    document.diagnostics("syntax")
    luarc.write_text('{"runtime.version": "Lua 5.3", }')
    document.diagnostics()
    luarc.unlink()
    editor.wait_for(lambda: len(dialects(document)) == 4)
    default = ("Lua 5.4", "default")
    assert dialects(document) == [
        default,
        ("Lua 5.1", ".luarc.json"),
        ("Lua 5.3", ".luarc.json"),
        default,
    ]


def test_a_broken_file_of_another_tool_is_logged_once_a_version(editor):
    def logged():
        messages = (params["message"] for params in editor.sent(lsp.WINDOW_LOG_MESSAGE))
        return [message for message in messages if str(document.folder) in message]

    document = editor.open("1", ".luaexpr", {".luarc.json": "{"})
    other = Document(editor, "2", (document.folder / "other.luaexpr").as_uri())
    document.edit("1‸", "0")
    assert (document.value(), other.value(), document.diagnostics()) == ("10", "2", [])
    assert len(logged()) == 1
    (document.folder / ".luarc.json").write_text("{{")
    assert (document.value(), other.value(), len(logged())) == ("10", "2", 2)


def test_another_tools_globals_complete(editor):
    document = editor.open("return vi‸", ".lua", {".luacheckrc": 'globals = {"vim"}'})
    assert "vim" in [item["label"] for item in document.ask("completion")["items"]]


def test_the_host_is_told_with_the_dialect(editor):
    document = editor.open("", ".lua", {"exprls.toml": 'host = "a.toml"', "a.toml": "lua = 5.1"})
    document.diagnostics()
    assert editor.sent("exprls/dialect")[-1] == {
        "uri": document.uri,
        "dialect": "Lua 5.1",
        "origin": "the host a",
        "host": "a",
        "hostOrigin": "exprls.toml",
    }


@pytest.mark.parametrize(
    ("suffix", "code", "marked"),
    [
        (".luaexpr", "r[2].‸t", '[{"t": 1}, {"«t»": 2}]'),
        (".luaxp", "r.‸r", '{"«r»": 1}'),
        (".luaxp", "‸r + 1", "«»21.5"),
        (".le", "‸r", "«»[1]"),
    ],
)
def test_definition_leads_into_a_context_that_is_one_variable(editor, suffix, code, marked):
    files = {"exprls.toml": 'context-as = "r"', CONTEXT: unmarked(marked)}
    (location,) = editor.open(code, suffix, files).ask("definition")
    assert location["uri"].endswith(CONTEXT)
    assert Text(unmarked(marked)).span(location["range"]) == (
        marked.index("«"),
        marked.index("»") - 1,
    )


@pytest.mark.parametrize(
    ("uri", "language_id", "expected"),
    [
        ("untitled:Untitled-1", "luaexpr", "3.0"),
        ("untitled:Untitled-2", "liteexpr", "3"),
        ("file:///c%3A/Users/Ren%C3%A9e/My%20Files/a.LUAEXPR", "plaintext", "3.0"),
        ("file:///C:/a.le", "luaexpr", "3.0"),
        ("git:/a.luaexpr?%7Bref%7D", "", "3.0"),
    ],
)
def test_the_language_id_or_else_the_suffix_counts(editor, uri, language_id, expected):
    assert Document(editor, "6 / 2", uri, language_id).value() == expected


def test_other_files_are_left_alone(editor):
    assert editor.open("1 ‸+ 1", ".txt").ask("hover") is None


def test_the_editors_context_is_relative_to_each_workspace_folder(editor):
    folders = [editor.folder({"data.json": f'{{"n": {n}}}'}) for n in (1, 2)]
    added = [{"uri": folder.as_uri(), "name": folder.name} for folder in folders]
    editor.notify(
        lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, {"event": {"added": added, "removed": []}}
    )
    for folder in folders:
        configure(editor, folder, context="data.json")
    documents = [Document(editor, "n", (folder / "src" / "a.le").as_uri()) for folder in folders]
    assert [document.value() for document in documents] == ["1", "2"]


def test_a_document_that_is_too_large_is_refused(editor):
    document = editor.open("‸" + "1" * (11 << 20), ".luaexpr")
    assert "10 MB" in document.diagnostics("limit")[0]["message"]
    assert document.value() == "limit"
    assert document.ask("formatting", options={"tabSize": 4, "insertSpaces": True}) == []
    assert "10 MB" in editor.sent(lsp.WINDOW_SHOW_MESSAGE)[-1]["message"]
    document.close()
