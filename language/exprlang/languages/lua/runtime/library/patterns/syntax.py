"""Reads a pattern into items.

Lua reads a pattern while it matches, so a mistake is an error only if matching gets that far.
Here it becomes a last item, FAULT.
"""

import operator
import re
import string
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.syntax.version import LUA51, LUA52, Version
from exprlang.runtime.interruption import Limit

ByteSet: TypeAlias = int  # with a bit for each byte

# The kinds of item. Plain integers, since the matcher's loop compares them.
ONE, OPTIONAL, GREEDY, LAZY, MARK, END, BALANCED, FRONTIER, REPEAT, FAULT, DONE = range(11)

_MOST_CAPTURES: Final = 32
_LONGEST_PATTERN: Final = 400_000  # reading one cannot be interrupted
EVERYTHING: Final = (1 << 256) - 1
_SUFFIXES: Final = {b"?": OPTIONAL, b"*": GREEDY, b"+": GREEDY, b"-": LAZY}

_SPECIAL = re.compile(rb"[\^$*+?.(\[%-]")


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
_CLASSES.update({letter - 32: EVERYTHING ^ members for letter, members in _CLASSES.items()})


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
    leading_run: ByteSet  # those that its first item repeats, unless a capture is repeated later


def parse_pattern(text: bytes, version: Version) -> Pattern:
    if len(text) > _LONGEST_PATTERN:
        raise Limit(f"Stopped at a pattern of more than {_LONGEST_PATTERN:,} bytes")
    if version < LUA52:
        text = text.partition(b"\0")[0]
    is_anchored = text.startswith(b"^")
    reader = _Reader(text[is_anchored:], version)
    items = tuple(reader.items())
    lead = next(item for item in items if item.kind != MARK)
    is_needed = lead.kind == ONE or (lead.kind == GREEDY and lead.detail)
    captures = reader.count, frozenset(reader.positions), frozenset(reader.open)
    is_run = lead.kind in (GREEDY, LAZY) and all(item.kind != REPEAT for item in items)
    first, run = lead.members if is_needed else None, lead.members if is_run else 0
    return Pattern(items, is_anchored, *captures, version, first, run)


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
            return EVERYTHING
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
        return EVERYTHING ^ members if is_negated else members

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


def is_plain(pattern: bytes, version: Version) -> bool:
    """Whether `string.find` looks for it as it stands, without reading it as a pattern."""
    return not _SPECIAL.search(pattern.partition(b"\0")[0] if version == LUA51 else pattern)


def pattern_problem(pattern: bytes, version: Version) -> str | None:
    """Lua's message for a malformed pattern, which it gives once matching reaches the mistake."""
    parsed = parse_pattern(pattern, version)
    fault = next((item.detail for item in parsed.items if item.kind == FAULT), None)
    return fault or ("unfinished capture" if parsed.unfinished else None)
