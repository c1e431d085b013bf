"""Finds the value that may stand for an expression: it always has it, and does nothing else."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from exprlang.ide import worksheet
from exprlang.ide.analysis import Analysis
from exprlang.ide.fragments import fragment_at
from exprlang.ide.recording import place_of, raws_of
from exprlang.ide.refusal import Refusal
from exprlang.runtime.budget import Budget
from exprlang.runtime.interpreter import Outcome, attempt
from exprlang.runtime.interruption import Interruption, Unknown
from exprlang.runtime.observer import EnterHook, Observer, Pause, Raw, ValueHook
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import FULL, Container, Value
from exprlang.semantics.symbols import SymbolKind
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER

Values = tuple[Value, ...]

_HAS_EFFECTS = Refusal("This prints, assigns or changes something, which its value would not do")
_IS_SHARED = Refusal("Other code may hold this very table, and a copy would be another")
_VARIES = Refusal("This runs several times, with different values")
_HOLD_NO_TABLES = (SymbolKind.BUILTIN, SymbolKind.CONSTANT, SymbolKind.FIELD)


def constant_values(analysis: Analysis, node: Cursor, budget: Budget) -> Values | Refusal:
    """Those that folding gives, which hold in any run."""
    if analysis.semantics.has_effects(node):
        return _HAS_EFFECTS
    raws: list[Raw] = []

    def fold() -> Sequence[Raw]:
        raws.extend(analysis.semantics.fold(node, sandbox))
        return raws

    sandbox = Sandbox(analysis.host, budget, is_folding=True)
    budget.extend_for(node.element.width)
    outcome = attempt(sandbox, node.span, fold, partial(analysis.language.show, size=FULL))
    if refusal := _why_unsure(outcome):
        return refusal
    if any(map(analysis.language.is_mutable, raws)) and not _is_only_shown(node):
        names = (token for token in node.tokens() if token.kind == IDENTIFIER)
        symbols = map(analysis.semantics.symbol_at, names)
        is_new = all(symbol and symbol.kind in _HOLD_NO_TABLES for symbol in symbols)
        if not is_new or _shares_tables(analysis, raws):
            return _IS_SHARED
    return outcome.values


def observed_values(analysis: Analysis, node: Cursor, budget: Budget) -> Values | Refusal:
    """Those that it had each time in a run of its worksheet."""
    entry = entry_of(node)
    if entry is None or analysis.semantics.is_in_function(node):
        return Refusal("This is not constant, so another call may give it another value")
    watch = _Watch(analysis, node)
    interpreter = analysis.interpreter(budget, watch)
    try:
        entries = analysis.root.nodes[: entry.index + 1]
        *_, (_, outcome) = worksheet.results_of(analysis.file, interpreter, entries)
    except _Refused as refused:
        return refused.refusal
    return _why_unsure(outcome) or watch.result()


def _why_unsure(outcome: Outcome) -> Refusal | None:
    if outcome.stop:
        return _why_stopped(outcome.stop)
    if outcome.caveats:
        return Refusal(f"The value may differ: {min(outcome.caveats).text}")
    return None


def _why_stopped(stop: Interruption) -> Refusal:
    lead = "The value is not known" if isinstance(stop, Unknown) else "This has no value"
    return Refusal(f"{lead}: {stop.message}")


def _is_only_shown(node: Cursor) -> bool:
    entry = entry_of(node)
    return entry is not None and [part.span for part in entry.nodes] == [node.span]


def _shares_tables(analysis: Analysis, raws: Sequence[Raw]) -> bool:
    """Whether one is reached twice. What is too large to be written out is not looked at."""
    seen: dict[int, Raw] = {}
    pending = list(raws)
    while pending and len(seen) <= 2 * FULL.items:
        raw = pending.pop()
        if analysis.language.is_mutable(raw):
            if id(raw) in seen:
                return True
            seen[id(raw)] = raw
            pending += _contents(analysis, raw)
    return False


def _contents(analysis: Analysis, raw: Raw) -> Iterator[Raw]:
    described = analysis.language.describe(raw, 0)
    return (item.value for item in (described.items if isinstance(described, Container) else ()))


class _Refused(Exception):
    def __init__(self, refusal: Refusal) -> None:
        self.refusal = refusal


class _Watch(Observer):
    """Ends the run as soon as the expression shows that no value can stand for it."""

    def __init__(self, analysis: Analysis, node: Cursor) -> None:
        self._analysis = analysis
        self._node = node
        kinds = analysis.language.expression_kinds
        self._around = {place_of(n): n.element for n in node.ancestors() if n.kind in kinds}
        # Where one around it gave no known value, it may have been passed over.
        self._open: Counter[object] = Counter()
        self._pause: Pause | None = None
        self._values: Values | None = None

    def result(self) -> Values | Refusal:
        if any(self._open.values()):
            return Refusal("The value is not known each time that this may run")
        return Refusal("This does not run") if self._values is None else self._values

    def on_enter(self, node: Cursor) -> EnterHook | None:
        return partial(self._before, node.element) if self._is_watched(node) else None

    def on_value(self, node: Cursor) -> ValueHook | None:
        return partial(self._after, node.element) if self._is_watched(node) else None

    def _is_watched(self, node: Cursor) -> bool:
        return self._around.get(place_of(node)) is node.element

    def _before(self, element: object, pause: Pause) -> None:
        self._open[element] += 1
        if element is self._node.element:
            self._pause = pause
            if pause.may_have_effects():
                raise _Refused(_HAS_EFFECTS)

    def _after(self, element: object, observed: Raw) -> None:
        self._open[element] = max(self._open[element] - 1, 0)  # a target has no enter hook
        raws = raws_of(observed)
        try:
            for raw in raws[:1]:
                self._analysis.language.describe(raw, 0)  # raises if it is not known
            if element is self._node.element and self._pause:
                self._take(raws, self._pause)
        except Interruption as stop:
            raise _Refused(_why_stopped(stop)) from None

    def _take(self, raws: Sequence[Raw], pause: Pause) -> None:
        analysis = self._analysis
        values = analysis.language.show(raws, FULL)
        if self._values is not None and values != self._values:
            raise _Refused(_VARIES)
        self._values = values
        if any(map(analysis.language.is_mutable, raws)) and not _is_only_shown(self._node):
            # It has no effects, so it can run again. A table that comes twice is not a new one.
            again = pause.run(fragment_at(analysis, self._node.span).root)
            if _shares_tables(analysis, [*raws, *again]):
                raise _Refused(_IS_SHARED)
