"""The rules of docs/architecture.md that import-linter cannot check."""

import re

import pytest

from tests.support import ROOT

LIBRARY = ROOT / "language" / "exprlang"
LANGUAGES = sorted(path.parent for path in LIBRARY.glob("languages/*/language.py"))
# The tree's own code, the parsers that build the nodes, and the views over them.
KNOWS_POSITIONS = re.compile(r"^syntax/(?!detached_signs)|/syntax/(ast\.py|parser\.py|parser/)")
POSITION = re.compile(
    r"""\.child\(
    | \.(children|nodes)\[(-?\d|:-?\d)
    | \w,\ \*?\w+\ =\ [\w.]+\.(children|nodes)$
    | \.index\ (==|!=)\ -?\d
    | \bnot\ [\w.]+\.index\b""",
    re.VERBOSE,
)


def test_only_parsers_and_views_know_which_child_is_which():
    found = [
        f"{name}:{number}: {line.strip()}"
        for path in LIBRARY.rglob("*.py")
        if not KNOWS_POSITIONS.search(name := path.relative_to(LIBRARY).as_posix())
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if POSITION.search(line)
    ]
    assert found == []


@pytest.mark.parametrize(
    "job",
    [
        "formatter",
        "language",
        "syntax/ast",
        "syntax/grammar",
        "syntax/habits",
        "syntax/kinds",
        "syntax/lexer",
        "syntax/operators",
        "syntax/parser",
        "syntax/scopes",
        "runtime/display",
        "runtime/evaluator",
        "runtime/interpreter",
        "runtime/library",
        "runtime/values",
        "semantics/folding",
        "semantics/lints/codes",
        "semantics/lints/precedence",
        "semantics/model",
    ],
)
def test_each_language_has_the_same_name_for_a_job(job):
    having = [
        folder.name
        for folder in LANGUAGES
        if (folder / f"{job}.py").exists() or (folder / job / "__init__.py").exists()
    ]
    assert having == [folder.name for folder in LANGUAGES] != []
