"""Finds the name that a misspelt one was meant to be."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

_MOST_CANDIDATES = 2_000
_LONGEST_NAME = 100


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
