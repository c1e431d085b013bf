"""The commands in a project: its modules, what is excluded, and what depends on a file."""

import json
import os
import subprocess
from unittest.mock import Mock

import pytest

from exprlang.project.index import Project
from exprls.disk import Mirror

PROJECT = {
    "old/exprls.toml": "lua = '5.1'\ncontext = '../data/reply.json'",
    "old/a.lua": "return 1 // 1",
    "old/own.lua": "-- exprls: context=../n.json\nreturn 1 // 1",
    "old/deleted.lua": "",
    "old/lua_modules/m.lua": "return +",
    "data/reply.json": "{}",
    "n.json": "{}",
    "s.le": "missing",
    "s.context.json": "{}",
    "broken.lua": "return +",
    "package.json": "{}",
    "checked/.luacheckrc": "std = 'lua51'",
    "checked/a.lua": "return 1 // 1",
    "rock/a-1-1.rockspec": "dependencies = {'lua 5.1'} return 1 // 0",
    "rock/a.lua": "return +",
    "hosted/a.lua": "-- exprls: host=own.toml\nreturn 1 // 1",
    "hosted/own.toml": "lua = '5.1'",
}


@pytest.mark.parametrize(
    ("changed", "checked"),
    [
        (["old/exprls.toml"], ["old/a.lua", "old/own.lua"]),
        (["data/reply.json"], ["old/a.lua"]),
        (["n.json", "old/own.lua"], ["old/own.lua"]),
        (["broken.lua", "s.context.json"], ["broken.lua", "s.le"]),
        (["package.json", "pyproject.toml"], []),
        (["checked/.luacheckrc"], ["checked/a.lua"]),
        (["checked/.luarc.jsonc"], ["checked/a.lua"]),
        (["rock/a-1-1.rockspec"], ["rock/a-1-1.rockspec", "rock/a.lua"]),
        (["hosted/own.toml"], ["hosted/a.lua"]),
    ],
)
def test_check_finds_the_dependents_of_settings(exprls, tmp_path, changed, checked):
    exprls("--help", files=PROJECT)
    for command in (["init", "-q"], ["add", "."]):
        subprocess.run(["git", *command], check=True)
    (tmp_path / "old" / "deleted.lua").unlink()
    done = exprls("check", "--json", "--dependents", *changed, files={"old/untracked.lua": "+"})
    assert [found["file"] for found in json.loads(done.out)] == checked
    assert (done.status, done.err) == (int(bool(checked)), "")


@pytest.mark.parametrize("variable", ["PATH", "GIT_DIR"])
def test_dependents_need_git(exprls, tmp_path, monkeypatch, variable):
    monkeypatch.setenv(variable, str(tmp_path))
    status, _, err = exprls("check", "--dependents", "exprls.toml", files={"exprls.toml": ""})
    assert (status, err.startswith("exprls: --dependents needs")) == (2, True)


VENDORED = {
    "exprls.toml": 'exclude = ["vendor/", "*.gen.lua", "!keep.gen.lua"]',
    "a.lua": "+",
    "a.gen.lua": "+",
    "keep.gen.lua": "+",
    "src/own.lua": "-- exprls: exclude=own.lua\n+",
    "vendor/b.lua": "+",
    "vendor/damaged.lua": b"\xff\xfe\x00\xd8",
    "vendor/rock/exprls.toml": "",
    "vendor/rock/c.le": "+",
}


@pytest.mark.parametrize(
    ("arguments", "checked", "skipped"),
    [
        ([], ["a.lua", "keep.gen.lua"], "5 files"),
        (["src"], [], "1 file"),
        ([".", "vendor/b.lua"], ["a.lua", "keep.gen.lua", "vendor/b.lua"], "4 files"),
        (
            ["--exclude", "./a.lua", "--exclude", "!a.gen.lua"],
            ["a.gen.lua", "keep.gen.lua"],
            "5 files",
        ),
        (["a.gen.lua"], ["a.gen.lua"], None),
    ],
)
def test_searching_a_folder_skips_what_is_excluded(exprls, arguments, checked, skipped):
    done = exprls("check", "--json", *arguments, files=VENDORED)
    assert list(dict.fromkeys(found["file"] for found in json.loads(done.out))) == checked
    assert done.err == (f"exprls: skipped {skipped} that `exclude` names\n" if skipped else "")


def test_an_excluded_folder_need_not_be_readable(exprls, monkeypatch):
    scandir = os.scandir
    monkeypatch.setattr(os, "scandir", lambda path: scandir(str(path).replace("/locked", "/gone")))
    assert exprls("check", files={"locked/a.lua": ""}).status == 2
    assert exprls("check", "--exclude", "gone/").status == 0


def test_format_skips_what_is_excluded(exprls):
    done = exprls("format", ".", "--exclude", "b.*", files={"a.lua": "x=1", "b.lua": "x=1"})
    assert (done.status, done.out) == (0, "Formatted a.lua\n")


@pytest.mark.parametrize("arguments", [["eval", "1+1"], ["format", "a.lua"], ["tree", "a.lua"]])
def test_no_project_is_read_unless_it_is_needed(exprls, monkeypatch, arguments):
    monkeypatch.setattr(Mirror, "step", Mock(side_effect=AssertionError))
    assert exprls(*arguments, files={"a.lua": "x = require 'b'", "b.lua": ""}).status == 0


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--path", "src/?.so", "cannot have `src/?.so`; give a folder, or a template like"),
        ("--path", "a.lua", "cannot have `a.lua`"),
        ("--path", "a\nb", "cannot have"),
        ("--exclude", "!", "has `!`, which is no .gitignore pattern"),
        ("--exclude", "*a" * 20, "with more than 4 wildcards"),
    ],
)
def test_a_wrong_template_or_pattern(exprls, flag, value, message):
    status, _, err = exprls("check", flag, value, files={"a.lua": ""})
    assert (status, err.startswith(f"exprls: `{flag}` "), message in err) == (2, True, True)


SHOP = {
    "exprls.toml": 'exclude = ["vendor/"]',
    "src/config.lua": "return {RATE = 6}",
    "src/facade.lua": 'return require "config"',
    "spec/sheet.luaexpr": 'require("facade").RATE --> 6\nrequire("vendor.v") + 1 --> 2',
    "spec/constant.lua": 'local config = require "config"\nreturn config.RATE * 7',
    "vendor/v.lua": 'require "config" return 1',
    "other.lua": "",
    "../installed/far.lua": "return 5",
}


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        (["eval", 'require("config").RATE * 7'], "42"),
        (["eval", "--path", "../installed/?.lua", 'require("far") + 1'], "6"),
        (["run", "spec/constant.lua"], "--> 42"),
        (["check"], "No problems in 5 files"),
    ],
)
def test_the_commands_see_the_project(exprls, arguments, out):
    done = exprls(*arguments, files=SHOP)
    assert (done.status, done.out.rstrip().endswith(out)) == (0, True)


def test_an_excluded_file_that_stores_to_a_constant_counts(exprls):
    files = SHOP | {"vendor/v.lua": 'require("config").RATE = 1'}
    assert "42" not in exprls("run", "spec/constant.lua", files=files).out


def test_check_keeps_no_file_open(exprls, monkeypatch):
    counts, put = [], Project.put

    def counting(project, file, **options):
        put(project, file, **options)
        counts.append(sum(project.is_open(each.id) for each in project.all()))

    monkeypatch.setattr(Project, "put", counting)
    exprls("check", files=SHOP)
    assert max(counts) == 1


def test_check_finds_the_importers_of_a_module(exprls):
    files = SHOP | {"src/config.lua": "return {RATE = 7}"}
    assert exprls("check", "--dependents", "src/config.lua", files=files).out.endswith("1 file\n")
    for command in (["init", "-q"], ["add", "."]):
        subprocess.run(["git", *command], check=True)
    done = exprls("check", "--dependents", "src/config.lua")
    assert done.status == 1
    assert ("sheet.luaexpr" in done.out, done.out.endswith("in 4 files\n")) == (True, True)
