"""Code that the runtime groups in another way than it seems to."""

from collections.abc import Iterator

from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.syntax.ast import operator_of, prefix_of, quoted
from exprlang.languages.luaxp.syntax.kinds import QUOTED_MEMBER
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import BINARY, INDEX, MEMBER, UNARY
from exprlang.syntax.text import Span, TextEdit

_JOIN_AND_SHIFT = ("..", "<<", ">>")


def dot_after_number(node: Cursor) -> Iterator[Diagnostic]:
    """`1..2`, whose first dot belongs to the number."""
    dot = node.child(1)
    message = "The first dot belongs to the number, so this fails; put a space before `..`"
    edits = (TextEdit(Span(dot.start - 1, dot.end), " .. "),)
    fix = Fix("Put spaces around `..`", edits)
    span = Span(dot.start - 1, dot.end)
    yield Diagnostic(span, message, codes.DOT_AFTER_NUMBER, Severity.WARNING, (fix,))


def after_assignment(node: Cursor) -> Iterator[Diagnostic]:
    """`x = a or b`, and `a = b = 3`."""
    if node.parent is None or _is_after_assignment(node):
        return
    whole = node
    while whole.parent and whole.parent.kind == BINARY and not whole.index:
        whole = whole.parent
    if whole is node or whole.is_broken:
        return
    value, following = node.child(2), node.parent.child(1)
    if following.kind == "=":
        code = quoted(node, "an assignment")
        message = f"`=` groups to the left, so this assigns to {code}, and fails"
        fixes = (_nest_assignments(node, whole),)
        yield Diagnostic(whole.span, message, codes.CHAINED_ASSIGNMENT, Severity.WARNING, fixes)
    elif operator_of(node.parent.child(2)) != "=":  # `x = 1 and y = 2` does what it says
        code = quoted(value, "the first part")
        message = f"This stores only {code}: `=` is applied before `{following.text}`"
        fixes = (Fix.parenthesize(Span(value.start, whole.end), "Assign the whole expression"),)
        yield Diagnostic(whole.span, message, codes.ASSIGNMENT_BINDS_FIRST, Severity.WARNING, fixes)


def _is_after_assignment(node: Cursor) -> bool:
    """Whether its chain has an earlier `=`, whose report covers it."""
    left = node.element.children[0]
    while left.kind == BINARY and left.children[1].kind != "=":
        left = left.children[0]
    return left.kind == BINARY


def _nest_assignments(node: Cursor, whole: Cursor) -> Fix:
    edits = []
    while node is not whole and node.parent:
        if operator_of(node) == "=":
            edits.append(TextEdit.insert(node.child(2).start, "("))
        node = node.parent
    return Fix("Assign from the right", (*edits, TextEdit.insert(whole.end, ")" * len(edits))))


def after_comparison(node: Cursor) -> Iterator[Diagnostic]:
    """`a < b .. c`"""
    whole = node
    while whole.parent and operator_of(whole.parent) in _JOIN_AND_SHIFT and not whole.index:
        whole = whole.parent
    if whole is not node and node.parent and not whole.is_broken:
        symbol = operator_of(node.parent)
        code = quoted(node, "the operands")
        message = f"This compares {code} first, and applies `{symbol}` to the boolean"
        fix = Fix.parenthesize(Span(node.child(2).start, whole.end), "Compare last")
        yield Diagnostic(
            whole.span, message, codes.COMPARISON_BINDS_FIRST, Severity.WARNING, (fix,)
        )


def is_before_dot(unary: Cursor) -> bool:
    while unary.parent and unary.parent.kind == UNARY:
        unary = unary.parent
    return bool(unary.parent and unary.parent.kind in (MEMBER, QUOTED_MEMBER) and not unary.index)


def unary_before_dot(member: Cursor) -> Iterator[Diagnostic]:
    """`-a.b`"""
    unary = operand = member.child(0)
    symbols = ""
    while symbol := prefix_of(operand):
        operand, symbols = operand.child(1), symbols + symbol
    if not symbols.strip("+"):
        return
    whole = member
    while whole.parent and whole.parent.kind in (MEMBER, QUOTED_MEMBER, INDEX) and not whole.index:
        whole = whole.parent
    code = quoted(unary, "its result")
    message = f"`{symbols[0]}` is applied before `.`, so this reads a field of {code}, and fails"
    fix = Fix.parenthesize(Span(operand.start, whole.end), f"Apply `{symbols[0]}` to the field")
    span = Span(member.start, member.child(1).end)
    yield Diagnostic(span, message, codes.UNARY_BINDS_FIRST, Severity.WARNING, (fix,))
