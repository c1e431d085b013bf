"""What `initialize` says about folders and settings, and what later settings do to it."""

import pytest

from tests.server.wire import Wire


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["rootPath"], "rootPath"),
        (["rootPath", "rootUri"], "rootUri"),
        (["rootPath", "rootUri", "workspaceFolders"], "workspaceFolders"),
    ],
)
def test_the_newest_way_to_name_the_root_counts(tmp_path, given, expected):
    for name in given:
        (tmp_path / name).mkdir()
        (tmp_path / name / "é.json").write_text(f'{{"root": "{name}"}}')
    roots = {
        "rootPath": str(tmp_path / "rootPath"),
        "rootUri": (tmp_path / "rootUri").as_uri(),
        "workspaceFolders": [{"uri": (tmp_path / "workspaceFolders").as_uri(), "name": ""}],
    }
    params = {name: root if name in given else None for name, root in roots.items()}
    with Wire() as wire:
        wire.call("initialize", params | {"initializationOptions": {"context": "é.json"}})
        assert wire.data(wire.open("root")) == expected


@pytest.mark.parametrize("root", [{"rootPath": "relative", "workspaceFolders": 1}, {"rootPath": 1}])
def test_a_root_that_is_no_folder_is_passed_over(root):
    with Wire() as wire:
        assert "capabilities" in wire.call("initialize", root)
        assert wire.data(wire.open("1")) == 1


@pytest.mark.parametrize(("initial", "first"), [(None, "Lua 5.4"), ({"lua": "5.3"}, "Lua 5.3")])
def test_settings_without_ours_undo_those_pushed_before(initial, first):
    def version_after(settings):
        wire.notify("workspace/didChangeConfiguration", {"settings": settings})
        return wire.data(document)

    with Wire() as wire:
        wire.call("initialize", {"initializationOptions": initial})
        document = wire.open("_VERSION")
        # Neovim cannot tell an empty object from an empty list.
        for empty in ({}, [], {"exprls": None}, {"other": {"lua": "5.2"}}):
            assert version_after({"exprls": {"lua": "5.1"}}) == "Lua 5.1"
            assert version_after(None) == "Lua 5.1"
            assert version_after(empty) == first
