"""LuaXP's tokens, and those that people bring along from other languages."""

import re
from functools import partial

from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import MANUAL, Dialect
from exprlang.languages.luaxp.syntax.literals import ESCAPE, NUMERAL, is_constant
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.lexer import Lexeme, Lexicon
from exprlang.syntax.text import Span, TextEdit, abbreviate

KEYWORDS = ("and", "or")
WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")

_FOREIGN = {"===": "==", "!==": "!=", "=>": ">=", "=<": "<="}
# Each with the operator that it is parsed as, so that one error results.
_LACKING = {
    "**": ("*", "LuaXP has no `**`; use `pow(base, exponent)`"),
    "?": (k.STRAY, "LuaXP has no `? :`; use `if(condition, a, b)`"),
    "~": (k.STRAY, "LuaXP has no `~`; `!` flips bits, and `^` is exclusive or"),
    **{f"{o}=": ("=", f"LuaXP has no `{o}=`; write `x = x {o} …`") for o in "+-*/%"},
}
# The second dot of `1..2` is an operator. Letters that run on are judged as part of the numeral.
_NUMERAL = (
    r"(?:0[xb][0-9a-fA-F]*|0[0-9]+(?:\.[0-9]+)?"
    r"|(?:[0-9]+(?:\.[0-9]*)?|(?<![0-9]\.)\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"(?:(?!and\b|or\b)[A-Za-z0-9_]+)?"
)
_SYMBOL = r"===|!==|[-+*/%=~<>!]=|=[<>]|<[<>]|>>|\.\.|&&|\|\||\?\?|\*\*|//|/\*(?:.*?\*/|[^\r\n]*)"
_PUNCTUATION = r"[-+*/%^#&|~<>=!?()\[\]{};:,.]"
_FINISHED = re.compile(r""""(?:[^"\\]+|\\.)*("?)|'(?:[^'\\]+|\\.)*('?)""", re.DOTALL)


def is_name(text: str) -> bool:
    return bool(WORD.fullmatch(text)) and text not in KEYWORDS and not is_constant(text)


def lexicon(dialect: Dialect, *, is_embedded: bool) -> Lexicon:
    """Code in a string goes to the runtime as it is: it has no comments and no lines."""
    ends = "" if is_embedded else r"\r\n"
    strings = [rf"{q}(?:[^{q}\\{ends}]+|\\(?:[^{q}{ends}]|{q})?)*{q}?" for q in "\"'"]
    return Lexicon(
        comment="(?!)" if is_embedded else r"//[^\r\n]*",
        token="|".join([WORD.pattern, _NUMERAL, *strings, _SYMBOL, _PUNCTUATION]),
        classify=partial(_classify, dialect),
    )


def _classify(dialect: Dialect, text: str) -> Lexeme:
    first, whole = text[0], Span(0, len(text))
    if first.isalpha() or first == "_":
        return Lexeme(text if text in KEYWORDS else k.IDENTIFIER)
    if first in "\"'":
        return Lexeme(k.STRING, _string_fault(text), 0 if dialect is MANUAL else _hazards(text))
    if text[:2].lstrip(".")[:1].isdigit():
        return Lexeme(k.NUMBER, _numeral_fault(text))
    if meant := _FOREIGN.get(text):
        return Lexeme.misspelt(text, meant, f"LuaXP has no `{text}`; use `{meant}`")
    if text in _LACKING:
        kind, message = _LACKING[text]
        return Lexeme(kind, Diagnostic(whole, message))
    if text == "//":
        return Lexeme(k.STRAY, Diagnostic(whole, "Code in a string cannot have comments"))
    if text.startswith("/*"):
        return Lexeme(k.STRAY, Diagnostic(Span(0, 2), "There are no `/* */` comments; use `//`"))
    return Lexeme(text)


def _numeral_fault(text: str) -> Diagnostic | None:
    if NUMERAL.fullmatch(text):
        return None
    span, message = Span(0, len(text)), f"`{abbreviate(text)}` is not a number"
    if text[:2] in ("0X", "0B"):
        meant, message = text[:2].lower() + text[2:], f"{message}: the prefix is lower case"
    elif text[0] == "0" and text[1] not in ".xb":
        meant, message = text.lstrip("0"), f"{message}: a leading `0` makes it octal"
    else:
        return Diagnostic(span, message)
    fixes = (Fix.replace(span, meant),) if NUMERAL.fullmatch(meant) else ()
    return Diagnostic(span, message, fixes=fixes)


def _string_fault(text: str) -> Diagnostic | None:
    parts = _FINISHED.match(text)
    if parts and any(parts.groups()):
        return None
    fix = Fix(f"Insert `{text[0]}`", (TextEdit.insert(len(text), text[0]),))
    message = f"This string is unfinished: it needs a closing `{text[0]}` on its line"
    return Diagnostic(Span(0, len(text)), message, fixes=(fix,))


def _hazards(string: str) -> int:
    is_fragile = any(escaped in ("\\", string[0]) for escaped in ESCAPE.findall(string))
    return (
        (k.FRAGILE_ESCAPE if is_fragile else 0)
        | (0 if _pair_up(string, "(", ")") else k.UNPAIRED_PARENTHESES)
        | (0 if _pair_up(string, "[", "]") else k.UNPAIRED_BRACKETS)
    )


def _pair_up(string: str, opener: str, closer: str) -> bool:
    depth = 0
    for bracket in re.findall(rf"[\{opener}\{closer}]", string):
        depth += 1 if bracket == opener else -1
        if depth < 0:
            return False
    return not depth
