"""Translates a pattern for `re`, with a bound on the work that `re` may do with it.

Both try the same alternatives in the same order, so they find the same match. But a call of `re`
cannot be interrupted, so it is made only where the bound is small.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.library.patterns.syntax import (
    BALANCED,
    END,
    EVERYTHING,
    FAULT,
    FRONTIER,
    GREEDY,
    LAZY,
    MARK,
    ONE,
    OPTIONAL,
    REPEAT,
    ByteSet,
    Item,
    Pattern,
)

_MOST_ITEMS: Final = 64  # far too few for Lua to find a pattern too complex
_ONES = re.compile("1+")


class Translation(NamedTuple):
    """With n places left in the subject, an attempt at one of them takes at most
    `weight * n ** max(waste, 1)` moves, and attempts at all of them `weight * n ** (waste + 1)`.
    """

    regex: re.Pattern[bytes]
    weight: int
    waste: int  # the power of n that may go into what then fails. If 0, nothing is read twice
    may_be_empty: bool


class _Rest(NamedTuple):
    """What is known of the items from some point to the pattern's end."""

    starts: ByteSet = EVERYTHING  # before any other byte, they fail
    fits_end: bool = True  # they are sure to match at the subject's end
    failure: int | None = None  # the power of n that failing may take. None if they never fail

    def is_apart_from(self, item: Item) -> bool:
        """Whether they can match only where a repetition of the item can go no further."""
        return not item.members & self.starts


def translate(pattern: Pattern) -> Translation | None:
    """None for what `re` cannot do, and for a pattern that may raise an error."""
    *items, _ = pattern.items
    kinds = {item.kind for item in items}
    if pattern.unfinished or len(items) > _MOST_ITEMS or kinds & {BALANCED, FAULT}:
        return None
    pieces, rest, weight, waste = [], _Rest(), len(pattern.items), 0
    for item in reversed(items):
        is_choice = _is_choice(item, rest)
        pieces.append(_source(item, pattern, rest))
        weight *= 2 if is_choice else 1
        failure = _failure(item, rest)
        waste = max(waste, failure or 0)
        rest = _before(item, rest, failure)
    may_be_empty = not any(map(_takes_a_byte, items))
    return Translation(re.compile(b"".join(reversed(pieces))), weight, waste, may_be_empty)


def _takes_a_byte(item: Item) -> bool:
    return item.kind == ONE or (item.kind == GREEDY and item.detail == 1)


def _is_choice(item: Item, rest: _Rest) -> bool:
    """Whether the rest may be tried again after another number of repetitions."""
    is_repetition = item.kind in (OPTIONAL, GREEDY, LAZY)
    return is_repetition and rest.failure is not None and not rest.is_apart_from(item)


def _failure(item: Item, rest: _Rest) -> int | None:
    """The power of n that may be spent from this item on, on ways that fail."""
    if item.kind == REPEAT:
        return max(rest.failure or 0, 1)
    if rest.failure is None:
        return 0 if _takes_a_byte(item) or item.kind in (END, FRONTIER) else None
    if item.kind in (GREEDY, LAZY):
        return rest.failure + 1 if _is_choice(item, rest) else max(rest.failure, 1)
    return rest.failure


def _before(item: Item, rest: _Rest, failure: int | None) -> _Rest:
    kind, members, _ = item
    if kind == MARK:
        return rest
    if kind == END:
        return _Rest(0, True, failure)
    if kind == FRONTIER:
        return _Rest(members & rest.starts, False, failure)
    if kind == REPEAT:
        return _Rest(EVERYTHING, False, failure)
    if _takes_a_byte(item):
        return _Rest(members, False, failure)
    if kind != OPTIONAL and members == EVERYTHING and rest.fits_end:  # as in `(.-)%s*$`
        return _Rest()
    return _Rest(members | rest.starts, rest.fits_end, failure)


def _source(item: Item, pattern: Pattern, rest: _Rest) -> bytes:
    kind, members, detail = item
    if kind == MARK:
        return b")" if detail % 2 else b"()" if detail // 2 in pattern.positions else b"("
    if kind == END:
        return rb"\Z"
    if kind == REPEAT:
        return rb"(?:\%d)" % (detail + 1)
    if kind == FRONTIER:
        return _frontier(members)
    if kind == ONE:
        return set_source(members)
    if kind == LAZY and not rest.is_apart_from(item):
        return set_source(members) + b"*?"
    count = b"?" if kind == OPTIONAL else b"+" if detail else b"*"
    # Where giving bytes back cannot help, the quantifier is possessive.
    return set_source(members) + count + b"+" * (not _is_choice(item, rest))


def _frontier(members: ByteSet) -> bytes:
    """To Lua there is a zero byte beyond each end of the subject."""
    if members & 1:
        return b"(?<=%b)(?!%b)" % ((set_source(EVERYTHING ^ members),) * 2)
    return b"(?<!%b)(?=%b)" % ((set_source(members),) * 2)


@lru_cache(maxsize=256)
def set_source(members: ByteSet) -> bytes:
    if members == EVERYTHING:
        return b"(?s:.)"
    if members.bit_count() > 128:
        return b"[^%b]" % b"".join(_ranges(EVERYTHING ^ members))
    return b"[%b]" % b"".join(_ranges(members)) if members else rb"[^\x00-\xff]"


def _ranges(members: ByteSet) -> Iterator[bytes]:
    for run in _ONES.finditer(f"{members:b}"[::-1]):
        first, last = run.start(), run.end() - 1
        yield rb"\x%02x" % first if first == last else rb"\x%02x-\x%02x" % (first, last)
