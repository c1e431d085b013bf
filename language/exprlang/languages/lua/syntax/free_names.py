"""The free names of a piece of code: those that it uses, and does not declare.

A name that `global` takes from a local counts as a use of that local too, which is safe.
The answer is kept on each statement, field and block.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import DECLARING_STATEMENTS, SEGMENTS, SEQUENCES
from exprlang.syntax.memo import memoised
from exprlang.syntax.tree import Element


class FreeNames(NamedTuple):
    names: frozenset[str]  # all of them
    assigned: frozenset[str]
    stored: frozenset[str]  # the `a` of `a.b[k] = v`


class _Assigning(Protocol):
    @property
    def assigned(self) -> frozenset[str]: ...


_EMPTY: frozenset[str] = frozenset()
_WITH_BODY = ast.WithBody.kinds
_MEMOISED = _WITH_BODY | SEQUENCES  # as are the items that the parser reuses


@memoised
def free_names(node: Element) -> FreeNames:
    return _Collector().collect(node)


def reassigned_locals(
    statements: Sequence[Element], analysis: Callable[[Element], _Assigning] = free_names
) -> set[tuple[int, str]]:
    """Those that get another value, each with the position of its declaration."""
    found: set[tuple[int, str]] = set()
    if DECLARING_STATEMENTS.isdisjoint([statement.kind for statement in statements]):
        return found
    assigned: set[str] = set()
    for position in reversed(range(len(statements))):
        statement = statements[position]
        if assigned and (declared := declarations.after(statement)):
            names = assigned.intersection(declarations.names(declared))
            found |= {(position, name) for name in names}
            assigned -= names
        assigned |= analysis(statement).assigned
    return found


class _Collector:
    """Walks code backwards, so that a declaration can take its name out of what follows it."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._assigned: set[str] = set()
        self._stored: set[str] = set()

    def collect(self, node: Element) -> FreeNames:
        kind = node.kind
        if kind in SEQUENCES:
            for statement in reversed(declarations.segments_in(node)):
                if statement.kind in DECLARING_STATEMENTS:
                    self._declare(declarations.after(statement))
                self._add(free_names(statement))
        elif kind in _WITH_BODY:
            self._add(free_names(ast.WithBody.body.of(node)))
            self._declare(declarations.inside(node))
            if kind == k.FUNCTION_STATEMENT:
                self._assign(name := ast.FunctionStatement.name.of(node))
                self._visit([name])
            elif kind in k.FOR_LOOPS:
                self._visit([ast.For.header.of(node)])
        elif kind == k.NAME:
            self._names.add(ast.name_of(node))
        else:
            for target in ast.assigned_by(node):
                self._assign(target)
            self._visit(list(SEGMENTS.parts(node)))
        assigned, stored = frozenset(self._assigned) or _EMPTY, frozenset(self._stored) or _EMPTY
        return FreeNames(frozenset(self._names) or _EMPTY, assigned, stored)

    def _declare(self, declared: list[Element]) -> None:
        for name in map(declarations.name, declared):
            self._names.discard(name)
            self._assigned.discard(name)
            self._stored.discard(name)

    def _add(self, free: FreeNames) -> None:
        self._names |= free.names
        self._assigned |= free.assigned
        self._stored |= free.stored

    def _visit(self, pending: list[Element]) -> None:
        for element in pending:
            kind = element.kind
            if kind == k.NAME:
                self._names.add(ast.name_of(element))
            elif element.children and kind != k.LITERAL:
                if element.height or kind in _MEMOISED:
                    self._add(free_names(element))
                else:
                    pending += SEGMENTS.parts(element) if kind == k.TABLE else element.children

    def _assign(self, target: Element) -> None:
        root = target
        while root.kind in k.ACCESSES:
            root = ast.Access.receiver.of(root)
        if root.kind == k.NAME:
            (self._assigned if root is target else self._stored).add(ast.name_of(root))
