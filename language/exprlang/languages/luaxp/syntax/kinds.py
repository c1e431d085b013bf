"""LuaXP's own node kinds, each with its children, and its node flags.

A file is ROOT: ENTRY... END_OF_FILE, and an ENTRY holds one expression. Of the shared kinds:

- A LITERAL holds a NUMBER, a STRING, or the IDENTIFIER of a constant such as `true` or `PI`.
- A CALL always calls a NAME.
- An INDEX subscripts a NAME or a MEMBER, so `a.b[1]` is INDEX(MEMBER(a . b) [ 1 ]).
- An assignment is a BINARY with `=`, whatever is on its left.
- `1..2` is a BINARY of `1.`, `.` and `2`, as the runtime reads it. It fails when it runs.
- In the runtime's dialect `-a.b` is MEMBER(UNARY(- a) . b).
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

QUOTED_NAME: Final = "QuotedName"  # [ expression ]
QUOTED_MEMBER: Final = "QuotedMember"  # expression . [ expression ]
# The runtime's dialect allows no white space before a table's `,` `:` `=`, or between its last
# value and `}`. After a trailing comma it does.
TABLE: Final = "Table"  # { field... }
POSITIONAL_FIELD: Final = "PositionalField"  # expression [,]
KEYED_FIELD: Final = "KeyedField"  # LITERAL (: | =) expression [,]

EXPRESSION_KINDS: Final = frozenset(
    {LITERAL, NAME, QUOTED_NAME, PARENTHESIZED, UNARY, BINARY}
    | {MEMBER, QUOTED_MEMBER, INDEX, CALL, TABLE}
)

# These flags lead `legality` to what the runtime's scanner mishandles inside some brackets. The
# brackets that account for one clear it.
UNPAIRED_PARENTHESES: Final = 2  # in a string
UNPAIRED_BRACKETS: Final = 4  # in a string
FRAGILE_ESCAPE: Final = 8  # an escaped backslash or delimiter
TABLE_COMMA: Final = 16
