"""Characters that word processors and web pages put in place of the plain ones."""

import unicodedata

from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span, TextEdit

_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
SPACES = "\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))) + _INVISIBLE
QUOTES = "“”„‘’"
QUOTED = r"""[“”„][^\r\n“”„"]*[“”„"]?|[‘’][^\r\n‘’']*[‘’']?"""
OPERATORS = {
    **dict.fromkeys("−–—‐‑", "-"),
    "×": "*",
    "÷": "/",
    "≤": "<=",
    "≥": ">=",
    "（": "(",
    "）": ")",
    "，": ",",
    "；": ";",
}


def describe(character: str) -> str:
    """Names a character so that it can be told from its look-alikes."""
    code = ord(character)
    if 0xDC80 <= code <= 0xDCFF:  # how Python keeps a byte that was not UTF-8
        return f"byte 0x{code & 0xFF:02X}, which is not UTF-8"
    if character.isascii() and character.isprintable():
        return "backtick" if character == "`" else f"`{character}`"
    return f"{unicodedata.name(character, 'character').lower()} (U+{code:04X})"


def space_fault(run: str, start: int) -> Diagnostic:
    span = Span(start, start + len(run))
    plain = "".join("" if character in _INVISIBLE else " " for character in run)
    fix = Fix.replace(span, plain, "Replace with a plain space" if plain else "Remove it")
    return Diagnostic(span, f"This is a {describe(run[0])}, not a plain space", fixes=(fix,))


def operator_fault(character: str) -> Diagnostic:
    plain, span = OPERATORS[character], Span(0, 1)
    message = f"This is the {describe(character)}; write `{plain}`"
    return Diagnostic(span, message, fixes=(Fix.replace(span, plain),))


def quote_fault(text: str) -> Diagnostic:
    end = len(text)
    is_closed = end > 1 and text[-1] in QUOTES + "\"'"
    edits = (TextEdit(Span(0, 1), '"'), TextEdit(Span(end - is_closed, end), '"'))
    message = f'This is a {describe(text[0])}; a string needs straight quotes, `"`'
    return Diagnostic(Span(0, end), message, fixes=(Fix("Use straight quotes", edits),))
