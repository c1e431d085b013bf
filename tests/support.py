"""Marked-up snippets: ‸ is the caret, and « » a range."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.project.database import File
from exprlang.project.index import Project
from exprlang.project.search import PATTERNS, Search, Template
from exprlang.runtime.host import Host
from exprlang.syntax.text import Span, TextEdit, apply_edits
from exprls.settings import Layer, resolve

ROOT = Path(__file__).parent.parent
CONFORMANCE = ROOT / "tests" / "conformance"
CONTEXT = json.loads((CONFORMANCE / "context.json").read_text("utf-8"))


class Snippet(NamedTuple):
    analysis: Analysis
    offset: int | None
    span: Span | None  # the first range, or else the caret as an empty one


def unmarked(marked):
    return re.sub("[‸«»]", "", marked)


def snippet(marked, file=".lua", dialect=None, context=None, host=None):
    """`file` is a suffix. `context` is short for a host with those variables.

    `host` may be the name of one of ours, which then gets the context as it would from a file.
    """

    def position(mark):
        return len(unmarked(marked[: marked.index(mark)])) if mark in marked else None

    language = registry.by_suffix(file).language(dialect)
    if isinstance(host, str):
        language, host = hosted(host, file, context)
    analysis = Analysis.of(language, unmarked(marked), host or Host(context))
    caret = position("‸")
    ends = (position("«"), position("»")) if "«" in marked else (caret, caret)
    return Snippet(analysis, caret, None if ends[0] is None else Span(*ends))


def in_project(marked, dialect=None, host=None):
    """A snippet among other files, each under a line `--- FILE: path`, in an indexed workspace.

    The one with the marks is open; without marks, the first.
    """
    _, *parts = re.split(r"(?m)^--- FILE: (.*)\n", dedent(marked).lstrip("\n"))
    texts = dict(zip(parts[::2], parts[1::2], strict=True))
    chosen = next((name for name, text in texts.items() if text != unmarked(text)), parts[0])
    folders = ("/workspace", "/workspace/src")
    search = Search(folders[0], tuple(Template(f, each) for f in folders for each in PATTERNS))
    project = Project()
    for name, text in texts.items():
        language = registry.by_suffix(Path(name).suffix).language(dialect)
        path = f"{search.workspace}/{name}"
        file = File(language, unmarked(text), host or Host(), path=path, search=search)
        project.put(file, is_open=name == chosen)
    project.wait_for_index()
    analysis = Analysis(project, project.at(f"{search.workspace}/{chosen}"))
    return snippet(texts[chosen])._replace(analysis=analysis)


def hosted(name, file, context=None):
    """The language and the `Host` of a file under one of our hosts."""
    layer = Layer(host=name)
    with TemporaryDirectory() as folder:
        if context is not None:
            layer.context = Path(folder, "context.json")
            layer.context.write_text(json.dumps(context), "utf-8")
        settings = resolve(registry.by_suffix(file), None, "", overrides=layer)
    assert not settings.problems
    return settings.language, settings.host


def mark(text, spans):
    """The text with « » around each span."""
    ends = [TextEdit.insert(span.end, "»") for span in spans if span.start < span.end]
    starts = [TextEdit.insert(s.start, "«" if s.start < s.end else "«»") for s in spans]
    return apply_edits(text, ends + starts)
