"""liteexpr's own node kinds, each with its children.

A file is ROOT: ENTRY... END_OF_FILE, and an ENTRY is `expression {;}`. A *place* is a NAME, or a
MEMBER or INDEX of a place; what a CALL calls is one too. ARGUMENTS may end with a comma.

Where a `;` occurs between brackets, or between `?` and `:`, the expression there is a SEQUENCE.
"""

from typing import Final

from exprlang.syntax.kinds import (
    BINARY,
    CALL,
    INDEX,
    LITERAL,
    MEMBER,
    NAME,
    PARENTHESIZED,
    UNARY,
)

ASSIGNMENT: Final = "Assignment"  # place operator expression, for `=`, `+=` and the like
PREFIX_UPDATE: Final = "PrefixUpdate"  # ++|-- place
POSTFIX_UPDATE: Final = "PostfixUpdate"  # place ++|--
CONDITIONAL: Final = "Conditional"  # expression ? expression : expression
SEQUENCE: Final = "Sequence"  # STEP...
STEP: Final = "Step"  # expression {;}, with at least one `;` unless it is the last of several
ARRAY: Final = "Array"  # [ ELEMENT... ]
ELEMENT: Final = "Element"  # expression [,]
OBJECT: Final = "Object"  # { PAIR... }
PAIR: Final = "Pair"  # IDENTIFIER : expression [,]

PLACES: Final = frozenset({NAME, MEMBER, INDEX})
WRITES: Final = frozenset({ASSIGNMENT, PREFIX_UPDATE, POSTFIX_UPDATE})
EXPRESSION_KINDS: Final = (
    PLACES
    | WRITES
    | {LITERAL, PARENTHESIZED, UNARY, BINARY, CALL, CONDITIONAL, SEQUENCE, ARRAY, OBJECT}
)
