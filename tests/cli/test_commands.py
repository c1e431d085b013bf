import errno
import io
import json
import os
import stat
import subprocess
import sys
from operator import attrgetter
from unittest.mock import Mock

import pytest

from exprls.cli import main


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        (["7 / 2"], "3.5\n"),
        (["-2^2"], "-4.0\n"),
        (["-math.pi // 1", "--dialect", "lua5.3"], "-4.0\n"),
        (["6 / 2", "--dialect", "lua5.1"], "3\n"),
        (["x = 2; x * 3, 'a'"], '6, "a"\n'),
        (["print('hi')"], "hi\n"),
        (["io.write('hi'); 1"], "hi\n1\n"),
        (["do io.write('hi') end"], "hi"),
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


def test_check_reports_a_byte_order_mark_only_where_the_runtime_rejects_it(exprls, tmp_path):
    files = dict.fromkeys(("a.lua", "a.luaexpr", "a.luaxp", "a.le"), "\ufeffx=1")
    assert exprls("check", ".", files=files).status == 0
    status, out, _ = exprls("check", "--json", "--dialect", "lua5.1", ".")
    [found] = json.loads(out)
    assert (status, found["file"], found["code"]) == (1, "a.lua", "syntax")
    assert "byte order mark" in found["message"]
    assert exprls("format", "--dialect", "lua5.1", "a.lua").status == 0
    assert (tmp_path / "a.lua").read_text("utf-8") == "\ufeffx = 1\n"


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


def test_eval_imports_neither_the_server_nor_readers_of_absent_files():
    code = "import sys, exprls.cli; exprls.cli.main(['eval', '1']); print(*sys.modules)"
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=os.sep)
    value, *modules = done.stdout.split()
    assert (value, {"pygls", "exprls.settings.tools.facts"} & {*modules}) == ("1", set())


HOSTED = {
    "own.toml": 'luaxp = "runtime"\ncontext-as = "reply"',
    "old.toml": 'lua = "5.1"',
    "bad.toml": "lua = 6",
    "list.json": "[20, 22]",
    "old/.luarc.json": "{",
    "old/.luacheckrc": 'std = "lua51"',
    "old/a.luaexpr": "6 / 2 --> 3\n_VERSION --> 'Lua 5.1'",
    "old/b.luaxp": "1",
}


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("eval --host old.toml 6/2", 0, "3\n"),
        ("eval --host old.toml --dialect lua5.3 6/2", 0, "3.0\n"),
        ("eval --host none 6/2", 0, "3.0\n"),
        ("eval --host netscaler _VERSION", 0, '"Lua 5.2"\n'),
        ("eval --host own.toml --context list.json len(reply)", 0, "2\n"),
        ("eval --context list.json --context-as r r[2]", 0, "22\n"),
        ("check old", 0, "No problems in 2 files\n"),
        ("check old --host own.toml", 0, "No problems in 2 files\n"),
        ("eval --context list.json 1", 2, "`context-as`"),
        ("eval --context-as 1 1", 2, "`--context-as` must be the name of a variable"),
        ("eval --host reacter 1", 2, "`--host` cannot be `reacter`; did you mean `reactor`?"),
        ("eval --host gone.toml 1", 2, "`--host`: gone.toml does not exist"),
        ("check old --host bad.toml", 2, "`--host`: bad.toml, line 1, column 1: `lua` cannot"),
        ("eval --host reactor --dialect lua5.1 1", 2, "cannot be Reactor with `--dialect lua5.1`"),
    ],
)
def test_hosts_and_other_tools_files(exprls, arguments, status, said):
    done = exprls(*arguments.split(), files=HOSTED)
    assert done.status == status
    if status:
        assert (said in done.err, done.err.count("\n")) == (True, 1)
    else:
        assert (done.out, done.err) == (said, "")


@pytest.fixture
def linked(tmp_path):
    """`link/..` is `real`, though it reads like the current folder."""
    (tmp_path / "real" / "inner").mkdir(parents=True)
    (tmp_path / "link").symlink_to("real/inner")


@pytest.mark.parametrize("name", ["link/../f.lua", "./link/./../f.lua", "real/../link/../f.lua"])
def test_format_goes_up_from_where_a_link_leads(exprls, tmp_path, linked, name):
    done = exprls("format", name, files={"f.lua": "x=1", "real/f.lua": "y=2"})
    assert done == (0, "Formatted link/../f.lua\n", "")
    assert [(tmp_path / n).read_text() for n in ("f.lua", "real/f.lua")] == ["x=1", "y = 2\n"]


def test_a_folder_behind_a_link_is_not_its_namesake(exprls, linked):
    done = exprls(
        "format", "--check", "f.lua", "link/..", files={"f.lua": "x=1", "real/f.lua": "y=2"}
    )
    assert done.out == "Would format f.lua\nWould format link/../f.lua\n"


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        (["a.le", "--context", "link/../n.json"], {"a.le": "n"}),
        (["a.le"], {"a.le": "# exprls: context=link/../n.json\nn"}),
        (["a.le"], {"a.le": "n", "exprls.toml": "context = 'link/../n.json'"}),
        (["link/a.le"], {"link/a.le": "# exprls: context=../n.json\nn"}),
        (["link/../a.le"], {"real/a.le": "n", "real/exprls.toml": "context = 'n.json'"}),
        (["link/../n.le"], {"real/n.le": "n", "real/n.context.json": '{"n": 2}'}),
    ],
)
def test_settings_go_up_from_where_a_link_leads(exprls, linked, arguments, files):
    files = files | {"n.json": '{"n": 1}', "real/n.json": '{"n": 2}'}
    assert exprls("run", *arguments, files=files).out.endswith("n  #-> 2\n")


def test_a_file_called_dash_is_not_standard_input(exprls):
    done = exprls("format", "--check", "--dialect", "lua5.4", "./-", files={"-": "x=1"})
    assert done == (1, "Would format ./-\n", "")


def test_format_keeps_a_hard_link(exprls, tmp_path):
    (tmp_path / "a.lua").write_text("x=1")
    os.link(tmp_path / "a.lua", tmp_path / "b.lua")
    assert exprls("format", ".") == (0, "Formatted a.lua\n", "")
    assert (tmp_path / "a.lua").samefile(tmp_path / "b.lua")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == dict.fromkeys(
        ["a.lua", "b.lua"], "x = 1\n"
    )


@pytest.mark.parametrize("call", ["chown", "chmod", "replace"])
@pytest.mark.parametrize("code", [errno.EPERM, errno.EINVAL, errno.ENOTSUP])
def test_format_keeps_owner_and_mode_where_a_call_is_refused(
    exprls, tmp_path, monkeypatch, call, code
):
    path = tmp_path / "a.lua"
    path.write_text("x=1")
    path.chmod(0o751)
    if os.geteuid() == 0:
        os.chown(path, 1234, 1234)
    kept = attrgetter("st_uid", "st_gid", "st_mode")
    before = kept(path.stat())
    monkeypatch.setattr(os, call, Mock(side_effect=OSError(code, os.strerror(code))))
    assert exprls("format", "a.lua") == (0, "Formatted a.lua\n", "")
    assert (path.read_text(), kept(path.stat())) == ("x = 1\n", before)
    assert os.listdir(tmp_path) == ["a.lua"]


@pytest.mark.parametrize("name", ["-x.lua", "-h.lua", "--dialect=x.lua"])
def test_a_file_whose_name_starts_with_a_dash_is_no_option(exprls, name):
    done = exprls("format", "--check", name, "a.lua", files={name: "x=1", "a.lua": ""})
    assert done == (1, f"Would format {name}\n", "")
    assert exprls("check", "-y.lua").status == 2


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr("exprls.paths.IS_WINDOWS", True)


def test_windows_pipes_get_utf8(windows, monkeypatch):
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert (main(["eval", "'é日'"]), main(["check", "é日.lua"])) == (0, 2)
    assert sys.stdout.buffer.getvalue() == '"é日"\n'.encode()
    assert sys.stderr.buffer.getvalue() == "exprls: é日.lua does not exist\n".encode()


def test_windows_pipes_keep_an_encoding_that_was_asked_for(windows, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    main(["eval", "'é'"])
    assert sys.stdout.buffer.getvalue() == b'"\xe9"\n'


UNTIDY = dict.fromkeys(["b.lua", "a.lua", "a.le", "[a]/c.lua", "[a]/d/e.lua"], "x=1")


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("*.lua", ["a.lua", "b.lua"]),
        ("?.le", ["a.le"]),
        ("[a]/*.lua", ["[a]/c.lua"]),
        ("*/d", ["[a]/d/e.lua"]),
        ("**/*.lua", ["[a]/c.lua", "[a]/d/e.lua", "a.lua", "b.lua"]),
    ],
)
def test_windows_leaves_wildcards_to_us(exprls, windows, pattern, names):
    done = exprls("format", "--check", pattern, files=UNTIDY)
    assert done == (1, "".join(f"Would format {name}\n" for name in names), "")


def test_wildcards_that_match_too_few_or_too_many(exprls, windows):
    status, out, err = exprls("check", "*.luaxp", "a.lua", files=UNTIDY)
    assert (status, out, err) == (2, "No problems in 1 file\n", "exprls: *.luaxp matches no file\n")
    assert exprls("run", "b.*").out == "x=1\n"
    assert exprls("tree", "*.lua") == (2, "", "exprls: *.lua matches 2 files, but one is needed\n")
    assert exprls("eval", "2*3").out == "6\n"


def test_elsewhere_a_star_is_a_character(exprls):
    assert exprls("check", "*.lua", files=UNTIDY).err == "exprls: *.lua does not exist\n"
