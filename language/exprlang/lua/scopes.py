"""Which declaration a name refers to, found on demand from the name's place in the tree."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

from exprlang.lua.kinds import (
    ASSIGNMENT,
    BINDING,
    BLOCK,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    LOCAL,
    LOCAL_FUNCTION,
    NUMERIC_FOR,
    PARAMETERS,
    REPEAT,
)
from exprlang.lua.usage import (
    SEQUENCES,
    Usage,
    declared_names,
    is_method,
    memo_of,
    name_of,
    usage_of,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ENTRY, NAME
from exprlang.syntax.tree import Element, Node

_WITH_BODY = FUNCTIONS | {NUMERIC_FOR, GENERIC_FOR}
_SCOPING = SEQUENCES | _WITH_BODY | {REPEAT}
_SHORT_CLIMB = 16


def resolve(name: str, place: Cursor) -> Cursor | None:
    """The declaration that `name` has at `place`, or None for a global.

    That is a BINDING, or for a method's `self`, its PARAMETERS.
    """
    while parent := place.parent:
        kind = parent.kind
        if kind in SEQUENCES:
            found = _last_declaration(parent, name, place.index)
        elif kind in _WITH_BODY and place.kind == BLOCK:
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
        elif ancestor.kind in _WITH_BODY:
            names += map(declared_name, _head_bindings(ancestor))
        elif ancestor.kind == REPEAT:
            names += _declarations(ancestor.element.children[1])
    found = ((name, resolve(name, place)) for name in dict.fromkeys(names) if name)
    return {name: declaration for name, declaration in found if declaration}


def declared_name(declaration: Cursor) -> str:
    return "self" if declaration.kind == PARAMETERS else name_of(declaration.element)


def references(declaration: Cursor) -> Iterator[Cursor]:
    """The NAME nodes that refer to a local."""
    name = declared_name(declaration)
    return _uses(name, _extent(declaration), declaration, lambda usage: name in usage.names)


def assignments(declaration: Cursor) -> Iterator[Cursor]:
    """The NAME nodes that give a local a new value."""
    name = declared_name(declaration)
    uses = _uses(name, _extent(declaration), declaration, lambda usage: name in usage.assigned)
    return filter(is_assigned, uses)


def is_reassigned(declaration: Cursor) -> bool:
    extent = _extent(declaration).element
    if extent.kind in SEQUENCES and declared_name(declaration) not in _assigned_in(extent):
        return False
    return next(assignments(declaration), None) is not None


def global_references(name: str, root: Cursor) -> Iterator[Cursor]:
    return _uses(name, root, None, lambda usage: name in usage.names)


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
        if holder.kind in _WITH_BODY and not is_local_function:
            return holder.child(-2)
    return holder


def _uses(
    name: str, extent: Cursor, declaration: Cursor | None, mentions: Callable[[Usage], bool]
) -> Iterator[Cursor]:
    wanted = declaration.span if declaration else None
    resolver = Resolver()
    pending = [extent]
    while pending:
        cursor = pending.pop()
        if cursor.kind == NAME:
            if name_of(cursor.element) == name:
                found = resolver.resolve(name, cursor)
                if (found.span if found else None) == wanted:
                    yield cursor
            continue
        children = []
        end = cursor.offset
        for index, child in enumerate(cursor.element.children):
            end += child.width
            # What holds the declaration hides the name from its own usage.
            if child.children and (
                not child.height
                or mentions(usage_of(child))
                or (wanted and end - child.width <= wanted.start < end)
            ):
                children.append(Cursor(child, end - child.width, cursor, index))
        pending += reversed(children)


def _head_bindings(construct: Cursor) -> list[Cursor]:
    """What a function or a `for` declares for its body; of two with one name, the later first."""
    found = [child for child in construct.nodes if child.kind == BINDING]
    if construct.kind in FUNCTIONS:
        parameters = construct.child(-3)
        found += [parameters] if is_method(construct.element) else []
        found += parameters.nodes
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
