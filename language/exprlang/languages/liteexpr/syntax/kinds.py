"""liteexpr's node kinds, the shared ones included. `ast` has their grammar."""
# ruff: noqa: F403, F405

from typing import Final

from exprlang.syntax.kinds import *

ASSIGNMENT: Final = "Assignment"
PREFIX_UPDATE: Final = "PrefixUpdate"
POSTFIX_UPDATE: Final = "PostfixUpdate"
CONDITIONAL: Final = "Conditional"
SEQUENCE: Final = "Sequence"
STEP: Final = "Step"
ARRAY: Final = "Array"
ELEMENT: Final = "Element"
OBJECT: Final = "Object"
PAIR: Final = "Pair"

PLACES: Final = frozenset({NAME, MEMBER, INDEX})
WRITES: Final = frozenset({ASSIGNMENT, PREFIX_UPDATE, POSTFIX_UPDATE})
EXPRESSION_KINDS: Final = PLACES.union(
    WRITES, {LITERAL, PARENTHESIZED, UNARY, BINARY, CALL, CONDITIONAL, SEQUENCE, ARRAY, OBJECT}
)
