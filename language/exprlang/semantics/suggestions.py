"""Finds the name that a misspelt one was meant to be."""

from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from itertools import chain, islice
from typing import NamedTuple

from exprlang.runtime.budget import Budget
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import Span

_MOST_CANDIDATES = 2_000
_LONGEST_NAME = 100
_STEPS = 1_000
_MOST_COMPARISONS = 20_000


class Suggestion(NamedTuple):
    clause: str = ""  # the end of a message; empty if no name is close
    fixes: tuple[Fix, ...] = ()


def suggest(
    name: str, span: Span, known: Iterable[str], budget: Budget | None = None
) -> Suggestion:
    if budget:
        budget.step(_STEPS)
    meant = closest(name, known)
    return Suggestion(did_you_mean(meant), (Fix.replace(span, meant),) if meant else ())


class Speller:
    """Suggestions are slow, so those of one run or one check share an allowance."""

    def __init__(self, is_name: Callable[[str], bool]) -> None:
        self._is_name = is_name
        self._allowance = _MOST_COMPARISONS

    def suggest(self, name: str, span: Span, *known: Collection[str]) -> Suggestion:
        meant = closest(name, chain(*known)) if self._allowance > 0 else None
        self._allowance -= sum(map(len, known))
        fixes = (Fix.replace(span, meant),) if meant and self._is_name(meant) else ()
        return Suggestion(did_you_mean(meant), fixes)


def closest(name: str, candidates: Iterable[str]) -> str | None:
    by_folded = {
        candidate.lower(): candidate
        for candidate in islice(candidates, _MOST_CANDIDATES)
        if candidate != name and len(candidate) <= _LONGEST_NAME
    }
    matches = get_close_matches(name[:_LONGEST_NAME].lower(), by_folded, n=1, cutoff=0.7)
    return by_folded[matches[0]] if matches else None


def did_you_mean(suggestion: str | None) -> str:
    """The end of a message."""
    return f"; did you mean `{suggestion}`?" if suggestion else ""
