"""Typed views of the nodes that languages share. Each language's `ast` adds its own.

Only the parsers and the `ast` modules know which child is which. A missing part is an ERROR node
or a token without text, so the views hold for broken code too.

    Binary(node).left           the left operand of a cursor
    Binary.cast(node)           the view, or None for another kind of node
    Binary.left.owner(node)     the operation whose left operand the cursor is, or None
    Binary.left.of(element)     the same child of a bare element, where its place does not matter
"""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

from exprlang.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import Element, Token

_V = TypeVar("_V", bound="View")
_W = TypeVar("_W", bound="View")

_COMPARISONS = frozenset({"==", "~=", "!=", "<=", ">="})


class Child(property, Generic[_V]):
    """The child at a fixed position. A negative one counts from the end."""

    def __init__(self, position: int) -> None:
        super().__init__(_reader(position))
        self.of: Callable[[Element], Element] = lambda element: element.children[position]
        self.position = position

    def __set_name__(self, view: type[_V], name: str) -> None:
        self._view = view

    def at(self, node: Cursor) -> Cursor:
        return node.child(self.position)

    def owner(self, node: Cursor) -> _V | None:
        parent = node.parent
        if parent is None or parent.kind not in self._view.kinds:
            return None
        is_here = node.index == self.position % len(parent.element.children)
        return self._view(parent) if is_here else None

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __get__(self, view: None, type: type[_W], /) -> "Child[_W]": ...
        @overload
        def __get__(self, view: "View", type: type, /) -> Cursor: ...
        def __get__(self, view: Any, type: type, /) -> Any: ...


def child(position: int) -> Child[Any]:
    return Child(position)


def _reader(position: int) -> Callable[["View"], Cursor]:
    def first(view: View) -> Cursor:
        node = view.syntax
        return Cursor(node.element.children[0], node.offset, node, 0)

    def last(view: View) -> Cursor:
        node = view.syntax
        children = node.element.children
        offset = node.offset + node.element.width - children[-1].width
        return Cursor(children[-1], offset, node, len(children) - 1)

    return {0: first, -1: last}.get(position) or (lambda view: view.syntax.child(position))


class View:
    """Names the parts of a node. Declare one as `class While(View, kinds={k.WHILE})`."""

    __slots__ = ("syntax",)
    kinds: ClassVar[frozenset[str]]

    def __init_subclass__(cls, kinds: Collection[str] = ()) -> None:
        cls.kinds = frozenset(kinds or cls.kinds)
        # An inherited child must know this class, for `owner` to test its kinds.
        for name in dir(cls):
            if isinstance(inherited := getattr(cls, name), Child):
                setattr(cls, name, own := child(inherited.position))
                own.__set_name__(cls, name)

    def __init__(self, syntax: Cursor) -> None:
        self.syntax = syntax

    @classmethod
    def cast(cls, node: Cursor | None) -> Self | None:
        return cls(node) if node is not None and node.kind in cls.kinds else None


class Root(View, kinds={k.ROOT}):
    first = child(0)
    end_of_file = child(-1)


class Entry(View, kinds={k.ENTRY}):
    """One top-level part of a worksheet. In an expression language it opens with an expression."""

    expression = child(0)


class Literal(View, kinds={k.LITERAL}):
    token = child(0)


class Name(View, kinds={k.NAME}):
    identifier = child(0)


class Parenthesized(View, kinds={k.PARENTHESIZED}):
    opener = child(0)
    inner = child(1)
    closer = child(-1)


class Unary(View, kinds={k.UNARY}):
    operator = child(0)
    operand = child(-1)


class Binary(View, kinds={k.BINARY}):
    left = child(0)
    operator = child(1)
    right = child(-1)


class Access(View, kinds={k.MEMBER, k.INDEX}):
    """`receiver.key` or `receiver[key]`"""

    receiver = child(0)
    opener = child(1)
    key = child(2)


class Member(Access, kinds={k.MEMBER}):
    """Its key is an IDENTIFIER."""


class Index(Access, kinds={k.INDEX}):
    closer = child(-1)


class ArgumentList(View, kinds={k.ARGUMENTS}):
    closer = child(-1)


class Call(View, kinds={k.CALL}):
    callee = child(0)
    argument_list = child(-1)

    @property
    def arguments(self) -> list[Cursor]:
        return self.argument_list.nodes

    @classmethod
    def with_argument(cls, node: Cursor, position: int) -> Self | None:
        """The call that has the node in its parentheses, at a position that counts from 0."""
        holder = node.parent
        if holder is None or holder.kind != k.ARGUMENTS or node.index != 2 * position + 1:
            return None
        return cls.cast(holder.parent)


def nodes_in(elements: Sequence[Element]) -> list[Element]:
    return [element for element in elements if type(element) is not Token]


def text_of(token: Element) -> str:
    """Empty for a node."""
    return token.text if type(token) is Token else ""


def name_of(node: Element) -> str:
    """The text of a node that opens with its token, such as a NAME or a LITERAL."""
    token = node.children[0]
    return token.text if type(token) is Token else ""


def operator_of(node: Element) -> str:
    """The symbol of a UNARY or a BINARY; otherwise empty."""
    if node.kind == k.BINARY:
        return node.children[1].kind
    return node.children[0].kind if node.kind == k.UNARY else ""


def callee_of(node: Element) -> str:
    """The bare name that a CALL calls; otherwise empty."""
    is_named = node.kind == k.CALL and node.children[0].kind == k.NAME
    return name_of(node.children[0]) if is_named else ""


def unparenthesized(node: Cursor) -> Cursor:
    while node.kind == k.PARENTHESIZED:
        node = node.child(1)
    return node


def delimited(node: Element) -> tuple[Element, Sequence[Element], Element]:
    """The opener, the contents and the closer of a node in brackets."""
    return node.children[0], node.children[1:-1], node.children[-1]


def opener_of(node: Element) -> str:
    """The kind of the keyword or bracket that a node opens with; otherwise empty."""
    return node.children[0].kind if node.children and type(node.children[0]) is Token else ""


def is_key(token: Cursor) -> bool:
    """Whether it follows a `.` or `:` in its node, which may be one that recovery skipped."""
    siblings = token.parent.element.children if token.parent else ()
    return token.index > 0 and siblings[token.index - 1].kind in (".", ":")


def subscripted_by(key: Cursor) -> Cursor | None:
    """The `a` of `a[key]`, or of LuaXP's `a.[key]`."""
    access = key.parent
    if access is None or opener_of(access.element):
        return None
    ending = [each.kind for each in access.element.children[-3:]]
    return access.child(0) if ending == ["[", key.kind, "]"] else None


def is_assigned(place: Cursor, expression_kinds: Collection[str]) -> bool:
    """Whether it, or a field of it, stands before an assigning operator or beside `++` or `--`."""
    while access := Access.receiver.owner(place):
        place = access.syntax
    if place.parent and place.parent.kind not in expression_kinds:
        place = place.parent  # a list of targets
    if place.parent is None:
        return False
    following = place.parent.child(place.index + 1).kind  # after the last comes the first: `++x`
    return following in ("++", "--") or (following[-1] == "=" and following not in _COMPARISONS)


def entry_of(node: Cursor) -> Cursor | None:
    """The outermost one, since a string of code has entries too."""
    entries = [ancestor for ancestor in node.ancestors() if ancestor.kind == k.ENTRY]
    return entries[-1] if entries else None
