"""Reads and writes numbers and strings as source code."""

import re
import sys
from decimal import Decimal
from typing import Final

from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span

MIN_INT: Final = -(1 << 63)
MAX_INT: Final = (1 << 63) - 1
UNSIGNED_MASK: Final = (1 << 64) - 1

NUMERAL: Final = re.compile(r"0x[0-9a-fA-F]+|[0-9]*\.[0-9]+|0|[1-9][0-9]*")
_ESCAPE = re.compile(
    r'\\(?:(?P<plain>[\\"trn]|\r\n?|\n)|(?P<code>x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})|.)',
    re.DOTALL,
)
_MEANINGS = {"\\": "\\", '"': '"', "t": "\t", "r": "\r", "n": "\n"}
_SPELLINGS = {meaning: f"\\{letter}" for letter, meaning in _MEANINGS.items()}
_HEX_DIGITS = {"x": 2, "u": 4, "U": 8}
_NOT_PLAIN = re.compile(r"[^ !#-\[\]-~]")


def wrap(number: int) -> int:
    return ((number - MIN_INT) & UNSIGNED_MASK) + MIN_INT


def value_of(text: str) -> int | float | str:
    """The value of a NUMBER or STRING token that has no fault."""
    if text[0] == '"':
        return _ESCAPE.sub(_unescape, text[1:-1])
    if "." in text:
        return float(text)
    if text.startswith("0x"):
        return wrap(int(text, 16))
    # 10 ** 64 is a multiple of 2 ** 64, so earlier digits change nothing.
    return wrap(int(text[-64:]))


def escape_fault(text: str) -> Diagnostic | None:
    for escape in _ESCAPE.finditer(text):
        span, letter = Span(*escape.span()), escape[0][1]
        if escape["code"] and int(escape["code"][1:], 16) > sys.maxunicode:
            return Diagnostic(span, f"`{escape[0]}` is past the last code point, U+10FFFF")
        if escape["code"] or escape["plain"]:
            continue
        if digits := _HEX_DIGITS.get(letter):
            message = f"`\\{letter}` needs {digits} hexadecimal digits"
        else:
            message = r"The only escapes are `\\`, `\"`, `\t`, `\r`, `\n`, `\x`, `\u` and `\U`"
        if letter == "'":
            fix = Fix.replace(span, letter, "Remove the backslash")
        else:
            fix = Fix.replace(span, f"\\{escape[0]}", "Double the backslash")
        return Diagnostic(span, message, fixes=(fix,))
    return None


def double_literal(numeral: str) -> str:
    """A decimal numeral of any form as a double, which has a point and no exponent."""
    plain = f"{Decimal(numeral):f}"
    return plain if "." in plain else f"{plain}.0"


def quote(string: str) -> str:
    return f'"{_NOT_PLAIN.sub(_escape, string)}"'


def _unescape(escape: re.Match[str]) -> str:
    if code := escape["code"]:
        return chr(int(code[1:], 16))
    return _MEANINGS.get(escape["plain"], "")


def _escape(match: re.Match[str]) -> str:
    character = match[0]
    if character in _SPELLINGS or character.isprintable():
        return _SPELLINGS.get(character, character)
    code = ord(character)
    letter = next(letter for letter, digits in _HEX_DIGITS.items() if code < 16**digits)
    return f"\\{letter}{code:0{_HEX_DIGITS[letter]}x}"
