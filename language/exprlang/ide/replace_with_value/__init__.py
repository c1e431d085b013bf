"""Replaces an expression with its value, written so that the code around it means the same."""

from collections.abc import Sequence
from itertools import islice, zip_longest

from exprlang.ide.analysis import Analysis
from exprlang.ide.expression_value import ExpressionValue, value_of
from exprlang.ide.fragments import fragment_at
from exprlang.ide.refusal import Refusal
from exprlang.ide.replace_with_value.values import constant_values, observed_values
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.budget import AT_A_GLANCE, ON_REQUEST
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import Value
from exprlang.syntax.ast import is_assigned
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.kinds import CALL, LITERAL
from exprlang.syntax.text import Span, TextEdit, abbreviate

# An editor asks for actions at each move of the caret, so only so much is looked at.
_MOST_CANDIDATES = 12
_LONGEST_CANDIDATE = 2_000
_LONGEST_RUN = 20_000  # characters


def replace_with_value(
    analysis: Analysis, span: Span, cancellation: Cancellation | None = None
) -> TextEdit | Refusal:
    """An empty span means the largest expression there that has a value. Raises Cancelled."""
    if analysis.is_too_large:
        return Refusal(TOO_LARGE)
    nodes = _expressions_at(analysis, span)
    if not nodes:
        return Refusal("Select one whole expression: this is not one as the code groups")
    outermost = reversed(nodes[-_MOST_CANDIDATES:])
    largest = next((node for node in outermost if not _obstacle(analysis, node)), nodes[0])
    result = _obstacle(analysis, largest) or _replacement(analysis, largest, cancellation)
    fix = replacement_fix(analysis, span) if isinstance(result, Refusal) and nodes[1:] else None
    return fix.edits[0] if fix else result


def _replacement(
    analysis: Analysis, node: Cursor, cancellation: Cancellation | None
) -> TextEdit | Refusal:
    values = constant_values(analysis, node, analysis.request_budget(ON_REQUEST, cancellation))
    if isinstance(values, Refusal) and analysis.language.is_worksheet:
        values = observed_values(analysis, node, analysis.request_budget(ON_REQUEST, cancellation))
    return values if isinstance(values, Refusal) else _edit_for(analysis, node, values)


def replacement_fix(analysis: Analysis, span: Span) -> Fix | None:
    """For the largest expression at the span that is constant, or was the same on every run."""
    for node in reversed(_expressions_at(analysis, span)[:_MOST_CANDIDATES]):
        is_dull = node.element.width > _LONGEST_CANDIDATE or node.kind == LITERAL
        if is_dull or _obstacle(analysis, node):
            continue
        # An example's values never cause an edit.
        is_worksheet = analysis.language.is_worksheet
        found = value_of(analysis, node) if is_worksheet else ExpressionValue(analysis.fold(node))
        last, first, runs, _ = found
        is_container = any(isinstance(value.data, list | dict) for value in last.values)
        # Writing out a constructor, or a table that is merely shown, is seldom wanted.
        if not last.values or (is_container and node.kind != CALL):
            continue
        values = constant_values(analysis, node, analysis.budget())
        seems_steady = runs and all(earlier == last.values for earlier in first)
        if isinstance(values, Refusal) and seems_steady and node.end <= _LONGEST_RUN:
            values = observed_values(analysis, node, analysis.budget(AT_A_GLANCE))
        if isinstance(values, Refusal):
            continue
        edit = _edit_for(analysis, node, values)
        if isinstance(edit, Refusal) or len(edit.text) > _LONGEST_CANDIDATE:
            return None
        return Fix(f"Replace with its value, `{abbreviate(edit.text)}`", (edit,))
    return None


def _expressions_at(analysis: Analysis, span: Span) -> list[Cursor]:
    """The selected expression, or those around the caret from the inside out."""
    kinds = analysis.language.expression_kinds
    if span.start < span.end:
        # The selection may begin or end with blanks and comments.
        parts = fragment_at(analysis, span).root.nodes
        code = Span(parts[0].start, parts[-1].end) if parts else span
        around = islice(analysis.root.covering(code).ancestors(), _MOST_CANDIDATES)
        return [node for node in around if node.kind in kinds and node.span == code][:1]
    token = analysis.root.token_at(span.start)
    if span.start == token.offset and (token.start > span.start or not token.text.isalnum()):
        token = analysis.root.token_at(max(span.start - 1, 0))
    found = []
    for node in token.ancestors():
        if node.kind in analysis.language.statement_kinds:
            break
        if node.kind in kinds and node.span.touches(span.start):
            found.append(node)
    return found


def _obstacle(analysis: Analysis, node: Cursor) -> Refusal | None:
    """What rules a replacement out, whatever the value is."""
    if node.is_broken:
        return Refusal("This has a syntax error")
    if is_assigned(node, analysis.language.expression_kinds):
        return Refusal("This is assigned to here, so a value cannot stand in its place")
    if analysis.semantics.has_effects(node):
        return Refusal("This assigns to a variable, which its value would not do")
    return None


def _edit_for(analysis: Analysis, node: Cursor, values: Sequence[Value]) -> TextEdit | Refusal:
    values = values if analysis.language.keeps_all_values(node) else values[:1]
    if refusal := _why_unwritable(values):
        return refusal
    literals = [value.literal or "" for value in values]
    text = ", ".join(literals)
    if text == node.text:
        return Refusal("This is its own value already")
    # `1 - -2` is sound, but one slip away from a comment or a decrement.
    is_doubled = text[0] == "-" and analysis.text.endswith("-", 0, node.offset)
    spellings = [literals, [f"({literals[0]})", *literals[1:]]]
    for spelling in spellings[is_doubled:]:
        if _fits(analysis, node, spelling, values):
            return TextEdit(node.span, ", ".join(spelling))
    return Refusal(f"`{abbreviate(text)}` would mean something else in this place")


def _why_unwritable(values: Sequence[Value]) -> Refusal | None:
    if not values:
        return Refusal("This gives no value")
    for value in values:
        if value.literal is None:
            fault = "is too large or cyclic, so it" if value.is_cut else "has no literal, so it"
            return Refusal(f"`{abbreviate(value.text)}` {fault} cannot be written out")
    return None


def _fits(analysis: Analysis, node: Cursor, spelling: list[str], values: Sequence[Value]) -> bool:
    """Whether the literals read back as the values in the node's place, and change no grouping."""
    later = analysis.edited(TextEdit(node.span, ", ".join(spelling)))
    if len(later.parse.errors) > len(analysis.parse.errors):
        return False
    start = node.start
    for literal, value in zip(spelling, values, strict=True):
        written = _expression_at(later, Span(start, start + len(literal)))
        if written is None or (start == node.start and not _has_same_place(node, written)):
            return False
        # A literal may lean on a name, like `math.huge`, which the file is free to redefine.
        read = constant_values(later, written, later.budget())
        spelt = [] if isinstance(read, Refusal) else [(each.text, each.literal) for each in read]
        if spelt != [(value.text, value.literal)]:
            return False
        start += len(literal) + len(", ")
    return True


def _expression_at(analysis: Analysis, span: Span) -> Cursor | None:
    kinds = analysis.language.expression_kinds
    found = next((n for n in analysis.root.covering(span).ancestors() if n.kind in kinds), None)
    return found if found and found.span == span and not found.is_broken else None


def _has_same_place(node: Cursor, written: Cursor) -> bool:
    pairs = islice(zip_longest(node.ancestors(), written.ancestors()), 1, None)
    return all(old and new and (old.kind, old.start) == (new.kind, new.start) for old, new in pairs)
