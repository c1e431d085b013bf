"""LuaXP's node kinds, the shared ones included, and its node flags. `ast` has their grammar."""
# ruff: noqa: F403, F405

from typing import Final

from exprlang.syntax.kinds import *

QUOTED_NAME: Final = "QuotedName"
QUOTED_MEMBER: Final = "QuotedMember"
EMPTY_INDEX: Final = "EmptyIndex"
TABLE: Final = "Table"
POSITIONAL_FIELD: Final = "PositionalField"
KEYED_FIELD: Final = "KeyedField"

EXPRESSION_KINDS: Final = frozenset(
    {LITERAL, NAME, QUOTED_NAME, PARENTHESIZED, UNARY, BINARY}
    | {MEMBER, QUOTED_MEMBER, INDEX, EMPTY_INDEX, CALL, TABLE}
)

# These flags lead `legality` to what the runtime's scanner mishandles inside some brackets. The
# brackets that account for one clear it.
UNPAIRED_PARENTHESES: Final = 2  # in a string
UNPAIRED_BRACKETS: Final = 4  # in a string
FRAGILE_ESCAPE: Final = 8  # an escaped backslash or delimiter
TABLE_COMMA: Final = 16
