"""Replaces an expression with its value, written so that the code around it means the same."""

from collections.abc import Sequence
from itertools import islice, zip_longest
from threading import Event

from exprlang.ide.analysis import TOO_LARGE, Analysis
from exprlang.ide.evaluation import evaluate, fragment_at
from exprlang.ide.refusal import Refusal
from exprlang.ide.targets import assigns, is_assigned
from exprlang.ide.values import History, history_of
from exprlang.runtime.budget import ON_REQUEST
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.value import Value
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.kinds import CALL, LITERAL
from exprlang.syntax.text import Span, TextEdit, abbreviate

# An editor asks for actions at each move of the caret, so only so much is looked at.
_MOST_CANDIDATES = 12
_LONGEST_CANDIDATE = 2_000
_GLANCE_SECONDS = 0.1


def replace_with_value(
    analysis: Analysis, span: Span, stop: Event | None = None
) -> TextEdit | Refusal:
    """An empty span means the largest expression there that has a value. Raises Cancelled."""
    if analysis.is_too_large:
        return Refusal(TOO_LARGE)
    nodes = _expressions_at(analysis, span)
    if not nodes:
        return Refusal("Select one whole expression: this is not one as the code groups")
    outermost = reversed(nodes[-_MOST_CANDIDATES:])
    largest = next((node for node in outermost if not _obstacle(analysis, node)), nodes[0])
    result = _replacement(analysis, largest, stop)
    fix = replacement_fix(analysis, span) if isinstance(result, Refusal) and nodes[1:] else None
    return fix.edits[0] if fix else result


def _replacement(analysis: Analysis, node: Cursor, stop: Event | None) -> TextEdit | Refusal:
    if obstacle := _obstacle(analysis, node):
        return obstacle
    if analysis.language.is_run and _has_varied(history_of(analysis, node)):
        return Refusal("This ran several times, with different values")
    edit = _edit_for(analysis, node, evaluate(analysis, node.span, stop))
    if isinstance(edit, TextEdit) and not _keeps_effects(analysis, node, edit, ON_REQUEST.seconds):
        return Refusal("This may change what later code reads, which its value would not do")
    return edit


def replacement_fix(analysis: Analysis, span: Span) -> Fix | None:
    """For the largest expression at the span that is constant, or was the same on every run."""
    for node in reversed(_expressions_at(analysis, span)[:_MOST_CANDIDATES]):
        if node.element.width > _LONGEST_CANDIDATE or node.kind == LITERAL:
            continue
        outcome = None if _obstacle(analysis, node) else _steady_outcome(analysis, node)
        if outcome is None:
            continue
        # A copy of a table is not that table, and only a call is likely to have made a new one.
        if node.kind != CALL and any(_is_container(value) for value in outcome.values):
            continue
        edit = _edit_for(analysis, node, outcome)
        if isinstance(edit, Refusal) or not _keeps_effects(analysis, node, edit, _GLANCE_SECONDS):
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
    if is_assigned(analysis.language, node):
        return Refusal("This is assigned to here, so a value cannot stand in its place")
    kinds = analysis.language.expression_kinds
    if any(assigns(part) and part.parent and part.parent.kind in kinds for part in node.walk()):
        return Refusal("This assigns to a variable, which its value would not do")
    return None


def _steady_outcome(analysis: Analysis, node: Cursor) -> Outcome | None:
    outcome = analysis.fold(node)
    if outcome.stop and analysis.language.is_run:
        history = history_of(analysis, node)
        is_all_seen = history.runs <= len(history.first) + 1
        if is_all_seen and not _has_varied(history):
            outcome = history.last
    return None if outcome.stop or outcome.caveats else outcome


def _keeps_effects(analysis: Analysis, node: Cursor, edit: TextEdit, seconds: float) -> bool:
    """Whether a worksheet, within that time, comes to the same without the node's calls."""
    runs_a_call = analysis.language.is_run and any(part.kind == CALL for part in node.walk())
    if not (runs_a_call and analysis.fold(node).stop):
        return True
    later = analysis.edited(edit)
    try:
        if not all(each.sheet.reaches(None, seconds) for each in (analysis, later)):
            return False
        pairs = zip(analysis.sheet.results(), later.sheet.results(), strict=False)
        return all(
            (old.status, old.values, old.output) == (new.status, new.values, new.output)
            for (entry, old), (_, new) in pairs
            if entry.start > node.start and not old.is_volatile
        )
    finally:
        later.cancel()


def _has_varied(history: History) -> bool:
    return any(values != history.last.values for values in history.first)


def _is_container(value: Value) -> bool:
    return isinstance(value.data, list | dict)


def _edit_for(analysis: Analysis, node: Cursor, outcome: Outcome) -> TextEdit | Refusal:
    values = outcome.values if analysis.language.keeps_all_values(node) else outcome.values[:1]
    if refusal := _why_unwritable(outcome, values):
        return refusal
    literals = [value.literal or "" for value in values]
    text = ", ".join(literals)
    if text == node.text:
        return Refusal("This is its own value already")
    # `1 - -2` is sound, but one slip away from a comment or a decrement.
    is_doubled = text[0] == "-" and analysis.text.endswith("-", 0, node.offset)
    spellings = [literals, [f"({literals[0]})", *literals[1:]]]
    for spelling in spellings[is_doubled:]:
        edit = TextEdit(node.span, ", ".join(spelling))
        if _fits(analysis, node, edit, values[0], len(spelling[0])):
            return edit
    return Refusal(f"`{abbreviate(text)}` would mean something else in this place")


def _why_unwritable(outcome: Outcome, values: Sequence[Value]) -> Refusal | None:
    if isinstance(outcome.stop, Unknown):
        return Refusal(f"The value is not known: {outcome.stop.message}")
    if outcome.stop:
        return Refusal(f"This has no value: {outcome.stop.message}")
    if volatile := [caveat.text for caveat in sorted(outcome.caveats) if caveat.is_volatile]:
        return Refusal(f"The value changes from run to run: {volatile[0]}")
    if not values:
        return Refusal("This gives no value")
    if outcome.output:
        return Refusal("This prints, which its value would not do")
    for value in values:
        if value.literal is None:
            fault = "is too large or cyclic, so it" if value.is_cut else "has no literal, so it"
            return Refusal(f"`{abbreviate(value.text)}` {fault} cannot be written out")
    return None


def _fits(analysis: Analysis, node: Cursor, edit: TextEdit, first: Value, width: int) -> bool:
    """Whether the first value's text parses in the node's place, with all around it as it was."""
    later = analysis.edited(edit)
    if len(later.parse.errors) > len(analysis.parse.errors):
        return False
    span = Span(node.start, node.start + width)
    kinds = analysis.language.expression_kinds
    written = next((n for n in later.root.covering(span).ancestors() if n.kind in kinds), None)
    if written is None or written.span != span or written.is_broken:
        return False
    for old, new in islice(zip_longest(node.ancestors(), written.ancestors()), 1, None):
        if old is None or new is None or (old.kind, old.start) != (new.kind, new.start):
            return False
    if _is_container(first):
        return True
    # A literal may lean on a name, like `math.huge`, which the file is free to redefine.
    return [value.literal for value in later.fold(written).values] == [first.literal]
