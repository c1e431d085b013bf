"""Makes sure that edits have changed nothing but the layout."""

from collections.abc import Collection, Sequence
from itertools import accumulate

from exprlang.layout.gap import Gaps
from exprlang.syntax.kinds import ENTRY
from exprlang.syntax.parse import Parse
from exprlang.syntax.parser import Poll
from exprlang.syntax.text import Span, TextEdit, apply_edits

_NEW_ENTRY = ""  # no token or comment is empty


def alteration(
    parse: Parse, edits: Sequence[TextEdit], separators: Collection[str], poll: Poll
) -> str | None:
    """What the edits, which are in order, would change besides white space; None if nothing."""
    # Lexing has no state, so the text outside the tokens around the edits reads as before.
    start = parse.root.token_at(max(0, edits[0].span.start - 1)).offset
    span = Span(start, parse.root.token_at(edits[-1].span.end).end)
    shifted = (TextEdit(edit.span.shifted(-start), edit.text) for edit in edits)
    whole = TextEdit(span, apply_edits(span.of(parse.text), shifted))
    edited = parse.edited(whole, poll)
    before = _contents(parse, span, separators)
    after = _contents(edited, Span(start, span.end + whole.growth), separators)
    if [*filter(None, before)] != [*filter(None, after)]:
        return "its tokens or comments"
    if before != after or len(parse.tree.children) != len(edited.tree.children):
        return "where its entries start"
    if len(parse.errors) != len(edited.errors):
        return "its syntax errors"
    return None


def _contents(parse: Parse, span: Span, separators: Collection[str]) -> list[str]:
    """The tokens and comments, and where entries start. Trailing separators are left out."""
    top = parse.tree.children
    bounds = accumulate((child.width for child in top), initial=0)
    entries = {at for at, child in zip(bounds, top, strict=False) if child.kind == ENTRY}
    gaps = Gaps(parse.grammar.lexicon)
    contents: list[str] = []
    separator = None
    offset = span.start
    for token in parse.grammar.lexicon.scan(parse.text, offset):
        if separator is not None and token.kind in (")", "]", "}"):
            del contents[separator]
        contents += gaps[token.trivia].comments
        if offset in entries:
            contents.append(_NEW_ENTRY)
        if not token.text or offset >= span.end:
            break
        separator = len(contents) if token.kind in separators else None
        contents.append(token.text)
        offset += token.width
    return contents
