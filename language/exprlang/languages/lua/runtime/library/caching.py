"""Remembers what patterns and formats mean, without keeping huge ones alive."""

from collections.abc import Callable
from functools import lru_cache
from typing import Final, TypeVar

from exprlang.languages.lua.syntax.version import Version

_T = TypeVar("_T")
_LONGEST_KEPT: Final = 1_000


def cache_short(parse: Callable[[bytes, Version], _T]) -> Callable[[bytes, Version], _T]:
    """Keeps the results for many short texts, and for the last long one."""
    many, last = lru_cache(maxsize=256)(parse), lru_cache(maxsize=1)(parse)

    def cached(text: bytes, version: Version) -> _T:
        return (many if len(text) <= _LONGEST_KEPT else last)(text, version)

    return cached
