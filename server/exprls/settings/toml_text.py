"""Parses TOML, with mistakes that have a place, and finds keys in its text."""

import re
from collections.abc import Sequence
from typing import Any

from exprlang.syntax.lines import LineIndex, line_end
from exprlang.syntax.lookalikes import describe
from exprls.settings.mistakes import MAX_NESTING, TOO_DEEP, Mistake, quoted

_PART = re.compile(
    r'''\#[^\n]* | """(?:[^\\]|\\.)*?(?:"{3,5}|\Z) | '{3}.*?(?:'{3,5}|\Z)
    | "(?:[^"\\\n]|\\.)*"? | '[^'\n]*'? | [][{}.=,\n] | \w{100,}''',
    re.VERBOSE | re.DOTALL,
)
_RAW_BYTE = re.compile("[\udc80-\udcff]")
_PLACED = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_BARE_WORD = re.compile(r"[^\s#,\]}]+")


def parse(text: str) -> dict[str, Any]:
    """The text's line ends are LF. Raises Mistake."""
    import tomllib  # slow to import, and many runs have no use for it

    _check_parts(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        placed = _PLACED.fullmatch(str(error))
        message, line, column = placed.groups() if placed else (str(error), None, None)
        offset = len(text)
        if line and column:
            offset = LineIndex(text).span_of(int(line) - 1).start + int(column) - 1
        raise Mistake(_explained(message, text, offset), offset) from None


def locate(text: str, keys: Sequence[str]) -> int:
    """Where the last of a path of keys is written, or else the nearest that can be found."""
    offset = 0
    for key in keys:
        pattern = rf"""(?m)(?:^|[\[.{{,])[ \t]*(["']?{re.escape(key)}["']?)[ \t]*[=.\]]"""
        if found := re.compile(pattern).search(text, offset):
            offset = found.start(1)
    return offset


def _check_parts(text: str) -> None:
    """Finds what the parser would crash on, or let through."""
    depth = dots = 0
    for part in _PART.finditer(text):
        first = part[0][0]
        depth += (first in "[{") - (first in "]}")
        dots = dots + 1 if first == "." else dots if first in "\"'" else 0
        if max(depth, dots) > MAX_NESTING:
            raise Mistake(TOO_DEEP, part.start())
        if first.isalnum():
            raise Mistake("this name or number is too long", part.start())
        if first != "#" and (byte := _RAW_BYTE.search(text, *part.span())):
            raise Mistake(f"found {describe(byte[0])}; save the file as UTF-8", byte.start())


def _explained(message: str, text: str, offset: int) -> str:
    rest = text[offset : line_end(text, offset)]
    if not rest[:1].isascii():
        return f"unexpected {describe(rest[0])}"
    if message.startswith(("Unescaped", "Invalid hex", "Escaped character")):
        return "a backslash starts an escape here; write a path with `/`"
    if message == "Invalid value" and (word := _BARE_WORD.match(rest)):
        return f"{quoted(word[0])} is not a TOML value; a string needs quotes"
    if message.startswith("Cannot overwrite"):
        return "this setting is given twice"
    if message.startswith(("Illegal character '\\n'", "Found invalid character '\\n'")):
        return "the string is not closed"
    return message[0].lower() + message[1:]
