"""Lua's node kinds, the shared ones included, and its node flags. `ast` has their children."""
# ruff: noqa: F403, F405

from typing import Final

from exprlang.syntax.kinds import *

BLOCK: Final = "Block"
EMPTY: Final = "Empty"
LOCAL: Final = "Local"
GLOBAL: Final = "Global"
ASSIGNMENT: Final = "Assignment"
CALL_STATEMENT: Final = "CallStatement"
DO: Final = "Do"
IF: Final = "If"
WHILE: Final = "While"
REPEAT: Final = "Repeat"
NUMERIC_FOR: Final = "NumericFor"
GENERIC_FOR: Final = "GenericFor"
FUNCTION_STATEMENT: Final = "FunctionStatement"
LOCAL_FUNCTION: Final = "LocalFunction"
RETURN: Final = "Return"
BREAK: Final = "Break"
GOTO: Final = "Goto"
LABEL: Final = "Label"

BINDING: Final = "Binding"
PARAMETERS: Final = "Parameters"
EXPRESSIONS: Final = "Expressions"
TYPE: Final = "Type"

VARARG: Final = "Vararg"
FUNCTION: Final = "Function"
METHOD: Final = "Method"
TABLE: Final = "Table"
POSITIONAL_FIELD: Final = "PositionalField"
NAMED_FIELD: Final = "NamedField"
KEYED_FIELD: Final = "KeyedField"

COMPOUND_ASSIGNMENT: Final = "compound assignment"  # a token like `+=` or `++`, which Lua lacks

ACCESSES: Final = frozenset({MEMBER, METHOD, INDEX})
FOR_LOOPS: Final = frozenset({NUMERIC_FOR, GENERIC_FOR})
LOOPS: Final = FOR_LOOPS | {WHILE, REPEAT}
FUNCTIONS: Final = frozenset({FUNCTION, FUNCTION_STATEMENT, LOCAL_FUNCTION})
EXPRESSION_KINDS: Final = frozenset(
    {LITERAL, NAME, VARARG, PARENTHESIZED, UNARY, BINARY, MEMBER, INDEX, CALL, FUNCTION, TABLE}
)
STATEMENT_KINDS: Final = frozenset(
    {EMPTY, LOCAL, GLOBAL, ASSIGNMENT, CALL_STATEMENT, FUNCTION_STATEMENT, LOCAL_FUNCTION}
    | {DO, IF, WHILE, REPEAT, NUMERIC_FOR, GENERIC_FOR, RETURN, BREAK, GOTO, LABEL}
)

# These flags lead `legality` to the few nodes that it must check. The loop or function that
# accounts for one clears it.
HAS_BREAK: Final = 2
HAS_GOTO: Final = 4  # or a label
HAS_VARARG: Final = 8
HAS_ATTRIBUTE: Final = 16  # on a BINDING: it is `<const>` or `<close>`
HAS_LOCALS: Final = 32  # a `local`, a `for` or a function, for `limits`; nothing clears it
# On PARAMETERS: in Lua 5.1, `...` also declares the local `arg`.
DECLARES_ARG: Final = 64
HAS_CLOSE: Final = 128  # on a BINDING: it is `<close>`
HAS_GLOBAL: Final = 256  # a `global` declaration; nothing clears it
HAS_TYPE: Final = 512
