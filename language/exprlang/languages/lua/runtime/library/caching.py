"""Remembers what patterns and formats mean, without keeping huge ones alive."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Concatenate, Final, ParamSpec, TypeVar

_P = ParamSpec("_P")
_T = TypeVar("_T")
_LONGEST_KEPT: Final = 1_000


def cache_short(
    parse: Callable[Concatenate[bytes, _P], _T],
) -> Callable[Concatenate[bytes, _P], _T]:
    """Keeps the results for many short texts, and for the last long one."""
    many: Callable[..., _T] = lru_cache(maxsize=256)(parse)
    last: Callable[..., _T] = lru_cache(maxsize=1)(parse)

    @wraps(parse)
    def cached(text: bytes, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        return (many if len(text) <= _LONGEST_KEPT else last)(text, *args, **kwargs)

    return cached
