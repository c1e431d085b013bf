"""The parts of the manual that `test_docs` cannot run as source files."""

import doctest
import json
import re
import shlex
import shutil

import pytest

from exprlang.languages.registry import by_suffix
from exprls.cli import main
from scripts import document_builtins
from tests.support import ROOT

TEXT = "".join(p.read_text(encoding="utf-8") for p in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
COMMANDS = re.findall(r"^\$ exprls (.*)\n((?:[^$`].*\n)*)", TEXT, re.MULTILINE)
EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*") if by_suffix(path.suffix))
ON_PURPOSE = {"retry.lua": ["negated-operand", "concat-precedence"]}


@pytest.mark.parametrize(("command", "output"), COMMANDS)
def test_command(command, output, capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == output


def test_library_session():
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", TEXT, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(session, {}, "the manual", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@pytest.mark.parametrize(("language", "page"), document_builtins.PAGES.items())
def test_built_ins_are_up_to_date(language, page):
    written = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert written == document_builtins.page_text(language), "Run scripts/document_builtins.py"


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_example_file(path, tmp_path, capsys):
    path = shutil.copytree(ROOT / "examples", tmp_path / "examples") / path.relative_to(
        ROOT / "examples"
    )
    main(["check", "--json", str(path)])
    found = json.loads(capsys.readouterr().out)
    assert [each["code"] for each in found] == ON_PURPOSE.get(path.name, [])
