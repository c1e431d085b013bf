"""Runs the examples in the docs.

A block marked with a language has no diagnostics, or only the code that follows the language:
`luaxp octal-literal`. A `json` or `toml` block followed by a file name is a file that the later
examples under the same heading can see.
"""

import re
from typing import NamedTuple

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import CODES, diagnostics
from exprlang.ide.dimming import NOT_RUN, dimmed
from exprlang.languages import registry
from exprls.settings import resolve
from exprls.settings.layer import CONTEXT, SETTINGS
from tests.support import ROOT

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").rglob("*.md"))]
HEADING_OR_BLOCK = re.compile(
    r"^#+ (?P<heading>[^\n]*)|^(?P<indent> *)```(?P<info>[^\n]*)\n(?P<body>.*?)^(?P=indent)```$",
    re.MULTILINE | re.DOTALL,
)
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")


class Example(NamedTuple):
    page: str
    line: int
    heading: str
    language: str
    code: str | None
    text: str
    files: dict[str, str]


def examples_of(page):
    source, name = page.read_text(encoding="utf-8"), page.relative_to(ROOT).as_posix()
    heading, files = "", {}
    for match in HEADING_OR_BLOCK.finditer(source):
        if match["heading"]:
            heading, files = match["heading"], {}
            continue
        language, detail, *_ = [*match["info"].split(), None, None]
        text = re.sub(f"(?m)^{match['indent']}", "", match["body"])
        if registry.by_id(language):
            line = source.count("\n", 0, match.start()) + 1
            yield Example(name, line, heading, language, detail, text, files)
        elif language in ("json", "toml") and detail:
            files = files | {detail: text}


EXAMPLES = [example for page in PAGES for example in examples_of(page)]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda e: f"{e.page}:{e.line}")
def test_example(example, tmp_path):
    for name, content in {"exprls.toml": "", **example.files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content, encoding="utf-8")
    file_type = registry.by_id(example.language)
    settings = resolve(file_type, tmp_path / f"example{file_type.suffixes[0]}", example.text)
    found = [*settings.problems, *diagnostics(settings.analysis(example.text))]
    if example.heading == NOT_RUN:
        found += dimmed(Analysis.of(settings.language, example.text))
    assert {diagnostic.code for diagnostic in found} == {example.code} - {None}, found


def documented_on(name):
    """The codes that have a heading there, with a wrong and a right example under it."""
    examples = [e for e in EXAMPLES if e.page == f"docs/diagnostics/{name}.md"]
    return {e.code for e in examples if e.code == e.heading} & {
        e.heading for e in examples if not e.code
    }


def test_the_shared_codes_are_documented():
    assert documented_on("README") >= CODES | {SETTINGS, CONTEXT}


@pytest.mark.parametrize("name", ["lua", "luaxp", "liteexpr"])
def test_a_language_has_exactly_its_documented_codes(name):
    shared = documented_on("README")
    assert documented_on(name) - shared == registry.by_id(name).language().codes - shared


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []
