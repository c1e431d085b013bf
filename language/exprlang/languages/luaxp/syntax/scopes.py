"""Where code reads and changes variables. It errs towards changes in broken code.

LuaXP has one scope: a local lasts from where it is first set to the end of the file.
"""

from collections.abc import Iterator
from typing import TypeAlias

from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.embedded import embedded_in
from exprlang.semantics.variables import Access, Occurrence
from exprlang.syntax.cursor import Cursor

Loops: TypeAlias = tuple[ast.Loop, ...]  # those whose body holds a place, the innermost first


def walk(root: Cursor, dialect: Dialect) -> Iterator[tuple[Cursor, Loops]]:
    """Every node in source order, those in strings of code too."""
    pending: list[tuple[Cursor, Loops]] = [(root, ())]
    while pending:
        node, loops = pending.pop()
        yield node, loops
        if node.kind == k.LITERAL:
            if (loops or node is root) and (code := embedded_in(node, dialect)):
                pending.append((code.root, loops))
        elif node.kind != k.NAME:
            inner = [(child, loops) for child in node.nodes]
            if node.kind == k.ARGUMENTS and inner[1:] and (loop := _loop_of(inner[1][0])):
                inner[1] = (inner[1][0], (loop, *loops))
            pending += reversed(inner)


def loops_around(place: Cursor) -> Loops:
    return tuple(filter(None, map(_loop_of, place.ancestors())))


def occurrences(root: Cursor, dialect: Dialect) -> Iterator[Occurrence]:
    for node, loops in walk(root, dialect):
        if node.kind == k.NAME:
            if not (node.parent and node.parent.kind == k.CALL):
                place = ast.with_empty_index(node)
                name, access = ast.name_of(node.element), _access(place)
                value = ast.assigned_value(place) if access is Access.ASSIGN else None
                yield Occurrence(name, access, node, node.span, value, _binder(name, loops))
        elif node.kind == k.QUOTED_NAME:
            key, span = ast.string_of(ast.QuotedName(node).key), ast.name_span(node)
            yield Occurrence(key, Access.READ, node, span, loop=_binder(key, loops))
        elif node.kind == k.ERROR and node.parent and node.parent.kind == k.ROOT:
            yield Occurrence(None, Access.ASSIGN, node, None)  # it was too deep to read
        elif node.kind == k.CALL and ast.callee_of(node.element) in ast.LOOPS:
            yield from _bound_by(ast.Loop(node))


def _bound_by(loop: ast.Loop) -> Iterator[Occurrence]:
    call, arguments, (element, *others) = loop.syntax, loop.arguments, loop.names
    array = arguments[0] if arguments else None
    spelling = arguments[2] if len(arguments) > 2 else call
    span = None if spelling.kind == k.NAME else ast.name_span(spelling)
    yield Occurrence(element, Access.BIND, spelling, span, array, call)
    yield from (Occurrence(name, Access.BIND, call, None, array, call) for name in others)


def _loop_of(body: Cursor) -> ast.Loop | None:
    loop = ast.Loop.with_argument(body, 1)
    return loop if loop and ast.callee_of(loop.syntax.element) in ast.LOOPS else None


def _binder(name: str | None, loops: Loops) -> Cursor | None:
    return next((loop.syntax for loop in loops if name in loop.names), None) if loops else None


def _access(name: Cursor) -> Access:
    if index := ast.Index.receiver.owner(name):
        return Access.MUTATE if ast.is_target(index.syntax) else Access.READ
    if (callee := ast.callee_around(name, 0)) in ast.ARRAY_CHANGERS:
        return Access.EXTEND if callee in ast.ARRAY_GROWERS else Access.MUTATE
    return Access.ASSIGN if ast.is_target(name) else Access.READ
