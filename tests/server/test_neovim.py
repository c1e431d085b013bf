"""The set-up in docs/neovim.md, in a real Neovim."""

import json
import os
import re
import shutil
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
local params = vim.lsp.util.make_position_params(0, "utf-16")
local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/hover", params, 20000))
seen.hover = answer.result.contents.value
io.stdout:write(vim.json.encode(seen))
"""


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_the_documented_set_up_gives_problems_and_values(tmp_path):
    page = (ROOT / "docs" / "neovim.md").read_text()
    (tmp_path / "init.lua").write_text(re.findall("```lua\n(.*?)```", page, re.DOTALL)[0])
    (tmp_path / "session.lua").write_text(SESSION)
    (tmp_path / "sheet.luaexpr").write_text('#"😀" + (*)\n', "utf-8")
    (tmp_path / "sheet.context.json").write_text('{"n": 38}')
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    finished = subprocess.run(
        ["nvim", "--headless", "-n", "-u", "init.lua", "-c", "luafile session.lua", "-c", "qa!"],
        cwd=tmp_path,
        env={"PATH": path, "HOME": str(tmp_path)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=90,
    )
    assert finished.stdout, finished.stderr
    seen = json.loads(finished.stdout)
    assert (seen["before"], list(seen["after"])) == ([["syntax", 11]], [])
    assert "\n= 42\n" in seen["hover"]
