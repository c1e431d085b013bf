"""The lossless tree.

Elements know their width but not their place or parent, so trees can share them across edits.
`Cursor` adds the place.
"""

from collections.abc import Iterator
from typing import Any, Final, TypeAlias

from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.lines import indent_width

# A node has the flags of all its descendants. Languages may use the higher bits.
BROKEN: Final = 1

MID_LINE: Final = -1


class Token:
    """A token, with the white space and comments before it. Equal tokens may be one object."""

    __slots__ = ("fault", "flags", "indent", "kind", "lead", "text", "trivia", "width")
    children: tuple["Element", ...] = ()
    height = 0

    def __init__(
        self,
        kind: str,
        text: str,
        trivia: str = "",
        flags: int = 0,
        fault: Diagnostic | None = None,
    ) -> None:
        self.kind = kind
        self.text = text
        self.trivia = trivia
        self.lead = len(trivia)
        self.width = len(trivia) + len(text)
        self.flags = flags | BROKEN if fault else flags
        self.fault = fault  # what is wrong with it, in offsets from the start of `text`
        starts_line = "\n" in trivia or "\r" in trivia
        self.indent = indent_width(trivia, len(trivia)) if starts_line else MID_LINE

    @classmethod
    def missing(cls, kind: str) -> "Token":
        """Stands in for a token that the text lacks, so that its parent keeps its shape."""
        return cls(kind, "", flags=BROKEN)


class Node:
    """An inner node. Once the parser has finished it, only its memos change."""

    __slots__ = ("children", "flags", "height", "kind", "lead", "memo", "parser_memo", "width")

    def __init__(self, kind: str, children: tuple["Element", ...]) -> None:
        width = flags = lead = 0
        for child in children:
            if not width:
                lead = child.lead
            width += child.width
            flags |= child.flags
        self.kind = kind
        self.children = children
        self.width: int = width
        self.lead: int = lead  # the width of the trivia before its first token
        self.flags: int = flags
        self.height = 0  # the levels of nesting in an item that a later parse may reuse
        self.memo: Any = None  # what its language has worked out about it; survives edits
        self.parser_memo: Any = None  # likewise, for the checks that come with parsing

    @classmethod
    def broken(cls, kind: str, children: tuple["Element", ...] = ()) -> "Node":
        node = cls(kind, children)
        node.flags |= BROKEN
        return node


Element: TypeAlias = Node | Token


def tokens_of(element: Element) -> Iterator[Token]:
    pending = [element]
    while pending:
        element = pending.pop()
        if isinstance(element, Token):
            yield element
        else:
            pending += element.children[::-1]


def source_of(element: Element) -> str:
    """The exact text that the element was parsed from, leading trivia included."""
    return "".join([token.trivia + token.text for token in tokens_of(element)])


def last_token(element: Element) -> Token:
    """The last token with any text. The element must have one."""
    while isinstance(element, Node):
        element = next(child for child in reversed(element.children) if child.width)
    return element
