"""Code that the runtime groups in another way than it seems to."""

from typing import Final

from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import RUNTIME
from exprlang.languages.luaxp.syntax.operators import operator_table
from exprlang.semantics.precedence import Trap, Traps, whole_chain
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, warning
from exprlang.syntax.text import Span, TextEdit

_JOIN_AND_SHIFT = ("..", "<<", ">>")


def dot_after_number(binary: ast.Binary) -> Diagnostic:
    """`1..2`, whose first dot belongs to the number."""
    span = Span(binary.operator.start - 1, binary.operator.end)
    message = "The first dot belongs to the number, so this fails; put a space before `..`"
    fix = Fix.replace(span, " .. ", "Put spaces around `..`")
    return warning(span, message, codes.DOT_AFTER_NUMBER, fix)


def _after_assignment(outer: Cursor, assignment: Cursor) -> Diagnostic | None:
    """`x = a or b`, and `a = b = 3`."""
    if _follows_assignment(assignment) or (whole := whole_chain(outer)).is_broken:
        return None
    value, following = ast.Binary(assignment).right, ast.Binary(outer).operator
    if following.kind == "=":
        code = ast.quoted(assignment, "an assignment")
        message = f"`=` groups to the left, so this assigns to {code}, and fails"
        return warning(whole.span, message, codes.CHAINED_ASSIGNMENT, _nested(assignment, whole))
    if ast.infix_of(ast.Binary(outer).right) == "=":  # `x = 1 and y = 2` does what it says
        return None
    code = ast.quoted(value, "the first part")
    message = f"This stores only {code}: `=` is applied before `{following.text}`"
    fix = Fix.parenthesize(Span(value.start, whole.end), "Assign the whole expression")
    return warning(whole.span, message, codes.ASSIGNMENT_BINDS_FIRST, fix)


def _follows_assignment(node: Cursor) -> bool:
    """Whether its chain has an earlier `=`, whose report covers it."""
    left = ast.Binary.left.of(node.element)
    while left.kind == k.BINARY and ast.operator_of(left) != "=":
        left = ast.Binary.left.of(left)
    return left.kind == k.BINARY


def _nested(node: Cursor, whole: Cursor) -> Fix:
    edits = []
    while node is not whole and node.parent:
        if ast.infix_of(node) == "=":
            edits.append(TextEdit.insert(ast.Binary(node).right.start, "("))
        node = node.parent
    return Fix("Assign from the right", (*edits, TextEdit.insert(whole.end, ")" * len(edits))))


def _after_comparison(outer: Cursor, comparison: Cursor) -> Diagnostic | None:
    """`a < b .. c`"""
    whole, code = whole_chain(outer, _JOIN_AND_SHIFT), ast.quoted(comparison, "the operands")
    message = f"This compares {code} first, and applies `{ast.infix_of(outer)}` to the boolean"
    fix = Fix.parenthesize(Span(ast.Binary(comparison).right.start, whole.end), "Compare last")
    code = codes.COMPARISON_BINDS_FIRST
    return None if whole.is_broken else warning(whole.span, message, code, fix)


def is_before_dot(unary: Cursor) -> bool:
    while unary.parent and unary.parent.kind == k.UNARY:
        unary = unary.parent
    return bool(ast.Postfix.receiver.owner(unary))


def _unary_before_dot(member: Cursor, unary: Cursor) -> Diagnostic | None:
    """`-a.b`"""
    operand, whole, symbols = unary, member, ""
    while symbol := ast.prefix_of(operand):
        operand, symbols = ast.Unary(operand).operand, symbols + symbol
    if not symbols.strip("+"):
        return None
    while outer := ast.Postfix.receiver.owner(whole):
        whole = outer.syntax
    code = ast.quoted(unary, "its result")
    message = f"`{symbols[0]}` is applied before `.`, so this reads a field of {code}, and fails"
    fix = Fix.parenthesize(Span(operand.start, whole.end), f"Apply `{symbols[0]}` to the field")
    span = Span(member.start, ast.Postfix(member).opener.end)
    return warning(span, message, codes.UNARY_BINDS_FIRST, fix)


# The manual's dialect never groups in these ways.
TRAPS: Final = Traps(
    Trap(operator_table(RUNTIME).infix, {"="}, _after_assignment),
    Trap(_JOIN_AND_SHIFT, {"<", ">"}, _after_comparison),
    Trap({k.MEMBER, k.QUOTED_MEMBER}, {k.UNARY}, _unary_before_dot),
    symbol_of=lambda node: ast.operator_of(node) if node.kind == k.BINARY else node.kind,
)
