"""An open document, and the versions that it goes through."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from lsprotocol import types as lsp

from exprlang.ide.analysis import Analysis
from exprlang.languages.registry import FileType
from exprlang.project.database import File
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.text import Span, TextEdit, apply_edits, difference
from exprls.lsp.colours import Colours
from exprls.lsp.positions import Positions
from exprls.settings import Settings

Change = lsp.TextDocumentContentChangePartial | lsp.TextDocumentContentChangeWholeDocument

# Those from U+DC80 to U+DCFF stand for bytes that are not UTF-8.
_HALF_CHARACTER = re.compile("[\ud800-\udc7f\udd00-\udfff]")


class Snapshot:
    """One version under one set of settings. A request works on it while the document moves on."""

    def __init__(
        self, uri: str, version: int, analysis: Analysis, settings: Settings, encoding: str
    ) -> None:
        self.uri = uri
        self.version = version
        self.analysis = analysis
        self.settings = settings
        self.positions = Positions(lambda: analysis.lines, encoding)
        self.is_superseded = False
        self.diagnostics: Sequence[Diagnostic] | None = None  # all of them, once they are known
        self.caret_line: int | None = None  # only some clients tell

    @property
    def caret(self) -> int | None:
        line = self.caret_line
        return None if line is None else self.analysis.lines.span_of(line).start


@dataclass(eq=False)
class Document:
    file_type: FileType
    path: Path | None
    location: str  # its file's path in the project, if it can have one
    snapshot: Snapshot
    editor_settings: Mapping[str, object] | None = None  # as pulled for this document
    is_configured: bool = True  # not while they are being pulled
    # What the last complete check found besides syntax errors, moved along with the text.
    carried: Sequence[Diagnostic] = ()
    published: Sequence[lsp.Diagnostic] | None = None  # since the last edit
    colours: Colours | None = None  # of the last version that was asked about

    def file_after(self, changes: Sequence[Change], encoding: str) -> File:
        file, remaining = self.snapshot.analysis.file, list(reversed(changes))
        while remaining:
            edits = list(_independent_edits(file, remaining, encoding))[::-1]
            self.carried = _moved(self.carried, edits)
            if len(edits) > 1:
                edits = [difference(file.text, apply_edits(file.text, edits))]
            file = file.edited(edits[0])
        return file


def as_saved(text: str) -> str:
    """An editor saves half of a UTF-16 pair as the replacement character."""
    return text if text.isascii() else _HALF_CHARACTER.sub("\ufffd", text)


def _independent_edits(file: File, remaining: list[Change], encoding: str) -> Iterator[TextEdit]:
    """Pops changes while each lies before the last, as the thousands do that a formatter causes."""
    positions = Positions(lambda: file.lines, encoding)
    limit = len(file.text) + 1
    while remaining:
        change = remaining[-1]
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            edit = TextEdit(positions.span(change.range), as_saved(change.text))
        elif limit > len(file.text):
            remaining.pop()
            yield difference(file.text, as_saved(change.text))
            return
        else:
            return
        if edit.span.end >= limit:
            return
        remaining.pop()
        limit = edit.span.start
        yield edit


def _moved(diagnostics: Sequence[Diagnostic], edits: Sequence[TextEdit]) -> list[Diagnostic]:
    """Those that the edits, which are in order, do not touch."""
    growths = [0, *accumulate(edit.growth for edit in edits)]

    def move(span: Span) -> Span | None:
        index = bisect_left(edits, span.start, key=lambda edit: edit.span.end)
        is_touched = index < len(edits) and edits[index].span.start <= span.end
        return None if is_touched else span.shifted(growths[index])

    moved = []
    for diagnostic in diagnostics:
        if span := move(diagnostic.span):
            places = ((it, it.span if it.file else move(it.span)) for it in diagnostic.related)
            related = (each.moved_to(to) for each, to in places if to)
            moved.append(replace(diagnostic, span=span, fixes=(), related=tuple(related)))
    return moved
