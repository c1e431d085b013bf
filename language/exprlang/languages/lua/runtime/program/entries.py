"""A block's statements as entries, which an interpreter runs one at a time."""

from collections.abc import Sequence

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import Node


def top_level(root: Cursor) -> list[Cursor]:
    """A statement each. From where a label or a `<close>` ties them together, the rest are one."""
    statements = ast.Root(root).body.nodes
    has_labels = any(statement.kind == k.LABEL for statement in statements)
    entries: list[Cursor] = []
    for position, statement in enumerate(statements):
        if closes(statement) or (has_labels and statement.element.flags & k.HAS_GOTO):
            return [*entries, as_entry(statements[position:])]
        entries.append(as_entry([statement]))
    return entries


def as_entry(statements: Sequence[Cursor]) -> Cursor:
    """Its parent is their block, so names resolve in it as they do there."""
    first, node = statements[0], Node(k.ENTRY, tuple(each.element for each in statements))
    return Cursor(node, first.offset, first.parent, first.index)


def is_statement(entry: Cursor) -> bool:
    """Unlike an example or a selection."""
    return entry.parent is not None and entry.parent.kind == k.BLOCK


def has_separate_parts(entry: Cursor) -> bool:
    """Whether it has inner statements or may have fields, and no later entry hangs on them."""
    statement = ast.Entry(entry).first
    if statement.end < entry.end:
        return False
    if statement.kind in (k.DO, k.IF):
        return not any(ast.returns_in(statement))
    has_values = statement.kind in (k.LOCAL, k.ASSIGNMENT, k.RETURN)
    values = ast.values_of(statement.element) if has_values else ()
    return any(value.kind in (k.TABLE, k.CALL) for value in values)


def closes(statement: Cursor) -> bool:
    return statement.kind == k.LOCAL and ast.Local(statement).to_be_closed is not None
