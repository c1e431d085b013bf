"""The public functions. They return types of their own, so that all else is free to change.

`language` is `lua`, `luaexpr`, `luaxp` or `liteexpr`; by default the first that has the `dialect`.
Offsets count characters. A wrong argument raises ValueError; wrong code never raises.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from exprlang.ide import evaluation
from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.host import Host
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import apply_edits
from exprlang.syntax.tree import source_of


class Node:
    """A node or a token of a syntax tree. `str` of the root is the whole source."""

    __slots__ = ("_cursor",)

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor

    def __repr__(self) -> str:
        return f"<Node {self._cursor!r}>"

    def __str__(self) -> str:
        """Its source, with the white space and comments before it."""
        return source_of(self._cursor.element)

    @property
    def kind(self) -> str:
        return self._cursor.kind

    @property
    def start(self) -> int:
        return self._cursor.start

    @property
    def end(self) -> int:
        return self._cursor.end

    @property
    def children(self) -> list["Node"]:
        return [Node(child) for child in self._cursor.children]

    @property
    def has_errors(self) -> bool:
        return self._cursor.is_broken


@dataclass(frozen=True)
class Diagnostic:
    code: str
    severity: str  # "error", "warning" or "hint"
    message: str
    start: int
    end: int


@dataclass(frozen=True)
class Value:
    type: str  # the language's own word
    text: str  # as a literal of the language
    data: Any  # as plain JSON


@dataclass(frozen=True)
class Evaluation:
    status: Literal["ok", "error", "unknown", "limit"]  # of the first entry that did not finish
    values: tuple[Value, ...]  # of the last entry
    output: str
    message: str | None  # why the status is not "ok"
    notes: tuple[str, ...]  # why the real runtime might give other values


def parse(text: str, *, language: str | None = None, dialect: str | None = None) -> Node:
    analysis = _analysis(text, language, dialect)
    if analysis.is_too_large:
        raise ValueError(TOO_LARGE)
    return Node(analysis.root)


def check(
    text: str,
    *,
    language: str | None = None,
    dialect: str | None = None,
    context: Mapping[str, Any] | None = None,
) -> list[Diagnostic]:
    from exprlang.ide.diagnostics import diagnostics

    found = diagnostics(_analysis(text, language, dialect, context))
    return [Diagnostic(d.code, d.severity.name.lower(), d.message, *d.span) for d in found]


def evaluate(
    text: str, *, dialect: str = "lua5.4", context: Mapping[str, Any] | None = None
) -> Evaluation:
    """Runs an expression, or a worksheet's entries, in the sandbox."""
    language = registry.for_expressions(dialect).id
    outcome = evaluation.evaluate(_analysis(text, language, dialect, context))
    return Evaluation(
        outcome.status,
        tuple(Value(value.type, value.text, value.data) for value in outcome.values),
        outcome.output,
        outcome.stop.message if outcome.stop else None,
        outcome.notes,
    )


def format(
    text: str, *, language: str | None = None, dialect: str | None = None, line_width: int = 100
) -> str:
    """A statement with a syntax error stays as it is."""
    from exprlang.ide.formatting import FormatRefused, format_document
    from exprlang.layout import Style

    try:
        edits = format_document(_analysis(text, language, dialect), Style(line_width))
    except FormatRefused as refusal:
        raise ValueError(str(refusal)) from None
    return apply_edits(text, edits)


def _analysis(
    text: str, language: str | None, dialect: str | None, context: Mapping[str, Any] | None = None
) -> Analysis:
    file_type = registry.for_files(dialect) if language is None else registry.by_id(language)
    if file_type is None:
        known = ", ".join(type.id for type in registry.FILE_TYPES)
        raise ValueError(f"Unknown language {language!r}; the languages are {known}")
    if dialect not in (None, *file_type.dialects.values()):
        raise ValueError(f"The language {language!r} has no dialect {dialect!r}")
    try:
        variables = None if context is None else json.loads(json.dumps(dict(context)))
    except TypeError as error:
        raise ValueError(f"The context is not JSON data: {error}") from None
    return Analysis.of(file_type.language(dialect), text, Host(variables), is_live=False)
