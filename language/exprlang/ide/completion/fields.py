"""The fields that the value of some code has at its place, for completion to offer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from exprlang.ide.analysis import Analysis
from exprlang.ide.evaluation import evaluate_fragment
from exprlang.ide.fragments import Fragment, fragment_at
from exprlang.ide.recording import raws_of
from exprlang.runtime.budget import Allowance
from exprlang.runtime.interruption import Interruption, UnknownValue
from exprlang.runtime.observer import Observer, Raw, ValueHook
from exprlang.runtime.value import CUT, Container, DisplaySize, Value
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER
from exprlang.syntax.text import Span

# Somebody is waiting to type on, so a worksheet that spins gets little time.
_ALLOWANCE = Allowance(0.05, 256 << 20)
_GLIMPSE = DisplaySize(6, 60)

Glimpse: TypeAlias = Callable[[], Value | None]  # gives the start of a value, if that is known


def fields_of(analysis: Analysis, receiver: Span) -> Iterator[tuple[str, Glimpse]]:
    """Those whose keys are strings. There may be very many, so each is shown only on demand."""
    fragment = fragment_at(analysis, receiver)._replace(runs_files=False)
    if fragment.errors:
        return
    with suppress(Interruption):
        raw = _value_of(analysis, fragment)
        is_exact = raw is not None
        # If the place is never reached, it likely has the fields from before, but not their values.
        if not is_exact and (earlier := _before_its_entry(analysis, fragment)):
            raw = _value_of(analysis, earlier)
        described = None if raw is None else analysis.language.describe(raw, _GLIMPSE.characters)
        for item in described.items if isinstance(described, Container) else ():
            if item.is_named and _is_faithful(item.key):
                yield item.key, partial(_glimpse, analysis, item.value) if is_exact else _no_glimpse


def _is_faithful(key: str) -> bool:
    """A key that was cut, or had bytes spelt out, would read another field."""
    return not key.endswith(CUT) and "\\x" not in key


def _no_glimpse() -> None:
    return None


def _glimpse(analysis: Analysis, raw: Raw) -> Value | None:
    try:
        return analysis.language.show([raw], _GLIMPSE)[0]
    except Interruption:
        return None


def _before_its_entry(analysis: Analysis, fragment: Fragment) -> Fragment | None:
    """The same code moved there, unless it has names that only the entry declares."""
    code = analysis.root.covering(fragment.span)
    entry = entry_of(code)
    if entry is None:
        return None
    for token in code.tokens():
        symbol = analysis.semantics.symbol_at(token) if token.kind == IDENTIFIER else None
        if symbol and symbol.declaration and entry.span.covers(symbol.declaration):
            return None
    return fragment._replace(root=Cursor(fragment.root.element, entry.start))


def _value_of(analysis: Analysis, fragment: Fragment) -> Raw:
    """None if it has no value."""
    kinds = analysis.language.expression_kinds
    expression = next((node for node in fragment.root.walk() if node.kind in kinds), None)
    if expression is None:
        return None
    try:
        evaluate_fragment(analysis, fragment, _Catcher(expression), allowance=_ALLOWANCE)
    except _Caught as caught:
        raw = next(iter(raws_of(caught.args[0])), None)
        return None if type(raw) is UnknownValue else raw
    return None


class _Caught(Exception):
    """Ends the run with a value, before anything can change it or spend time on showing it."""


class _Catcher(Observer):
    def __init__(self, expression: Cursor) -> None:
        self._element = expression.element

    def on_value(self, node: Cursor) -> ValueHook | None:
        return self._catch if node.element is self._element else None

    @staticmethod
    def _catch(observed: Raw) -> None:
        raise _Caught(observed)
