"""The wording and the fixes of the syntax errors that all languages share."""

import re
from dataclasses import replace

from exprlang.syntax.diagnostic import Diagnostic, Fix, Related
from exprlang.syntax.kinds import END_OF_FILE, IDENTIFIER, NUMBER, STRING
from exprlang.syntax.lines import LINE_END, indentation_at, line_end, newline_of
from exprlang.syntax.text import Span, TextEdit, abbreviate
from exprlang.syntax.tree import Token

_PUNCTUATION = re.compile(r"[!-/:-@\[-^{-~]+")
_WORD = re.compile(r"\w\w")
_KIND_NAMES = {
    IDENTIFIER: "a name",
    NUMBER: "a number",
    STRING: "a string",
    END_OF_FILE: "the end of the file",
}


def name_of(token: Token) -> str:
    if token.text and token.kind != STRING:
        return f"`{abbreviate(token.text, 24)}`"
    return _KIND_NAMES.get(token.kind, f"`{token.kind}`")


def missing_after(kind: str, previous: Token, end: int) -> Diagnostic:
    """The text lacks a token of this kind after `previous`, which ends at `end`."""
    span = Span(end - len(previous.text), end)
    if kind in _KIND_NAMES:
        return Diagnostic(span, f"Expected {_KIND_NAMES[kind]} after {name_of(previous)}")
    spaced = kind if kind in ",;:.()[]}" else f" {kind}"
    fix = Fix(f"Insert `{kind}`", (TextEdit.insert(end, spaced),))
    return Diagnostic(span, f"Missing `{kind}` after {name_of(previous)}", fixes=(fix,))


def missing_before(kind: str, following: Token, start: int) -> Diagnostic:
    span = Span(start, start + len(following.text))
    if kind in _KIND_NAMES:
        return Diagnostic(span, f"Expected {_KIND_NAMES[kind]} before {name_of(following)}")
    fix = Fix(f"Insert `{kind}`", (TextEdit.insert(start, f"{kind} " if kind.isalpha() else kind),))
    return Diagnostic(span, f"Missing `{kind}` before {name_of(following)}", fixes=(fix,))


def unexpected(token: Token, start: int, detail: str = "") -> Diagnostic:
    span = Span(start, start + len(token.text))
    name = "string" if token.kind == STRING else name_of(token)
    fix = Fix.replace(span, "", f"Remove this {name}")
    return Diagnostic(span, f"Unexpected {name}{detail and ': '}{detail}", fixes=(fix,))


def unmatched(closer: Token, start: int) -> Diagnostic:
    return unexpected(closer, start, "there is nothing open for it to close")


def unclosed(text: str, opener: Span, closer: str, last: Span) -> Diagnostic:
    """`closer` should follow the token at `last`."""
    name = f"`{opener.of(text)}`"
    fix = Fix(f"Insert `{closer}`", (_closing_edit(text, opener, closer, last.end),))
    related = Related(opener, f"This {name} is never closed")
    message = f"Missing `{closer}` to close {name}"
    return Diagnostic(last, message, fixes=(fix,), related=(related,))


def with_words_apart(text: str, diagnostic: Diagnostic) -> Diagnostic:
    """Pads its fixes, so that `a&&b` does not become `aandb`."""
    fixes = (
        Fix(title, tuple(_padded(text, e) for e in edits)) for title, edits in diagnostic.fixes
    )
    return replace(diagnostic, fixes=tuple(fixes))


def _padded(text: str, edit: TextEdit) -> TextEdit:
    (start, end), new = edit
    if not _PUNCTUATION.fullmatch(text, start, end):
        return edit
    if start and _WORD.fullmatch(text[start - 1] + (new or text[end : end + 1])[:1]):
        new = f" {new}"
    would_merge = _WORD.fullmatch(new[-1:] + text[end : end + 1])
    return TextEdit(edit.span, f"{new} " if would_merge else new)


def _closing_edit(text: str, opener: Span, closer: str, offset: int) -> TextEdit:
    if not closer.isalpha():
        return TextEdit.insert(offset, closer)
    end = line_end(text, offset)
    rest = text[offset:end].strip()
    # What is left of the line is either a comment, which stays put, or code that comes after.
    if not LINE_END.search(text, opener.end, offset) or (rest and not rest.startswith("--")):
        return TextEdit.insert(offset, f" {closer}")
    return TextEdit.insert(end, newline_of(text) + indentation_at(text, opener.start) + closer)
