"""String literals, to and from the bytes that they stand for."""

import re

from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span

_ESCAPES = dict(zip("abfnrtv\\\"'", "\a\b\f\n\r\t\v\\\"'", strict=True))
_LINE_BREAK = re.compile(r"\r\n?|\n\r?")
_ESCAPE_51 = re.compile(r"\\(\r\n?|\n\r?|[0-9]{1,3}|.)", re.DOTALL)
_ESCAPE = re.compile(
    r"\\(\r\n?|\n\r?|[0-9]{1,3}|x[0-9a-fA-F]{2}|u\{[0-9a-fA-F]+\}|z[ \t\r\n\f\v]*|.)", re.DOTALL
)
_QUOTED = {value: f"\\{letter}" for letter, value in _ESCAPES.items() if letter != "'"}


class BadEscape(Exception):
    def __init__(self, escape: re.Match[str], message: str, *fixes: Fix) -> None:
        self.diagnostic = Diagnostic(Span(*escape.span()), message, fixes=fixes)


def to_bytes(text: str) -> bytes:
    """Source text as Lua reads it. Bytes that were not UTF-8 come back as they were."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogatepass")


def to_text(string: bytes) -> str:
    """The reverse of `to_bytes`."""
    return string.decode("utf-8", "surrogateescape")


def decode_literal(literal: str, version: Version) -> bytes:
    """The value of a finished string literal. Raises BadEscape."""
    if literal[0] == "[":
        fence = literal.index("[", 1) + 1
        return to_bytes(_LINE_BREAK.sub("\n", literal[fence:-fence]).removeprefix("\n"))
    pieces = []
    done = 1
    if "\\" in literal:
        for escape in (_ESCAPE_51 if version == LUA51 else _ESCAPE).finditer(literal):
            pieces += [to_bytes(literal[done : escape.start()]), _unescape(escape, version)]
            done = escape.end()
    return b"".join(pieces) + to_bytes(literal[done:-1])


def _unescape(escape: re.Match[str], version: Version) -> bytes:
    body = escape[1]
    if body in _ESCAPES:
        return _ESCAPES[body].encode()
    if body[0] in "\r\n":
        return b"\n"
    if "0" <= body[0] <= "9":
        if int(body) > 255:
            raise BadEscape(escape, f"`\\{body}` is too large: a decimal escape goes up to 255")
        return bytes([int(body)])
    if version == LUA51:
        return to_bytes(body)
    if body[0] == "z":
        return b""
    if body[0] == "x":
        if body == "x":
            raise BadEscape(escape, "`\\x` needs two hexadecimal digits")
        return bytes.fromhex(body[1:])
    if body[0] == "u" and body != "u":
        return _code_point(escape, version)
    hint = "write `\\u{XXXX}` for a code point" if body == "u" else "write `\\\\` for a backslash"
    fix = Fix.replace(Span(escape.start(), escape.start() + 1), "\\\\", "Escape the backslash")
    raise BadEscape(escape, f"`\\{body}` is not an escape; {hint}", fix)


def _code_point(escape: re.Match[str], version: Version) -> bytes:
    if version == LUA52:
        raise BadEscape(escape, version.lacks("`\\u{…}`", LUA53))
    code, largest = int(escape[1][2:-1], 16), 0x7FFFFFFF if version >= LUA54 else 0x10FFFF
    if code > largest:
        raise BadEscape(escape, f"This code point is too large: the last is {largest:X}")
    if version == LUAJIT and 0xD800 <= code <= 0xDFFF:
        raise BadEscape(escape, "LuaJIT does not take a surrogate for a code point")
    return encode_utf8(code)


def encode_utf8(code: int) -> bytes:
    """UTF-8 in its first form, which has surrogates and goes up to 31 bits."""
    if code < 0x80:
        return bytes([code])
    tails = max(1, (code.bit_length() - 2) // 5)
    head = (0xFF80 >> tails) & 0xFF | code >> (6 * tails)
    return bytes([head, *(0x80 | (code >> (6 * n)) & 0x3F for n in reversed(range(tails)))])


def quote(string: bytes) -> str:
    """A one-line literal that every version reads back as these bytes."""
    text = to_text(string)
    if text.isprintable():
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return '"' + "".join(map(_quote_character, text)) + '"'


def _quote_character(character: str) -> str:
    if character in _QUOTED:
        return _QUOTED[character]
    if character.isprintable():
        return character
    return "".join(f"\\{byte:03}" for byte in to_bytes(character))
