"""`io.write`, and the file that it writes to."""

import pytest

from exprlang.ide.evaluation import evaluate
from exprlang.languages.lua.runtime.evaluator import compiler
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.value import join_texts
from tests.lua.differential.oracle import new_machine, ours, real
from tests.support import in_project, snippet

every_version = pytest.mark.parametrize("version", Version)


@every_version
def test_it_writes_what_real_lua_does(version):
    write = r"io.write(1, ' ', 2.0, ' ', 2^53, ' ', 1e100, ' ', 1 / 3, ' 3.0 a\0b\195', '\169')"
    captured = f"""
        local file = io.tmpfile()
        io.output(file); {write}; io.output(io.stdout)
        file:seek("set")
        return file:read("*a")
    """
    vm = new_machine(version)
    vm.call(compiler.load(vm, write.encode(), "input", vm.globals), [])
    assert f'true, "{vm.sandbox.take_output()}"'.encode() == real(captured, version)


@every_version
@pytest.mark.parametrize(
    "source",
    [
        "return io.write() == io.stdout, io.stdout:write('') == io.stdout, type(io.write())",
        "return io.output() == io.stdout, io.output(nil) == io.stdout",
        "return getmetatable(io.stdout).__index == getmetatable(io.stdout)",
        "io.write('', {})",
        "io.stdout:write('', nil)",
        "io.stdout.write('a')",
        "io.stdout.write()",
        "return pcall(io.write, true)",
        "return pcall(io.stdout.write, io.stdout, true)",
    ],
)
def test_results_and_errors_are_real_luas(source, version):
    assert ours(source, version).text == real(source, version)


@pytest.mark.parametrize(
    ("text", "output", "value"),
    [
        ("io.write('a', 1):write('b')", "a1b", "<file io.stdout>"),
        ("io.write('a'); print('b'); io.output():write('c'); 1", "ab\nc", "1"),
        ("(pcall(io.write, 'kept', nil, 'lost'))", "kept", "false"),
        ("io.stdout = nil; io.write('a'); 1", "a", "1"),
        ("io.write('a'); error()\nio.write('b'):write('c'); 1", "abc", "1"),
        ("io.stdout:setvbuf('no')\nio.stdout:write('a'); 1", "a", "1"),
        ("t = {}\nio.stdout:write(t[1])\n#t", "", "0"),
        ("io.stderr:write('a')", "", ""),
        ("io.output('log')\nio.write('a')", "", ""),
        ("io.output(io.stderr)\nio.output() == io.stdout", "", ""),
        ("io.output('log')\nio.stdout:write('a'); print('b'); 1", "ab\n", "1"),
        ("function f() io.output('log') end\nif io.read() then f() end\nio.write('a')", "", ""),
        ("io.read(); getmetatable(io.write()).__index.write = nil\nio.stdout:write('a')", "", ""),
    ],
)
def test_in_a_worksheet(text, output, value):
    outcome = evaluate(snippet(text, ".luaexpr").analysis)
    assert (outcome.output, join_texts(outcome.values)) == (output, value)


@pytest.mark.parametrize(
    ("module", "output"),
    [
        ("io.write('loading ')", "loading a"),
        ("if os.getenv('LOG') then io.output('log') end", ""),
        ("local function get() return io end get()['out' .. 'put']('log')", ""),
    ],
)
def test_after_a_module(module, output):
    text = f"--- FILE: a.luaexpr\nrequire 'm'\nio.write('a')\n--- FILE: m.lua\n{module}"
    assert evaluate(in_project(text).analysis).output == output


@pytest.mark.parametrize("call", ["io.write('a')", "io.stdout:write('a')", "io.output()"])
def test_it_is_never_folded(call):
    analysis = snippet(f"local kind = type({call})").analysis
    calls = [node for node in analysis.parse.root.walk() if node.text == f"type({call})"]
    assert analysis.fold(calls[-1]).status == "unknown"
