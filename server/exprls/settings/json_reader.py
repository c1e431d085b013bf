"""Decodes JSON in short steps, since it may be huge. Python's decoder gets a window at a time."""

import json
import re
from collections.abc import Generator
from contextlib import suppress
from itertools import accumulate
from typing import Any, Final, NoReturn, TypeAlias, TypeVar

from exprlang.runtime.host import Json
from exprls.settings.mistakes import MAX_NESTING, TOO_DEEP, Mistake

T = TypeVar("T")
Steps: TypeAlias = Generator[None, None, T]

WINDOW: Final = 1 << 15  # characters

_BLANKS = re.compile(r"[ \t\r\n]*")
_STRUCTURE = re.compile(r"[][{},]")
_CONSTANT = re.compile(r"NaN|-?Infinity")
_CLOSERS = {"[": "]", "{": "}"}
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_NOT_BRACKETS = bytes(set(range(256)) - set(_DEPTH_CHANGE))
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


class _Constant(Exception):
    pass


def reader_of(text: str) -> Steps["Reader"]:
    """Raises Mistake if it is too deep: the decoder recurses in C, and would end the process."""
    pieces: list[str] = []
    start = depth = quotes = 0
    while start < len(text):
        window = text[start : start + WINDOW].replace("\\\\", "  ").replace('\\"', "  ")
        if len(window) > 1:
            window = window.removesuffix("\\")  # so as not to part an escape
        parts = window.split('"')
        strings = slice(1 - quotes % 2, None, 2)
        parts[strings] = map(" ".__mul__, map(len, parts[strings]))
        pieces.append(piece := '"'.join(parts).encode("ascii", "replace").decode())
        depths = _depths(piece, depth)
        if max(depths) > MAX_NESTING:
            brackets = (at for at, each in enumerate(piece, start) if each in "[]{}")
            places = zip(brackets, depths[1:], strict=True)
            raise Mistake(TOO_DEEP, next(at for at, each in places if each > MAX_NESTING))
        start, depth, quotes = start + len(piece), depths[-1], quotes + len(parts) - 1
        yield
    return Reader(text, "".join(pieces))


class Reader:
    """Its methods raise JSONDecodeError as `json.loads` would, or Mistake."""

    def __init__(self, text: str, skeleton: str) -> None:
        self._text = text
        self._skeleton = skeleton  # the text, with its strings blanked

    def whole(self) -> Steps[Json]:
        value, end = yield from self.value(self._skip(0))
        if (end := self._skip(end)) < len(self._text):
            raise json.JSONDecodeError("Extra data", "", end)
        return value

    def value(self, start: int) -> Steps[tuple[Json, int]]:
        """With its end."""
        opener = self._text[start : start + 1]
        if opener not in _CLOSERS:
            return self._decoded(self._text, 0, start)
        with suppress(json.JSONDecodeError, _Constant):  # most are short
            value, length = _CAREFUL.raw_decode(self._text[start : start + WINDOW // 16])
            return value, start + length
        members: Any = [] if opener == "[" else {}
        add = members.extend if opener == "[" else members.update
        end = start  # at the opener, or at a comma
        while True:
            yield
            more, end = self._several(opener, end) or (yield from self._one(opener, end))
            add(more)
            if self._text.startswith(_CLOSERS[opener], end):
                return members, end + 1
            if not self._text.startswith(",", end):
                raise json.JSONDecodeError("Expecting ',' delimiter", "", end)

    def _several(self, opener: str, before: int) -> tuple[Any, int] | None:
        """The members that fit in a window, with the place of what follows them."""
        start = self._skip(before + 1)
        window = self._skeleton[start : start + WINDOW]
        depths = _depths(window, 0)
        if min(depths) < 0:
            code = opener + self._text[start : start + WINDOW]
        elif (comma := _last_comma(window, depths[-1])) is not None:
            code = opener + self._text[start : start + comma] + _CLOSERS[opener]
        else:
            return None
        has_long_numbers = b"0" * 19 in window.encode().translate(_DIGITS_AS_ZEROS)
        try:
            members, length = (_CAREFUL if has_long_numbers else _QUICK).raw_decode(code)
        except (json.JSONDecodeError, _Constant):
            self._fail(opener, before)
        end = start + length - 2
        if not members and "," in (self._text[before], self._text[end]):
            self._fail(opener, before)
        return members, end

    def _one(self, opener: str, before: int) -> Steps[tuple[Any, int]]:
        """As `_several`, for a member that is longer than a window."""
        key, start = None, self._skip(before + 1)
        if opener == "{":
            if self._text.startswith('"', start):
                key, start = self._decoded(self._text, 0, start)
            if key is None or not self._text.startswith(":", colon := self._skip(start)):
                self._fail(opener, before)
            start = self._skip(colon + 1)
        value, end = yield from self.value(start)
        return [value] if key is None else {key: value}, self._skip(end)

    def _fail(self, opener: str, place: int) -> NoReturn:
        """Has the decoder read on from an opener or a comma to the mistake."""
        lead_in = "" if self._text[place] == opener else '[""' if opener == "[" else '{"":""'
        self._decoded(lead_in + self._text[place:], place - len(lead_in), 0)
        raise AssertionError(f"no mistake after {place}")

    def _decoded(self, code: str, origin: int, start: int) -> tuple[Any, int]:
        """`code` starts at `origin` in the text."""
        try:
            return _CAREFUL.raw_decode(code, start)
        except json.JSONDecodeError as error:
            raise json.JSONDecodeError(error.msg, "", origin + error.pos) from None
        except _Constant as word:
            found = _CONSTANT.search(self._skeleton, origin + start)
            message = f"JSON has no `{word}`; write a number or `null`"
            raise Mistake(message, found.start() if found else origin) from None

    def _skip(self, offset: int) -> int:
        blanks = _BLANKS.match(self._text, offset)
        return blanks.end() if blanks else offset


def _depths(skeleton: str, initial: int) -> list[int]:
    """At its start, and after each bracket. It runs no Python code for each of them."""
    brackets = skeleton.encode().translate(None, _NOT_BRACKETS)
    return list(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets), initial=initial))


def _last_comma(skeleton: str, depth: int) -> int | None:
    """Outside all brackets. `depth` is that at the end."""
    for found in _STRUCTURE.finditer(skeleton[::-1]):
        if found[0] != ",":
            depth -= _DEPTH_CHANGE[ord(found[0])]
        elif not depth:
            return len(skeleton) - found.end()
    return None


def _integer(digits: str) -> int | float:
    """No host has integers of more than 64 bits."""
    is_small = len(digits) <= 20 and -(1 << 63) <= int(digits) < 1 << 63
    return int(digits) if is_small else float(digits)


def _refuse(word: str) -> NoReturn:
    raise _Constant(word)


_QUICK = json.JSONDecoder(parse_constant=_refuse)
_CAREFUL = json.JSONDecoder(parse_constant=_refuse, parse_int=_integer)
