"""liteexpr's tokens, and those that people bring along from other languages."""

import re

from exprlang.languages.liteexpr.syntax.literals import NUMERAL, double_literal, escape_fault, quote
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.kinds import IDENTIFIER, NUMBER, STRAY, STRING
from exprlang.syntax.lexer import Lexeme, Lexicon
from exprlang.syntax.text import Span, TextEdit, abbreviate

_FOREIGN = {"===": "==", "!==": "!=", "<>": "!=", "=>": ">=", "=<": "<=", ":=": "="}

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# Takes all that looks like part of a numeral, to judge it afterwards.
_NUMERAL = r"0[xX][0-9A-Za-z_]*|(?:[0-9]+\.?|\.[0-9])[0-9]*(?:[eE][+-][0-9])?[0-9A-Za-z_]*"
_EXPONENT_FORM = re.compile(r"[0-9.]{1,40}(?:[eE][+-]?[0-9]{1,2})?")

_CLOSED_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"', re.DOTALL)
# Strings may span lines, so one lost quote would turn the rest of the file inside out. A string
# therefore leaves its line only if what follows its end can follow a string, and never ends against
# a word. Otherwise it is unfinished, and stops short of the punctuation that ends the line. Such a
# token looks far ahead, which is safe because it has a fault, and so is never reused.
_STRINGS = (
    r'"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"(?!\w)',
    _CLOSED_STRING.pattern + r"(?=[ \t]*(?:[-+*/%<>=!&|^?:;,)\]}#\r\n]|\Z))",
    r'"[^\r\n]*?(?=[)\]};, \t]{0,12}(?:[\r\n]|\Z))',
    r"'[^'\r\n]{0,200}'",
)
_NO_COMMENT = r"/\*.*|//(?!\*)[^\r\n]*"
_SYMBOL = r"===|!==|<>|=[<>]|:=|\+\+|--|(?:\*\*|<<|>>>?|&&|\|\||[-+*/%&^|<>=!])=?|[~?:;,.()\[\]{}]"
_STRAY_ESCAPE = r'\\["\\]'


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def _classify(text: str) -> Lexeme:
    first = text[0]
    if first.isalpha() or first == "_":
        return Lexeme(IDENTIFIER)
    if first in "\"'":
        return Lexeme(STRING, _string_fault(text))
    if text[:2].lstrip(".")[:1].isdigit():
        return Lexeme(NUMBER, None if NUMERAL.fullmatch(text) else _numeral_fault(text))
    if text.startswith(("/*", "//", "\\")):
        return Lexeme(STRAY, _stray_fault(text))
    if meant := _FOREIGN.get(text):
        return Lexeme.misspelt(text, meant, f"liteexpr has no `{text}`; use `{meant}`")
    return Lexeme(text)


def _string_fault(text: str) -> Diagnostic | None:
    span = Span(0, len(text))
    if text[0] == "'":
        fix = Fix.replace(span, quote(text[1:-1]), "Use double quotes")
        return Diagnostic(span, 'A string needs double quotes, `"`', fixes=(fix,))
    closed = _CLOSED_STRING.match(text)
    if closed and closed.end() < len(text):
        return Diagnostic(span, 'A `"` is missing here, or one inside the string needs a backslash')
    if not closed:
        fix = Fix('Insert `"`', (TextEdit.insert(len(text), '"'),))
        return Diagnostic(span, 'This string is unfinished: it needs a closing `"`', fixes=(fix,))
    return escape_fault(text)


def _numeral_fault(text: str) -> Diagnostic:
    span, problem, meant = Span(0, len(text)), "", ""
    if text.startswith("0X"):
        problem, meant = ": the `x` must be lower-case", f"0x{text[2:]}"
    elif text.isdigit():
        problem, meant = ": an integer cannot start with 0", text.lstrip("0") or "0"
    elif _EXPONENT_FORM.fullmatch(text):
        problem = ": a double has digits after its point, and no exponent"
        meant = double_literal(text)
    fixes = (Fix.replace(span, meant),) if NUMERAL.fullmatch(meant) else ()
    return Diagnostic(span, f"`{abbreviate(text)}` is not a number{problem}", fixes=fixes)


def _stray_fault(text: str) -> Diagnostic:
    span = Span(0, 2)
    if text.startswith("/*"):
        return Diagnostic(span, "This comment is never closed with `*/`")
    if text.startswith("//"):
        message = "liteexpr has no `//`: a comment starts with `#`, and `/` divides"
        return Diagnostic(span, message, fixes=(Fix.replace(span, "#", "Make it a `#` comment"),))
    return Diagnostic(span, "A backslash has a meaning only inside a string")


LEXICON = Lexicon(
    comment=r"#[^\r\n]*|/\*.*?\*/",
    token="|".join([_NAME.pattern, _NUMERAL, *_STRINGS, _NO_COMMENT, _SYMBOL, _STRAY_ESCAPE]),
    classify=_classify,
)
