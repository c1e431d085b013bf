"""Puts liteexpr's lexer, operators and parser together, with the hints that recovery needs."""

from typing import Final

from exprlang.languages.liteexpr.syntax.habits import HABITS
from exprlang.languages.liteexpr.syntax.lexer import LEXICON
from exprlang.languages.liteexpr.syntax.operators import OPERATORS, UPDATES
from exprlang.languages.liteexpr.syntax.parser import EXPRESSION_STARTS, LiteexprParser
from exprlang.syntax.grammar import Grammar, Omission
from exprlang.syntax.kinds import END_OF_FILE, IDENTIFIER, NUMBER, STRING

_VALUE_ENDS = {IDENTIFIER, NUMBER, STRING, ")", "]", "}", *UPDATES}
_BEFORE_VALUE = {",", ":", "(", "[", END_OF_FILE, *OPERATORS.infix, *OPERATORS.prefix}

_OMISSIONS = (
    Omission(")", _VALUE_ENDS | {"(", ";", ","}),
    Omission("]", _VALUE_ENDS | {"[", ","}),
    Omission("}", _VALUE_ENDS | {"{", ","}),
    Omission("(", {IDENTIFIER, *_BEFORE_VALUE}, EXPRESSION_STARTS | {")"}),
    Omission("[", {IDENTIFIER, "]", *_BEFORE_VALUE}, EXPRESSION_STARTS | {"]"}),
    Omission("{", _BEFORE_VALUE, {IDENTIFIER, "}"}),
    Omission(",", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission(";", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission("?", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission(":", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission(IDENTIFIER, _BEFORE_VALUE | {"{"}, {".", "[", "(", ":", "="}),
)

GRAMMAR: Final = Grammar(
    LEXICON, OPERATORS, LiteexprParser, _OMISSIONS, terminator=";", habits=HABITS
)
