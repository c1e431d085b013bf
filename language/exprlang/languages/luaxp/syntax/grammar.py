"""Puts LuaXP's lexer, operators and parsers together, with the hints that recovery needs."""

from functools import cache, partial

from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.habits import HABITS
from exprlang.languages.luaxp.syntax.lexer import lexicon
from exprlang.languages.luaxp.syntax.operators import operator_table
from exprlang.languages.luaxp.syntax.parser import EXPRESSION_STARTS, EmbeddedParser, LuaXPParser
from exprlang.syntax.grammar import Grammar, Omission
from exprlang.syntax.kinds import IDENTIFIER, NUMBER, STRING

_VALUE_ENDS = frozenset({NUMBER, STRING, IDENTIFIER, ")", "]", "}"})

_OMISSIONS = (
    Omission(",", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission(")", _VALUE_ENDS | {"("}),
    Omission("]", _VALUE_ENDS),
    Omission("}", _VALUE_ENDS | {"{", ","}),
    Omission(".", {IDENTIFIER, ")", "]"}, {IDENTIFIER, "["}),
    Omission("(", None, EXPRESSION_STARTS | {")"}),
    Omission("[", None, EXPRESSION_STARTS),
    Omission("{", None, EXPRESSION_STARTS | {"}"}),
    Omission(IDENTIFIER, None, {".", "[", "=", "("}),
)


@cache
def grammar(dialect: Dialect, *, is_embedded: bool = False) -> Grammar:
    refused = "{" if dialect is SITESENSOR else ""
    return Grammar(
        lexicon(dialect, is_embedded=is_embedded),
        operator_table(dialect),
        partial(EmbeddedParser if is_embedded else LuaXPParser, dialect),
        tuple(omission for omission in _OMISSIONS if omission.kind != refused),
        can_be_continued=None if is_embedded else lambda _: True,
        habits=HABITS,
    )
