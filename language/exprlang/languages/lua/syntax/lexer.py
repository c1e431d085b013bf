"""Lua's tokens, and those that people bring along from other languages."""

import re
from functools import partial
from typing import Any

from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.numbers import Int64, parse_numeral
from exprlang.languages.lua.syntax.operators import SINCE_53
from exprlang.languages.lua.syntax.strings import BadEscape, decode_literal, to_bytes
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUAJIT, Version
from exprlang.syntax import lookalikes
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.lexer import Lexeme, Lexicon
from exprlang.syntax.text import Span, TextEdit, abbreviate

_KEYWORDS = frozenset(
    {"and", "break", "do", "else", "elseif", "end", "false", "for", "function", "if", "in"}
    | {"local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while"}
)
_EXACT_DIGITS = 16  # fewer fit a float
_WORD_VALUES = {"nil": None, "true": True, "false": False}
_FOREIGN = {
    "!=": "~=",
    "!==": "~=",
    "<>": "~=",
    "===": "==",
    "=>": ">=",
    "=<": "<=",
    "&&": "and",
    "||": "or",
    "!": "not",
    "**": "^",
}

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# LuaJIT takes any byte above 127 for a letter. A look-alike is still likelier a slip.
_LETTER_JIT = rf"[^\0-\x7f{lookalikes.SPACES}{lookalikes.QUOTES}{''.join(lookalikes.OPERATORS)}]"
_NAME_JIT = rf"(?:[A-Za-z_]|{_LETTER_JIT})(?:[A-Za-z0-9_]+|{_LETTER_JIT})*+"
_COMMENT = r"--\[(?P<comment_level>=*)\[.*?\](?P=comment_level)\]|--(?!\[=*\[)[^\r\n]*"
_LONG_STRING = r"\[(?P<level>=*)\[(?:.*?\](?P=level)\]|.*)|\[=+"
_UNFINISHED_OR_C_COMMENT = r"--\[=*\[.*|/\*(?:.*?\*/|.*)"
_SYMBOL = r"\.\.\.|===|!==|(?:\.\.|[-+*/%^=~<>!])=|=[<>]|<[<>]|>>|\.\.|//|::|&&|\|\||\*\*|\+\+"
_PUNCTUATION = r"[-+*/%^#&|~<>=!()\[\]{};:,.]"
_FINISHED = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'""", re.DOTALL)


def keywords(version: Version) -> frozenset[str]:
    return _KEYWORDS | {"goto"} if version >= LUA52 else _KEYWORDS


def is_name(text: str, version: Version = LUA54) -> bool:
    is_word = re.fullmatch(_NAME_JIT, text) if version == LUAJIT else NAME.fullmatch(text)
    return bool(is_word) and text not in keywords(version)


def lexicon(version: Version, *, is_worksheet: bool) -> Lexicon:
    skip = r"\\z[ \t\r\n\f\v]*|" if version >= LUAJIT else ""
    strings = [rf"{q}(?:[^{q}\\\r\n]+|{skip}\\(?:\r\n|\n\r|.|\Z))*{q}?" for q in "\"'"]
    name = _NAME_JIT if version == LUAJIT else NAME.pattern
    forms = [name, _numeral(version), *strings, _LONG_STRING, _UNFINISHED_OR_C_COMMENT]
    return Lexicon(
        comment=_COMMENT,
        token="|".join([*forms, _SYMBOL, _PUNCTUATION]),
        classify=partial(_classify, version, keywords(version)),
        # A worksheet may well start with `#t`.
        first_line=r"(?:\A|(?<=\A\ufeff))#" + ("!" if is_worksheet else "") + r"[^\r\n]*",
        check_comment=_nested_comment_fault if version == LUA51 and not is_worksheet else None,
    )


def _numeral(version: Version) -> str:
    """Like Lua, take all that looks like part of a numeral, and judge it afterwards."""
    if version == LUA51:
        return r"\.?[0-9][0-9.]*(?:[eE][+-]?)?[A-Za-z0-9_]*"
    if version == LUAJIT:
        part = f"[A-Za-z0-9_.]|{_LETTER_JIT}"
        return rf"0[xX](?:[pP][+-]?|{part})*|\.?[0-9](?:[eE][+-]?|{part})*"
    numeral = r"(?:0[xX](?:[pP][+-]?|[0-9a-fA-F.])*|\.?[0-9](?:[eE][+-]?|[0-9a-fA-F.])*)"
    return numeral + "[A-Za-z0-9_]*" if version >= LUA54 else numeral


def _classify(version: Version, keywords: frozenset[str], text: str) -> Lexeme:
    first = text[0]
    if first.isalpha() or first == "_" or not first.isascii():
        return Lexeme(text if text in keywords else k.IDENTIFIER)
    if first in "\"'":
        return Lexeme(k.STRING, _short_string_fault(text, version))
    if first == "[" and text != "[":
        return Lexeme(k.STRING, _long_string_fault(text, version))
    if text[:2].lstrip(".")[:1].isdigit():
        return Lexeme(k.NUMBER, _numeral_fault(text, version))
    if text.startswith(("--", "/*")):
        return Lexeme(k.STRAY, _comment_fault(text))
    return _symbol(text, version)


def _symbol(text: str, version: Version) -> Lexeme:
    if meant := _FOREIGN.get(text):
        message = f"Lua has no `{text}`; use `{meant}`"
        fix = Fix.replace(Span(0, len(text)), "not " if text == "!" else meant, f"Use `{meant}`")
        return Lexeme(meant, Diagnostic(Span(0, len(text)), message, fixes=(fix,)))
    if text == "++" or (text.endswith("=") and text[0] in "+-*/%^."):
        return Lexeme(k.COMPOUND_ASSIGNMENT)
    if text in SINCE_53 and version < LUA53:
        return Lexeme(text, Diagnostic(Span(0, len(text)), version.lacks(f"`{text}`", LUA53)))
    return Lexeme(text)


def _numeral_fault(text: str, version: Version) -> Diagnostic | None:
    if parse_numeral(to_bytes(text), version) is not None:
        return None
    span = Span(0, len(text))
    if type(parse_numeral(to_bytes(text), LUAJIT)) is Int64:
        return Diagnostic(span, version.lacks(f"`{abbreviate(text)}`", LUAJIT))
    message = f"`{abbreviate(text)}` is not a number"
    if ".." in text:
        fix = Fix("Add a space before `..`", (TextEdit.insert(text.index(".."), " "),))
        return Diagnostic(span, f"{message}; put a space before `..`", fixes=(fix,))
    return Diagnostic(span, message)


def _short_string_fault(text: str, version: Version) -> Diagnostic | None:
    if not _FINISHED.fullmatch(text):
        fix = Fix(f"Insert `{text[0]}`", (TextEdit.insert(len(text), text[0]),))
        message = f"This string is unfinished: it needs a closing `{text[0]}` on its line"
        return Diagnostic(Span(0, len(text)), message, fixes=(fix,))
    try:
        if "\\" in text:
            decode_literal(text, version)
    except BadEscape as error:
        return error.diagnostic
    return None


def _long_string_fault(text: str, version: Version) -> Diagnostic | None:
    fence = text.find("[", 1) + 1
    if not fence:
        return Diagnostic(Span(0, len(text)), f"A long string opens with `{abbreviate(text)}[`")
    closer = text[:fence].replace("[", "]")
    if not text.endswith(closer, fence):
        return Diagnostic(Span(0, fence), f"This long string is never closed with `{closer}`")
    if version == LUA51 and fence == 2 and (inner := text.find("[[", 2)) > 0:
        message = "Lua 5.1 does not allow `[[` inside `[[ ]]`; use `[=[ ]=]` around it"
        return Diagnostic(Span(inner, inner + 2), message)
    return None


def _nested_comment_fault(text: str) -> Diagnostic | None:
    if not text.startswith("--[[") or (inner := text.find("[[", 4)) < 0:
        return None
    edits = (TextEdit.insert(3, "="), TextEdit.insert(len(text) - 1, "="))
    fixes = () if "]=]" in text else (Fix("Use `--[=[ ]=]`", edits),)
    message = "Lua 5.1 does not allow `[[` inside `--[[ ]]`; use `--[=[ ]=]` around it"
    return Diagnostic(Span(inner, inner + 2), message, fixes=fixes)


def _comment_fault(text: str) -> Diagnostic:
    if text.startswith("--"):
        opener = text[2 : text.index("[", 3) + 1]
        message = f"This long comment is never closed with `{opener.replace('[', ']')}`"
        return Diagnostic(Span(0, 2 + len(opener)), message)
    edits = (TextEdit(Span(0, 2), "--[["), TextEdit(Span(len(text) - 2, len(text)), "]]"))
    fixes = (Fix("Use `--[[ ]]`", edits),) if text.endswith("*/", 2) else ()
    return Diagnostic(Span(0, 2), "Lua has no `/* */` comments; use `--[[ ]]`", fixes=fixes)


def literal_value(text: str, version: Version) -> Any:
    """Raises BadEscape."""
    if text in _WORD_VALUES:
        return _WORD_VALUES[text]
    if text[0] in "\"'[":
        return decode_literal(text, version)
    if len(text) < _EXACT_DIGITS and text.isascii() and text.isdigit():
        return int(text) if version.has_integers else float(text)
    return parse_numeral(to_bytes(text), version)
