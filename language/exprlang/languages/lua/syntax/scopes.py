"""Which declaration a name refers to, found on demand from the name's place in the tree."""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import SEQUENCES
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.semantics.scopes import Scope
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.memo import memoised
from exprlang.syntax.tree import Element

_WITH_BODY = ast.WithBody.kinds
_SCOPING = SEQUENCES | _WITH_BODY
_SHORT_CLIMB = 16


class _Declared(NamedTuple):
    """Where a declaration is in the node that has its scope, wherever that node may be."""

    declaration: Element | None  # None for a `global`
    statement: Element | None = None  # in a sequence: the child that holds it, and that one's place
    position: int = 0
    offset: int = 0


@memoised
def _scope_of(node: Element) -> Scope[_Declared]:
    """In a sequence, a position is a statement's index."""
    scope: Scope[_Declared] = Scope()
    if node.kind in _WITH_BODY:
        for each in declarations.inside(node):
            scope.declare(declarations.name(each), _Declared(each))
        return scope
    inner = declarations.EXTENDS_SCOPE_OF.get(node.kind)
    for part in declarations.SEGMENTS.cursors(Cursor(node)):
        child, position, offset = part.element, part.index, part.offset
        if child.kind in declarations.DECLARING_STATEMENTS or child.kind == inner:
            for each in declarations.after(child):
                declared = _Declared(each, child, position, offset)
                scope.declare(declarations.name(each), declared, position + 1)
        if child.flags & k.HAS_GLOBAL and (child.kind == inner or child.kind not in SEQUENCES):
            for name in declarations.globals_after(child):
                is_early = child.kind == k.FUNCTION_STATEMENT
                scope.declare(name, _Declared(None), position + (not is_early))
    return scope


def resolve(name: str, place: Cursor) -> Cursor | None:
    """The declaration of a local; None for a global."""
    if ast.is_declared_global(place) and name != declarations.ENVIRONMENT:
        return None
    while holder := place.parent:
        has_scope = holder.kind in SEQUENCES or (
            place.kind == k.BLOCK and holder.kind in _WITH_BODY
        )
        if has_scope and (found := _scope_of(holder.element).lookup(name, place.index)):
            if found.declaration is None:
                return None
            if found.statement:
                offset = holder.offset + found.offset
                holder = Cursor(found.statement, offset, holder, found.position)
            return ast.locate(found.declaration, holder)
        place = holder
    return None


def visible(place: Cursor) -> dict[str, Cursor]:
    """The likeliest first: by the nearest node that declares the name, and the latest there."""
    names: list[str] = []
    for holder in place.ancestors():
        node = holder.element
        if holder.kind in _WITH_BODY:
            names += reversed(declarations.names(declarations.inside(node)))
        elif holder.kind in SEQUENCES:
            names += _scope_of(node) if holder.kind == k.REPEAT else [*_scope_of(node)][::-1]
    found = ((name, resolve(name, place)) for name in dict.fromkeys(names) if name)
    return {name: declaration for name, declaration in found if declaration}


class CachingResolver:
    """For many names in one tree. A chain is as deep as it is long, so each is climbed once."""

    def __init__(self) -> None:
        self._tops: dict[Cursor, Cursor] = {}

    def resolve(self, name: str, place: Cursor) -> Cursor | None:
        if ast.is_declared_global(place):
            return None
        climbed = []
        while place.parent and place.parent.kind not in _SCOPING and place not in self._tops:
            climbed.append(place)
            place = place.parent
        top = self._tops.get(place, place)
        if len(climbed) > _SHORT_CLIMB:
            self._tops.update(dict.fromkeys(climbed, top))
        return resolve(name, top)


def assignments(declaration: Cursor) -> Iterator[Cursor]:
    """The NAME nodes that give a local a new value."""
    name = declarations.name(declaration.element)
    resolver = CachingResolver()
    pending = [_extent(declaration)]
    while pending:
        cursor = pending.pop()
        if cursor.kind == k.NAME:
            is_target = ast.name_of(cursor.element) == name and ast.is_assigned(cursor)
            found = resolver.resolve(name, cursor) if is_target else None
            if found and found.span == declaration.span:
                yield cursor
            continue
        children = []
        end = cursor.offset
        for index, child in enumerate(cursor.element.children):
            end += child.width
            # The name is not free in what holds its declaration.
            if child.children and (
                not child.height
                or name in free_names(child).assigned
                or end - child.width <= declaration.start < end
            ):
                children.append(Cursor(child, end - child.width, cursor, index))
        pending += reversed(children)


def is_reassigned(declaration: Cursor) -> bool:
    name, extent = declarations.name(declaration.element), _extent(declaration)
    if extent.kind != k.REPEAT and name not in _assigned_in(extent.element):
        return False
    return next(assignments(declaration), None) is not None


@memoised
def _assigned_in(sequence: Element) -> frozenset[str]:
    """Unlike its free names, these include the names that the sequence itself declares."""
    statements = declarations.segments_in(sequence)
    return frozenset().union(*[free_names(statement).assigned for statement in statements])


def _extent(declaration: Cursor) -> Cursor:
    """The smallest sequence that holds the whole scope of a declaration."""
    return declarations.body_declared_for(declaration) or declarations.sequence_around(declaration)
