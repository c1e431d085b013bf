"""The codes of LuaXP's own diagnostics. They are public, and never change."""

from typing import Final

from exprlang.semantics.calls import ARGUMENT_COUNT, UNDEFINED_NAME, UNKNOWN_FUNCTION

UNKNOWN_FIELD: Final = "unknown-field"

OCTAL_LITERAL: Final = "octal-literal"
DOT_AFTER_NUMBER: Final = "dot-after-number"
ASSIGNMENT_BINDS_FIRST: Final = "assignment-binds-first"
CHAINED_ASSIGNMENT: Final = "chained-assignment"
COMPARISON_BINDS_FIRST: Final = "comparison-binds-first"
UNARY_BINDS_FIRST: Final = "unary-binds-first"
CARET_IS_XOR: Final = "caret-is-xor"
NUMERIC_STRINGS_ADD: Final = "numeric-strings-add"
NOT_OF_NUMBER: Final = "not-of-number"
BOOLEAN_INEQUALITY: Final = "boolean-inequality"
LENGTH_IS_ONE: Final = "length-is-one"
TWELVE_O_CLOCK: Final = "twelve-o-clock"
STATE_IS_STRING: Final = "state-is-string"

NOT_IN_SITESENSOR: Final = "not-in-sitesensor"
TABLE_AS_BOOLEAN: Final = "table-as-boolean"
PUSH_ON_NULL: Final = "push-on-null"
CHANGES_HOST_TABLE: Final = "changes-host-table"
UNSTORABLE_ARRAY: Final = "unstorable-array"

FAILURE_CODES: Final = frozenset(
    {UNKNOWN_FUNCTION, ARGUMENT_COUNT, UNDEFINED_NAME}
    | {DOT_AFTER_NUMBER, CHAINED_ASSIGNMENT, UNARY_BINDS_FIRST}
    | {STATE_IS_STRING, NOT_IN_SITESENSOR, TABLE_AS_BOOLEAN}
)
CODES: Final = FAILURE_CODES | (
    {UNKNOWN_FIELD, OCTAL_LITERAL, ASSIGNMENT_BINDS_FIRST, COMPARISON_BINDS_FIRST, CARET_IS_XOR}
    | {NUMERIC_STRINGS_ADD, NOT_OF_NUMBER, BOOLEAN_INEQUALITY, LENGTH_IS_ONE, TWELVE_O_CLOCK}
    | {PUSH_ON_NULL, CHANGES_HOST_TABLE, UNSTORABLE_ARRAY}
)
