"""The codes of liteexpr's own diagnostics. They are public, and never change."""

from typing import Final

from exprlang.semantics.calls import ARGUMENT_COUNT, UNKNOWN_FUNCTION

UNARY_BINDS_FIRST: Final = "unary-binds-first"
ASSIGNMENT_BINDS_FIRST: Final = "assignment-binds-first"
COMPARISON_BINDS_FIRST: Final = "comparison-binds-first"
OVERWRITTEN_BUILTIN: Final = "overwritten-builtin"
ASSIGNMENT_MAKES_LOCAL: Final = "assignment-makes-local"
ROUND_HALVES: Final = "round-halves"
PREFIX_UPDATE_LOST: Final = "prefix-update"
PLACE_IN_OBJECT: Final = "place-in-object"
TOP_LEVEL_UPSCOPE: Final = "top-level-upscope"

FAILURE_CODES: Final = frozenset({UNKNOWN_FUNCTION, ARGUMENT_COUNT})
CODES: Final = FAILURE_CODES | (
    {UNARY_BINDS_FIRST, ASSIGNMENT_BINDS_FIRST, COMPARISON_BINDS_FIRST, OVERWRITTEN_BUILTIN}
    | {ASSIGNMENT_MAKES_LOCAL, ROUND_HALVES, PREFIX_UPDATE_LOST, PLACE_IN_OBJECT, TOP_LEVEL_UPSCOPE}
)
