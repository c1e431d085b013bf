"""The constant expressions whose value a reader would have to work out, like `60 * 60 * 24`."""

from enum import IntEnum

from exprlang.languages.lua.runtime.library import Purity
from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.lints.facts import SMALL_TABLE
from exprlang.languages.lua.semantics.lints.precedence import symbol_of
from exprlang.languages.lua.syntax import scopes
from exprlang.languages.lua.syntax.free_names import name_of, text_of
from exprlang.languages.lua.syntax.kinds import (
    BINDING,
    BLOCK,
    CALL_STATEMENT,
    METHOD,
    STATEMENT_KINDS,
    TABLE,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import BINARY, CALL, LITERAL, MEMBER, NAME, PARENTHESIZED, UNARY
from exprlang.syntax.text import Span

_ABOVE_EXPRESSIONS = STATEMENT_KINDS | {BLOCK}
# They give a table or a function, or hand their argument back.
_DULL = frozenset({"assert", "error", "getmetatable", "ipairs", "next", "pairs", "pcall", "xpcall"})
_DULL |= {"string.gfind", "string.gmatch", "table.pack", "utf8.codes"}


class _Worth(IntEnum):
    VARIABLE = 0
    TABLE = 1  # constant, but only as an argument or under `#`
    LITERAL = 2
    NAMED = 3
    COMPUTED = 4


def computed_constants(constants: Constants, span: Span) -> list[Cursor]:
    """The largest ones that end in the span."""
    finder = _Finder(constants, span)
    finder.visit(constants.parse.root)
    return [node for node in finder.found if span.touches(node.end)]


class _Finder:
    def __init__(self, constants: Constants, span: Span) -> None:
        self.found: list[Cursor] = []
        self._constants = constants
        self._span = span
        self._whole = constants.parse.root  # the top of the expression at hand

    def visit(self, node: Cursor) -> _Worth:
        since, whole = len(self.found), self._whole
        if node.parent and node.parent.kind in _ABOVE_EXPRESSIONS:
            self._whole = node
        worth = self._worth(node)
        self._whole = whole
        if worth is _Worth.COMPUTED:
            self.found[since:] = [node]
        return worth

    def _worth(self, node: Cursor) -> _Worth:
        kind = "" if node.is_broken else node.kind
        if kind == LITERAL:
            return _Worth.LITERAL
        if kind == NAME or (kind == MEMBER and node.element.children[0].kind == NAME):
            return _Worth.NAMED if self._is_constant(self._lifted(node)) else _Worth.VARIABLE
        if kind == PARENTHESIZED:
            return self.visit(node.child(1))
        if kind in (UNARY, BINARY):
            return _of_operation(node, [self.visit(operand) for operand in node.nodes])
        if kind == CALL and node.parent and node.parent.kind != CALL_STATEMENT:
            return self._of_call(node)
        if kind == TABLE and node.element.width <= SMALL_TABLE:
            worths = [self.visit(part) for field in node.nodes for part in field.nodes]
            return _Worth.TABLE if all(worths) else _Worth.VARIABLE
        offset = node.offset
        for index, child in enumerate(node.element.children):
            if (
                child.children
                and self._span.start <= offset + child.width
                and offset <= self._span.end
            ):
                self.visit(Cursor(child, offset, node, index))
            offset += child.width
        return _Worth.VARIABLE

    def _lifted(self, node: Cursor) -> Cursor:
        """Its names mean the same there, and are looked up without climbing a long chain."""
        return Cursor(node.element, node.offset, self._whole.parent, self._whole.index)

    def _is_constant(self, node: Cursor) -> bool:
        declaration = scopes.resolve(name_of(node.element), node) if node.kind == NAME else None
        if declaration:
            return declaration.kind == BINDING and self._constants.is_constant(declaration)
        builtin = self._constants.builtin(node)
        return builtin is not None and type(builtin.value) in (int, float, bytes)

    def _of_call(self, node: Cursor) -> _Worth:
        callee, arguments = node.nodes
        is_method = callee.kind == METHOD
        head = self.visit(callee.child(0) if is_method else callee)
        worths = [self.visit(argument) for argument in arguments.nodes]
        if not all(worths):
            return _Worth.VARIABLE
        if not is_method:
            builtin = self._constants.builtin(self._lifted(callee))
        else:
            name = f"string.{text_of(callee.element.children[2])}"
            builtin = self._constants.library.get(name) if head > _Worth.TABLE else None
        is_pure = builtin and builtin.purity is Purity.PURE and builtin.signature.name not in _DULL
        return _Worth.COMPUTED if is_pure else _Worth.VARIABLE


def _of_operation(node: Cursor, operands: list[_Worth]) -> _Worth:
    symbol = symbol_of(node.element)
    if min(operands) < (_Worth.TABLE if symbol == "#" else _Worth.LITERAL):
        return _Worth.VARIABLE
    if node.kind == UNARY and symbol in ("-", "not"):
        return operands[0]
    is_split_text = symbol == ".." and max(operands) is _Worth.LITERAL
    return _Worth.LITERAL if is_split_text else _Worth.COMPUTED
