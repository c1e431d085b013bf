"""Lua's pattern matching on bytes, within a budget. Offsets count from 0.

A mistake in a pattern or a replacement raises PatternError.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.library.pattern_syntax import (
    BALANCED,
    DONE,
    END,
    FAULT,
    FRONTIER,
    GREEDY,
    LAZY,
    MARK,
    ONE,
    OPTIONAL,
    REPEAT,
    Item,
    Pattern,
    PatternError,
    parse_pattern,
    run_of,
    run_without,
)
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, Version
from exprlang.runtime.budget import Budget

__all__ = ["Match", "PatternError", "find", "gmatch", "gsub", "is_plain", "pattern_problem"]

_DEEPEST: Final = 200  # Lua's matcher recurses, and from 5.2 counts how far
_SPECIAL = re.compile(rb"[\^$*+?.(\[%-]")
_ESCAPE = re.compile(rb"%(.?)", re.DOTALL)


class Match(NamedTuple):
    subject: bytes
    start: int
    end: int
    pattern: Pattern
    marks: list[int]  # each capture's start and end

    @property
    def text(self) -> bytes:
        return self.subject[self.start : self.end]

    def capture(self, index: int) -> bytes | int:
        """A `()` gives its position, counting from 1. With no captures, the first is the match."""
        pattern = self.pattern
        if index >= pattern.capture_count:
            if index == 0:
                return self.text
            which = f" %{index + 1}" if pattern.version >= LUA53 else ""
            raise PatternError(f"invalid capture index{which}")
        if index in pattern.unfinished:
            raise PatternError("unfinished capture")
        start, end = self.marks[2 * index : 2 * index + 2]
        return start + 1 if index in pattern.positions else self.subject[start:end]

    def captures(self) -> list[bytes | int]:
        """Empty if the pattern has none."""
        return [self.capture(index) for index in range(self.pattern.capture_count)]


def is_plain(pattern: bytes, version: Version) -> bool:
    """Whether `string.find` looks for it as it stands, without reading it as a pattern."""
    return not _SPECIAL.search(pattern.partition(b"\0")[0] if version == LUA51 else pattern)


def pattern_problem(pattern: bytes, version: Version) -> str | None:
    """Lua's message for a malformed pattern, which it gives once matching reaches the mistake."""
    parsed = parse_pattern(pattern, version)
    fault = next((item.detail for item in parsed.items if item.kind == FAULT), None)
    return fault or ("unfinished capture" if parsed.unfinished else None)


def find(
    subject: bytes, pattern: bytes, version: Version, budget: Budget, start: int = 0
) -> Match | None:
    budget.step(len(pattern))
    return _search(subject, parse_pattern(pattern, version), start, budget)


def gmatch(
    subject: bytes, pattern: bytes, version: Version, budget: Budget, start: int = 0
) -> Iterator[Match]:
    """`^` is no anchor here."""
    match = None
    while match := next_match(subject, pattern, version, budget, start, match):
        yield match


def next_match(
    subject: bytes, pattern: bytes, version: Version, budget: Budget, start: int, last: Match | None
) -> Match | None:
    """One step of `gmatch`."""
    budget.step(len(pattern))
    parsed = parse_pattern(pattern, version, False)
    return _after(last, budget) if last else _search(subject, parsed, start, budget)


def gsub(
    subject: bytes,
    pattern: bytes,
    replacement: bytes | Callable[[Match], bytes],
    version: Version,
    budget: Budget,
    most: int | None = None,
) -> tuple[bytes, int]:
    """The new text, and how many matches were replaced."""
    if most is not None and most <= 0:
        return subject, 0
    replace = replacement if callable(replacement) else _expander(replacement, version, budget)
    result = bytearray()
    done = count = 0
    budget.allocate(len(subject))
    match = find(subject, pattern, version, budget)
    while match:
        piece = replace(match)
        if len(piece) > match.end - match.start:
            budget.grow(len(result), len(piece))
        result += subject[done : match.start]
        result += piece
        done, count = match.end, count + 1
        match = None if count == most or match.pattern.is_anchored else _after(match, budget)
    return (bytes(result) + subject[done:] if count else subject), count


def _expander(template: bytes, version: Version, budget: Budget) -> Callable[[Match], bytes]:
    if b"%" not in template:
        return lambda match: template
    budget.allocate(len(template) * 20)
    return partial(_expand, _ESCAPE.split(template), version, budget)


def _expand(parts: list[bytes], version: Version, budget: Budget, match: Match) -> bytes:
    """`parts` are plain text and what follows a `%`, in turn."""
    result = bytearray(parts[0])
    for index in range(1, len(parts), 2):
        escaped = parts[index]
        if escaped.isdigit():
            capture = match.text if escaped == b"0" else match.capture(int(escaped) - 1)
            piece = capture if isinstance(capture, bytes) else b"%d" % capture
        elif escaped == b"%" or version == LUA51:
            piece = escaped or b"\0"
        else:
            raise PatternError("invalid use of '%' in replacement string")
        budget.grow(len(result), len(piece))
        result += piece + parts[index + 1]
    return bytes(result)


def _after(last: Match, budget: Budget) -> Match | None:
    subject, start, end, pattern, _ = last
    if pattern.version <= LUA52:
        return _search(subject, pattern, end + (start == end), budget)
    match = _search(subject, pattern, end, budget)
    # An empty match may not touch the one before.
    return _search(subject, pattern, end + 1, budget) if match and match.end == end else match


def _search(subject: bytes, pattern: Pattern, start: int, budget: Budget) -> Match | None:
    marks = [0] * (2 * pattern.capture_count)
    first = None if pattern.is_anchored else pattern.first
    size = len(subject)
    while start <= size:
        if first is not None and start < size and not first >> subject[start] & 1:
            start = _run_end(run_without(first), subject, start, budget)
        end = _match(subject, pattern, start, marks, budget)
        if end >= 0:
            budget.step((end - start) * len(marks) >> 10)
            return Match(subject, start, end, pattern, marks)
        if pattern.is_anchored:
            break
        start += 1
    return None


def _run_end(run: re.Pattern[bytes], subject: bytes, start: int, budget: Budget) -> int:
    match = run.match(subject, start)
    end = match.end() if match else start
    budget.fuel -= 1 + ((end - start) >> 6)
    return end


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
                    at = _run_end(run_of(members), subject, at, budget)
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
    between, depth = run_without(item.members), 1
    while depth:
        budget.step()
        at = _run_end(between, subject, at + 1, budget)
        if at == len(subject):
            return -1
        depth += -1 if subject[at] == closer else 1
    return at + 1
