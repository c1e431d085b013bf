"""Which keywords may come next, judged by the token before. What follows is seldom typed yet."""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.parser.expressions import LITERALS
from exprlang.languages.lua.syntax.version import LUA52, Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import MID_LINE, Token

_VALUES = ("nil", "true", "false", "not", "function")
_OPERATORS = ("and", "or")
_STATEMENTS = ("local", "function", "if", "for", "while", "repeat", "do", "return")
_VALUE_ENDS = LITERALS | {k.IDENTIFIER, ")", "]", "}", "...", "end"}
_BEFORE_STATEMENT = frozenset({"then", "else", "do", "repeat", "break", ";", "::"})
_BRACKETED = frozenset({k.ARGUMENTS, k.PARENTHESIZED, k.INDEX, k.TABLE})
_ENCLOSING = _BRACKETED | k.LOOPS | k.FUNCTIONS | {k.IF, k.DO}


class Expected(NamedTuple):
    keywords: tuple[str, ...]
    takes_names: bool = True


def expected_at(token: Cursor, root: Cursor, version: Version) -> Expected:
    """What may stand in place of an identifier."""
    previous = root.token_at(token.offset - 1) if token.offset else None
    opened = list(_open_around(previous, token)) if previous else []
    statements = _statements(opened, root, version)
    if previous is None:
        return Expected(statements)
    part = opened[0] if opened else None
    construct = part.parent.kind if part and part.parent else None
    is_mid_line = _indent(token) == MID_LINE
    if previous.kind == "return":
        return Expected((*_VALUES, *_closers(opened)))
    if previous.kind not in _VALUE_ENDS:
        starts_statement = previous.kind in _BEFORE_STATEMENT and construct not in _BRACKETED
        return Expected(statements if starts_statement else _VALUES)
    if part and not part.is_token and part.kind not in (k.BLOCK, k.PARAMETERS):
        if part.kind == k.BINDING:
            return Expected(("in",), takes_names=False)
        if construct not in _BRACKETED:
            return Expected(("then" if construct == k.IF else "do", *_OPERATORS), takes_names=False)
    if construct in _BRACKETED:
        return Expected(_OPERATORS, takes_names=not is_mid_line)
    statement = next((node for node in previous.ancestors() if node.element.height), previous)
    ends_value = previous.parent and previous.parent.kind in k.EXPRESSION_KINDS | {k.ARGUMENTS}
    goes_on = is_mid_line or _indent(token) > _indent(statement.token_at(statement.start)) >= 0
    operators = _OPERATORS if ends_value and goes_on else ()
    if statement.kind == k.RETURN and is_mid_line:
        return Expected((*operators, *_closers(opened)), takes_names=False)
    return Expected((*operators, *statements))


def _indent(token: Cursor) -> int:
    return token.element.indent if isinstance(token.element, Token) else MID_LINE


def _open_around(previous: Cursor, token: Cursor) -> Iterator[Cursor]:
    """For each bracket or block that is open between two tokens, its child that holds the first."""
    for part in previous.ancestors():
        construct = part.parent
        if construct and construct.kind in _ENCLOSING:
            if construct.kind == k.REPEAT:
                is_open = part.kind in ("repeat", k.BLOCK)
            else:
                is_open = construct.end > token.start or not ast.last_child(construct.element).width
            if is_open and not ast.Index.receiver.owner(part):
                yield part


def _statements(opened: list[Cursor], root: Cursor, version: Version) -> tuple[str, ...]:
    keywords = [*_closers(opened), *_STATEMENTS, *["goto"] * (version >= LUA52)]
    kinds = (part.parent.kind for part in opened if part.parent)
    if next((kind for kind in kinds if kind in k.LOOPS or kind in k.FUNCTIONS), None) in k.LOOPS:
        keywords.append("break")
    if not opened and not ast.Root(root).is_program:  # an entry may be an expression
        keywords += _VALUES
    return tuple(dict.fromkeys(keywords))


def _closers(opened: list[Cursor]) -> tuple[str, ...]:
    construct = opened[0].parent if opened else None
    if construct is None or construct.kind in _BRACKETED:
        return ()
    if construct.kind != k.IF:
        return ("until",) if construct.kind == k.REPEAT else ("end",)
    passed = (*ast.earlier_siblings(opened[0]), opened[0].element)
    return ("end",) if any(each.kind == "else" for each in passed) else ("end", "else", "elseif")
