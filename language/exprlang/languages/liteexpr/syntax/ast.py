"""Reads the parts of nodes. It copes with broken ones."""

from typing import Final, TypeAlias

from exprlang.languages.liteexpr.syntax.grammar import GRAMMAR
from exprlang.languages.liteexpr.syntax.kinds import PREFIX_UPDATE, SEQUENCE
from exprlang.languages.liteexpr.syntax.literals import value_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL, INDEX, LITERAL, MEMBER, NAME, PARENTHESIZED, UNARY
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.tree import BROKEN, Element, Token

# A variable, then each key and index as far as they are written out. None is one that is computed.
Path: TypeAlias = tuple[str | int | None, ...]

SCOPE_NAMES: Final = ("GLOBAL", "UPSCOPE")
AUTOMATIC_NAMES: Final = ("ARG", *SCOPE_NAMES)


def name_of(node: Element) -> str:
    """A NAME's name or a MEMBER's key; otherwise nothing."""
    token = node.children[-1] if node.kind in (NAME, MEMBER) else None
    return token.text if isinstance(token, Token) else ""


def callee_of(node: Element) -> str:
    """The bare name that a CALL calls; otherwise nothing."""
    return name_of(node.children[0]) if node.kind == CALL and node.children[0].kind == NAME else ""


def arguments_of(call: Cursor) -> list[Cursor]:
    return call.child(1).nodes


def operator_of(node: Element) -> str:
    return node.children[0 if node.kind in (UNARY, PREFIX_UPDATE) else 1].kind


def constant_of(node: Element) -> int | float | str | None:
    """The value of a LITERAL."""
    token = node.children[0] if node.kind == LITERAL and not node.flags & BROKEN else None
    return value_of(token.text) if isinstance(token, Token) else None


def path_of(place: Element) -> Path:
    """Empty if it is no place."""
    path: list[str | int | None] = []
    while place.kind in (MEMBER, INDEX):
        index = constant_of(place.children[2])
        path.append(name_of(place) or (index if type(index) is int else None))
        place = place.children[0]
    return (name_of(place), *reversed(path)) if place.kind == NAME else ()


def steps_of(node: Element) -> list[Element]:
    """The expressions that run one after another when this one does."""
    while node.kind == PARENTHESIZED:
        node = node.children[1]
    return [step.children[0] for step in node.children] if node.kind == SEQUENCE else [node]


def code_in(argument: Element) -> Parse | None:
    """What `EVAL` would run, if its argument is written out."""
    source = constant_of(argument)
    return parse(GRAMMAR, source) if isinstance(source, str) else None


def embedded_in(literal: Cursor) -> tuple[Cursor, Parse] | None:
    """The ROOT of the code in a string given to `EVAL`, unless escapes shift its columns."""
    call = literal.parent.parent if literal.parent and literal.index == 1 else None
    if not call or callee_of(call.element) != "EVAL" or literal.kind != LITERAL:
        return None
    code = None if "\\" in literal.text else code_in(literal.element)
    return (Cursor(code.tree, literal.start + 1, literal), code) if code else None
