"""Shows an expression being reduced, one step a line."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.evaluation import evaluate_fragment
from exprlang.ide.fragments import fragment_at
from exprlang.ide.markup import printable
from exprlang.ide.recording import raws_of
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import CUT, Value, join_texts
from exprlang.syntax import ast
from exprlang.syntax.ast import is_assigned
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, BINARY, CALL, LITERAL, PARENTHESIZED
from exprlang.syntax.text import Span, TextEdit, abbreviate, apply_edits

_MOST_EVENTS = 600
_LINE_WIDTH = 200
_VALUE_WIDTH = 60
_NOTE_COLUMN = 64


class Explanation(NamedTuple):
    text: str
    outcome: Outcome


class _Event(NamedTuple):
    """An expression got its values."""

    node: Cursor
    values: tuple[Value, ...] | None  # None: they cannot be shown
    is_mutable: bool
    notes: Sequence[str]


class _Step(NamedTuple):
    text: str
    notes: Sequence[str] = ()


def explain(
    analysis: Analysis, span: Span | None, cancellation: Cancellation | None = None
) -> Explanation:
    """An empty span means the entry or expression there, and none the file's last entry."""
    if analysis.is_too_large:
        return Explanation(TOO_LARGE, Outcome(stop=Limit(TOO_LARGE)))
    if span is None:
        entries = analysis.root.nodes
        span = entries[-1].span if entries else Span(0, 0)
    fragment = fragment_at(analysis, span)
    watcher = _Watcher(analysis, fragment.root)
    outcome = evaluate_fragment(analysis, fragment, watcher, cancellation)
    steps = list(_reductions(analysis, fragment.root, watcher))
    result = abbreviate(join_texts(outcome.values), _LINE_WIDTH)
    if watcher.is_full:
        steps.append(_Step(CUT))
    if outcome.values and not outcome.stop and not steps[-1].text.endswith(result):
        steps.append(_Step(result))
    lines = [*_lay_out(steps, analysis.language.line_comment), *_afterword(outcome)]
    return Explanation("\n".join(map(printable, lines)), outcome)


class _Watcher(Observer):
    def __init__(self, analysis: Analysis, root: Cursor) -> None:
        self._analysis = analysis
        self._own = {id(cursor.element) for cursor in root.walk()}
        self._latest: dict[Span, Raw] = {}
        self.events: list[_Event] = []
        self.visits: Counter[Span] = Counter()
        self.is_full = False

    def on_value(self, node: Cursor) -> ValueHook | None:
        return partial(self._note, node) if id(node.element) in self._own else None

    def _note(self, node: Cursor, observed: Raw) -> None:
        self.visits[node.span] += 1
        self.is_full = self.is_full or len(self.events) >= _MOST_EVENTS
        if self.is_full or self.visits[node.span] > 1:
            return
        raws = raws_of(observed)
        try:
            values = self._analysis.language.show(raws)
        except Unknown:
            values = None
        is_mutable = any(map(self._analysis.language.is_mutable, raws))
        self.events.append(_Event(node, values, is_mutable, self._notes_on(node)))
        if raws:
            self._latest[node.span] = raws[0]

    def _notes_on(self, node: Cursor) -> Sequence[str]:
        language = self._analysis.language
        if node.kind not in language.operator_kinds and node.kind != CALL:
            return ()
        holder = node.find(ARGUMENTS) or node
        operands = [child for child in holder.nodes if child.kind in language.expression_kinds]
        if skipped := [operand for operand in operands if operand.span not in self.visits]:
            quoted = " and ".join(f"`{abbreviate(operand.text)}`" for operand in skipped[:3])
            cause = "short circuit: " if node.kind == BINARY else ""
            return [f"{cause}{quoted} {'are' if skipped[1:] else 'is'} not evaluated"]
        if all(operand.span in self._latest for operand in operands):
            return language.coercions(node, [self._latest[operand.span] for operand in operands])
        return ()


def _reductions(analysis: Analysis, root: Cursor, watcher: _Watcher) -> Iterator[_Step]:
    whole = Span(root.start, ast.Root(root).end_of_file.offset) if root.nodes else Span(0, 0)
    source = _without_comments(root, whole)
    edits: list[TextEdit] = []
    line = _rendered(source, whole, edits)
    yield _Step(line)
    for event in watcher.events:
        is_repeated = watcher.visits[event.node.span] > 1
        is_fixed = is_repeated or is_assigned(event.node, analysis.language.expression_kinds)
        edit = None if is_fixed else _reduction(analysis, event)
        if edit is None or any(earlier.span.covers(edit.span) for earlier in edits):
            continue
        edits = [*(earlier for earlier in edits if not edit.span.covers(earlier.span)), edit]
        before, line = line, _rendered(source, whole, edits)
        if event.notes or line.replace(" ", "") != before.replace(" ", ""):
            yield _Step(line, event.notes)


def _reduction(analysis: Analysis, event: _Event) -> TextEdit | None:
    node, values, parent = event.node, event.values, event.node.parent
    if not values or node.kind in (LITERAL, PARENTHESIZED, *analysis.language.binding_kinds):
        return None
    if parent and (parent.find("++") or parent.find("--")):
        return None
    text = join_texts(values)
    is_receiver = ast.Access.receiver.owner(node) or ast.Call.callee.owner(node)
    if any(value.literal is None for value in values) or text == node.text:
        return None
    if event.is_mutable and (is_receiver or len(text) > _VALUE_WIDTH):
        return None
    while node.parent and node.parent.kind == PARENTHESIZED:
        node, text = node.parent, values[0].text
    holder = node.parent.kind if node.parent else None
    if holder in analysis.language.operator_kinds:
        text = f"({values[0].text})" if text.startswith("-") else values[0].text
    elif node.kind == PARENTHESIZED and node.parent and _is_prefix(node, node.parent):
        text = f"({text})"
    return TextEdit(node.span, abbreviate(text, _VALUE_WIDTH))


def _is_prefix(node: Cursor, whole: Cursor) -> bool:
    return node.start == whole.start and node.end < whole.end


def _without_comments(root: Cursor, whole: Span) -> str:
    """The text of `whole`, with NUL in place of each character between tokens."""
    pieces = ["\0" * (t.start - t.offset) + t.text for t in root.tokens() if t.start < whole.end]
    return "".join(pieces)[whole.start - root.offset :]


def _rendered(source: str, whole: Span, edits: list[TextEdit]) -> str:
    local = [edit._replace(span=edit.span.shifted(-whole.start)) for edit in edits]
    text = apply_edits(source, local)[: 20 * _LINE_WIDTH]
    return abbreviate(printable(" ".join(filter(None, text.split("\0")))), _LINE_WIDTH)


def _lay_out(steps: list[_Step], comment: str) -> Iterator[str]:
    column = min(max((len(step.text) for step in steps if step.notes), default=0), _NOTE_COLUMN)
    for index, (text, notes) in enumerate(steps):
        noted = f"{text:{column}}  {comment} {'; '.join(notes)}" if notes else text
        yield f"{'=' if index else ' '} {noted}"


def _afterword(outcome: Outcome) -> Iterator[str]:
    if stop := outcome.stop:
        lead = "Fails: " if isinstance(stop, Failure) else "No value: " * isinstance(stop, Unknown)
        yield lead + stop.message
    yield from outcome.notes
    yield from (f"Printed: {line}" for line in outcome.output.splitlines()[:_MOST_EVENTS])
