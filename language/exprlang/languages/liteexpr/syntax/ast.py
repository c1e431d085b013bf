"""Typed views of liteexpr's nodes.

A *place* is a NAME, or a MEMBER or INDEX of a place; what a CALL calls is one too. ARGUMENTS may
end with a comma. Where a `;` occurs between brackets, or between `?` and `:`, the expression there
is a SEQUENCE.
"""

from typing import Final, TypeAlias

from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.literals import value_of
from exprlang.syntax.ast import Access as Access
from exprlang.syntax.ast import Binary as Binary
from exprlang.syntax.ast import Call as Call
from exprlang.syntax.ast import Index as Index
from exprlang.syntax.ast import Parenthesized as Parenthesized
from exprlang.syntax.ast import Unary as Unary
from exprlang.syntax.ast import View, child, text_of
from exprlang.syntax.ast import callee_of as callee_of
from exprlang.syntax.ast import delimited as delimited
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import BROKEN, Element, Token

# A variable, then each key and index as far as they are written out. None is one that is computed.
Path: TypeAlias = tuple[str | int | None, ...]

SCOPE_NAMES: Final = ("GLOBAL", "UPSCOPE")
_OPERATOR_AT = {k.UNARY: 0, k.PREFIX_UPDATE: 0, k.POSTFIX_UPDATE: 1, k.BINARY: 1, k.ASSIGNMENT: 1}


class Named(View, kinds={k.NAME, k.MEMBER}):
    identifier = child(-1)


class Assignment(Binary, kinds={k.ASSIGNMENT}):
    """`place operator expression`, for `=`, `+=` and the like."""


class Update(View, kinds={k.PREFIX_UPDATE, k.POSTFIX_UPDATE}):
    """`(++ | --) place` or `place (++ | --)`"""

    @property
    def target(self) -> Cursor:
        return self.syntax.child(1 if self.syntax.kind == k.PREFIX_UPDATE else 0)


class Conditional(View, kinds={k.CONDITIONAL}):
    """`condition ? chosen : otherwise`"""

    condition = child(0)
    question = child(1)
    chosen = child(2)
    colon = child(3)
    otherwise = child(-1)


class Item(View, kinds={k.ENTRY, k.STEP, k.ELEMENT}):
    """`expression {;}` in a ROOT or a SEQUENCE, and `expression [,]` in an ARRAY."""

    expression = child(0)


class Pair(View, kinds={k.PAIR}):
    """`key : value [,]`, where the key is an IDENTIFIER."""

    key = child(0)
    value = child(2)


class Items(View, kinds={k.ROOT, k.SEQUENCE, k.ARRAY}):
    """`entry...`, `step...` or `[ element... ]`. Each step but the last has a `;`."""

    @property
    def expressions(self) -> list[Cursor]:
        return [Item(item).expression for item in self.syntax.nodes]


class Object(View, kinds={k.OBJECT}):
    """`{ pair... }`"""

    @property
    def pairs(self) -> list[Pair]:
        return [Pair(node) for node in self.syntax.nodes if node.kind == k.PAIR]


def identifier_of(node: Element) -> str:
    """A NAME's name or a MEMBER's key; otherwise empty."""
    token = node.children[-1] if node.kind in Named.kinds else None
    return token.text if type(token) is Token else ""


def key_of(node: Cursor) -> Cursor:
    """The IDENTIFIER of a PAIR or a MEMBER."""
    return node.child(0 if node.kind == k.PAIR else -1)


def operator_of(node: Element) -> str:
    """The symbol of an operation, an assignment or an update; otherwise empty."""
    return node.children[_OPERATOR_AT[node.kind]].kind if node.kind in _OPERATOR_AT else ""


def target_of(write: Element) -> Element:
    """The place that an assignment or an update changes."""
    return write.children[write.kind == k.PREFIX_UPDATE]


def assigned_name(node: Element) -> str:
    """The `x` of `x = …`; otherwise empty."""
    is_plain = operator_of(node) == "=" and node.children[0].kind == k.NAME
    return identifier_of(node.children[0]) if is_plain else ""


def assigned_value(place: Cursor) -> Cursor | None:
    """The right side, if the place is the left side of `=`."""
    assignment = Assignment.left.owner(place)
    return assignment.right if assignment and assignment.operator.kind == "=" else None


def call_around(node: Cursor, name: str) -> Call | None:
    """The call of a function whose first argument the node is."""
    call = Call.with_argument(node, 0)
    return call if call and callee_of(call.syntax.element) == name else None


def bracketed(node: Element) -> tuple[Element, ...]:
    """The opener, the expression and the closer of a PARENTHESIZED or an INDEX."""
    return node.children[-3:]


def constant_of(node: Element) -> int | float | str | None:
    """The value of a LITERAL."""
    is_sound = node.kind == k.LITERAL and not node.flags & BROKEN
    return value_of(text_of(node.children[0])) if is_sound else None


def path_of(place: Element) -> Path:
    """Empty if it is no place."""
    path: list[str | int | None] = []
    while place.kind in (k.MEMBER, k.INDEX):
        index = constant_of(place.children[2])
        path.append(identifier_of(place) or (index if type(index) is int else None))
        place = place.children[0]
    return (identifier_of(place), *reversed(path)) if place.kind == k.NAME else ()


def steps_of(node: Element) -> list[Element]:
    """The expressions that run one after another when this one does."""
    while node.kind == k.PARENTHESIZED:
        node = node.children[1]
    return [step.children[0] for step in node.children] if node.kind == k.SEQUENCE else [node]
