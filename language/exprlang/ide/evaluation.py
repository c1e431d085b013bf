"""Evaluates a selection, the code at the caret, or a whole file, on request."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.expression_value import value_of
from exprlang.ide.recording import place_of
from exprlang.project.queries import TOO_LARGE
from exprlang.runtime.budget import ON_REQUEST, Allowance, Budget
from exprlang.runtime.interpreter import BrokenCode, Outcome, attempt
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import EnterHook, FragmentRunner, Observer, Pause, ValueHook
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.value import FULL
from exprlang.syntax import ast
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import CALL, IDENTIFIER, STRING
from exprlang.syntax.text import Span, abbreviate


class Fragment(NamedTuple):
    """A part of the document, parsed on its own."""

    root: Cursor  # at its place in the document
    errors: Sequence[Diagnostic]
    span: Span
    loads_modules: bool = True  # in a program; a worksheet's run always does


def evaluate(
    analysis: Analysis,
    span: Span | None = None,
    cancellation: Cancellation | None = None,
    allowance: Allowance = ON_REQUEST,
) -> Outcome:
    """An empty span means the entry or expression there, and none the whole file."""
    if analysis.is_too_large:
        return Outcome(stop=Limit(TOO_LARGE, Span(0, 0)))
    if span is None and analysis.language.is_worksheet:
        entries = analysis.root.nodes
        if not entries and not analysis.parse.errors:
            return Outcome(analysis.language.show(analysis.language.empty_file_values))
        budget = analysis.request_budget(allowance, cancellation)
        interpreter = analysis.interpreter(budget)
        results = worksheet.results_of(analysis.file, interpreter, entries, last_in_full=True)
        return _combined(results, analysis.parse.errors)
    fragment = fragment_at(analysis, span or Span(0, len(analysis.text)))
    return evaluate_fragment(analysis, fragment, Observer(), cancellation, allowance)


def fragment_at(analysis: Analysis, span: Span) -> Fragment:
    if span.start == span.end:
        span = _span_at_caret(analysis, span.start)
    span = _with_receiver(analysis, span)
    parsed = analysis.language.parse_fragment(span.of(analysis.text))
    errors = [error.shifted(span.start) for error in parsed.errors]
    return Fragment(Cursor(parsed.tree, span.start), errors, span)


def evaluate_fragment(
    analysis: Analysis,
    fragment: Fragment,
    observer: Observer,
    cancellation: Cancellation | None = None,
    allowance: Allowance = ON_REQUEST,
) -> Outcome:
    """Runs it with the variables as they stand at its place."""
    budget = partial(analysis.request_budget, allowance, cancellation)
    request = _Request(analysis, fragment, observer, budget)
    return _of_bare_name(analysis, fragment.span) or request.outcome()


def _of_bare_name(analysis: Analysis, span: Span) -> Outcome | None:
    """A name that is declared there, or is a key or a label, is not the variable of that name."""
    name, language = _token_at(analysis, span.start), analysis.language
    is_alone = span.covers(name.span) and span.of(analysis.text).strip() == name.text
    if not (is_alone and name.kind == IDENTIFIER and name.parent):
        return None
    if name.parent.kind in language.binding_kinds:
        return value_of(analysis, name.parent).last
    reason = Unknown(f"`{abbreviate(name.text)}` is no variable here", name.span)
    return None if name.parent.kind in language.expression_kinds else Outcome(stop=reason)


def _token_at(analysis: Analysis, offset: int) -> Cursor:
    """In a string of code, the one inside. In a comment, the one after it."""
    token = analysis.root.token_at(offset)
    if token.kind == STRING and offset > token.start:
        return (analysis.semantics.embedded(token) or token).token_at(offset)
    return token


def _with_receiver(analysis: Analysis, span: Span) -> Span:
    """A selection that starts at the `b` of `a.b` or `a:b()` means that field, not a variable."""
    name = _token_at(analysis, span.start)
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


def _combined(results: Iterable[worksheet.Result], errors: Sequence[Diagnostic]) -> Outcome:
    """The last entry's values, the first interruption, and all the output."""
    last, stop, output = Outcome(), None, []
    for _, last in results:
        stop = stop or last.stop
        output.append(last.output)
    if errors and (stop is None or isinstance(stop, BrokenCode)):
        stop = Failure(errors[0].message, errors[0].span)
    return replace(last, stop=stop, output="".join(output))


class _Reached(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class _Checkpoint(Observer):
    """Counts the times that evaluation comes to a node, and may act on one of them."""

    def __init__(self, node: Cursor, value_hooks: Observer) -> None:
        self._place = place_of(node)
        self._inner = value_hooks
        self.visits = 0
        self.actions: dict[int, EnterHook] = {}  # by the number of the visit

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._inner.on_value(node)

    def on_enter(self, node: Cursor) -> EnterHook | None:
        return self._visit if place_of(node) == self._place else None

    def _visit(self, pause: Pause) -> None:
        self.visits += 1
        if action := self.actions.pop(self.visits, None):
            action(pause)


class _Request:
    def __init__(
        self, analysis: Analysis, fragment: Fragment, observer: Observer, budget: partial[Budget]
    ) -> None:
        self._analysis = analysis
        self._fragment = fragment
        self._observer = observer
        self._budget = budget
        self._show = partial(analysis.language.show, size=FULL)
        self._anchor = _anchor(analysis, fragment.root.start)

    def outcome(self) -> Outcome:
        analysis, errors = self._analysis, self._fragment.errors
        entry = entry_of(self._anchor) if analysis.language.is_worksheet else None
        if entry and self._fragment.root.start <= entry.start:
            return self._at_top_level(entry, is_inside=False)
        if errors:
            return Outcome(stop=Failure(errors[0].message, errors[0].span))
        if not self._fragment.root.nodes:
            return Outcome()
        if entry and (reached := self._at_last_visit(entry)):
            return reached
        if entry and analysis.semantics.is_top_level(self._anchor):
            return self._at_top_level(entry, is_inside=True)
        sandbox = analysis.sandbox(self._budget(), self._observer)
        sandbox.modules = sandbox.modules if self._fragment.loads_modules else Modules()
        run = partial(analysis.semantics.run_fragment, place=self._anchor, sandbox=sandbox)
        return self._attempt(sandbox, run)

    def _at_top_level(self, entry: Cursor, *, is_inside: bool) -> Outcome:
        analysis = self._analysis
        interpreter = analysis.interpreter(self._budget(), self._observer)
        earlier = analysis.root.nodes[: entry.index]
        for _ in worksheet.results_of(analysis.file, interpreter, earlier):
            pass
        if is_inside:
            interpreter.invalidate(entry, "the entry around the selection")
        entries = self._fragment.root.nodes
        results = worksheet.results_of(analysis.file, interpreter, entries, last_in_full=True)
        return _combined(results, self._fragment.errors)

    def _at_last_visit(self, entry: Cursor) -> Outcome | None:
        """One run counts how often the place is reached, and a second stops there."""
        analysis = self._analysis
        end = entry.index + 1 if analysis.semantics.is_top_level(self._anchor) else None
        counter = _Checkpoint(self._anchor, Observer())
        counting = analysis.interpreter(self._budget(), counter)
        results, visits = [], 0
        for result in worksheet.results_of(analysis.file, counting, analysis.root.nodes[:end]):
            results.append(result)
            visits += 0 if result.outcome.status == "limit" else counter.visits
            counter.visits = 0
        if not visits:
            return None
        checkpoint = _Checkpoint(self._anchor, self._observer)
        stopping = analysis.interpreter(self._budget(), checkpoint)
        checkpoint.actions[visits] = partial(self._run_and_stop, stopping.sandbox)
        try:
            worksheet.replay(analysis.file, stopping, results)
        except _Reached as reached:
            return reached.outcome
        return None

    def _run_and_stop(self, sandbox: Sandbox, pause: Pause) -> None:
        sandbox.take_output()
        raise _Reached(self._attempt(sandbox, pause.run))

    def _attempt(self, sandbox: Sandbox, run: FragmentRunner) -> Outcome:
        root, span = self._fragment.root, self._fragment.span
        sandbox.budget.extend_for(root.element.width)
        return attempt(sandbox, span, partial(run, root), self._show)


def _anchor(analysis: Analysis, offset: int) -> Cursor:
    """The expression or statement that is about to run when evaluation has come to `offset`."""
    token = _token_at(analysis, offset)
    kinds = analysis.language.expression_kinds | analysis.language.statement_kinds
    nodes = (node for node in token.ancestors() if node.kind in kinds)
    anchor = next(nodes, token)
    for node in nodes:
        if node.start != anchor.start:
            break
        anchor = node
    return anchor
