"""The code in a string that is given to `iterate` or `map`."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.grammar import grammar
from exprlang.languages.luaxp.syntax.literals import ESCAPE, unescape
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.kinds import LITERAL, STRING
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import BROKEN, Element, Node, Token


class Embedded(NamedTuple):
    root: Cursor  # its parent is the string's token
    errors: list[Diagnostic]

    @property
    def expression(self) -> Cursor:
        return ast.Entry(ast.Fragment(self.root).first_entry).expression


def embedded_in(literal: Cursor, dialect: Dialect) -> Embedded | None:
    if literal.kind != LITERAL or ast.callee_around(literal, 1) not in ast.LOOPS:
        return None
    token = ast.Literal(literal).token
    if token.kind != STRING or literal.is_broken:
        return None
    tree, errors = _parse(token.text, dialect)
    start = token.start + 1
    placed = (error.shifted(start) for error in errors)
    visible = [e if e.span.start < e.span.end else replace(e, span=token.span) for e in placed]
    return Embedded(Cursor(tree, start, token), visible)


def spell_in(string: str, diagnostic: Diagnostic) -> Diagnostic:
    """Keeps the fixes that can be written inside the string literal as they are."""
    fixes = (
        fix
        for fix in diagnostic.fixes
        if not any(string[0] in edit.text or "\\" in edit.text for edit in fix.edits)
    )
    return replace(diagnostic, fixes=tuple(fixes))


@lru_cache(maxsize=256)
def _parse(string: str, dialect: Dialect) -> tuple[Element, list[Diagnostic]]:
    """In offsets from just after the opening quote."""
    parsed = parse(grammar(dialect, is_embedded=True), unescape(string))
    tree: Element = parsed.tree
    errors = list(parsed.errors)
    if "\\" in string:
        escaped = {escape.start() + 1 for escape in ESCAPE.finditer(string)}
        places = [at - 1 for at in range(1, len(string)) if at not in escaped]
        tree = _stretched(tree, 0, places)
        errors = [_moved(error, places) for error in errors]
    return tree, [spell_in(string, error) for error in errors]


def _stretched(element: Element, offset: int, places: list[int]) -> Element:
    """Tokens keep their decoded text, but take up the width that it has with its escapes."""
    if isinstance(element, Token):
        lead = places[offset + element.lead] - places[offset]
        token = Token(element.kind, element.text, " " * lead, element.flags)
        token.width = places[offset + element.width] - places[offset]
        return token
    children = []
    for child in element.children:
        children.append(_stretched(child, offset, places))
        offset += child.width
    node = Node(element.kind, tuple(children))
    node.flags |= element.flags & BROKEN
    return node


def _moved(error: Diagnostic, places: list[int]) -> Diagnostic:
    def move(span: Span) -> Span:
        return Span(places[span.start], places[span.end])

    fixes = (
        Fix(fix.title, tuple(TextEdit(move(span), text) for span, text in fix.edits))
        for fix in error.fixes
    )
    related = (each.moved_to(move(each.span)) for each in error.related)
    return replace(error, span=move(error.span), fixes=tuple(fixes), related=tuple(related))
