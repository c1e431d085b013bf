"""Findings about a text."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import Span, TextEdit

SYNTAX = "syntax"
ALWAYS_FAILS = "always-fails"
RUNTIME_ERROR = "runtime-error"
LIMIT = "limit"


class Severity(IntEnum):
    ERROR = 1
    WARNING = 2
    HINT = 4


class Fix(NamedTuple):
    title: str
    edits: tuple[TextEdit, ...]

    @classmethod
    def replace(cls, span: Span, text: str, title: str = "") -> "Fix":
        return cls(title or f"Replace with `{text}`", (TextEdit(span, text),))

    @classmethod
    def parenthesize(cls, span: Span, title: str = "Add parentheses") -> "Fix":
        return cls(title, (TextEdit.insert(span.start, "("), TextEdit.insert(span.end, ")")))

    def shifted(self, distance: int) -> "Fix":
        edits = (TextEdit(edit.span.shifted(distance), edit.text) for edit in self.edits)
        return Fix(self.title, tuple(edits))


class OtherFile(NamedTuple):
    path: str
    name: str  # as messages show it
    lines: LineIndex


class Related(NamedTuple):
    span: Span
    message: str
    file: OtherFile | None = None  # by default, the diagnostic's own

    def moved_to(self, span: Span) -> "Related":
        return self if self.file else self._replace(span=span)


@dataclass(frozen=True, slots=True)
class Diagnostic:
    span: Span
    message: str
    code: str = SYNTAX
    severity: Severity = Severity.ERROR
    fixes: tuple[Fix, ...] = ()
    related: tuple[Related, ...] = ()

    def shifted(self, distance: int) -> "Diagnostic":
        return replace(
            self,
            span=self.span.shifted(distance),
            fixes=tuple(fix.shifted(distance) for fix in self.fixes),
            related=tuple(each.moved_to(each.span.shifted(distance)) for each in self.related),
        )


def warning(span: Span, message: str, code: str, *fixes: Fix) -> Diagnostic:
    return Diagnostic(span, message, code, Severity.WARNING, fixes)


def hint(span: Span, message: str, code: str, *fixes: Fix) -> Diagnostic:
    return Diagnostic(span, message, code, Severity.HINT, fixes)
