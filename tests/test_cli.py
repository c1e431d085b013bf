import io
import json
import os
import stat
import subprocess
import sys
from typing import NamedTuple

import pytest

from exprls.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def exprls(tmp_path, monkeypatch, capsysbinary):
    """Runs the command in an empty folder, after writing `files` there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(*arguments, files=None, stdin=b""):
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content if type(content) is bytes else content.encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        try:
            status = main(arguments)
        except SystemExit as exit:
            status = exit.code
        return Done(status, *(each.decode("latin-1") for each in capsysbinary.readouterr()))

    return run


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        (["7 / 2"], "3.5\n"),
        (["-2^2"], "-4.0\n"),
        (["-math.pi // 1", "--dialect", "lua5.3"], "-4.0\n"),
        (["6 / 2", "--dialect", "lua5.1"], "3\n"),
        (["x = 2; x * 3, 'a'"], '6, "a"\n'),
        (["print('hi')"], "hi\n"),
        (["--dialect", "luaxp", "2 ^ 3"], "1\n"),
        (["--dialect", "liteexpr", "7 / 2"], "3\n"),
        (["t * 2", "--context", "data.json"], "42\n"),
        (["-"], "2\n"),
        (["--explain", "1 + 2 * 3"], "  1 + 2 * 3\n= 1 + 6\n= 7\n"),
    ],
)
def test_eval(exprls, arguments, out):
    assert exprls("eval", *arguments, files={"data.json": '{"t": 21}'}, stdin=b"1 + 1") == (
        0,
        out,
        "",
    )


@pytest.mark.parametrize(
    ("code", "message"),
    [("1 +", "Expected an expression"), ("1 + {}", "arithmetic"), ("io.read()", "No value")],
)
def test_eval_without_a_value(exprls, code, message):
    status, out, err = exprls("eval", code)
    assert (status, out) == (1, "")
    assert message in err


def test_eval_as_json(exprls):
    assert json.loads(exprls("eval", "--json", "print(1); 1 / 0").out) == {
        "status": "ok",
        "values": [{"type": "float", "text": "inf", "data": "inf"}],
        "output": "1\n",
    }


def test_check_shows_each_finding_under_its_line(exprls):
    files = {"a/bad.lua": "local s = '日本'\n\treturn s != 1\n", "a/ok.le": "1", "a/notes.txt": "!"}
    status, out, _ = exprls("check", "a", files=files)
    assert status == 1
    assert out.replace(os.sep, "/").splitlines() == [
        "a/bad.lua:2:11: error: Lua has no `!=`; use `~=` [syntax]",
        "   2 |     return s != 1",
        "     |              ^^",
        "  fix: Use `~=`",
        "",
        "1 error in 2 files",
    ]


def test_check_as_json(exprls):
    (found,) = json.loads(exprls("check", "--json", files={"s.luaexpr": "\n1 --> 2"}).out)
    assert found == {
        "file": "s.luaexpr",
        "range": {"start": {"line": 1, "character": 2}, "end": {"line": 1, "character": 7}},
        "severity": "warning",
        "code": "expectation",
        "message": "Expected `2`, but the value is `1`",
    }


def test_a_hint_does_not_fail_a_check(exprls):
    assert exprls("check", files={"s.luaexpr": "os.time() --> 1"}).status == 0


def test_check_goes_on_after_a_missing_file(exprls):
    status, out, err = exprls("check", "gone.lua", "a.lua", files={"a.lua": "return 1 +"})
    assert (status, err) == (2, "exprls: gone.lua does not exist\n")
    assert "a.lua:1:" in out


def test_a_mistake_in_the_settings_is_told_once(exprls):
    files = {"exprls.toml": "lau = '5.1'", "a.lua": "", "b.lua": ""}
    status, out, _ = exprls("check", files=files)
    assert (status, out.count("[settings]")) == (1, 1)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["frobnicate"],
        ["eval"],
        ["eval", "--jsno", "1"],
        ["eval", "1", "--dialect", "lua6"],
        ["eval", "1", "--context", "gone.json"],
        ["run", "."],
        ["run", "notes.txt"],
        ["format", "--indent", "0", "."],
    ],
)
def test_misuse(exprls, arguments):
    status, out, err = exprls(*arguments, files={"notes.txt": ""})
    assert (status, out) == (2, "")
    assert "exprls" in err


def test_run_prints_a_worksheet_with_its_values(exprls):
    sheet = "n = 6\nn * 7\nn + 1 --> 7\nprint(n)\nio.read()\n"
    assert exprls("run", "s.luaexpr", files={"s.luaexpr": sheet}).out.splitlines() == [
        "n = 6",
        "n * 7      --> 42",
        "n + 1 --> 7",
        "print(n)",
        "--| 6",
        "io.read()  --> unknown: `io.read` works with files, which evaluation never touches",
    ]


def test_run_folds_a_program(exprls):
    done = exprls("run", "a.lua", files={"a.lua": "print(60 * 60)\n"})
    assert done == (0, "print(60 * 60)  --> 3600\n", "")


def test_tree_has_every_character(exprls):
    status, out, _ = exprls("tree", "-", stdin=b"f( -- c\n")
    assert status == 1
    assert '(@1..2 "("' in out
    assert ")@2..2 (missing)" in out
    assert 'trivia@2..8 " -- c\\n"' in out


@pytest.mark.parametrize("command", ["check", "run", "tree"])
def test_no_escape_code_reaches_the_terminal(exprls, command):
    sheet = "print('\\27[2J') -- \x1b[2J\nerror('\\27[2J') -- \x1b[2J\n"
    done = exprls(command, "\x1b.luaexpr", files={"\x1b.luaexpr": sheet})
    assert "[2J" in done.out
    assert "\x1b" not in done.out + done.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_format_keeps_encoding_line_ends_and_mode(exprls, tmp_path, encoding, newline):
    def saved(text):
        return text.replace("\n", newline).encode(encoding)

    path = tmp_path / "a.lua"
    path.write_bytes(saved("x='é'\nreturn  x\n"))
    path.chmod(0o751)
    assert exprls("format", ".") == (0, "Formatted a.lua\n", "")
    assert path.read_bytes() == saved("x = 'é'\nreturn x\n")
    assert stat.S_IMODE(path.stat().st_mode) == 0o751
    assert os.listdir(tmp_path) == ["a.lua"]


@pytest.mark.parametrize(
    ("flag", "out"),
    [
        ("--check", "Would format a.lua\n"),
        (
            "--diff",
            "--- a.lua\n+++ a.lua\n@@ -1 +1 @@\n-x=1\n\\ No newline at end of file\n+x = 1\n",
        ),
    ],
)
def test_format_can_only_tell(exprls, tmp_path, flag, out):
    assert exprls("format", flag, ".", files={"a.lua": "x=1", "b.lua": "x = 1\n"}) == (1, out, "")
    assert (tmp_path / "a.lua").read_text() == "x=1"


def test_format_as_a_filter(exprls):
    assert (
        exprls("format", "-", "--indent", "tab", stdin=b"do\nx=1\nend").out == "do\n\tx = 1\nend\n"
    )
    assert exprls("format", "-", "--dialect", "liteexpr", stdin=b"x=1;x").status == 0


def test_format_reports_what_it_must_leave(exprls):
    status, out, err = exprls("format", "-", stdin=b"x=1\ny=  =2\n")
    assert (status, out) == (1, "x = 1\ny=  =2\n")
    assert "[syntax]" in err


def test_eval_does_not_import_the_server():
    code = "import sys, exprls.cli; exprls.cli.main(['eval', '1']); print('pygls' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "1\nFalse\n"
