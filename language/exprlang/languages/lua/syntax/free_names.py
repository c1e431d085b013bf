"""Which of the variables that are declared outside a piece of code it mentions and assigns.

The answer is kept on each statement, field and block, so after an edit only the path from the
root to the edit is worked out again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.syntax.kinds import (
    ASSIGNMENT,
    BINDING,
    BLOCK,
    DECLARES_ARG,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    LOCAL,
    LOCAL_FUNCTION,
    METHOD,
    NUMERIC_FOR,
    REPEAT,
)
from exprlang.syntax.kinds import ENTRY, INDEX, LITERAL, MEMBER, NAME, ROOT
from exprlang.syntax.tree import Element, Node, Token

SEQUENCES: Final = frozenset({ROOT, BLOCK, ENTRY})
WITH_BODY: Final = FUNCTIONS | {NUMERIC_FOR, GENERIC_FOR}
ENVIRONMENT: Final = "_ENV"


class Usage(NamedTuple):
    names: frozenset[str]  # all that it mentions
    assigned: frozenset[str]
    stored: frozenset[str]  # the `a` of `a.b[k] = v`


@dataclass(slots=True)
class Memo:
    """What is kept on a node."""

    usage: Usage | None = None
    declared: dict[str, list[tuple[int, int]]] | None = None  # see `scopes`
    stores: Any = None  # see `names.stores`
    assigned: frozenset[str] | None = None  # see `scopes`
    effects: Any = None  # see `effects.summary`
    findings: Any = None  # see `findings.statements`


def memo_of(node: Node) -> Memo:
    if node.memo is None:
        node.memo = Memo()
    memo: Memo = node.memo
    return memo


def usage_of(element: Element) -> Usage:
    if isinstance(element, Token):
        return _NOTHING
    memo = memo_of(element)
    if memo.usage is None:
        collector = _Collector()
        collector.scope(element)
        memo.usage = collector.usage()
    return memo.usage


def name_of(node: Element) -> str:
    """The text of a NAME or a BINDING."""
    return text_of(node.children[0])


def text_of(token: Element) -> str:
    return token.text if isinstance(token, Token) else ""


def plain_string(expression: Element) -> str | None:
    """The value of a short string that has no escapes, and is not empty."""
    text = name_of(expression) if expression.kind == LITERAL else ""
    is_plain = len(text) > 2 and text[0] in "\"'" and text[-1] == text[0] and "\\" not in text
    return text[1:-1] if is_plain else None


def declared_names(statement: Element) -> list[str]:
    """The locals that a statement or an entry declares for those after it."""
    if statement.kind == LOCAL or statement.kind == LOCAL_FUNCTION:
        return [name_of(child) for child in statement.children if child.kind == BINDING]
    if statement.kind == ENTRY:
        return [name for part in statement.children for name in declared_names(part)]
    return []


def body_names(construct: Element) -> list[str]:
    """The locals that a function or a `for` declares for its body."""
    if construct.kind not in FUNCTIONS:
        return [name_of(child) for child in construct.children if child.kind == BINDING]
    parameters = construct.children[-3]
    names = [name_of(child) for child in parameters.children if child.kind == BINDING]
    return ["self"] * is_method(construct) + names + ["arg"] * declares_arg(parameters)


def is_method(function: Element) -> bool:
    return function.kind == FUNCTION_STATEMENT and function.children[1].kind == METHOD


def declares_arg(parameters: Element) -> bool:
    return bool(parameters.flags & DECLARES_ARG)


def reassigned_locals(statements: Sequence[Element]) -> set[tuple[int, str]]:
    """Those that get another value, each with the position of its declaration."""
    found = set()
    assigned: set[str] = set()
    for position in reversed(range(len(statements))):
        statement = statements[position]
        if assigned and statement.kind in (LOCAL, LOCAL_FUNCTION):
            names = assigned.intersection(declared_names(statement))
            found |= {(position, name) for name in names}
            assigned -= names
        assigned |= usage_of(statement).assigned
    return found


_EMPTY: frozenset[str] = frozenset()
_NOTHING = Usage(_EMPTY, _EMPTY, _EMPTY)


class _Collector:
    """Walks code backwards, so that a declaration can take its name out of what follows it."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._assigned: set[str] = set()
        self._stored: set[str] = set()

    def usage(self) -> Usage:
        return Usage(
            frozenset(self._names) or _EMPTY,
            frozenset(self._assigned) or _EMPTY,
            frozenset(self._stored) or _EMPTY,
        )

    def scope(self, node: Node) -> None:
        kind, children = node.kind, node.children
        if kind in SEQUENCES:
            self._sequence(children)
        elif kind == REPEAT:
            self._visit(children[3:])
            self._sequence(children[1].children)
        elif kind in WITH_BODY:
            self._add(usage_of(children[-2]))
            self._declare(body_names(node) + declared_names(node))
            if kind == FUNCTION_STATEMENT:
                self._assign(children[1])
            self._visit(children[:-2])
        else:
            self._note(node)
            self._visit(children)

    def _sequence(self, statements: Sequence[Element]) -> None:
        for statement in reversed(statements):
            if statement.kind in (LOCAL, LOCAL_FUNCTION, ENTRY):
                self._declare(declared_names(statement))
            self._add(usage_of(statement))

    def _declare(self, names: list[str]) -> None:
        if not self._names.isdisjoint(names):
            self._names.difference_update(names)
            self._assigned.difference_update(names)
            self._stored.difference_update(names)

    def _add(self, usage: Usage) -> None:
        self._names |= usage.names
        self._assigned |= usage.assigned
        self._stored |= usage.stored

    def _visit(self, elements: Sequence[Element]) -> None:
        pending = list(elements)
        while pending:
            element = pending.pop()
            kind = element.kind
            if kind == NAME:
                self._names.add(name_of(element))
            elif element.height or kind == BLOCK or kind in FUNCTIONS:
                self._add(usage_of(element))
            elif element.children and kind != LITERAL:
                self._note(element)
                pending += element.children

    def _note(self, node: Element) -> None:
        if node.kind == NAME:
            self._names.add(name_of(node))
        elif node.kind == ASSIGNMENT:
            for target in node.children[0].children[::2]:
                self._assign(target)

    def _assign(self, target: Element) -> None:
        root = target
        while root.kind in (MEMBER, METHOD, INDEX):
            root = root.children[0]
        if root.kind == NAME:
            (self._assigned if root is target else self._stored).add(name_of(root))
