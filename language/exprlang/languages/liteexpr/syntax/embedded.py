"""The code in a string that is given to `EVAL`."""

from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax.grammar import GRAMMAR
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import LITERAL
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.tree import Element


def code_in(argument: Element) -> Parse | None:
    """What `EVAL` would run, if its argument is written out."""
    source = ast.constant_of(argument)
    return parse(GRAMMAR, source) if isinstance(source, str) else None


def embedded_in(literal: Cursor) -> tuple[Cursor, Parse] | None:
    """Its ROOT at its place in the file, unless escapes shift its columns."""
    if literal.kind != LITERAL or not ast.call_around(literal, "EVAL"):
        return None
    code = None if "\\" in literal.text else code_in(literal.element)
    return (Cursor(code.tree, literal.start + 1, literal), code) if code else None
