"""Reads the parts of LuaXP's nodes."""

from exprlang.languages.luaxp.syntax.kinds import QUOTED_NAME
from exprlang.languages.luaxp.syntax.literals import unescape
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import BINARY, CALL, LITERAL, NAME, PARENTHESIZED, STRING, UNARY
from exprlang.syntax.text import abbreviate
from exprlang.syntax.tree import Element, Token

LOOPS = ("iterate", "map")
ARRAY_CHANGERS = ("push", "unshift", "pop", "shift")
ELEMENT = "_"
POSITION = "__"
SECOND_ARGUMENT = 3  # its index among `(` `array` `,` `code`
_LONGEST_QUOTE = 40


def operator_of(node: Cursor | None) -> str | None:
    """The kind of a BINARY's operator."""
    return node.element.children[1].kind if node and node.kind == BINARY else None


def prefix_of(node: Cursor) -> str | None:
    return node.element.children[0].kind if node.kind == UNARY else None


def callee_of(node: Cursor) -> str | None:
    return name_in(node.element.children[0]) if node.kind == CALL else None


def name_in(name: Element) -> str:
    """The text of a NAME, got faster than through a cursor."""
    token = name.children[0]
    assert isinstance(token, Token)
    return token.text


def arguments_of(call: Cursor) -> list[Cursor]:
    return call.child(1).nodes


def without_parentheses(node: Cursor) -> Cursor:
    while node.kind == PARENTHESIZED:
        node = node.child(1)
    return node


def string_of(node: Cursor) -> str | None:
    """The text of a sound string literal."""
    if node.kind != LITERAL or node.element.children[0].kind != STRING or node.is_broken:
        return None
    return unescape(node.text)


def variable_of(node: Cursor) -> str | None:
    """The name in `name` or `["name"]`."""
    if node.kind == QUOTED_NAME:
        return string_of(node.child(1))
    return node.text if node.kind == NAME else None


def quoted(node: Cursor, otherwise: str) -> str:
    """Its code for a message, unless that is long."""
    return f"`{abbreviate(node.text)}`" if node.end - node.start <= _LONGEST_QUOTE else otherwise
