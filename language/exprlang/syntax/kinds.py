"""The kinds that all languages share, and that editor features rely on.

A keyword's or an operator's kind is its own text. Languages add node kinds of their own.
"""

from typing import Final

# Tokens
IDENTIFIER: Final = "identifier"
NUMBER: Final = "number"
STRING: Final = "string"
STRAY: Final = "stray"  # characters that the language has no use for
END_OF_FILE: Final = "end of file"

# Nodes, with their children
ROOT: Final = "Root"  # ... END_OF_FILE
ENTRY: Final = "Entry"  # one top-level part of a file that is run
ERROR: Final = "Error"  # skipped tokens, or nothing where an expression is missing
LITERAL: Final = "Literal"  # token
NAME: Final = "Name"  # IDENTIFIER
PARENTHESIZED: Final = "Parenthesized"  # ( expression )
UNARY: Final = "Unary"  # operator expression
BINARY: Final = "Binary"  # expression operator expression
MEMBER: Final = "Member"  # expression . IDENTIFIER
INDEX: Final = "Index"  # expression [ expression ]
CALL: Final = "Call"  # expression ARGUMENTS
ARGUMENTS: Final = "Arguments"  # ( expression , ... )
