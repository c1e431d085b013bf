"""Renames a variable or a field, unless that would change what any name stands for."""

from collections.abc import Sequence
from typing import TypeAlias

from exprlang.ide.analysis import Analysis
from exprlang.ide.references import highlights
from exprlang.ide.refusal import Refusal
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.ide.tokens import identifier_at
from exprlang.project.database import File
from exprlang.semantics.symbols import Place, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, TextEdit, abbreviate, apply_edits, difference, moved

Edits: TypeAlias = dict[File, list[TextEdit]]

_NOT_OURS = {SymbolKind.BUILTIN: "it is built in", SymbolKind.HOST: "the host provides it"}


def prepare_rename(analysis: Analysis, offset: int) -> Span | Refusal:
    """The name that `rename` would change."""
    token = identifier_at(analysis, offset)
    if token is None:
        return Refusal("There is no name here to rename")
    places = _places(analysis, token, None)
    return places if isinstance(places, Refusal) else token.span


def rename(analysis: Analysis, offset: int, name: str) -> Edits | Refusal:
    """For a name that files can share, it waits for the index."""
    token = identifier_at(analysis, offset)
    if token is None:
        return Refusal("There is no name here to rename")
    is_field, is_same = _is_field(analysis, token), name == token.text
    why_bad = None if is_same else (_why_no_name if is_field else _why_taken)(analysis, name)
    places = _places(analysis, token, None if is_same or why_bad else name)
    if isinstance(places, Refusal):
        return places
    if why_bad or is_same:
        return Refusal(f"`{abbreviate(name)}` {why_bad}") if why_bad else {}
    own = [] if is_field else _of_variable(analysis, token.span, name)
    if isinstance(own, Refusal):
        return own
    edits = {analysis.file: own} if own else {}
    for file, span in map(analysis.location, places):
        edits.setdefault(file, []).append(TextEdit(span, name))
    return {file: sorted(found) for file, found in edits.items()}


def _is_field(analysis: Analysis, token: Cursor) -> bool:
    symbol = analysis.semantics.symbol_at(token)
    return symbol is not None and symbol.kind is SymbolKind.FIELD


def _places(analysis: Analysis, token: Cursor, name: str | None) -> Sequence[Place] | Refusal:
    """All of a field's. Of a variable's, those that are not in this file's code."""
    is_shared = analysis.semantics.is_shared(token)
    if is_shared:
        analysis.project.wait_for_index()
    semantics = analysis.semantics
    if _is_field(analysis, token):
        found = semantics.field_renaming(token, name)
    else:
        reason = _why_not_renamable(analysis, semantics.symbol_at(token), is_shared)
        found = (
            reason
            or semantics.why_not_renamable(token)
            or semantics.renaming_elsewhere(token, name)
        )
    if isinstance(found, str):
        return Refusal(f"`{abbreviate(token.text)}` cannot be renamed: {found}")
    return found


def _of_variable(analysis: Analysis, old: Span, name: str) -> list[TextEdit] | Refusal:
    edits = [TextEdit(span, name) for span, _ in highlights(analysis, old.start)]
    renamed = analysis.edited(difference(analysis.text, apply_edits(analysis.text, edits)))
    start = moved(old.start, edits)
    if reason := _why_unsafe(analysis, renamed, edits, start):
        return Refusal(f"`{abbreviate(name)}` {reason}")
    # A name may be computed, or stand in a string of code.
    for version, at, word in ((renamed, start, old.of(analysis.text)), (analysis, old.start, name)):
        token = identifier_at(version, at)
        if token and version.semantics.may_use_dynamically(word, token):
            return Refusal(f"This file may use `{abbreviate(word)}` in a way that cannot be traced")
    return edits


def _why_not_renamable(analysis: Analysis, symbol: Symbol | None, is_shared: bool) -> str | None:
    if symbol and symbol.kind in _NOT_OURS:
        return _NOT_OURS[symbol.kind]
    if symbol and symbol.kind is SymbolKind.GLOBAL and symbol.name in analysis.language.builtins:
        return _NOT_OURS[SymbolKind.BUILTIN]
    if symbol and symbol.declaration and symbol.declaration.of(analysis.text) == symbol.name:
        return None
    return None if is_shared else "this file does not declare it"


def _why_taken(analysis: Analysis, name: str) -> str | None:
    if name in analysis.language.builtins:
        return "is the name of a built-in"
    if analysis.host.provides(name):
        return "is a name that the host provides"
    return _why_no_name(analysis, name)


def _why_no_name(analysis: Analysis, name: str) -> str | None:
    if analysis.language.is_name(name):
        return None
    is_word = name.isascii() and name.isidentifier()
    return "is a keyword" if is_word else f"is not a name in {analysis.language.title}"


def _why_unsafe(
    analysis: Analysis, renamed: Analysis, edits: Sequence[TextEdit], start: int
) -> str | None:
    """Sees whether the new name occurs just where the old one was."""
    expected, growth = [], 0
    for edit in edits:
        expected.append(Span(edit.span.start + growth, edit.span.end + growth + edit.growth))
        growth += edit.growth
    found = {span for span, _ in highlights(renamed, start)}
    if clashes := found.symmetric_difference(expected):
        line = renamed.lines.line_of(min(clashes).start) + 1
        return f"is taken: on line {line} a name would change its meaning"
    before = _kinds(analysis, Span(edits[0].span.start, edits[-1].span.end))
    if before != _kinds(renamed, Span(expected[0].start, expected[-1].end)):
        return "has a meaning of its own here"
    if len(renamed.parse.errors) > len(analysis.parse.errors):
        return "is taken: using it here would be an error"
    return None


def _kinds(analysis: Analysis, span: Span) -> list[SymbolKind]:
    return [token.kind for token in semantic_tokens(analysis, span)]
