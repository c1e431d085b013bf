"""Which declaration a name refers to, found on demand from the name's place in the tree."""

from bisect import bisect_left
from collections.abc import Iterator

from exprlang.languages.lua.syntax.free_names import (
    SEQUENCES,
    WITH_BODY,
    declared_names,
    declares_arg,
    is_method,
    memo_of,
    name_of,
    usage_of,
)
from exprlang.languages.lua.syntax.kinds import (
    ASSIGNMENT,
    BINDING,
    BLOCK,
    EXPRESSIONS,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    LOCAL,
    LOCAL_FUNCTION,
    PARAMETERS,
    REPEAT,
    VARARG,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL, ENTRY, NAME
from exprlang.syntax.tree import Element, Node

_SCOPING = SEQUENCES | WITH_BODY | {REPEAT}
_SHORT_CLIMB = 16
_IMPLICIT_NAMES = {PARAMETERS: "self", "...": "arg"}


def resolve(name: str, place: Cursor) -> Cursor | None:
    """The declaration that `name` has at `place`, or None for a global.

    That is a BINDING; for a method's `self`, its PARAMETERS; for Lua 5.1's `arg`, the `...`.
    """
    while parent := place.parent:
        kind = parent.kind
        if kind in SEQUENCES:
            found = _last_declaration(parent, name, place.index)
        elif kind in WITH_BODY and place.kind == BLOCK:
            found = next((b for b in _head_bindings(parent) if declared_name(b) == name), None)
        elif kind == REPEAT and place.index == 3:
            block = parent.child(1)
            found = _last_declaration(block, name, len(block.element.children))
        else:
            found = None
        if found:
            return found
        place = parent
    return None


class Resolver:
    """For many names in one tree. A chain is as deep as it is long, so each is climbed once."""

    def __init__(self) -> None:
        self._tops: dict[Cursor, Cursor] = {}

    def resolve(self, name: str, place: Cursor) -> Cursor | None:
        climbed = []
        while place.parent and place.parent.kind not in _SCOPING and place not in self._tops:
            climbed.append(place)
            place = place.parent
        top = self._tops.get(place, place)
        if len(climbed) > _SHORT_CLIMB:
            self._tops.update(dict.fromkeys(climbed, top))
        return resolve(name, top)


def visible(place: Cursor) -> dict[str, Cursor]:
    """The locals in scope at `place` with their declarations, innermost first."""
    names: list[str] = []
    for ancestor in place.ancestors():
        if ancestor.kind in SEQUENCES:
            names += reversed(_declarations(ancestor.element))
        elif ancestor.kind in WITH_BODY:
            names += map(declared_name, _head_bindings(ancestor))
        elif ancestor.kind == REPEAT:
            names += _declarations(ancestor.element.children[1])
    found = ((name, resolve(name, place)) for name in dict.fromkeys(names) if name)
    return {name: declaration for name, declaration in found if declaration}


def declared_name(declaration: Cursor) -> str:
    return _IMPLICIT_NAMES.get(declaration.kind) or name_of(declaration.element)


def source_of(target: Cursor) -> tuple[Cursor | None, int]:
    """The expression that gives a binding or a target its value, and which of its values."""
    holder = target.parent
    if holder and holder.kind == LOCAL and holder.element.children[-1].kind == EXPRESSIONS:
        sources, position = holder.child(-1).nodes, (target.index - 1) // 2
    elif holder and holder.parent and holder.parent.kind == ASSIGNMENT:
        sources, position = holder.parent.child(2).nodes, target.index // 2
    else:
        return None, 0
    if position < len(sources):
        return sources[position], 0
    is_open_ended = sources[-1].kind in (CALL, VARARG)
    return (sources[-1], position - len(sources) + 1) if is_open_ended else (None, 0)


def assignments(declaration: Cursor) -> Iterator[Cursor]:
    """The NAME nodes that give a local a new value."""
    name = declared_name(declaration)
    resolver = Resolver()
    pending = [_extent(declaration)]
    while pending:
        cursor = pending.pop()
        if cursor.kind == NAME:
            is_target = name_of(cursor.element) == name and is_assigned(cursor)
            found = resolver.resolve(name, cursor) if is_target else None
            if found and found.span == declaration.span:
                yield cursor
            continue
        children = []
        end = cursor.offset
        for index, child in enumerate(cursor.element.children):
            end += child.width
            # What holds the declaration hides the name from its own usage.
            if child.children and (
                not child.height
                or name in usage_of(child).assigned
                or end - child.width <= declaration.start < end
            ):
                children.append(Cursor(child, end - child.width, cursor, index))
        pending += reversed(children)


def is_reassigned(declaration: Cursor) -> bool:
    extent = _extent(declaration).element
    if extent.kind in SEQUENCES and declared_name(declaration) not in _assigned_in(extent):
        return False
    return next(assignments(declaration), None) is not None


def is_assigned(expression: Cursor) -> bool:
    """Whether it is the target of an assignment, or the name in a function statement."""
    parent = expression.parent
    if parent is None or parent.parent is None:
        return False
    return parent.kind == FUNCTION_STATEMENT or (
        parent.parent.kind == ASSIGNMENT and not parent.index
    )


def _assigned_in(sequence: Element) -> frozenset[str]:
    """Unlike a sequence's usage, this has the names that the sequence itself declares."""
    assert isinstance(sequence, Node)
    memo = memo_of(sequence)
    if memo.assigned is None:
        memo.assigned = frozenset().union(
            *(
                _assigned_in(s) if s.kind == ENTRY else usage_of(s).assigned
                for s in sequence.children
            )
        )
    return memo.assigned


def _extent(declaration: Cursor) -> Cursor:
    """The smallest node that holds the whole scope of a declaration."""
    for holder in declaration.ancestors():
        if holder.kind == BLOCK:
            return holder.parent if holder.parent and holder.parent.kind == REPEAT else holder
        is_local_function = holder.kind == LOCAL_FUNCTION and declaration.parent is holder
        if holder.kind in WITH_BODY and not is_local_function:
            return holder.child(-2)
    return holder


def _head_bindings(construct: Cursor) -> list[Cursor]:
    """What a function or a `for` declares for its body; of two with one name, the later first."""
    found = [child for child in construct.nodes if child.kind == BINDING]
    if construct.kind in FUNCTIONS:
        parameters = construct.child(-3)
        found += [parameters] if is_method(construct.element) else []
        found += parameters.nodes
        found += [parameters.child(-2)] if declares_arg(parameters.element) else []
    return found[::-1]


def _declarations(sequence: Element) -> dict[str, list[tuple[int, int]]]:
    """For each name, the index and the offset of the statements that declare it."""
    assert isinstance(sequence, Node)
    memo = memo_of(sequence)
    if memo.declared is None:
        declared: dict[str, list[tuple[int, int]]] = {}
        offset = 0
        for index, statement in enumerate(sequence.children):
            if statement.kind in (LOCAL, LOCAL_FUNCTION, ENTRY):
                for name in declared_names(statement):
                    declared.setdefault(name, []).append((index, offset))
            offset += statement.width
        memo.declared = declared
    return memo.declared


def _last_declaration(sequence: Cursor, name: str, before: int) -> Cursor | None:
    places = _declarations(sequence.element).get(name)
    if not places or not (count := bisect_left(places, (before, 0))):
        return None
    index, offset = places[count - 1]
    element = sequence.element.children[index]
    statement = Cursor(element, sequence.offset + offset, sequence, index)
    if statement.kind == ENTRY:
        return _last_declaration(statement, name, len(element.children))
    bindings = (node for node in reversed(statement.nodes) if node.kind == BINDING)
    return next(binding for binding in bindings if name_of(binding.element) == name)
