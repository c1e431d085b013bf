"""Operators that group otherwise than people expect."""

from typing import Final

from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax.kinds import CONDITIONAL, PARENTHESIZED
from exprlang.languages.liteexpr.syntax.operators import ASSIGNMENTS
from exprlang.semantics.precedence import LEFT, RIGHT, Trap, Traps, edge_operand
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint, warning
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element

_BITWISE = ("&", "^", "|")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_KEEP = "Keep the meaning, and show it"


def _negated_base(power: Cursor, base: Cursor) -> Diagnostic:
    magnitude, times = ast.Unary(base).operand, ast.constant_of(ast.Binary(power).right.element)
    # An odd power comes to the same, and `-1 ** n` is the usual way to alternate a sign.
    is_harmless = ast.constant_of(magnitude.element) == 1 or (type(times) is int and times % 2 == 1)
    fix = Fix.parenthesize(Span(magnitude.start, power.end), "Negate the power")
    message = f"`-` binds tighter than `**`, so this is a power of `({abbreviate(base.text)})`"
    report = hint if is_harmless else warning
    keep = Fix.parenthesize(base.span, _KEEP)
    return report(power.span, message, codes.UNARY_BINDS_FIRST, fix, keep)


def _assigned_condition(conditional: Cursor, condition: Cursor) -> Diagnostic:
    last = ast.Assignment(condition)
    while inner := ast.Assignment.cast(last.right):
        last = inner
    fix = Fix.parenthesize(Span(last.right.start, conditional.end), "Assign the chosen value")
    message = (
        f"`{last.operator.text}` binds tighter than `? :`, so `{abbreviate(last.left.text)}` gets "
        f"the condition, `{abbreviate(last.right.text)}`, and not the chosen value"
    )
    return warning(conditional.span, message, codes.ASSIGNMENT_BINDS_FIRST, fix)


def _bitwise_comparison(operation: Cursor, comparison: Cursor) -> Diagnostic | None:
    """`a == 1 | b == 2` does what it seems to. `flags & 4 == 4` does not."""
    bitwise, symbol = ast.Binary(operation), ast.operator_of(operation.element)
    if ast.Binary.right.owner(comparison):
        other = bitwise.left
        meant = Span(operation.start, edge_operand(comparison, LEFT, _COMPARISONS).end)
    else:
        other = bitwise.right
        meant = Span(edge_operand(comparison, RIGHT, _COMPARISONS).start, operation.end)
    if _is_truth(other.element):
        return None
    message = (
        f"`{ast.operator_of(comparison.element)}` binds tighter than `{symbol}`, so "
        f"`{symbol}` gets the 1 or 0 of `{abbreviate(comparison.text)}`"
    )
    fix = Fix.parenthesize(meant, f"Apply `{symbol}` first")
    keep = Fix.parenthesize(comparison.span, _KEEP)
    return warning(operation.span, message, codes.COMPARISON_BINDS_FIRST, fix, keep)


def _is_truth(node: Element) -> bool:
    """Whether it plainly stands for true or false. A chain is judged by its end."""
    while node.kind == PARENTHESIZED or ast.operator_of(node) in _BITWISE:
        end = ast.Parenthesized.inner if node.kind == PARENTHESIZED else ast.Binary.right
        node = end.of(node)
    return ast.operator_of(node) in (*_COMPARISONS, "&&", "||", "!")


TRAPS: Final = Traps(
    Trap({"**"}, {"-"}, _negated_base),
    Trap({CONDITIONAL}, ASSIGNMENTS, _assigned_condition),
    Trap(_BITWISE, _COMPARISONS, _bitwise_comparison, RIGHT),
    Trap(_BITWISE, _COMPARISONS, _bitwise_comparison, LEFT),
    symbol_of=lambda node: ast.operator_of(node) or node.kind,
)
