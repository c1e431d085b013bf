"""Lua's own node kinds, each with its children, and its node flags."""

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

# A program is ROOT: BLOCK END_OF_FILE. A worksheet is ROOT: ENTRY... END_OF_FILE, and an ENTRY
# holds statements and EXPRESSIONS.
BLOCK: Final = "Block"  # statement...
EMPTY: Final = "Empty"  # ;
LOCAL: Final = "Local"  # local BINDING , ... [= EXPRESSIONS]
ASSIGNMENT: Final = "Assignment"  # EXPRESSIONS = EXPRESSIONS
CALL_STATEMENT: Final = "CallStatement"  # CALL
DO: Final = "Do"  # do BLOCK end
IF: Final = "If"  # if expression then BLOCK {elseif expression then BLOCK} [else BLOCK] end
WHILE: Final = "While"  # while expression do BLOCK end
REPEAT: Final = "Repeat"  # repeat BLOCK until expression
NUMERIC_FOR: Final = "NumericFor"  # for BINDING = EXPRESSIONS do BLOCK end
GENERIC_FOR: Final = "GenericFor"  # for BINDING , ... in EXPRESSIONS do BLOCK end
FUNCTION_STATEMENT: Final = "FunctionStatement"  # function NAME|MEMBER|METHOD PARAMETERS BLOCK end
LOCAL_FUNCTION: Final = "LocalFunction"  # local function BINDING PARAMETERS BLOCK end
RETURN: Final = "Return"  # return [EXPRESSIONS] [;]
BREAK: Final = "Break"  # break [;]
GOTO: Final = "Goto"  # goto IDENTIFIER
LABEL: Final = "Label"  # :: IDENTIFIER ::

BINDING: Final = "Binding"  # IDENTIFIER [< IDENTIFIER >]
PARAMETERS: Final = "Parameters"  # ( BINDING , ... [...] )
EXPRESSIONS: Final = "Expressions"  # expression , ...

VARARG: Final = "Vararg"  # ...
FUNCTION: Final = "Function"  # function PARAMETERS BLOCK end
METHOD: Final = "Method"  # expression : IDENTIFIER, as what a CALL calls
# Besides `( ... )`, ARGUMENTS can hold one TABLE or one string LITERAL.
TABLE: Final = "Table"  # { field... }
POSITIONAL_FIELD: Final = "PositionalField"  # expression [separator]
NAMED_FIELD: Final = "NamedField"  # IDENTIFIER = expression [separator]
KEYED_FIELD: Final = "KeyedField"  # [ expression ] = expression [separator]

COMPOUND_ASSIGNMENT: Final = "compound assignment"  # a token like `+=` or `++`, which Lua lacks

FUNCTIONS: Final = frozenset({FUNCTION, FUNCTION_STATEMENT, LOCAL_FUNCTION})
EXPRESSION_KINDS: Final = frozenset(
    {LITERAL, NAME, VARARG, PARENTHESIZED, UNARY, BINARY, MEMBER, INDEX, CALL, FUNCTION, TABLE}
)
STATEMENT_KINDS: Final = frozenset(
    {EMPTY, LOCAL, ASSIGNMENT, CALL_STATEMENT, FUNCTION_STATEMENT, LOCAL_FUNCTION}
    | {DO, IF, WHILE, REPEAT, NUMERIC_FOR, GENERIC_FOR, RETURN, BREAK, GOTO, LABEL}
)

# These flags lead `legality` to the few nodes that it must check. The loop or function that
# accounts for one clears it.
HAS_BREAK: Final = 2
HAS_GOTO: Final = 4  # or a label
HAS_VARARG: Final = 8
HAS_ATTRIBUTE: Final = 16
HAS_LOCALS: Final = 32  # a `local`, a `for` or a function, for `limits`; nothing clears it
# On PARAMETERS: in Lua 5.1, `...` also declares the local `arg`.
DECLARES_ARG: Final = 64
