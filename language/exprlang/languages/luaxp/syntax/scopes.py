"""Finds where code reads and changes variables. It errs towards changes in broken code."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from exprlang.languages.luaxp.syntax.ast import (
    ARRAY_CHANGERS,
    ELEMENT,
    LOOPS,
    POSITION,
    SECOND_ARGUMENT,
    arguments_of,
    callee_of,
    name_in,
    operator_of,
    string_of,
    variable_of,
)
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.languages.luaxp.syntax.kinds import QUOTED_NAME
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, CALL, ERROR, INDEX, LITERAL, NAME, ROOT
from exprlang.syntax.text import Span


class Role(Enum):
    READ = auto()
    ASSIGN = auto()
    BIND = auto()  # a loop sets it
    CHANGE = auto()  # its table is changed
    GROW = auto()  # its table is changed, or made if there is none


class Loop(NamedTuple):
    """A call of `iterate` or `map`, seen from its expression."""

    call: Cursor
    names: tuple[str | None, ...]  # the element's first
    outer: "Loop | None"

    def binding(self, name: str) -> "Loop | None":
        loop: Loop | None = self
        while loop and name not in loop.names:
            loop = loop.outer
        return loop


class Mention(NamedTuple):
    name: str | None  # None: it is computed, so it may be any
    role: Role
    node: Cursor  # a NAME, a QUOTED_NAME, a loop's third argument, or else the loop's call
    loop: Loop | None  # the innermost one around it, or the one that binds it

    @property
    def span(self) -> Span | None:
        """Where the name is spelt out."""
        node = self.node.child(1) if self.node.kind == QUOTED_NAME else self.node
        if node.kind == NAME and node is self.node and self.role is not Role.BIND:
            return node.span
        return None if string_of(node) is None else Span(node.start + 1, node.end - 1)


def walk(root: Cursor, dialect: Dialect) -> Iterator[tuple[Cursor, Loop | None]]:
    """Every node in source order, those in strings of code too, with the loop around it."""
    pending: list[tuple[Cursor, Loop | None]] = [(root, None)]
    while pending:
        node, loop = pending.pop()
        yield node, loop
        if node.kind == LITERAL:
            if node.index and (code := embedded_in(node, dialect)):
                pending.append((code.root, loop))
        elif node.kind != NAME:
            inner = [(child, loop) for child in node.nodes]
            call = node.parent
            if node.kind == ARGUMENTS and len(inner) > 1 and call and callee_of(call) in LOOPS:
                inner[1] = (inner[1][0], Loop(call, _loop_names(call), loop))
            pending += reversed(inner)


def loop_around(place: Cursor) -> Loop | None:
    loop = None
    for node in reversed(list(place.ancestors())):
        call = node.parent.parent if node.parent and node.parent.kind == ARGUMENTS else None
        if call and node.index == SECOND_ARGUMENT and callee_of(call) in LOOPS:
            loop = Loop(call, _loop_names(call), loop)
    return loop


def mentions(root: Cursor, dialect: Dialect) -> Iterator[Mention]:
    for node, loop in walk(root, dialect):
        if node.kind == NAME:
            if not (node.parent and node.parent.kind == CALL):
                yield Mention(name_in(node.element), _role(node), node, loop)
        elif node.kind == QUOTED_NAME:
            yield Mention(variable_of(node), Role.READ, node, loop)
        elif node.kind == ERROR and node.parent and node.parent.kind == ROOT:
            yield Mention(None, Role.ASSIGN, node, loop)  # it was too deep to read
        elif callee_of(node) in LOOPS:
            own = Loop(node, _loop_names(node), loop)
            yield Mention(own.names[0], Role.BIND, next(iter(arguments_of(node)[2:]), node), own)
            yield from (Mention(name, Role.BIND, node, own) for name in own.names[1:])


def changes_variables(node: Cursor, dialect: Dialect) -> bool:
    """A loop's variable outlives the loop, but that matters only if it is read outside one."""
    changed = [mention for mention in mentions(node, dialect) if mention.role is not Role.READ]
    if any(mention.role is not Role.BIND or mention.name is None for mention in changed):
        return True
    bound = {mention.name for mention in changed}
    *_, root = node.ancestors()
    return bool(bound) and any(
        name is None or (name in bound and not (loop and loop.binding(name)))
        for name, role, _, loop in mentions(root, dialect)
        if role is Role.READ
    )


def _loop_names(call: Cursor) -> tuple[str | None, ...]:
    arguments = arguments_of(call)
    element = string_of(arguments[2]) if len(arguments) > 2 else ELEMENT
    if element is None and call.is_broken:
        element = ELEMENT
    return (element, POSITION) if callee_of(call) == "map" else (element,)


def _role(name: Cursor) -> Role:
    parent = name.parent
    if parent and parent.kind == INDEX and not name.index:
        return Role.CHANGE if _is_target(parent) else Role.READ
    if parent and parent.kind == ARGUMENTS and name.index == 1 and parent.parent:
        callee = callee_of(parent.parent)
        if callee in ARRAY_CHANGERS:
            return Role.GROW if callee in ("push", "unshift") else Role.CHANGE
    return Role.ASSIGN if _is_target(name) else Role.READ


def _is_target(node: Cursor) -> bool:
    """Whether `=` follows it, as in the `y` of `x = 1 + y = 2`, or it starts a garbled line."""
    if node.parent and node.parent.kind == ERROR:
        siblings = node.parent.element.children[node.index + 1 : node.index + 3]
        return any(sibling.kind == "=" for sibling in siblings) or (
            not node.index and bool(siblings) and bool(siblings[0].children)
        )
    while node.parent and node.index == len(node.parent.element.children) - 1:
        node = node.parent
    return not node.index and operator_of(node.parent) == "="
