"""On Windows, looking at a path can contact a host, so a project may not name such a path."""

import json
import ntpath
import os
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from exprlang.languages import registry
from exprls import files, paths
from exprls.settings import editor, resolve

REFUSED = [
    r"\\host\share\a.json",
    "//host/share/a.json",
    r"/\host\a.json",
    r"\/host/a.json",
    "///host/share/a.json",
    "//host",
    r"\\host@SSL@443\DavWWWRoot\a.json",
    r"\\?\UNC\host\share\a.json",
    r"\\.\UNC\host\share\a.json",
    r"\\?\GLOBALROOT\Device\Mup\host\share\a.json",
    r"\\?\C:\a.json",
    r"\??\UNC\host\share\a.json",
    r"\\.\pipe\a",
    "CON",
    "conin$",
    r"data\com1.json",
    "C:LPT1",
    "COM¹:",
    "nul .json",
    "aux/x/..",
]


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    monkeypatch.setattr(paths, "IS_WINDOWS", True)


@pytest.mark.parametrize("source", ["comment", "exprls.toml", "editor"])
@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_before_any_file_call(tmp_path, monkeypatch, source, name):
    toml = tmp_path / "exprls.toml"
    toml.write_text(f"context = {json.dumps(name)}" if source == "exprls.toml" else "")
    text = f'-- exprls: context="{name}"' if source == "comment" else ""
    lua = registry.by_id("lua")
    lua.language()
    stamp, lstat = Mock(side_effect=lambda path: (0, 0, 0, 0) if path == toml else None), Mock()
    with monkeypatch.context() as patch:
        patch.setattr(files, "stamp", stamp)
        patch.setattr(os, "lstat", lstat)
        layer = editor.layer_of({"context": name} if source == "editor" else {}, tmp_path)
        settings = resolve(lua, tmp_path / "a.lua", text, editor=layer)
    (problem,) = settings.problems
    assert "names a network path or a device" in problem.message
    looked_at = {call.args[0] for call in stamp.call_args_list} - {tmp_path, *tmp_path.parents}
    assert looked_at == {toml, tmp_path / "a.context.json"}
    assert (settings.context, lstat.called) == (None, False)


@pytest.mark.parametrize(
    ("folder", "name", "expected"),
    [
        (r"C:\p", "../console.json", r"C:\console.json"),
        (r"C:\p", r"D:\com10.json", r"D:\com10.json"),
        (r"C:\p", r".\\host\a.json", r"C:\p\host\a.json"),
        (r"C:\p", r"\.\??\UNC\host\a.json", None),
        (r"\\ours\share\p", "a.json", r"\\ours\share\p\a.json"),
        (r"\\ours\share\p", r"..\..\..\host\a.json", r"\\ours\share\host\a.json"),
        (r"\\?\C:\p", r"..\..\UNC\host\a.json", r"\\?\C:\UNC\host\a.json"),
    ],
)
def test_other_paths_stay_on_a_drive_or_on_the_projects_share(monkeypatch, folder, name, expected):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath))
    monkeypatch.setattr(paths, "Path", PureWindowsPath)
    if expected is None:
        assert paths.is_network_or_device(name)
    else:
        assert not paths.is_network_or_device(name)
        assert str(paths.absolute(PureWindowsPath(folder) / name)) == expected


def test_elsewhere_these_are_ordinary_names(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "IS_WINDOWS", False)
    (tmp_path / "con.json").write_text('{"n": 1}')
    text = f'-- exprls: context="/{tmp_path}/con.json"'
    assert resolve(registry.by_id("lua"), Path("a.lua"), text).host.variables == {"n": 1}
