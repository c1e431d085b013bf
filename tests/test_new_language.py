"""One folder and one line in the registry give a language the server and the command line."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.server.conftest import EVERYTHING
from tests.server.editor import Editor
from tests.support import ROOT

LIST = "FILE_TYPES: Final = (\n"
LINE = '    FileType("calc", (".calc",), None, {"": "calc"}, "calc.language:Calc"),\n'


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """In it, Python finds a copy of the library that has the language."""
    copy = tmp_path_factory.mktemp("library")
    languages = shutil.copytree(ROOT / "language" / "exprlang", copy / "exprlang") / "languages"
    shutil.copytree(ROOT / "tests" / "calc", languages / "calc")
    registry = languages / "registry.py"
    registry.write_text(registry.read_text("utf-8").replace(LIST, LIST + LINE), "utf-8")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(copy), str(ROOT / "server")])}


@pytest.fixture(scope="module")
def editor(environment, tmp_path_factory):
    editor = Editor(tmp_path_factory.mktemp("calc"), EVERYTHING, environment)
    yield editor
    editor.stop()


def test_values(editor):
    context = {"main.context.json": '{"rate": 7}'}
    document = editor.open("n = 2 * 3\n«n * rate» + max(n, 1)", ".calc", context)
    assert "= 6" in document.ask("hover")["contents"]["value"]
    assert document.command(range=document.range)["values"][0]["data"] == 42
    assert document.command("explain")["text"].endswith("= 42 + 6\n= 48")
    document = editor.open("n = 2 * 3\nn + 1", ".calc")
    assert [hint["label"] for hint in document.ask("inlayHint")] == ["= 6", "= 7"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("max(1, «2»", "syntax"),
        ("«max(1)»", "argument-count"),
        ("«maxx»(1, 2)", "unknown-function"),
        ("1 + 1 «#-> 3»", "expectation"),
    ],
)
def test_diagnostics(editor, text, code):
    document = editor.open(text, ".calc")
    assert document.text.marked(found["range"] for found in document.diagnostics(code)) == text


def test_names(editor):
    document = editor.open("total = 1\nmax(tot‸al, 2)", ".calc")
    references = document.ask("references", context={"includeDeclaration": True})
    assert document.text.marked(r["range"] for r in references) == "«total» = 1\nmax(«total», 2)"
    assert document.ask("definition") == references[:1]
    assert [symbol["name"] for symbol in document.ask("documentSymbol")] == ["total"]
    assert [item["label"] for item in document.ask("completion")["items"]] == ["total", "max"]
    assert document.ask("signatureHelp")["signatures"][0]["label"] == "max(a, b)"
    (change,) = document.ask("rename", newName="sum")["documentChanges"]
    assert document.text.edited(change["edits"]) == "sum = 1\nmax(sum, 2)"


@pytest.mark.parametrize(
    ("arguments", "output"),
    [(["eval", "-"], "7\n"), (["format", "-"], "max(1, 2) * 3 + 1\n")],
)
def test_command_line(environment, arguments, output):
    command = [sys.executable, "-m", "exprls", *arguments, "--dialect", "calc"]
    done = subprocess.run(
        command, input="max(1,2)*3+1", env=environment, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == (output, "")
