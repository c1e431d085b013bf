"""Which tables within a variable's value a file might change, judged by how it uses the name."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from exprlang.lua import scopes
from exprlang.lua.kinds import IF, WHILE
from exprlang.lua.usage import paths_of, text_of
from exprlang.lua.vm.table import Table
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, BINARY, INDEX, MEMBER, UNARY

# Functions that neither change nor keep a table. Only the second kind hands out its values.
_INSPECTORS = frozenset({"type", "print", "tostring", "rawlen", "table.concat"})
_READERS = frozenset({"pairs", "ipairs", "next", "rawget", "unpack", "table.unpack"})


class Escape(NamedTuple):
    """The tables that these keys lead to may be changed. None stands for any key."""

    keys: tuple[bytes | None, ...]


def escape_of(name: Cursor) -> Escape | None:
    keys: list[bytes | None] = []
    node = name
    while node.parent and node.parent.kind in (MEMBER, INDEX) and not node.index:
        node = node.parent
        keys.append(text_of(node.element.children[2]).encode() if node.kind == MEMBER else None)
    if scopes.is_assigned(node) or (node.parent and scopes.is_assigned(node.parent)):
        return Escape(tuple(keys[:-1]))
    user = node.parent
    if user is None or user.kind in (UNARY, IF, WHILE):
        return None
    if user.kind == BINARY:
        symbol = user.element.children[1].kind
        if symbol in ("==", "~=") or (symbol == "and" and not node.index):
            return None
    if user.kind == ARGUMENTS and user.parent:
        callee = ".".join(next(paths_of(user.parent.element.children[0]), ()))
        if callee in _INSPECTORS:
            return None
        keys += [None] * (callee in _READERS)
    return Escape(tuple(keys))


def escaped_tables(value: Any, escape: Escape) -> Iterator[Table]:
    """Leaves out those that are unknown already."""
    values = [value]
    for key in escape.keys:
        tables = filter(_is_known_table, values)
        if key is None:
            values = [item for table in tables for _, item in table.items()]
        else:
            values = [table.get(key) for table in tables]
    return filter(_is_known_table, values)


def _is_known_table(value: Any) -> bool:
    return type(value) is Table and not (value.doubt and value.doubt.is_total)
