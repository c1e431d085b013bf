"""The constant expressions whose value a reader would have to work out, like `60 * 60 * 24`."""

from enum import IntEnum

from exprlang.languages.lua.runtime.library import Purity
from exprlang.languages.lua.semantics.folding.constants import SMALL_TABLE, Constants
from exprlang.languages.lua.syntax import ast, scopes
from exprlang.languages.lua.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

_ABOVE_EXPRESSIONS = k.STATEMENT_KINDS | {k.BLOCK}
_OPERATIONS = (k.UNARY, k.BINARY)
# They give a table or a function, or hand their argument back.
_NOT_SHOWN = frozenset(
    {"assert", "error", "getmetatable", "ipairs", "next", "pairs", "pcall", "xpcall"}
)
_NOT_SHOWN |= {"string.gfind", "string.gmatch", "table.pack", "utf8.codes"}


class _Rank(IntEnum):
    """How much an expression's value would tell the reader."""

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

    def visit(self, node: Cursor) -> _Rank:
        since, whole = len(self.found), self._whole
        if node.parent and node.parent.kind in _ABOVE_EXPRESSIONS:
            self._whole = node
        rank = self._rank(node)
        self._whole = whole
        if rank is _Rank.COMPUTED:
            self.found[since:] = [node]
        return rank

    def _rank(self, node: Cursor) -> _Rank:
        kind = "" if node.is_broken else node.kind
        if kind == k.LITERAL:
            return _Rank.LITERAL
        if kind == k.MEMBER and self._is_modules_constant(node):
            return _Rank.NAMED
        root = ast.Member.receiver.of(node.element).kind if kind == k.MEMBER else kind
        if root == k.NAME:
            return _Rank.NAMED if self._is_constant(self._lifted(node)) else _Rank.VARIABLE
        if kind == k.PARENTHESIZED:
            return self.visit(ast.Parenthesized(node).inner)
        if kind in _OPERATIONS:
            return _of_operation(node, [self.visit(operand) for operand in node.nodes])
        if kind == k.CALL and node.parent and node.parent.kind != k.CALL_STATEMENT:
            return self._of_call(ast.Call(node))
        if kind == k.TABLE and node.element.width <= SMALL_TABLE:
            ranks = [self.visit(part) for field in node.nodes for part in field.nodes]
            return _Rank.TABLE if all(ranks) else _Rank.VARIABLE
        offset, (start, end) = node.offset, self._span
        for index, child in enumerate(node.element.children):
            if child.children and start <= offset + child.width and offset <= end:
                self.visit(Cursor(child, offset, node, index))
            offset += child.width
        return _Rank.VARIABLE

    def _lifted(self, node: Cursor) -> Cursor:
        """Its names mean the same there, and are looked up without climbing a long chain."""
        return Cursor(node.element, node.offset, self._whole.parent, self._whole.index)

    def _is_modules_constant(self, member: Cursor) -> bool:
        is_operand = member.parent and member.parent.kind in _OPERATIONS
        return bool(is_operand) and self._constants.is_modules_scalar(self._lifted(member))

    def _is_constant(self, node: Cursor) -> bool:
        if node.kind == k.NAME and (declaration := scopes.resolve(node.text, node)):
            return declaration.kind == k.BINDING and self._constants.is_constant(declaration)
        builtin = self._constants.builtin(node)
        return builtin is not None and type(builtin.value) in (int, float, bytes)

    def _of_call(self, call: ast.Call) -> _Rank:
        method = call.method
        head = self.visit(method.receiver if method else call.callee)
        ranks = [self.visit(argument) for argument in call.arguments]
        if not all(ranks):
            return _Rank.VARIABLE
        if method:
            name = f"string.{method.name}"
            builtin = self._constants.library.get(name) if head > _Rank.TABLE else None
        else:
            builtin = self._constants.builtin(self._lifted(call.callee))
        is_pure = builtin and builtin.purity is Purity.PURE
        is_shown = builtin and is_pure and builtin.signature.name not in _NOT_SHOWN
        return _Rank.COMPUTED if is_shown else _Rank.VARIABLE


def _of_operation(node: Cursor, operands: list[_Rank]) -> _Rank:
    symbol = ast.operator_of(node.element)
    if min(operands) < (_Rank.TABLE if symbol == "#" else _Rank.LITERAL):
        return _Rank.VARIABLE
    if node.kind == k.UNARY and symbol in ("-", "not"):
        return operands[0]
    is_split_text = symbol == ".." and max(operands) is _Rank.LITERAL
    return _Rank.LITERAL if is_split_text else _Rank.COMPUTED
