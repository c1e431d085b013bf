"""Puts Lua's lexer, operators and parsers together, with the hints that recovery needs."""

import re
from dataclasses import replace
from functools import cache, partial

from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax import limits
from exprlang.languages.lua.syntax.habits import HABITS
from exprlang.languages.lua.syntax.lexer import lexicon
from exprlang.languages.lua.syntax.operators import operator_table
from exprlang.languages.lua.syntax.parser import worksheets
from exprlang.languages.lua.syntax.parser.expressions import EXPRESSION_STARTS, LITERALS
from exprlang.languages.lua.syntax.parser.statements import BLOCK_ENDS, ProgramParser
from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.grammar import ExampleSyntax, Grammar, Omission
from exprlang.syntax.parser import BRACKETS

_VALUE_ENDS = LITERALS | {k.IDENTIFIER, ")", "]", "}", "...", "end"}
_STATEMENT_ENDS = _VALUE_ENDS | {"then", "else", "do", "repeat", ";", "break", k.END_OF_FILE}
_STATEMENT_STARTS = {k.IDENTIFIER, "(", *ProgramParser.RULES}
_BEFORE_VALUE = {"=", ",", "(", "{", "return", "or", "and"}

_OMISSIONS = (
    Omission(",", _VALUE_ENDS, EXPRESSION_STARTS | {"["}),
    Omission(")", _VALUE_ENDS | {"("}),
    Omission("}", _VALUE_ENDS | {"{", ",", ";"}),
    Omission("]", _VALUE_ENDS),
    Omission("=", {k.IDENTIFIER, "]"}, EXPRESSION_STARTS),
    Omission(".", {k.IDENTIFIER, ")", "]"}, {k.IDENTIFIER}),
    Omission(
        "(", {k.IDENTIFIER, "function", "if", "not", *_BEFORE_VALUE}, EXPRESSION_STARTS | {")"}
    ),
    Omission("{", {k.IDENTIFIER, *_BEFORE_VALUE}, EXPRESSION_STARTS | {"[", "}"}),
    Omission("[", {k.IDENTIFIER, ")", "]", "{", ","}, EXPRESSION_STARTS),
    Omission("end", _STATEMENT_ENDS | {"return"}, BLOCK_ENDS | {")", "}", ","}),
    Omission("function", _STATEMENT_ENDS | _BEFORE_VALUE | {"local"}, {k.IDENTIFIER, "("}),
    Omission("if", _STATEMENT_ENDS, EXPRESSION_STARTS),
    Omission("elseif", _STATEMENT_ENDS, EXPRESSION_STARTS),
    Omission("for", _STATEMENT_ENDS, {k.IDENTIFIER}),
    Omission("while", _STATEMENT_ENDS, EXPRESSION_STARTS),
    Omission("return", _STATEMENT_ENDS, EXPRESSION_STARTS),
    Omission("then", _VALUE_ENDS, _STATEMENT_STARTS),
    Omission("..", _VALUE_ENDS, EXPRESSION_STARTS),
    Omission(k.IDENTIFIER, None, {".", ":", "[", "=", ",", "("}),
)
_PAIRS = {
    **BRACKETS,
    **dict.fromkeys(("function", "if", "do", "while", "for"), "end"),
    "repeat": "until",
}
_DIVIDERS = {"then": {"if"}, "elseif": {"if"}, "else": {"if"}, "do": {"while", "for"}}

_EXAMPLE_OPENER = re.compile(r"[ \t\ufeff]*(?P<comment>--+)[ \t]+")
_ATTEMPTED_EXAMPLE = re.compile(
    r"""local +\w+ *[=,]|require *["']|[A-Za-z_]\w*(?:[.:](?:\w|$)|[(\[{]| *=)|[("'{#]\S|.*\s-->"""
    r"|for +\w+ *=|for +\w+(?:, *\w+)* +in +[\w.:]+\("
    r"|.{0,200}\w\((?:[^()]|\([^()]*\))*+$"  # a call that is still open
)


@cache
def grammar(version: Version, *, is_worksheet: bool, has_types: bool = False) -> Grammar:
    """`has_types`: a function's header may have them, as on a NetScaler."""
    examples = None
    if not is_worksheet:
        entries = grammar(version, is_worksheet=True)
        examples = ExampleSyntax(_EXAMPLE_OPENER, entries, _ATTEMPTED_EXAMPLE)
    return Grammar(
        lexicon(version, is_worksheet=is_worksheet),
        operator_table(version),
        partial(worksheets.WorksheetParser if is_worksheet else ProgramParser, version, has_types),
        _OMISSIONS,
        pairs=_PAIRS,
        dividers=_DIVIDERS,
        can_be_continued=worksheets.ends_in_expression if is_worksheet else None,
        habits=HABITS,
        check_limits=None if is_worksheet else partial(limits.check_program, version=version),
        examples=examples,
    )


@cache
def fragment_grammar(version: Version, has_types: bool) -> Grammar:
    parser = partial(worksheets.FragmentParser, version, has_types)
    return replace(grammar(version, is_worksheet=True), parser=parser)
