"""What a piece of code does with the variables that are declared outside it.

The answer is kept on each statement, field and block, so after an edit only the path from the
root to the edit is worked out again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

from exprlang.lua.kinds import (
    ASSIGNMENT,
    BINDING,
    BLOCK,
    EXPRESSIONS,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    LOCAL,
    LOCAL_FUNCTION,
    METHOD,
    NUMERIC_FOR,
    PARAMETERS,
    REPEAT,
)
from exprlang.syntax.kinds import (
    BINARY,
    CALL,
    ENTRY,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    PARENTHESIZED,
    ROOT,
)
from exprlang.syntax.tree import Element, Node, Token

SEQUENCES: Final = frozenset({ROOT, BLOCK, ENTRY})
ANY_KEY: Final = "?"
# The tables that constant folding relies on. Elsewhere, only the first key of a path is kept.
LIBRARIES: Final = frozenset({"_G", "_ENV", "bit32", "math", "os", "string", "table", "utf8"})
# These never change a table that they are given.
_READERS = frozenset({"assert", "getmetatable", "ipairs", "next", "pairs", "print", "rawget"})
_READERS |= {"rawequal", "rawlen", "select", "tostring", "type", "unpack"}

Path = tuple[str, ...]


class Usage(NamedTuple):
    names: frozenset[str]  # all that it mentions
    assigned: frozenset[str]
    stores: frozenset[Path]  # `a.b[k] = v` is ("a", "b", ANY_KEY)
    has_stores: bool  # to any table, its own too


@dataclass(slots=True)
class Memo:
    """What is kept on a node."""

    usage: Usage | None = None
    declared: dict[str, list[tuple[int, int]]] | None = None  # see `scopes`
    stores: Any = None  # see `stores`
    assigned: frozenset[str] | None = None  # see `scopes`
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


def declared_names(statement: Element) -> list[str]:
    """The locals that a statement or an entry declares for those after it."""
    if statement.kind == LOCAL or statement.kind == LOCAL_FUNCTION:
        return [name_of(child) for child in statement.children if child.kind == BINDING]
    if statement.kind == ENTRY:
        return [name for part in statement.children for name in declared_names(part)]
    return []


def is_method(function: Element) -> bool:
    return function.kind == FUNCTION_STATEMENT and function.children[1].kind == METHOD


def paths_of(expression: Element) -> Iterator[Path]:
    """The variables and fields whose value the expression may have."""
    pending: list[tuple[Element, Path]] = [(expression, ())]
    while pending:
        node, keys = pending.pop()
        kind, children = node.kind, node.children
        if kind == NAME:
            yield (name_of(node), *keys)
        elif kind in (MEMBER, METHOD):
            pending.append((children[0], (text_of(children[2]), *keys[:2])))
        elif kind == INDEX:
            pending.append((children[0], (_plain_string(children[2]) or ANY_KEY, *keys[:2])))
        elif kind == PARENTHESIZED:
            pending.append((children[1], keys))
        elif kind == BINARY and children[1].kind in ("and", "or"):
            pending += ((children[0], keys), (children[2], keys))
        elif kind == CALL and children[0].kind == NAME:
            arguments = [child for child in children[1].children if isinstance(child, Node)]
            if name_of(children[0]) == "require" and arguments:
                yield ("_G", _plain_string(arguments[0]) or "require", *keys)


def _plain_string(node: Element) -> str | None:
    """A key that is plain to see: a string without escapes, or any other literal as written."""
    text = name_of(node) if node.kind == LITERAL else ""
    if text[:1] in ("", "[") or "\\" in text:
        return None
    return text[1:-1] if text[0] in "'\"" else text


_EMPTY: frozenset[Any] = frozenset()
_NOTHING = Usage(_EMPTY, _EMPTY, _EMPTY, False)


class _Collector:
    """Walks code backwards, so that a declaration can take its name out of what follows it."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._assigned: set[str] = set()
        self._stores: set[Path] = set()
        self._has_stores = False

    def usage(self) -> Usage:
        return Usage(
            frozenset(self._names) or _EMPTY,
            frozenset(self._assigned) or _EMPTY,
            frozenset(self._stores) or _EMPTY,
            self._has_stores,
        )

    def scope(self, node: Node) -> None:
        kind, children = node.kind, node.children
        if kind in SEQUENCES:
            self._sequence(children)
        elif kind == REPEAT:
            self._visit(children[3:])
            self._sequence(children[1].children)
        elif kind in FUNCTIONS or kind in (NUMERIC_FOR, GENERIC_FOR):
            self._add(usage_of(children[-2]))
            head = children[:-2]
            bindings = (*head, *head[-1].children) if head[-1].kind == PARAMETERS else head
            self._declare([name_of(child) for child in bindings if child.kind == BINDING])
            if is_method(node):
                self._declare(["self"])
            if kind == FUNCTION_STATEMENT:
                self._assign(children[1])
            self._visit(head)
        else:
            self._note(node)
            self._visit(children)

    def _sequence(self, statements: Sequence[Element]) -> None:
        for statement in reversed(statements):
            if statement.kind in (LOCAL, LOCAL_FUNCTION, ENTRY):
                self._follow_aliases(statement)
                self._declare(declared_names(statement))
            elif statement.kind == ASSIGNMENT and self._stores:
                self._follow_aliases(statement)
            self._add(usage_of(statement))

    def _follow_aliases(self, statement: Element) -> None:
        """After `local m = math`, a store to `m.pi` is one to `math.pi`."""
        if statement.kind == ENTRY or statement.children[-1].kind != EXPRESSIONS:
            return
        targets = statement.children[0].children or statement.children[1:-2]
        aliased = [
            (*path, *store[1:])
            for target, value in zip(
                targets[::2], statement.children[-1].children[::2], strict=False
            )
            if target.kind in (NAME, BINDING) and name_of(target) in self._names
            for path in paths_of(value)
            for store in self._stores
            if store[0] == name_of(target)
        ]
        if statement.kind == LOCAL:
            self._declare(declared_names(statement))
        self._stores.update(aliased)

    def _declare(self, names: list[str]) -> None:
        if not self._names.isdisjoint(names):
            self._names.difference_update(names)
            self._assigned.difference_update(names)
            self._stores = {path for path in self._stores if path[0] not in names}

    def _add(self, usage: Usage) -> None:
        self._names |= usage.names
        self._assigned |= usage.assigned
        self._stores |= usage.stores
        self._has_stores |= usage.has_stores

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
        elif node.kind == CALL:
            self._lend(node)

    def _assign(self, target: Element) -> None:
        if target.kind == NAME:
            self._assigned.add(name_of(target))
        else:
            self._has_stores = True
            self._stores.update(paths_of(target))

    def _lend(self, call: Element) -> None:
        """A function may store anything in a library's table that it is given."""
        callee, arguments = call.children
        if callee.kind == NAME and name_of(callee) in _READERS:
            return
        for argument in arguments.children[1:2]:
            if argument.kind == NAME and name_of(argument) in LIBRARIES:
                self._stores.add((name_of(argument), ANY_KEY))
