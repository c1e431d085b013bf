"""Renames a variable, unless that would change what any name stands for."""

from collections.abc import Sequence

from exprlang.ide.analysis import Analysis
from exprlang.ide.references import highlights
from exprlang.ide.refusal import Refusal
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.ide.tokens import identifier_at
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax.text import Span, TextEdit, abbreviate, apply_edits, difference, moved

_NOT_OURS = {
    SymbolKind.BUILTIN: "it is built in",
    SymbolKind.HOST: "the host provides it",
    SymbolKind.FIELD: "a field may be reached in ways that cannot all be found",
}


def prepare_rename(analysis: Analysis, offset: int) -> Span | Refusal:
    """The name that `rename` would change."""
    token = identifier_at(analysis, offset)
    if token is None:
        return Refusal("There is no name here to rename")
    symbol = analysis.semantics.symbol_at(token)
    if reason := _why_not_renamable(analysis, symbol) or analysis.semantics.why_not_renamable(
        token
    ):
        return Refusal(f"`{abbreviate(token.text)}` cannot be renamed: {reason}")
    return token.span


def rename(analysis: Analysis, offset: int, name: str) -> list[TextEdit] | Refusal:
    old = prepare_rename(analysis, offset)
    if isinstance(old, Refusal):
        return old
    if name == old.of(analysis.text):
        return []
    edits = [TextEdit(span, name) for span, _ in highlights(analysis, offset)]
    renamed = analysis.edited(difference(analysis.text, apply_edits(analysis.text, edits)))
    start = moved(old.start, edits)
    if reason := _why_taken(analysis, name) or _why_unsafe(analysis, renamed, edits, start):
        return Refusal(f"`{abbreviate(name)}` {reason}")
    # A name may be computed, or stand in a string of code.
    for version, at, word in ((renamed, start, old.of(analysis.text)), (analysis, old.start, name)):
        token = identifier_at(version, at)
        if token and version.semantics.may_use_dynamically(word, token):
            return Refusal(f"This file may use `{abbreviate(word)}` in a way that cannot be traced")
    return edits


def _why_not_renamable(analysis: Analysis, symbol: Symbol | None) -> str | None:
    if symbol and symbol.kind in _NOT_OURS:
        return _NOT_OURS[symbol.kind]
    if symbol and symbol.kind is SymbolKind.GLOBAL and symbol.name in analysis.language.builtins:
        return _NOT_OURS[SymbolKind.BUILTIN]
    if symbol and symbol.declaration and symbol.declaration.of(analysis.text) == symbol.name:
        return None
    return "this file does not declare it"


def _why_taken(analysis: Analysis, name: str) -> str | None:
    if name in analysis.language.builtins:
        return "is the name of a built-in"
    if not analysis.language.is_name(name):
        is_word = name.isascii() and name.isidentifier()
        return "is a keyword" if is_word else f"is not a name in {analysis.language.title}"
    if analysis.host.provides(name):
        return "is a name that the host provides"
    return None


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
