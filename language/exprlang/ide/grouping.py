"""The parentheses that precedence leaves unwritten."""

from exprlang.languages.language import Language
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import TextEdit

_LONGEST = 400  # characters; more parentheses than fit in this help nobody
# Repeating one of these raises no question of grouping.
_CHAINING = frozenset({"+", "*", "..", "and", "or", "&&", "||", ";"})


def whole_operation(language: Language, node: Cursor) -> Cursor:
    """The largest expression of operators, with no parentheses between, that the node is in."""
    while node.parent and node.parent.kind in language.operator_kinds:
        node = node.parent
    return node


def implied_parentheses(language: Language, operation: Cursor) -> list[TextEdit]:
    """The insertions that show how a mixed operation groups; none if it is not mixed."""
    if operation.is_broken or operation.end - operation.start > _LONGEST:
        return []
    operations = [operation] if operation.kind in language.operator_kinds else []
    for outer in operations:
        operations += (node for node in outer.nodes if node.kind in language.operator_kinds)
    symbols = {child.kind for node in operations for child in node.children if child.is_token}
    if len(symbols) == 1 and symbols <= _CHAINING:
        return []
    return [edit for inner in operations[1:] for edit in Fix.parenthesize(inner.span).edits]
