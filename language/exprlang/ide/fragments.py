"""The code that a selection or a caret stands for."""

from collections.abc import Sequence
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.syntax import ast
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import CALL, IDENTIFIER, STRING
from exprlang.syntax.text import Span


class Fragment(NamedTuple):
    """A part of the document, parsed on its own."""

    root: Cursor  # at its place in the document
    errors: Sequence[Diagnostic]
    span: Span
    runs_files: bool = True  # in a program: the file itself, and its modules


def fragment_at(analysis: Analysis, span: Span) -> Fragment:
    if span.start == span.end:
        span = _span_at_caret(analysis, span.start)
    span = _with_receiver(analysis, _without_prompt(analysis, span))
    parsed = analysis.language.parse_fragment(span.of(analysis.text))
    errors = [error.shifted(span.start) for error in parsed.errors]
    return Fragment(Cursor(parsed.tree, span.start), errors, span)


def token_at(analysis: Analysis, offset: int) -> Cursor:
    """In a string of code, the one inside. In a comment, the one after it."""
    token = analysis.parse.root_at(offset).token_at(offset)
    if token.kind == STRING and offset > token.start:
        return (analysis.semantics.embedded(token) or token).token_at(offset)
    return token


def _without_prompt(analysis: Analysis, span: Span) -> Span:
    """A selection of an example's whole line means its code."""
    line = analysis.lines.span_of(analysis.lines.line_of(span.start))
    example = analysis.parse.examples.at(line.end)
    if example is None or analysis.text[line.end : span.end].strip():
        return span
    return (
        Span(example.code.start, span.end) if span.start < example.code.start < span.end else span
    )


def _with_receiver(analysis: Analysis, span: Span) -> Span:
    """A selection that starts at the `b` of `a.b` or `a:b()` means that field, not a variable."""
    name = token_at(analysis, span.start)
    access, selected = name.parent, span.of(analysis.text)
    starts_there = span.start + len(selected) - len(selected.lstrip()) == name.start
    if not (access and starts_there and name.kind == IDENTIFIER and ast.is_key(name)):
        return span
    if ast.opener_of(access.element):  # it has no receiver
        return span
    is_method = access.kind not in analysis.language.expression_kinds
    whole = access.parent if is_method and access.parent and access.parent.kind == CALL else access
    return Span(access.start, max(span.end, whole.end))


def _span_at_caret(analysis: Analysis, offset: int) -> Span:
    """The entry on the caret's line, or the largest expression at the caret."""
    language, lines = analysis.language, analysis.lines
    line = lines.span_of(lines.line_of(offset))
    if example := analysis.parse.examples.at(line.end):
        return example.entry.span
    token = analysis.root.token_at(offset)
    if token.offset and (offset < token.start or offset == token.offset or not token.text):
        previous = analysis.root.token_at(token.offset - 1)
        is_on_its_line = lines.line_of(previous.end) == lines.line_of(offset)
        is_at_next = offset == token.start and token.text[:1].isalnum()
        token = previous if is_on_its_line and not is_at_next else token
    if entry := entry_of(token):
        is_on_edge_line = lines.line_of(offset) in map(lines.line_of, entry.span)
        is_near = entry.span.touches(offset) or is_on_edge_line
        return entry.span if is_near else Span(offset, offset)
    found = None
    for node in token.ancestors():
        if node.kind in language.statement_kinds:
            return (found or node).span
        found = node if node.kind in language.expression_kinds else found
    return found.span if found else Span(offset, offset)


def anchor_of(analysis: Analysis, offset: int) -> Cursor:
    """The expression or statement that is about to run when evaluation has come to `offset`."""
    token = token_at(analysis, offset)
    kinds = analysis.language.expression_kinds | analysis.language.statement_kinds
    nodes = (node for node in token.ancestors() if node.kind in kinds)
    anchor = next(nodes, token)
    for node in nodes:
        if node.start != anchor.start:
            break
        anchor = node
    return anchor
