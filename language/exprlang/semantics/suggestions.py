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
_SHORTEST_SLIP = 3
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


class Slips:
    """Known names, for telling which of them a word is one slip of the fingers away from."""

    def __init__(self, names: Iterable[str]) -> None:
        # A slip leaves one end of a name as it is.
        self._by_end: dict[tuple[str, int], list[str]] = {}
        for name in islice(names, _MOST_COMPARISONS):
            if len(name) >= _SHORTEST_SLIP and name.isidentifier():
                for end in _ends(name):
                    self._by_end.setdefault((end, len(name)), []).append(name)

    def meant_by(self, word: str) -> str | None:
        """It differs in case alone, by one character, or by two neighbours that changed places."""
        lengths = range(len(word) - 1, len(word) + 2)
        near = (it for end in _ends(word) for n in lengths for it in self._by_end.get((end, n), ()))
        slips = (it for it in near if it != word and _is_slip(word.lower(), it.lower()))
        return min(slips, default=None) if len(word) >= _SHORTEST_SLIP else None


def _ends(name: str) -> tuple[str, str]:
    return f"{name[:1]}…".lower(), f"…{name[-1:]}".lower()


def _is_slip(word: str, name: str) -> bool:
    start = next(
        (n for n, pair in enumerate(zip(word, name, strict=False)) if len(set(pair)) > 1), None
    )
    if start is None:
        return True
    typed, meant = word[start:], name[start:]
    is_swap = typed[:2] == meant[1::-1] and typed[2:] == meant[2:]
    return is_swap or typed[1:] in (meant, meant[1:]) or typed == meant[1:]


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
