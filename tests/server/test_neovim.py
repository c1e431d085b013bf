"""The set-up in docs/neovim.md, in a real Neovim."""

import json
import os
import re
import subprocess
import sysconfig

import pytest

from tests.support import ROOT

SESSION = """
local function wait_for_problems(count)
    vim.wait(20000, function() return #vim.diagnostic.get(0) == count end, 10)
    return vim.tbl_map(function(found) return { found.code, found.col } end, vim.diagnostic.get(0))
end
vim.cmd("edit sheet.luaexpr")
local seen = { before = wait_for_problems(1) }
vim.api.nvim_buf_set_text(0, 0, 11, 0, 12, { "n" })
seen.after = wait_for_problems(0)
vim.api.nvim_win_set_cursor(0, { 1, 8 })
local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/hover", params, 20000))
seen.hover = answer.result.contents.value
io.stdout:write(vim.json.encode(seen))
"""
PROJECT_SESSION = """
vim.cmd("edit main.lua")
vim.wait(20000, function() return #vim.diagnostic.get(0) == 1 end, 10)
local seen = { problem = vim.diagnostic.get(0)[1].message }
local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
vim.api.nvim_win_set_cursor(0, { 2, 9 })
local function ask(method)
    local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
    params.newName = method == "rename" and "MOST" or nil
    local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000))
    return answer.result
end
seen.hover = ask("hover").contents.value
local place = ask("definition")[1]
vim.lsp.util.apply_workspace_edit(ask("rename"), client.offset_encoding)
local buffer, line = vim.uri_to_bufnr(place.uri), place.range.start.line
local text = vim.api.nvim_buf_get_lines(buffer, line, line + 1, true)[1]
seen.lands = { place.uri:match("[^/]*$"), text }
io.stdout:write(vim.json.encode(seen))
"""


def neovim_version(environment):
    """Empty if there is no Neovim that runs."""
    try:
        told = subprocess.run(["nvim", "--version"], env=environment, capture_output=True).stdout
    except OSError:
        return ()
    found = re.match(rb"NVIM v(\d+)\.(\d+)", told)
    return tuple(map(int, found.groups())) if found else ()


def run_session(folder, session):
    """In a Neovim that is set up as the page says. Gives what the session writes, as JSON."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = {"PATH": path, "HOME": str(folder)}
    if neovim_version(environment) < (0, 7):
        pytest.skip("Neovim 0.7 or later is not installed")
    page = (ROOT / "docs" / "neovim.md").read_text("utf-8")
    (folder / "init.lua").write_text(re.findall("```lua\n(.*?)```", page, re.DOTALL)[0])
    (folder / "session").write_text(session)
    commands = ["-c", "luafile session", "-c", "qa!"]
    finished = subprocess.run(
        ["nvim", "--headless", "-n", "--noplugin", "-u", "init.lua", *commands],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=90,
    )
    assert finished.stdout, finished.stderr
    return json.loads(finished.stdout)


def test_the_documented_set_up_gives_problems_and_values(tmp_path):
    (tmp_path / "sheet.luaexpr").write_text('#"😀" + (*)\n', "utf-8")
    (tmp_path / "sheet.context.json").write_text('{"n": 38}')
    seen = run_session(tmp_path, SESSION)
    assert (seen["before"], list(seen["after"])) == ([["syntax", 11]], [])
    assert "\n= 42\n" in seen["hover"]


def test_it_follows_and_renames_across_files(tmp_path):
    (tmp_path / "lua").mkdir()
    (tmp_path / "lua/config.lua").write_text("-- é\nreturn { --[[😀]] LIMIT = 6 }\n", "utf-8")
    (tmp_path / "main.lua").write_text('local c = require "config"\nprint(c.LIMIT, c.LIMT)\n')
    seen = run_session(tmp_path, PROJECT_SESSION)
    assert seen["problem"] == "`lua/config.lua` has no `LIMT`; did you mean `LIMIT`?"
    assert "\n= 6\n" in seen["hover"]
    assert seen["lands"] == ["config.lua", "return { --[[😀]] MOST = 6 }"]
