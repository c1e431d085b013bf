"""Finds where a file mentions variables, and which of the mentions are of the same one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from exprlang.languages.liteexpr.syntax.ast import (
    SCOPE_NAMES,
    callee_of,
    embedded_in,
    name_of,
    operator_of,
)
from exprlang.languages.liteexpr.syntax.kinds import ASSIGNMENT, CONDITIONAL, WRITES
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, BINARY, LITERAL, MEMBER, NAME
from exprlang.syntax.text import Span

# How many arguments each of these is sure to evaluate.
_SURE_ARGUMENTS = {"IF": 1, "WHILE": 1, "FOR": 2, "FOREACH": 2, "FUNCTION": 1}
_SHORT_CIRCUITS = ("&&", "||", "&&=", "||=")


class Role(Enum):
    READ = auto()
    ASSIGN = auto()
    UPDATE = auto()  # reads, then assigns
    LOOP = auto()  # `FOREACH` assigns


@dataclass(eq=False)
class Frame:
    """The file, or a function's body."""

    parent: "Frame | None" = None
    body: Span | None = None
    # The mentions whose lookup starts here, in the order of evaluation.
    mentions: "dict[str, list[Mention]]" = field(default_factory=dict)
    variables: "dict[str, Variable]" = field(default_factory=dict)

    def outwards(self) -> Iterator["Frame"]:
        frame: Frame | None = self
        while frame is not None:
            yield frame
            frame = frame.parent


class Site(NamedTuple):
    node: Cursor
    frame: Frame
    is_sure: bool  # to run whenever its frame does


class Mention(NamedTuple):
    node: Cursor  # a NAME, or a MEMBER of `GLOBAL` or `UPSCOPE`
    role: Role
    frame: Frame  # where its lookup starts
    is_sure: bool

    @property
    def span(self) -> Span:
        return self.node.child(-1).span


@dataclass(eq=False)
class Variable:
    name: str
    frame: Frame
    mentions: list[Mention] = field(default_factory=list)
    writes: list[Mention] = field(default_factory=list)  # those that store in its own frame


class Mentions:
    def __init__(self, root: Cursor) -> None:
        self.top = Frame()
        self.frames = [self.top]  # each after its parent
        self.sites: list[Site] = []  # every node, each after its parent
        self.variable_at: dict[int, Variable] = {}  # by where its name ends
        self._frame_at: dict[int, Frame] = {}  # by where a NAME ends
        self._walk(root)
        for site in self.sites:
            self._note(site)
        for frame in self.frames:
            for name, mentions in frame.mentions.items():
                self._bind(name, frame, mentions)

    def frame_of(self, name: Cursor) -> Frame:
        return self._frame_at.get(name.end, self.top)

    def frame_named(self, place: Cursor) -> Frame | None:
        """The frame that `GLOBAL`, `UPSCOPE` or `UPSCOPE.UPSCOPE` stands for."""
        names: list[str] = []
        while place.kind == MEMBER and name_of(place.element) in SCOPE_NAMES and len(names) < 20:
            names.append(name_of(place.element))
            place = place.child(0)
        if place.kind != NAME or place.text not in SCOPE_NAMES:
            return None
        frame = self.frame_of(place)
        for name in [place.text, *reversed(names)]:
            if frame.parent is None:
                return None
            frame = self.top if name == "GLOBAL" else frame.parent
        return frame

    def _walk(self, root: Cursor) -> None:
        pending = [Site(root, self.top, True)]
        while pending:
            node, frame, _ = site = pending.pop()
            self.sites.append(site)
            if node.kind == NAME:
                self._frame_at[node.end] = frame
            elif node.kind != LITERAL:
                pending += reversed(self._parts(site))
            elif embedded := embedded_in(node):
                pending.append(site._replace(node=embedded[0]))

    def _parts(self, site: Site) -> list[Site]:
        """In the order in which they take effect."""
        node, frame, is_sure = site
        nodes = node.nodes
        callee = callee_of(node.parent.element) if node.kind == ARGUMENTS and node.parent else ""
        sure = _SURE_ARGUMENTS.get(callee, len(nodes))
        operator = operator_of(node.element) if node.kind in (BINARY, ASSIGNMENT) else ""
        if node.kind == CONDITIONAL or operator in _SHORT_CIRCUITS:
            sure = 1
        parts = [Site(part, frame, is_sure and index < sure) for index, part in enumerate(nodes)]
        if callee == "FUNCTION" and nodes[1:]:
            self.frames.append(inner := Frame(frame, Span(nodes[1].start, node.end)))
            parts[1:] = [Site(part, inner, True) for part in nodes[1:]]
        if operator == "=" or callee == "FOREACH":
            parts[:2] = parts[1::-1]
        return parts

    def _note(self, site: Site) -> None:
        node, name = site.node, name_of(site.node.element)
        frame = site.frame if node.kind == NAME else name and self.frame_named(node.child(0))
        if name and isinstance(frame, Frame):
            is_sure = site.is_sure and frame is site.frame
            frame.mentions.setdefault(name, []).append(Mention(node, role_of(node), frame, is_sure))

    def _bind(self, name: str, frame: Frame, mentions: list[Mention]) -> None:
        """A local that may be read before it is set is the outer variable until then: it is one."""
        outer = next((f.variables[name] for f in frame.outwards() if name in f.variables), None)
        first = mentions[0]
        is_own = first.role in (Role.ASSIGN, Role.LOOP) and (first.is_sure or outer is None)
        variable = outer
        if is_own or variable is None:
            home = frame if is_own else self.top
            variable = home.variables[name] = Variable(name, home)
        variable.mentions += mentions
        if variable.frame is frame:
            variable.writes += (mention for mention in mentions if mention.role is not Role.READ)
        self.variable_at.update((mention.node.end, variable) for mention in mentions)


def role_of(place: Cursor) -> Role:
    parent = place.parent
    if parent and parent.kind in WRITES and (parent.kind != ASSIGNMENT or not place.index):
        return Role.ASSIGN if operator_of(parent.element) == "=" else Role.UPDATE
    call = parent.parent if parent and parent.kind == ARGUMENTS and place.index == 1 else None
    return Role.LOOP if call and callee_of(call.element) == "FOREACH" else Role.READ
