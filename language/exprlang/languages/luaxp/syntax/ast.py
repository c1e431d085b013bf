"""Typed views of LuaXP's nodes. Where it uses a shared one:

- A `Literal` holds a NUMBER, a STRING, or the IDENTIFIER of a constant such as `true` or `PI`.
- A `Call` always calls a NAME.
- An `Index` subscripts a NAME or a MEMBER, so `a.b[1]` is INDEX(MEMBER(a . b) [ 1 ]).
- An assignment is a `Binary` with `=`, whatever is on its left.
- `1..2` is a `Binary` of `1.`, `.` and `2`, as the runtime reads it. It fails when it runs.
- In the runtime's dialect `-a.b` is MEMBER(UNARY(- a) . b).
- Only SiteSensor's dialect has the EMPTY_INDEX `a[]`, which is the same as `a`.
"""

from functools import cached_property
from typing import Final

from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.literals import unescape
from exprlang.syntax.ast import Binary as Binary
from exprlang.syntax.ast import Call as Call
from exprlang.syntax.ast import Entry as Entry
from exprlang.syntax.ast import Index as Index
from exprlang.syntax.ast import Literal as Literal
from exprlang.syntax.ast import Member as Member
from exprlang.syntax.ast import Parenthesized as Parenthesized
from exprlang.syntax.ast import Root, View, child
from exprlang.syntax.ast import Unary as Unary
from exprlang.syntax.ast import callee_of as callee_of
from exprlang.syntax.ast import delimited as delimited
from exprlang.syntax.ast import entry_of as entry_of
from exprlang.syntax.ast import name_of as name_of
from exprlang.syntax.ast import operator_of as operator_of
from exprlang.syntax.ast import unparenthesized as unparenthesized
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Token

LOOPS: Final = ("iterate", "map")
ARRAY_GROWERS: Final = ("push", "unshift")
ARRAY_CHANGERS: Final = (*ARRAY_GROWERS, "pop", "shift")
ELEMENT: Final = "_"
POSITION: Final = "__"
RESULTS: Final = "expr"  # in SiteSensor, the local that holds the earlier expressions' results
_LONGEST_QUOTE = 40


class Fragment(Root):
    """The code in a string. It has an entry, if only a broken one."""

    first_entry = child(0)


class Word(View, kinds={k.LITERAL, k.NAME, k.MEMBER}):
    """A node that ends with its own token."""

    token = child(-1)


class QuotedName(View, kinds={k.QUOTED_NAME}):
    """`[key]`"""

    key = child(1)


class Postfix(View, kinds={k.MEMBER, k.QUOTED_MEMBER, k.INDEX}):
    """`receiver.key`, `receiver.[key]` or `receiver[key]`"""

    receiver = child(0)
    opener = child(1)


class Subscript(Postfix, kinds={k.QUOTED_MEMBER, k.INDEX}):
    """`receiver.[key]` or `receiver[key]`"""

    key = child(-2)


class EmptyIndex(View, kinds={k.EMPTY_INDEX}):
    """`receiver[]`"""

    receiver = child(0)


class Field(View, kinds={k.POSITIONAL_FIELD, k.KEYED_FIELD}):
    """`[key (: | =)] value [,]`, where the key is a LITERAL."""

    @property
    def key(self) -> Cursor | None:
        return self.syntax.child(0) if self.syntax.kind == k.KEYED_FIELD else None

    @property
    def value(self) -> Cursor:
        return self.syntax.child(2 if self.syntax.kind == k.KEYED_FIELD else 0)


class Table(View, kinds={k.TABLE}):
    """`{ field... }`"""

    @cached_property
    def fields(self) -> list[Field]:
        return [Field(node) for node in self.syntax.nodes]

    @property
    def spaced_delimiters(self) -> list[Cursor]:
        """Each `,` `:` `=` or `}` that has white space between it and a key or value."""
        found = []
        for field in self.fields:
            for index, part in enumerate(field.syntax.element.children):
                if part.lead and type(part) is Token:
                    found.append(field.syntax.child(index))
        closer = self.syntax.child(-1)
        follows_value = self.fields and self.fields[-1].value.end == closer.offset
        return [*found, closer] if follows_value and closer.element.lead else found


class Loop(Call):
    """`iterate(array, body, name)` or `map(array, body, name)`"""

    @cached_property
    def names(self) -> tuple[str | None, ...]:
        """Of the locals that it sets, the element's first. None: it is computed."""
        arguments = self.arguments
        element = string_of(arguments[2]) if len(arguments) > 2 else ELEMENT
        if element is None and self.syntax.is_broken:
            element = ELEMENT
        return (element, POSITION) if callee_of(self.syntax.element) == "map" else (element,)


def infix_of(node: Cursor | None) -> str:
    """The symbol of a BINARY; otherwise empty."""
    return node.element.children[1].kind if node and node.kind == k.BINARY else ""


def prefix_of(node: Cursor) -> str:
    return node.element.children[0].kind if node.kind == k.UNARY else ""


def callee_around(node: Cursor, position: int) -> str:
    """The function whose argument the node is, counting from 0; otherwise empty."""
    call = Call.with_argument(node, position)
    return callee_of(call.syntax.element) if call else ""


def without_empty_index(node: Cursor) -> Cursor:
    return EmptyIndex(node).receiver if node.kind == k.EMPTY_INDEX else node


def with_empty_index(node: Cursor) -> Cursor:
    return node.parent if node.parent and node.parent.kind == k.EMPTY_INDEX else node


def string_of(node: Cursor) -> str | None:
    """The text of a sound string literal."""
    if node.kind != k.LITERAL or node.element.children[0].kind != k.STRING or node.is_broken:
        return None
    return unescape(name_of(node.element))


def name_span(node: Cursor) -> Span | None:
    """Where a name is spelt out in `name`, `"name"` or `["name"]`."""
    if node.kind == k.NAME:
        return node.span
    string = QuotedName(node).key if node.kind == k.QUOTED_NAME else node
    return None if string_of(string) is None else Span(string.start + 1, string.end - 1)


def is_target(node: Cursor) -> bool:
    """Whether `=` follows it, as in the `y` of `x = 1 + y = 2`, or it starts a broken line."""
    if node.parent and node.parent.kind == k.ERROR:
        siblings = node.parent.element.children[node.index + 1 : node.index + 3]
        return any(sibling.kind == "=" for sibling in siblings) or (
            not node.index and bool(siblings) and bool(siblings[0].children)
        )
    while node.parent and node.index == len(node.parent.element.children) - 1:
        node = node.parent
    return not node.index and infix_of(node.parent) == "="


def assigned_value(node: Cursor) -> Cursor | None:
    """The right side, if the node is the left side of `=`."""
    binary = Binary.left.owner(node)
    return binary.right if binary and infix_of(binary.syntax) == "=" else None


def quoted(node: Cursor, otherwise: str) -> str:
    """Its code for a message, unless that is long."""
    return f"`{abbreviate(node.text)}`" if node.end - node.start <= _LONGEST_QUOTE else otherwise
