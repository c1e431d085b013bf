"""The closed files of a project: which are read, where a name leads, and how changes are seen."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.project.index import LARGEST_INDEXED, Project
from exprlang.project.queries import MAX_DOCUMENT
from exprlang.runtime.value import join_texts
from exprls import files
from exprls.disk import Mirror, Root, reader, root_around
from exprls.settings import resolve_for_index

MAIN = "ws/main.lua"


class Link(str):
    """Where a symbolic link leads."""


class Bench:
    """Names are relative to a folder in which `ws` is the workspace."""

    def __init__(self, top, tree, roots=("ws",), **options):
        self.top, self.log, self.project = top, [], Project()
        self.write({MAIN: ""} | tree)
        self.mirror = Mirror(self.project, resolve_for_index, self.log.append, **options)
        self.set_roots(*roots)

    def set_roots(self, *names):
        self.mirror.set_roots(Root(self.top / name) for name in names)
        self.project.wait_for_index()

    def write(self, tree):
        for name, content in tree.items():
            path = self.top / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                shutil.rmtree(path)
            path.unlink(missing_ok=True)
            if isinstance(content, Link):
                path.symlink_to(content)
            elif content is not None:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def look(self):
        list(self.mirror.look())
        self.project.wait_for_index()

    def name(self, file):
        return file and os.path.relpath(file.path, self.top)

    def file(self, name):
        return self.project.at((self.top / name).as_posix())

    def texts(self):
        return {self.name(f): f.text for f in self.project.all() if self.name(f) != MAIN}

    def find(self, module, importer=MAIN):
        return self.name(self.project.find(module, self.file(importer)))


@pytest.fixture
def bench(tmp_path):
    return lambda tree, **options: Bench(tmp_path, tree, **options)


def on_path(*items):
    return {"ws/exprls.toml": f"path = {json.dumps(items)}"}


def test_what_a_walk_takes(bench):
    taken = ["a.lua", "b/c/d.luaexpr", "x-1-1.rockspec", "lua_modules/e.lua", "f.lua/g.lua"]
    left = [".hidden/a.lua", "b/node_modules/a.lua", "a.luaxp", "a.txt", "../outside.lua"]
    found = bench({f"ws/{name}": "" for name in taken + left}).texts()
    assert sorted(found) == sorted(f"ws/{name}" for name in taken)


def test_the_order_of_the_search(bench):
    folders = ["first", "tool", "rock", "library", "", "lua", "src", "lib"]
    folders += [f"lua_modules/share/lua/{version}" for version in ("5.3", "5.4", "5.1")]
    candidates = [os.path.normpath(f"ws/{folder}/m.lua") for folder in (*folders, "a/b", "a")]
    candidates.insert(5, "ws/m/init.lua")
    settings = {
        "ws/exprls.toml": 'lua = "5.3"\npath = ["first/?.lua"]',
        "ws/.luarc.json": '{"runtime.path": ["tool/?.lua"], "workspace.library": ["library"]}',
        "ws/x-1-1.rockspec": 'build = {modules = {m = "rock/m.lua"}}',
    }
    it = bench(dict.fromkeys([*candidates, "ws/a/b/user.lua"], "") | settings)
    for candidate in candidates:
        assert it.find("m", "ws/a/b/user.lua") == candidate
        it.write({candidate: None})
        it.look()
    assert it.find("m", "ws/a/b/user.lua") is None


@pytest.mark.parametrize(
    "setting",
    ["../out/?.lua", "../out", "none/?.lua;../out/?.lua;;", "$OUT/?.lua", r"..\out\?.lua"],
)
def test_the_ways_to_write_a_path(bench, tmp_path, monkeypatch, setting):
    monkeypatch.setenv("OUT", str(tmp_path / "out"))
    assert bench(on_path(setting) | {"out/a/b.lua": ""}).find("a.b") == "out/a/b.lua"


def test_a_file_outside_is_searched_from_as_the_file_that_found_it(bench):
    it = bench(on_path("../out") | {"out/a.lua": "", "ws/src/b.lua": ""})
    assert (it.find("a"), it.find("b", "out/a.lua")) == ("out/a.lua", "ws/src/b.lua")


@pytest.mark.parametrize(
    ("tree", "module", "expected"),
    [
        ({"ws/m.lua": Link("../secret/m.lua")}, "m", None),
        ({"ws/a": Link("../secret")}, "a.m", None),
        ({"ws/src": Link("../secret")}, "m", None),
        ({}, "../secret/m", None),
        ({"ws/m.lua": Link("notes.txt"), "ws/notes.txt": ""}, "m", None),
        (on_path("?/../../secret/m.lua") | {"ws/a/b.txt": ""}, "a", None),
        (on_path("../out") | {"ws/m.lua": Link("../secret/m.lua")}, "m", None),
        (on_path("../out") | {"out/w": Link("../ws"), "ws/s": Link("../secret")}, "w.s.m", None),
        (on_path("../out") | {"ws/a.lua": Link("../out/b.lua"), "out/b.lua": ""}, "a", "out/b.lua"),
        (on_path("../out") | {"out/m.lua": Link("../secret/m.lua")}, "m", "secret/m.lua"),
        ({"ws/src": Link(".store"), "ws/.store/m.lua": ""}, "m", "ws/.store/m.lua"),
    ],
)
def test_where_a_link_or_a_name_may_lead(bench, tree, module, expected):
    it = bench({"secret/m.lua": ""} | tree)
    assert it.find(module) == expected
    assert ("secret/m.lua" in it.texts()) == (expected == "secret/m.lua")


@pytest.mark.parametrize(
    "code",
    [
        "require '../secret/m'",
        "require '..secret.m'",
        "require '..\\\\secret\\\\m'",
        "require 'TOP/secret/m'",
        "require(('TOP/secret/m'):gsub('/', '.'))",
        "require 'link'",
        "require 'folder.m'",
        "require 'notes.txt\\0'",
        "package.path = '../secret/?.lua'; require 'm'",
        "package.path = 'TOP/secret/?.lua;' .. package.path\nrequire 'm'",
        "package.path = '?.txt'; require 'notes'",
        "require 'redirect'; require 'm'",
        "dofile 'TOP/secret/m.lua'",
        "loadfile('TOP/secret/m.lua')()",
    ],
)
def test_running_code_reads_nothing_outside(bench, tmp_path, code):
    secret, top = "found = 'secret'", tmp_path.as_posix()
    tree = {
        "secret/m.lua": secret,
        "ws/notes.txt": secret,
        "ws/link.lua": Link("../secret/m.lua"),
        "ws/folder": Link("../secret"),
        "ws/redirect.lua": f"package.path = '{top}/secret/?.lua;' .. package.path",
        "ws/inside.lua": "return 1",
        "ws/try.luaexpr": f"(require 'inside')\n{code.replace('TOP', top)}\nfound",
    }
    it = bench(tree)
    analysis = Analysis(it.project, it.project.at(f"{top}/ws/try.luaexpr"))
    first, *_, last = (outcome for _, outcome in analysis.run.results())
    assert (join_texts(first.values), last.status) == ("1", "unknown")
    assert secret not in it.texts().values()


@pytest.mark.parametrize("is_trusted", [True, False])
def test_an_untrusted_workspace_has_nothing_outside_it_read(bench, tmp_path, is_trusted):
    luarc = {"ws/.luarc.json": '{"workspace.library": ["../meta"]}'}
    tree = on_path("../out") | luarc | {"out/a.lua": "", "meta/b/c.lua": ""}
    it = bench(tree, is_trusted=is_trusted)
    listed = it.mirror.files_under(f"{tmp_path}/out", it.file(MAIN).search)
    assert (list(it.texts()), it.find("a"), listed) == (
        (["meta/b/c.lua"], "out/a.lua", [f"{tmp_path}/out/a.lua"]) if is_trusted else ([], None, [])
    )


def test_one_file_under_several_names_is_one(bench):
    links = {"ws/b.lua": "real/a.lua", "ws/alias": "real", "ws/real/up": "..", "ws/self": "self"}
    it = bench({"ws/real/a.lua": ""} | {name: Link(to) for name, to in links.items()})
    assert {it.find(name) for name in ("b", "alias.a", "real.up.real.a")} == {"ws/real/a.lua"}
    assert (list(it.texts()), it.log) == (["ws/real/a.lua"], [])


def test_a_workspace_behind_a_link_keeps_its_spelling(bench):
    it = bench({"link": Link("ws"), "ws/a.lua": ""}, roots=["link", "ws"])
    assert sorted(it.texts()) == ["link/a.lua", "link/main.lua"]


def test_odd_files_cost_one_note_at_most(bench):
    it = bench(
        {
            "ws/wide.lua": "é = 1".encode("utf-16"),
            "ws/latin.lua": b"--\xe9",
            "ws/damaged.lua": b"\xff\xfe\x00\xd8",
            "ws/compiled.lua": b"\x1bLua\x54",
            "ws/large.lua": " " * (LARGEST_INDEXED + 1),
            "ws/huge.lua": " " * (MAX_DOCUMENT + 1),
            "ws/gone.lua": Link("nowhere.lua"),
        }
    )
    os.mkfifo(it.top / "ws/pipe.lua")
    it.mirror.reconfigure()
    it.look()
    starts = {name: text[:5] for name, text in it.texts().items()}
    assert starts == {"ws/wide.lua": "é = 1", "ws/latin.lua": "--\udce9", "ws/large.lua": " " * 5}
    noted = sorted(Path(message.split(": ")[0]).stem for message in it.log)
    assert noted == ["compiled", "damaged", "huge", "large", "pipe"]
    assert (it.find("pipe"), it.mirror.why_partial) == (None, None)


@pytest.mark.parametrize(("module", "function"), [(os, "scandir"), (files, "open")])
def test_what_cannot_be_read_makes_the_project_partial(bench, monkeypatch, module, function):
    real = getattr(module, function, open)

    def refusing(path, *arguments):
        if "/locked" in str(path):
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(module, function, refusing, raising=False)
        it = bench({"ws/locked/a.lua": ""})
    assert it.mirror.why_partial.endswith("cannot be read: permission denied")
    (it.top / "ws/locked").chmod(0o755)
    (it.top / "ws/locked/a.lua").chmod(0o644)
    it.write({"ws/locked/a.lua": "", "ws/locked/b.txt": ""})
    it.look()
    assert (it.mirror.why_partial, list(it.texts())) == (None, ["ws/locked/a.lua"])


def test_excluding_a_folder_that_cannot_be_read_makes_the_project_whole(bench, monkeypatch):
    scandir = os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: scandir(str(path).replace("/locked", "/gone")))
    it = bench({"ws/locked/a.lua": ""})
    assert it.mirror.why_partial
    it.write({"ws/exprls.toml": 'exclude = ["locked/"]'})
    it.look()
    assert it.mirror.why_partial is None


@pytest.mark.parametrize("cap", ["MOST_FILES", "MOST_FOLDERS", "MOST_CHARACTERS"])
def test_an_absurd_workspace_is_read_in_part(bench, monkeypatch, cap):
    monkeypatch.setattr(reader, cap, 3)
    it = bench({f"ws/{'a/' * depth}m.lua": ";" for depth in range(9)})
    assert (len(it.texts()) <= 3, len(it.log)) == (True, 1)
    assert it.mirror.why_partial.startswith("the workspace has more than")
    assert it.find("a." * 8 + "m") == f"ws/{'a/' * 8}m.lua"


@pytest.mark.parametrize("is_told", [True, False])
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"ws/a/m.lua": "2"}, {"ws/a/m.lua": "2"}),
        ({"ws/a/m.lua": None}, {}),
        ({"ws/a": None}, {}),
        ({"ws/a": None, "ws/b/c/m.lua": "1"}, {"ws/b/c/m.lua": "1"}),
        ({"ws/a/m.lua": None, "ws/a/m.lua/n.lua": "3"}, {"ws/a/m.lua/n.lua": "3"}),
        ({"ws/a/m.lua": Link("../../secret/m.lua")}, {}),
        ({"ws/a": Link("../secret")}, {}),
    ],
)
def test_following_the_disk(bench, change, expected, is_told):
    it = bench({"ws/a/m.lua": "1", "secret/m.lua": ""})
    it.write(change)
    for name in change if is_told else ():
        it.mirror.notice(it.top / name)
    it.project.wait_for_index() if is_told else it.look()
    assert it.texts() == expected


def test_a_change_that_leaves_the_stamp_as_it_is(bench, monkeypatch):
    stamp = files.stamp
    monkeypatch.setattr(files, "stamp", lambda path: stamp(path) and (1, 1, 1, 1))
    monkeypatch.setattr(files, "is_settled", lambda stamp: False)
    it = bench({"ws/a.lua": "1"})
    it.write({"ws/a.lua": "2"})
    it.look()
    assert it.texts() == {"ws/a.lua": "2"}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"out/a/m.lua": ""}, "out/a/m.lua"),
        ({"ws/a": Link("other")}, "ws/other/m.lua"),
        ({"ws/lua_modules/share/lua/5.1/a/m.lua": ""}, "ws/lua_modules/share/lua/5.1/a/m.lua"),
    ],
)
def test_a_module_that_was_missing_arrives(bench, change, expected):
    it = bench(on_path("../out") | {"ws/other/m.lua": ""})
    assert it.find("a.m") is None
    it.write(change)
    it.look()
    assert it.find("a.m") == expected


@pytest.mark.parametrize("is_told", [True, False])
def test_closed_files_follow_their_settings(bench, is_told):
    it = bench(on_path("../out") | {"out/a.lua": ""})
    assert it.find("a")
    for name, text, dialect in [
        ("ws/exprls.toml", "", "lua5.4"),
        ("ws/.luarc.json", '{"runtime.version": "LuaJIT"}', "luajit"),
    ]:
        it.write({name: text})
        it.mirror.notice(it.top / name) if is_told else it.look()
        it.project.wait_for_index()
        assert (it.find("a"), it.texts(), it.file(MAIN).language.dialect) == (None, {}, dialect)


def test_folders_come_and_go(bench):
    it = bench({"other/a.lua": "", "ws/inner/b.lua": "", "ws/inner/src/c.lua": ""})
    it.set_roots("ws", "other", "ws/inner")
    assert it.find("c", "ws/inner/b.lua") == "ws/inner/src/c.lua"
    it.set_roots("other")
    assert [it.name(file) for file in it.project.all()] == ["other/a.lua"]


def test_an_open_file_counts_instead_until_it_is_closed(bench):
    it = bench({"ws/a.lua": "saved = 1"})
    opened = replace(it.file("ws/a.lua"), text="unsaved = 1")
    it.project.put(opened)
    it.write({"ws/a.lua": "saved = 2"})
    it.look()
    assert it.file("ws/a.lua") is opened
    it.mirror.close(opened)
    assert (it.project[opened.id].text, it.project.is_open(opened.id)) == ("saved = 2", False)


def test_a_folder_that_is_no_project_is_not_walked_deep(bench):
    it = bench({"ws/a.lua": "", "ws/b/c.lua": "", "ws/d/e.lua": ""}, roots=[])
    it.mirror.set_roots([Root(it.top / "ws", is_deep=False)])
    it.project.wait_for_index()
    assert (it.find("b.c"), sorted(it.texts())) == ("ws/b/c.lua", ["ws/a.lua", "ws/b/c.lua"])


@pytest.mark.parametrize(
    ("marker", "named", "expected"),
    [
        ("a/exprls.toml", "", ("a", True)),
        ("a/.git", "a/b", ("a", True)),
        ("a/b/.luacheckrc", None, ("a/b", True)),
        ("a/x-1-1.rockspec", None, ("a", True)),
        (".git", None, ("a/b", False)),
        ("other/.git", "a", ("a", True)),
        ("other/.git", "other", ("a/b", False)),
        ("other/.git", None, ("a/b", False)),
    ],
)
def test_the_root_around_a_file(tmp_path, monkeypatch, marker, named, expected):
    Bench(tmp_path, {marker: "", "a/b/m.lua": ""}, roots=[])
    monkeypatch.setenv("HOME", str(tmp_path))
    stamp = files.stamp
    monkeypatch.setattr(files, "stamp", lambda p: stamp(p) if p.is_relative_to(tmp_path) else None)
    root = root_around(tmp_path / "a/b", None if named is None else tmp_path / named)
    assert root == (tmp_path / expected[0], expected[1])
