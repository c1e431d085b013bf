"""Parses JSON strictly and within the limits, and finds keys in its text."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NoReturn

from exprlang.runtime.host import Json, JsonPath
from exprlang.syntax.lookalikes import describe
from exprlang.syntax.text import Span
from exprls.settings.mistakes import MAX_NESTING, TOO_DEEP, Mistake, quoted

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"?'
_BRACKET = re.compile(rf"{_STRING}|[][{{}}]", re.DOTALL)
_CONSTANT = re.compile(rf"{_STRING}|(NaN|-?Infinity)", re.DOTALL)
_PUNCTUATION = re.compile(r"[\s,:]*")
_WORD = re.compile(r"\w+")
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_SURROGATE = re.compile(r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|(\\u[dD][89a-fA-F]..)")
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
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
    if not text.isascii() and (byte := _RAW_BYTE.search(text)):
        raise Mistake(f"found {describe(byte[0])}; save the file as UTF-8", byte.start())
    data = text.encode()
    # The decoder recurses in C, where too much depth would end the process.
    if _is_too_deep(data):
        raise Mistake(TOO_DEEP, next(at for at, depth in _depths(text) if depth > MAX_NESTING))

    def refuse(word: str) -> NoReturn:
        offset = next(found.start() for found in _CONSTANT.finditer(text) if found[1])
        raise Mistake(f"JSON has no `{word}`; write a number or `null`", offset)

    has_long_numbers = b"0" * 19 in data.translate(_DIGITS_AS_ZEROS)
    try:
        value: Json = json.loads(
            text, parse_constant=refuse, parse_int=_integer if has_long_numbers else None
        )
    except json.JSONDecodeError as error:
        raise _explained(error.msg, text, error.pos) from None
    if half := next((found for found in _SURROGATE.finditer(text) if found[1]), None):
        raise Mistake(f"`{half[1]}` is half of a character", half.start())
    return value


def locate(text: str, path: JsonPath) -> Span | None:
    """The key that a path ends with, or the start of its list item, in a text that `parse` took."""
    found: tuple[Span, int] | None = (Span(0, 0), _skip(text, 0))
    for step in path:
        if found is None:
            break
        members = _members(text, found[1])
        found = None
        for key, span, value_offset in members:
            if key == step:
                found = span, value_offset
    return found[0] if found else None


def _members(text: str, offset: int) -> Iterator[tuple[str | int, Span, int]]:
    """Of the object or array at `offset`: each key or index, its place, and where its value is."""
    decode, opener, index = json.JSONDecoder(parse_int=float).raw_decode, text[offset], 0
    offset = _skip(text, offset + 1)
    while opener in "[{" and text[offset] not in "]}":
        if opener == "{":
            key, end = decode(text, offset)
            span, offset = Span(offset + 1, end - 1), _skip(text, end)
            yield key, span, offset
        else:
            yield index, Span(offset, offset + 1), offset
        index, offset = index + 1, _skip(text, decode(text, offset)[1])


def _skip(text: str, offset: int) -> int:
    found = _PUNCTUATION.match(text, offset)
    return found.end() if found else offset


def _is_too_deep(data: bytes) -> bool:
    """Runs no Python code for each token, since there may be millions."""
    structure = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    brackets = b"".join(structure.replace(b'""', b"").split(b'"')[::2])
    return any(map(MAX_NESTING.__lt__, accumulate(map(_DEPTH_CHANGE.__getitem__, brackets))))


def _depths(text: str) -> Iterator[tuple[int, int]]:
    """Offsets with the depth there. In broken JSON the last is the end, as deep as can be."""
    depth = 0
    for found in _BRACKET.finditer(text):
        depth += _DEPTH_CHANGE.get(ord(text[found.start()]), 0)
        yield found.start(), depth
    yield len(text), len(text)


def _integer(digits: str) -> int | float:
    """No host has integers of more than 64 bits."""
    is_small = len(digits) <= 20 and -(1 << 63) <= int(digits) < 1 << 63
    return int(digits) if is_small else float(digits)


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
