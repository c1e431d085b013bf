"""The hooks in .pre-commit-hooks.yaml."""

import re

import pytest

from exprlang.languages import registry
from exprls.cli.arguments import parse_arguments
from tests.support import ROOT

BLOCKS = (ROOT / ".pre-commit-hooks.yaml").read_text().split("- id: ")[1:]
CHECK, FORMAT = (dict(re.findall(r"(?m)^  (\w+): (.*)", block)) for block in BLOCKS)


@pytest.mark.parametrize("hook", [CHECK, FORMAT], ids=["check", "format"])
def test_a_hook_takes_every_suffix_in_any_case(hook):
    suffixes = [suffix for type in registry.FILE_TYPES for suffix in type.suffixes]
    names = [f"a/U{case(suffix)}" for suffix in suffixes for case in (str.lower, str.upper)]
    others = ["a.file", "lua", "a.lua.orig"]
    assert [name for name in names + others if re.search(hook["files"], name)] == names


@pytest.mark.parametrize(
    "name",
    [
        "exprls.toml",
        "a/exprls.toml",
        "a.context.json",
        "b/REPLY.JSON",
        "hosts/own.toml",
        ".luacheckrc",
        "a/.luarc.jsonc",
        "vim.yml",
    ],
)
def test_settings_start_a_check_of_their_dependents_but_no_formatting(name):
    assert re.search(CHECK["files"], name)
    assert parse_arguments([*CHECK["entry"].split()[1:], name]).dependents
    assert not re.search(FORMAT["files"], name)
