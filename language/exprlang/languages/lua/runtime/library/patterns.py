"""Lua's pattern matching on bytes, within a budget. Offsets count from 0.

A mistake in a pattern or a replacement raises PatternError. Lua reads a pattern while it matches,
so a mistake is an error only if matching gets that far. Here it becomes a last item, FAULT.
"""

import operator
import re
import string
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial, reduce
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.library.caching import cache_short
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, Version
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Limit

ByteSet: TypeAlias = int  # with a bit for each byte

# The kinds of item. Plain integers, since the matcher's loop compares them.
ONE, OPTIONAL, GREEDY, LAZY, MARK, END, BALANCED, FRONTIER, REPEAT, FAULT, DONE = range(11)

_MOST_CAPTURES: Final = 32
_LONGEST_PATTERN: Final = 400_000  # reading one cannot be interrupted
_EVERYTHING: Final = (1 << 256) - 1
_SUFFIXES: Final = {b"?": OPTIONAL, b"*": GREEDY, b"+": GREEDY, b"-": LAZY}

_DEEPEST: Final = 200  # Lua's matcher recurses, and from 5.2 counts how far
_SPECIAL = re.compile(rb"[\^$*+?.(\[%-]")
_ESCAPE = re.compile(rb"%(.?)", re.DOTALL)


def _set_of(members: Iterable[int]) -> ByteSet:
    return sum(1 << byte for byte in set(members))


_CLASSES: Final = {
    ord("a"): _set_of(string.ascii_letters.encode()),
    ord("c"): _set_of([*range(32), 127]),
    ord("d"): _set_of(string.digits.encode()),
    ord("g"): _set_of(range(33, 127)),
    ord("l"): _set_of(string.ascii_lowercase.encode()),
    ord("p"): _set_of(string.punctuation.encode()),
    ord("s"): _set_of(string.whitespace.encode()),
    ord("u"): _set_of(string.ascii_uppercase.encode()),
    ord("w"): _set_of((string.ascii_letters + string.digits).encode()),
    ord("x"): _set_of(string.hexdigits.encode()),
    ord("z"): _set_of([0]),
}
_CLASSES.update({letter - 32: _EVERYTHING ^ members for letter, members in _CLASSES.items()})


class PatternError(Exception):
    """Its text is Lua's message."""


class Item(NamedTuple):
    kind: int
    members: ByteSet = 0  # the bytes that it takes
    # GREEDY: the fewest it takes. MARK: which end of which capture. BALANCED: the two brackets.
    # REPEAT: the capture. FAULT: the message.
    detail: Any = None


class Pattern(NamedTuple):
    items: tuple[Item, ...]
    is_anchored: bool
    capture_count: int
    positions: frozenset[int]  # the captures that are `()`
    unfinished: frozenset[int]  # the captures that are never closed
    version: Version
    first: ByteSet | None  # the bytes that a match must start with, if that is known


@cache_short
def parse_pattern(text: bytes, version: Version, can_anchor: bool = True) -> Pattern:
    if len(text) > _LONGEST_PATTERN:
        raise Limit(f"Stopped at a pattern of more than {_LONGEST_PATTERN:,} bytes")
    if version < LUA52:
        text = text.partition(b"\0")[0]
    is_anchored = can_anchor and text.startswith(b"^")
    reader = _Reader(text[is_anchored:], version)
    items = tuple(reader.items())
    lead = next(item for item in items if item.kind != MARK)
    is_needed = lead.kind == ONE or (lead.kind == GREEDY and lead.detail)
    captures = reader.count, frozenset(reader.positions), frozenset(reader.open)
    return Pattern(items, is_anchored, *captures, version, lead.members if is_needed else None)


@lru_cache(maxsize=256)
def run_of(members: ByteSet) -> re.Pattern[bytes]:
    """Matches as many of these bytes as follow each other, in linear time."""
    listed = b"".join(b"\\x%02x" % byte for byte in range(256) if members >> byte & 1)
    return re.compile(b"[%b]*" % listed if listed else b"")


@lru_cache(maxsize=256)
def run_without(members: ByteSet) -> re.Pattern[bytes]:
    return run_of(_EVERYTHING ^ members)


class _Reader:
    def __init__(self, text: bytes, version: Version) -> None:
        self._text = text
        self._version = version
        self._at = 0
        self.count = 0
        self.open: list[int] = []
        self.positions: list[int] = []

    def items(self) -> Iterator[Item]:
        try:
            while self._at < len(self._text):
                yield self._item()
        except PatternError as error:
            yield Item(FAULT, detail=str(error))
        yield Item(DONE)

    def _peek(self, count: int = 1) -> bytes:
        return self._text[self._at : self._at + count]

    def _take(self, expected: bytes) -> bool:
        is_there = self._text.startswith(expected, self._at)
        self._at += len(expected) if is_there else 0
        return is_there

    def _item(self) -> Item:
        head = self._peek(2)
        if self._take(b"("):
            return self._open_capture()
        if self._take(b")"):
            if not self.open:
                raise PatternError("invalid pattern capture")
            return Item(MARK, detail=2 * self.open.pop() + 1)
        if head == b"$":
            self._at += 1
            return Item(END)
        if head[:1] == b"%" and (head[1:] in (b"b", b"f") or head[1:].isdigit()):
            self._at += 2
            return self._special(head[1:])
        members, suffix = self._single(), self._peek()
        if suffix not in _SUFFIXES:
            return Item(ONE, members)
        self._at += 1
        return Item(_SUFFIXES[suffix], members, int(suffix == b"+"))

    def _open_capture(self) -> Item:
        if self.count >= _MOST_CAPTURES:
            raise PatternError("too many captures")
        (self.positions if self._take(b")") else self.open).append(self.count)
        self.count += 1
        return Item(MARK, detail=2 * self.count - 2)

    def _special(self, letter: bytes) -> Item:
        is_old = self._version < LUA52
        if letter == b"f":
            if not self._take(b"["):
                raise PatternError("missing '[' after '%f' in pattern")
            return Item(FRONTIER, self._set())
        if letter == b"b":
            if len(brackets := self._peek(2)) < 2:
                missing = "malformed pattern (missing arguments to '%b')"
                raise PatternError("unbalanced pattern" if is_old else missing)
            self._at += 2
            return Item(BALANCED, _set_of(brackets), brackets)
        capture = int(letter) - 1
        if not 0 <= capture < self.count or capture in self.open:
            raise PatternError("invalid capture index" + ("" if is_old else f" %{capture + 1}"))
        # A position has no text, so nothing repeats it.
        return Item(ONE) if capture in self.positions else Item(REPEAT, detail=capture)

    def _single(self) -> ByteSet:
        if self._take(b"["):
            return self._set()
        if self._take(b"."):
            return _EVERYTHING
        is_escaped = self._take(b"%")
        if self._at == len(self._text):
            raise PatternError("malformed pattern (ends with '%')")
        byte = self._text[self._at]
        self._at += 1
        return self._class(byte) if is_escaped else 1 << byte

    def _class(self, letter: int) -> ByteSet:
        if self._version == LUA51 and letter in b"gG":
            return 1 << letter
        return _CLASSES.get(letter, 1 << letter)

    def _set(self) -> ByteSet:
        """After its `[`. The first member may be `]`."""
        is_negated = self._take(b"^")
        start = self._at
        while self._at == start or not self._take(b"]"):
            if self._at >= len(self._text):
                raise PatternError("malformed pattern (missing ']')")
            self._at += 2 if self._peek() == b"%" else 1
        members = reduce(operator.or_, self._parts(self._text[start : self._at]))
        return _EVERYTHING ^ members if is_negated else members

    def _parts(self, body: bytes) -> Iterator[ByteSet]:
        """`body` ends with the set's `]`."""
        at, last = 0, len(body) - 1
        while at < last:
            if body[at] == ord("%"):
                yield self._class(body[at + 1])
                at += 2
            elif body[at + 1] == ord("-") and at + 2 < last:
                yield max((2 << body[at + 2]) - (1 << body[at]), 0)
                at += 3
            else:
                yield 1 << body[at]
                at += 1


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


def next_match(
    subject: bytes, pattern: bytes, version: Version, budget: Budget, start: int, last: Match | None
) -> Match | None:
    """One step of `string.gmatch`, where `^` is no anchor."""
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
        elif escaped == b"%" or version < LUA52:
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
