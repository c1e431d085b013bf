"""Matches any pattern as Lua does, spending a step on each item that it tries."""

import re
from functools import lru_cache
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.library.patterns.syntax import (
    BALANCED,
    DONE,
    END,
    EVERYTHING,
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
    PatternError,
)
from exprlang.languages.lua.runtime.library.patterns.translation import set_source
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.runtime.budget import Budget

_DEEPEST: Final = 200  # Lua's matcher recurses, and from 5.2 counts how far


class Match(NamedTuple):
    """As much of an `re.Match` as is needed. Group 0 is the whole match."""

    string: bytes
    marks: list[int]  # each group's start and end

    def span(self) -> tuple[int, int]:
        return self.marks[0], self.marks[1]

    def start(self, group: int = 0) -> int:
        return self.marks[2 * group]

    def end(self) -> int:
        return self.marks[1]

    def group(self, group: int = 0) -> bytes:
        return self.string[self.marks[2 * group] : self.marks[2 * group + 1]]

    def groups(self) -> list[bytes]:
        return [self.group(group) for group in range(1, len(self.marks) // 2)]


def match_at(pattern: Pattern, subject: bytes, start: int, budget: Budget) -> Match | None:
    marks = [0] * (2 * pattern.capture_count)
    end = _match(subject, pattern, start, marks, budget)
    if end < 0:
        return None
    budget.step((end - start) * len(marks) >> 10)
    return Match(subject, [start, end, *marks])


def skip(members: ByteSet, subject: bytes, start: int, budget: Budget) -> int:
    """Where a run of these bytes ends."""
    match = _run_of(members).match(subject, start)
    end = match.end() if match else start
    budget.fuel -= 1 + ((end - start) >> 6)
    return end


def skip_to(members: ByteSet, subject: bytes, start: int, budget: Budget) -> int:
    """Where the next of these bytes is, or else the subject's end."""
    return skip(EVERYTHING ^ members, subject, start, budget)


@lru_cache(maxsize=256)
def _run_of(members: ByteSet) -> re.Pattern[bytes]:
    """Matches as many of these bytes as follow each other, in linear time."""
    return re.compile(set_source(members) + b"*")


def _match(subject: bytes, pattern: Pattern, at: int, marks: list[int], budget: Budget) -> int:
    """Where a match that starts at `at` ends, or -1.

    Patterns have no alternatives, so every mark is set again on the way to a match, and
    backtracking need not undo any.
    """
    items, size = pattern.items, len(subject)
    # What is left to try: the item, where it ends now, where it may end at the earliest, depth.
    choices: list[tuple[int, int, int, int]] = []
    index, depth = 0, 1
    while True:
        budget.fuel -= 1
        if budget.fuel < 0:
            budget.refuel()
        if depth > _DEEPEST and pattern.version > LUA51:
            raise PatternError("pattern too complex")
        kind, members, detail = item = items[index]
        if kind <= LAZY:
            if at >= size or not members >> subject[at] & 1:
                at = -1 if kind == ONE or detail else at
            elif kind == ONE:
                at += 1
            else:
                earliest = at + detail
                if kind == GREEDY:
                    at = skip(members, subject, at, budget)
                elif kind == OPTIONAL:
                    at += 1
                choices.append((index, at, earliest, depth))
                depth += 1
        elif kind == MARK:
            marks[detail] = at
            depth += 1
        elif kind == DONE:
            return at
        else:
            at = _match_rare(subject, item, at, marks, budget)
        while at < 0:
            if not choices:
                return -1
            index, at, earliest, depth = choices.pop()
            kind, members, _ = items[index]
            if kind == LAZY:
                at = at + 1 if at < size and members >> subject[at] & 1 else -1
            else:
                at = at - 1 if at > earliest else -1
            if at >= 0 and kind != OPTIONAL:
                choices.append((index, at, earliest, depth))
                depth += 1
        index += 1


def _match_rare(subject: bytes, item: Item, at: int, marks: list[int], budget: Budget) -> int:
    kind, members, detail = item
    if kind == END:
        return at if at == len(subject) else -1
    if kind == FRONTIER:
        before, after = subject[at - 1] if at else 0, subject[at] if at < len(subject) else 0
        return at if members >> before & 1 < members >> after & 1 else -1
    if kind == REPEAT:
        text = subject[marks[2 * detail] : marks[2 * detail + 1]]
        budget.step(len(text) >> 8)
        return at + len(text) if subject.startswith(text, at) else -1
    if kind == BALANCED:
        return _balanced(subject, item, at, budget)
    raise PatternError(detail)


def _balanced(subject: bytes, item: Item, at: int, budget: Budget) -> int:
    opener, closer = item.detail
    if at >= len(subject) or subject[at] != opener:
        return -1
    depth = 1
    while depth:
        budget.step()
        at = skip_to(item.members, subject, at + 1, budget)
        if at == len(subject):
            return -1
        depth += -1 if subject[at] == closer else 1
    return at + 1
