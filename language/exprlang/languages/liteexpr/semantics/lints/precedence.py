"""Operators that group otherwise than people expect."""

from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.syntax.ast import constant_of, operator_of
from exprlang.languages.liteexpr.syntax.kinds import ASSIGNMENT, CONDITIONAL
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import BINARY, PARENTHESIZED, UNARY
from exprlang.syntax.text import Span, abbreviate
from exprlang.syntax.tree import Element

_BITWISE = ("&", "^", "|")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def grouping_trap(node: Cursor) -> Diagnostic | None:
    if node.kind == CONDITIONAL:
        return _assigned_condition(node)
    if _is_operation(node.element, ("**",)):
        return _negated_base(node)
    return _bitwise_comparison(node) if _is_operation(node.element, _BITWISE) else None


def _negated_base(power: Cursor) -> Diagnostic | None:
    base, exponent = power.nodes
    if base.kind != UNARY or operator_of(base.element) != "-":
        return None
    magnitude, times = base.child(1), constant_of(exponent.element)
    # An odd power comes to the same, and `-1 ** n` is the usual way to alternate a sign.
    is_harmless = constant_of(magnitude.element) == 1 or (type(times) is int and times % 2 == 1)
    fixes = (
        Fix.parenthesize(Span(magnitude.start, power.end), "Negate the power"),
        Fix.parenthesize(base.span, "Keep the meaning, and show it"),
    )
    message = f"`-` binds tighter than `**`, so this is a power of `({abbreviate(base.text)})`"
    severity = Severity.HINT if is_harmless else Severity.WARNING
    return Diagnostic(power.span, message, codes.UNARY_BINDS_FIRST, severity, fixes)


def _assigned_condition(conditional: Cursor) -> Diagnostic | None:
    assignment = conditional.child(0)
    if assignment.kind != ASSIGNMENT:
        return None
    while assignment.child(2).kind == ASSIGNMENT:
        assignment = assignment.child(2)
    target, operator, condition = assignment.children
    fix = Fix.parenthesize(Span(condition.start, conditional.end), "Assign the chosen value")
    message = (
        f"`{operator.text}` binds tighter than `? :`, so `{abbreviate(target.text)}` gets the "
        f"condition, `{abbreviate(condition.text)}`, and not the chosen value"
    )
    code = codes.ASSIGNMENT_BINDS_FIRST
    return Diagnostic(conditional.span, message, code, Severity.WARNING, (fix,))


def _bitwise_comparison(operation: Cursor) -> Diagnostic | None:
    """`a == 1 | b == 2` does what it seems to. `flags & 4 == 4` does not."""
    left, operator, right = operation.children
    if _is_operation(right.element, _COMPARISONS) and not _is_truth(left.element):
        comparison, meant = right, Span(left.start, _operand(right, 0).end)
    elif _is_operation(left.element, _COMPARISONS) and not _is_truth(right.element):
        comparison, meant = left, Span(_operand(left, 2).start, right.end)
    else:
        return None
    message = (
        f"`{operator_of(comparison.element)}` binds tighter than `{operator.text}`, so "
        f"`{operator.text}` gets the 1 or 0 of `{abbreviate(comparison.text)}`"
    )
    fixes = (
        Fix.parenthesize(meant, f"Apply `{operator.text}` first"),
        Fix.parenthesize(comparison.span, "Keep the meaning, and show it"),
    )
    code = codes.COMPARISON_BINDS_FIRST
    return Diagnostic(operation.span, message, code, Severity.WARNING, fixes)


def _operand(comparison: Cursor, side: int) -> Cursor:
    while _is_operation(comparison.element, _COMPARISONS):
        comparison = comparison.child(side)
    return comparison


def _is_truth(node: Element) -> bool:
    """Whether it plainly stands for true or false. A chain is judged by its end."""
    while node.kind == PARENTHESIZED or _is_operation(node, _BITWISE):
        node = node.children[1 if node.kind == PARENTHESIZED else 2]
    is_negation = node.kind == UNARY and operator_of(node) == "!"
    return is_negation or _is_operation(node, (*_COMPARISONS, "&&", "||"))


def _is_operation(node: Element, symbols: tuple[str, ...]) -> bool:
    return node.kind == BINARY and operator_of(node) in symbols
