"""What is plain about an operand without running the file, and fixes that put it in brackets."""

from exprlang.languages.luaxp.runtime.library import builtins_of
from exprlang.languages.luaxp.runtime.operations import ARITHMETIC, COMPARISONS
from exprlang.languages.luaxp.runtime.values import ABSENT, Table
from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax.dialect import RUNTIME, Dialect
from exprlang.languages.luaxp.syntax.literals import literal_value
from exprlang.runtime.observer import Raw
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.kinds import CALL, LITERAL
from exprlang.syntax.text import TextEdit

LONGEST_OPERAND = 200  # characters; folding each part of a long chain would be quadratic


class Operands:
    def __init__(self, folder: Folder, dialect: Dialect) -> None:
        self.folder = folder
        self._builtins = builtins_of(dialect)

    def type_of(self, node: Cursor) -> type | None:
        """The Python type of the operand's value, if that is plain."""
        node = ast.unparenthesized(node)
        symbol, prefix = ast.infix_of(node), ast.prefix_of(node)
        if symbol in COMPARISONS:
            return bool
        if symbol in ARITHMETIC or prefix in ("-", "#"):
            return float
        if symbol == "..":
            return bytes
        if prefix == "!" and (inner := self.type_of(ast.Unary(node).operand)):
            return float if inner is float else bool
        if node.kind == CALL:
            builtin = self._builtins.get(ast.callee_of(node.element))
            return builtin.result if builtin else None
        value = self.value(node)
        if isinstance(value, Table):
            return Table
        return None if value is ABSENT else type(value)

    def value(self, node: Cursor) -> Raw:
        if node.kind == LITERAL:
            return literal_value(node.element, RUNTIME)
        is_cheap = node.end - node.start <= LONGEST_OPERAND and node.kind != CALL
        return self.folder.value(node) if is_cheap else ABSENT


def wrapped(opener: str, start: int, middle: TextEdit, end: int) -> tuple[TextEdit, ...]:
    return TextEdit.insert(start, opener), middle, TextEdit.insert(end, ")")


def unless_hazardous(fix: Fix, *nodes: Cursor) -> tuple[Fix, ...]:
    """No fix, if putting brackets around the nodes might upset the runtime's scanner."""
    return () if any(node.element.flags for node in nodes) else (fix,)
