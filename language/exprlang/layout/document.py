"""What the builder hands to the printer: groups and the places where their lines may break.

A *position* is a column in the text as it would be on one endless line. A break that must be
taken counts as `ENDLESS` columns, so whether anything fits is one subtraction.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Final, NamedTuple

from exprlang.layout.gap import Gap
from exprlang.syntax.text import Span

ENDLESS: Final = 1 << 40

# An offset, the white space or separator that is there, and what replaces it.
Change = tuple[int, str, str]


class Shape(Enum):
    PLAIN = auto()  # breaks if anything in it does
    BODY = auto()  # likewise; the inside of a function or a table, which others may hug
    HUGGING = auto()  # stays on its line around a broken body: `f(function()` … `end)`
    LONE = auto()  # around one token: breaks only if that makes the token fit


class When(Enum):
    """When a break is taken."""

    GROUP = auto()  # when its group does not fit
    FILL = auto()  # in a broken group: if the next item does not fit, or the author broke here
    KEPT = auto()  # as GROUP, and a break by the author breaks the group
    ALWAYS = auto()


@dataclass(slots=True, eq=False)
class Group:
    """Breaks that are taken together."""

    parent: "Group | None"
    is_indented: bool  # within its parent, if that is broken
    shape: Shape = Shape.PLAIN
    start: int = 0
    end: int = 0  # the first place after it where the line could break
    inside: Span | None = None  # from its first break to its last
    holes: list[Span] = field(default_factory=list)  # the insides of broken bodies that it hugs
    last: "Group | None" = None  # a body at its end that should break rather than it
    latest: "Place | None" = None
    indents: bool = False  # whether what is being added to it is indented
    was_broken: bool = False  # by the author
    is_pinned: bool = False  # one of its breaks is in frozen text, so the author's choice stands
    is_broken: bool = False
    level: int = 0


class Separator(NamedTuple):
    """What ends a list when it is broken, and only then."""

    offset: int
    old: str
    text: str


@dataclass(slots=True, eq=False)
class Break:
    group: Group
    flat: str  # its white space when it is not taken
    when: When
    depth: int  # the next line's indentation, counted from the group's
    comment_depth: int  # the same for comments on lines of their own
    is_closing: bool = False
    was_broken: bool = False
    separator: Separator | None = None


@dataclass(slots=True, eq=False)
class Place:
    """A break in its gap."""

    rule: Break
    gap: Gap
    offset: int
    flat: list[str]
    start: int
    end: int
    is_forced: bool
    is_before_frozen: bool
    item_start: int  # where the item before it starts
    item_end: int = 0  # where the item after it ends; 0 for the last


@dataclass(slots=True)
class Document:
    # An int is the position of a line's start within a token or within frozen text.
    parts: list[Group | Place | int] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)  # in the gaps that cannot break
