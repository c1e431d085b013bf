"""Searches with `re` where that is sure to be quick, and otherwise step by step."""

import re
from itertools import accumulate
from typing import Any, Final, TypeAlias

from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.runtime.library.patterns import backtracking
from exprlang.languages.lua.runtime.library.patterns.syntax import (
    MARK,
    Pattern,
    PatternError,
    parse_pattern,
)
from exprlang.languages.lua.runtime.library.patterns.translation import Translation, translate
from exprlang.languages.lua.syntax.version import LUA52, LUA53, Version
from exprlang.runtime.budget import Budget

Match: TypeAlias = re.Match[bytes] | backtracking.Match

# Translating takes as long as searching this many bytes in steps, so it waits until that is done.
WARM_UP: Final = 400
BYTES_A_SEARCH: Final = 20  # setting one up takes as long

# What one call of `re` may have to do. Either takes some 30 ms at worst.
_MOST_MOVES: Final = 4 << 20
_MOST_ATTEMPTS: Final = 200_000
_MOVES_A_STEP: Final = 500
_MOST_STEPS_ON_SUSPICION: Final = 16


class Matcher:
    def __init__(self, text: bytes, version: Version) -> None:
        self.pattern = parse_pattern(text, version)
        self._size = len(text)
        self._searched = 0  # bytes, until it is warm
        self._translation: Translation | None = None
        # The most bytes that may lie ahead for `re` to make a whole search, and one attempt.
        self._longest_search = self._longest_attempt = -1
        self.has_only_texts = not (self.pattern.positions or self.pattern.unfinished)
        self._nesting = _nesting(self.pattern)

    def search(self, subject: bytes, start: int, budget: Budget) -> Match | None:
        ahead = len(subject) - start
        if self._translation is None or not 0 <= ahead <= self._longest_search:
            return self._search_in_steps(subject, start, budget)
        regex, weight, waste, _ = self._translation
        if self.pattern.is_anchored:
            match, reach, degree = regex.match(subject, start), 0, waste
        else:
            match, reach, degree = regex.search(subject, start), ahead, waste + 1
        if waste:
            _suspect(budget, weight * (ahead + 1) ** degree)
        else:
            budget.step(1 + weight * (match.end() - start if match else reach) // _MOVES_A_STEP)
        return match

    def after(self, last: tuple[int, int], subject: bytes, budget: Budget) -> Match | None:
        """The next match for `gmatch` and `gsub`, after the one with that span."""
        start, end = last
        if self.pattern.version <= LUA52:
            return self.search(subject, end + (start == end), budget)
        match = self.search(subject, end, budget)
        # An empty match may not touch the one before.
        return self.search(subject, end + 1, budget) if match and match.end() == end else match

    def regex_for_all(self, subject: bytes, budget: Budget) -> re.Pattern[bytes] | None:
        """One that quickly finds all the matches that Lua does, if there is one. It is paid for."""
        self._warm_up(len(subject), budget)
        if self._translation is None or len(subject) > self._longest_search:
            return None
        regex, weight, waste, may_be_empty = self._translation
        if may_be_empty or self.pattern.is_anchored:  # `re` has its own rule for empty matches
            return None
        budget.step(len(subject) >> 4)
        _suspect(budget, weight * (len(subject) + 1) ** (waste + 1))
        return regex

    def capture(self, match: Match, index: int) -> Any:
        """A `()` gives its position, counting from 1. With no captures, the first is the match."""
        pattern = self.pattern
        if index >= pattern.capture_count:
            if index == 0:
                return match.group()
            which = f" %{index + 1}" if pattern.version >= LUA53 else ""
            raise PatternError(f"invalid capture index{which}")
        if index in pattern.unfinished:
            raise PatternError("unfinished capture")
        if index not in pattern.positions:
            return match.group(index + 1)
        position = match.start(index + 1) + 1
        return position if pattern.version >= LUA53 else float(position)

    def captures(self, match: Match, budget: Budget) -> list[Any]:
        """Without any, the whole match."""
        start, end = match.span()
        count = self.pattern.capture_count
        budget.allocate((end - start) * self._nesting)
        if not count:
            return [match.group()]
        if self.has_only_texts:
            return [*match.groups()]
        return [self.capture(match, index) for index in range(count)]

    def _warm_up(self, ahead: int, budget: Budget) -> None:
        if self._searched > WARM_UP:
            return
        self._searched += BYTES_A_SEARCH + ahead
        if self._searched > WARM_UP and (translation := translate(self.pattern)):
            room, waste = _MOST_MOVES / translation.weight, translation.waste
            self._longest_search = self._longest_attempt = int(room ** (1 / max(waste, 1))) - 1
            if not self.pattern.is_anchored:
                self._longest_search = min(int(room ** (1 / (waste + 1))) - 1, _MOST_ATTEMPTS)
            self._translation = translation
            budget.step(WARM_UP)

    def _search_in_steps(self, subject: bytes, start: int, budget: Budget) -> Match | None:
        pattern, size = self.pattern, len(subject)
        budget.step(self._size)  # it may just have been read
        self._warm_up(max(size - start, 0), budget)
        first = None if pattern.is_anchored else pattern.first
        while start <= size:
            if first is not None and start < size and not first >> subject[start] & 1:
                start = backtracking.skip_to(first, subject, start, budget)
            match: Match | None
            if self._translation and size - start <= self._longest_attempt:
                regex, weight, waste, _ = self._translation
                match = regex.match(subject, start)
                reach = size - start if waste else match.end() - start if match else 0
                _suspect(budget, weight * (reach + 1) ** max(waste, 1))
            else:
                match = backtracking.match_at(pattern, subject, start, budget)
            if match or pattern.is_anchored:
                return match
            # From within a leading repetition, the rest would only be tried at the same places.
            if pattern.leading_run and start < size and pattern.leading_run >> subject[start] & 1:
                start = backtracking.skip(pattern.leading_run, subject, start, budget)
            else:
                start += 1
        return None


def _nesting(pattern: Pattern) -> int:
    """The most captures that one byte can be in, and at least 1."""
    marks = (item.detail for item in pattern.items if item.kind == MARK)
    moves = (-1 if mark % 2 else 1 for mark in marks if mark // 2 not in pattern.positions)
    return max(accumulate(moves), default=1)


def _suspect(budget: Budget, moves: int) -> None:
    """Pays for work that may have been this much, and most often is far less."""
    steps = 1 + moves // _MOVES_A_STEP
    if steps > _MOST_STEPS_ON_SUSPICION:
        budget.fuel -= _MOST_STEPS_ON_SUSPICION
        budget.refuel()  # the clock tells
    else:
        budget.step(steps)


matcher_for: Final = cache_short(Matcher)
