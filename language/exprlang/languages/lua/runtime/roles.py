"""Which nodes have their values shown beside their lines."""

from typing import Final

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.observer import Role
from exprlang.syntax.cursor import Cursor

_TESTING: Final = (k.IF, k.WHILE, k.REPEAT)
_HOLDERS: Final = k.FOR_LOOPS.union(
    _TESTING, {k.EXPRESSIONS, k.RETURN, k.LOCAL, k.GLOBAL, k.PARAMETERS}
)


def role_of(node: Cursor) -> Role | None:
    holder = node.parent
    if holder is None or holder.kind not in _HOLDERS:
        return None
    if holder.kind in _TESTING:
        return Role.TESTED
    statement = holder.parent if holder.kind == k.EXPRESSIONS and holder.parent else holder
    if _is_shown_whole(statement):
        return None
    if statement.kind == k.RETURN:
        # Several values are observed together, as their list.
        is_all = holder is statement or len(holder.nodes) == 1
        return Role.RETURNED if is_all else None
    if node.kind == k.BINDING and holder.kind != k.LOCAL:
        return Role.BOUND
    return Role.STORED if node.kind == k.BINDING or ast.is_assigned(node) else None


def _is_shown_whole(statement: Cursor) -> bool:
    """Whether its values are those of a worksheet's entry."""
    entry = statement.parent
    if not (entry and entry.parent and entry.parent.kind == k.ROOT and entry.kind == k.ENTRY):
        return False
    later = entry.nodes if statement.end < entry.end else ()
    is_last = all(part.kind == k.EMPTY or part.end <= statement.end for part in later)
    return is_last and statement.kind not in k.FOR_LOOPS
