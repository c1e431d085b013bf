"""The server gives a client only what it says it can take."""

from pathlib import Path

from lsprotocol import types as lsp

from exprls.settings.tools import search


def test_markdown_or_plain_text(editor, bare_editor):
    rich, bare = (
        e.open("1 ‸+ 1", ".luaxp").ask("hover")["contents"] for e in (editor, bare_editor)
    )
    assert (rich["kind"], rich["value"][:3]) == ("markdown", "```")
    assert (bare["kind"], bare["value"][:9]) == ("plaintext", "1 + 1\n= 2")


def test_snippets(bare_editor):
    items = bare_editor.open("local k = 1\nreturn tostr‸", ".lua").ask("completion")["items"]
    (item,) = (item for item in items if item["label"] == "tostring")
    assert (item["textEdit"]["newText"], type(item["documentation"])) == ("tostring", str)
    assert all("insertTextFormat" not in item and item["kind"] <= 18 for item in items)


def test_values_beside_fields(editor, bare_editor):
    text = 't = {"k": 7}\nt.‸'
    rich, bare = (e.open(text, ".luaxp").ask("completion")["items"] for e in (editor, bare_editor))
    assert [item["labelDetails"] for item in rich] == [{"description": "7"}]
    assert [(item["detail"], "labelDetails" in item) for item in bare] == [("7", False)]


def test_columns_in_bytes(bare_editor):
    document = bare_editor.open("#'é😀' + $", ".luaexpr")
    assert document.diagnostics("syntax")[0]["range"]["start"] == {"line": 0, "character": 12}
    document.edit("#'é😀' + «$»", "1")
    assert document.value() == "7"


def test_parameters_as_text(bare_editor):
    (signature,) = bare_editor.open("abs(‸", ".luaxp").ask("signatureHelp")["signatures"]
    assert signature["label"] == f"abs({signature['parameters'][0]['label']})"


def test_symbols_as_a_tree_or_a_list(editor, bare_editor):
    text = "function f()\n  local function g() end\nend"
    (outer,) = editor.open(text, ".lua").ask("documentSymbol")
    assert [child["name"] for child in outer["children"]] == ["g"]
    flat = bare_editor.open(text, ".lua").ask("documentSymbol")
    assert [(s["name"], s.get("containerName")) for s in flat] == [("f", None), ("g", "f")]


def test_related_information(editor, bare_editor):
    text = "local t = {1, 2\nlocal u = 3"
    rich, bare = (e.open(text, ".lua").diagnostics("syntax")[0] for e in (editor, bare_editor))
    assert rich["relatedInformation"][0]["location"]["range"]["start"]["character"] == 10
    assert "relatedInformation" not in bare


def test_edits_without_versions(bare_editor):
    document = bare_editor.open("‸n = 1", ".luaxp")
    assert (
        document.text.edited(document.ask("rename", newName="m")["changes"][document.uri])
        == "m = 1"
    )


def test_options_only_for_clients_that_know_them(editor, bare_editor):
    assert editor.capabilities["renameProvider"] == {"prepareProvider": True}
    assert "quickfix" in editor.capabilities["codeActionProvider"]["codeActionKinds"]
    assert bare_editor.capabilities["renameProvider"] is True
    assert bare_editor.capabilities["codeActionProvider"] is True


def test_watchers_are_registered(editor):
    (params,) = editor.wait_for(lambda: editor.sent(lsp.CLIENT_REGISTER_CAPABILITY))
    assert [r["method"] for r in params["registrations"]] == ["workspace/didChangeWatchedFiles"]
    watchers = params["registrations"][0]["registerOptions"]["watchers"]
    globs = [watcher["globPattern"] for watcher in watchers if "kind" not in watcher]
    names = ["exprls.toml", "host.toml", "a.json", "vim.yml", "a-1-1.rockspec", *search.TOOLS]
    names += ["a.lua", "a.luaexpr"]
    assert [name for name in names if not any(map(Path("a", name).match, globs))] == []


def test_a_bare_client_hears_only_diagnostics(bare_editor):
    document = bare_editor.open("6 / 2", ".luaexpr")
    assert document.value() == "3.0"
    (document.folder / "exprls.toml").write_text('lua = "5.1"')
    assert document.value() == "3"
    document.diagnostics()
    assert {method for method, _ in bare_editor.heard} == {lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS}
