"""The codes of Lua's own diagnostics."""

from typing import Final

from exprlang.semantics.calls import ARGUMENT_COUNT, UNDEFINED_NAME
from exprlang.syntax.diagnostic import ALWAYS_FAILS

NEGATED_OPERAND: Final = "negated-operand"
FALSY_MIDDLE: Final = "falsy-middle"
CHAINED_COMPARISON: Final = "chained-comparison"
CONCAT_PRECEDENCE: Final = "concat-precedence"
DUPLICATE_KEY: Final = "duplicate-key"
MALFORMED_PATTERN: Final = "malformed-pattern"
FORMAT_MISMATCH: Final = "format-mismatch"
MISSING_BUILTIN: Final = "missing-builtin"
INTEGER_OVERFLOW: Final = "integer-overflow"
EXTENSION_FUNCTION: Final = "extension-function"

# These do not matter in code that never runs, or that is meant to fail.
EXPECTABLE_CODES: Final = frozenset(
    {ALWAYS_FAILS, MALFORMED_PATTERN, FORMAT_MISMATCH, MISSING_BUILTIN, ARGUMENT_COUNT}
)
FAILURE_CODES: Final = EXPECTABLE_CODES | {CHAINED_COMPARISON, UNDEFINED_NAME}
CODES: Final = (FAILURE_CODES - {ALWAYS_FAILS}) | {
    NEGATED_OPERAND,
    FALSY_MIDDLE,
    CONCAT_PRECEDENCE,
    DUPLICATE_KEY,
    INTEGER_OVERFLOW,
    EXTENSION_FUNCTION,
}
