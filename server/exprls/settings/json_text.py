"""Parses JSON strictly and within the limits, and finds keys in its text."""

import json
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from exprlang.runtime.host import Json, JsonPath
from exprlang.syntax.lookalikes import describe
from exprlang.syntax.text import Span
from exprls.settings.json_reader import WINDOW, Steps, reader_of
from exprls.settings.mistakes import Mistake, quoted

T = TypeVar("T")

_PUNCTUATION = re.compile(r"[\s,:]*")
_WORD = re.compile(r"\w+")
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_SURROGATE = re.compile(r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|(\\u[dD][89a-fA-F]..)")
_EXPECTATIONS = {
    "Expecting value": "a value",
    "Expecting property name enclosed in double quotes": "a key in double quotes",
    "Expecting ',' delimiter": "`,` or a closing bracket",
    "Expecting ':' delimiter": "`:`",
    "Extra data": "the end of the file",
}
_OTHER_MESSAGES = {
    "Unterminated string starting at": "this string is not closed",
    "Invalid control character at": "a string cannot hold a line break, tab or control character",
    "Invalid \\escape": "this is no JSON escape; write a backslash as `\\\\`",
    "Invalid \\uXXXX escape": "`\\u` needs four hexadecimal digits",
}


def parse(text: str) -> Json:
    """Of a key that is given twice the last counts, as in hosts' decoders. Raises Mistake."""
    return finished(parsing(text))


def parsing(text: str) -> Steps[Json]:
    """As `parse`, in steps."""
    for start in () if text.isascii() else range(0, len(text), WINDOW):
        if byte := _RAW_BYTE.search(text, start, start + WINDOW):
            raise Mistake(f"found {describe(byte[0])}; save the file as UTF-8", byte.start())
        yield
    reader = yield from reader_of(text)
    try:
        value = yield from reader.whole()
    except json.JSONDecodeError as error:
        raise _explained(error.msg, text, error.pos) from None
    yield from _refusing_halves(text)
    return value


def _refusing_halves(text: str) -> Steps[None]:
    start = 0 if "\\u" in text else len(text)
    while start < len(text):
        end = start + WINDOW
        for found in _SURROGATE.finditer(text, start, end + len(r"\ud83d\ude00")):
            if found.start() >= end:
                break
            if found[1]:
                raise Mistake(f"`{found[1]}` is half of a character", found.start())
            start = found.end()
        start = max(start, end)
        yield


def finished(steps: Steps[T], poll: Callable[[], None] = lambda: None) -> T:
    try:
        while True:
            next(steps)
            poll()
    except StopIteration as stop:
        result: T = stop.value
        return result


def locate(text: str, path: JsonPath, poll: Callable[[], None] = lambda: None) -> Span | None:
    """The key that a path ends with, or the start of its list item, in a text that `parse` took."""
    reader = finished(reader_of(text), poll)
    found: tuple[Span, int] | None = (Span(0, 0), _skip(text, 0))
    for step in path:
        if found is None:
            break
        members = _members(text, found[1], lambda at: finished(reader.value(at), poll))
        found = None
        for key, span, value_offset in members:
            poll()
            if key == step:
                found = span, value_offset
                if isinstance(step, int):  # only a key may come again
                    break
    return found[0] if found else None


def _members(
    text: str, offset: int, decode: Callable[[int], tuple[Json, int]]
) -> Iterator[tuple[Json, Span, int]]:
    """Of the object or array at `offset`: each key or index, its place, and where its value is."""
    opener, index = text[offset], 0
    offset = _skip(text, offset + 1)
    while opener in "[{" and text[offset] not in "]}":
        if opener == "{":
            key, end = decode(offset)
            span, offset = Span(offset + 1, end - 1), _skip(text, end)
            yield key, span, offset
        else:
            yield index, Span(offset, offset + 1), offset
        index, offset = index + 1, _skip(text, decode(offset)[1])


def _skip(text: str, offset: int) -> int:
    found = _PUNCTUATION.match(text, offset)
    return found.end() if found else offset


def _explained(message: str, text: str, offset: int) -> Mistake:
    rest, before = text[offset : offset + 60], text[:offset].rstrip()
    if message in _OTHER_MESSAGES:
        return Mistake(_OTHER_MESSAGES[message], offset)
    if not rest:
        return Mistake("the JSON ends too soon" if before else "the file is empty", len(before))
    if "trailing comma" in message or (rest[0] in "]}" and before.endswith(",")):
        comma = text.rfind(",", 0, offset + 1)
        return Mistake("JSON allows no comma after the last item", comma)
    if rest.startswith(("//", "/*", "#", "--")):
        return Mistake("JSON has no comments", offset)
    if rest[0] == "'":
        return Mistake("JSON strings need double quotes", offset)
    word = _WORD.match(rest)
    found = quoted(word[0]) if word else describe(rest[0])
    return Mistake(f"expected {_EXPECTATIONS.get(message, 'JSON')}, but found {found}", offset)
