"""What the flow reads off the syntax alone."""

from exprlang.languages.lua.semantics.renaming.heap import ITEM, Key
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor


def key(node: Cursor) -> Key:
    """For what follows a dot, or stands in brackets."""
    if node.is_token:
        return node.text
    is_sum = ast.operator_of(node.element) in ("#", "+", "-", "*")
    is_number = is_sum or ast.literal_kind(node.element) == k.NUMBER or _is_counter(node)
    return ITEM if is_number else ast.plain_string(node.element)


def _is_counter(key: Cursor) -> bool:
    declaration = scopes.resolve(key.text, key) if key.kind == k.NAME else None
    if not (declaration and declaration.parent):
        return False
    return declaration.parent.kind == k.NUMERIC_FOR and not scopes.is_reassigned(declaration)


def key_of_field(field: ast.Field) -> Key:
    return ITEM if field.syntax.kind == k.POSITIONAL_FIELD else key(field.key)


def source_of(target: Cursor) -> Cursor | None:
    """The expression or the function statement whose first value it is given."""
    if target.parent and target.parent.kind == k.FUNCTION_STATEMENT:
        return target.parent
    source, position = ast.initializer_of(target)
    return None if position else source


def second_target(call: Cursor) -> Cursor | None:
    """The `b` of `a, b = call()`."""
    statement = call.parent.parent if call.parent else None
    given = (
        ast.given_by(statement) if statement and statement.kind in (k.LOCAL, k.ASSIGNMENT) else ()
    )
    is_alone = given[1:] and given[0][1] and given[0][1].span == call.span and not given[1][1]
    return given[1][0] if is_alone else None
