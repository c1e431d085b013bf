"""Operations that do not group, or do not choose, as they seem to."""

from collections.abc import Callable
from typing import Final

from exprlang.languages.lua.semantics.lints.codes import (
    CHAINED_COMPARISON,
    CONCAT_PRECEDENCE,
    FALSY_MIDDLE,
    NEGATED_OPERAND,
)
from exprlang.languages.lua.semantics.lints.facts import warning
from exprlang.languages.lua.syntax.kinds import FUNCTION, TABLE
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.kinds import BINARY, CALL, LITERAL, PARENTHESIZED, UNARY
from exprlang.syntax.text import Span, TextEdit, abbreviate
from exprlang.syntax.tree import Element

_ORDERINGS: Final = frozenset({"<", "<=", ">", ">="})
_OPPOSITES: Final = {"==": "~=", "~=": "=="}
_COMPARISONS: Final = _ORDERINGS | _OPPOSITES.keys()


def symbol_of(node: Element) -> str:
    """The operator of an operation, or the kind of a literal's token."""
    if node.kind == BINARY:
        return node.children[1].kind
    return node.children[0].kind if node.kind == UNARY or node.kind == LITERAL else ""


def _comparison(node: Cursor) -> Diagnostic | None:
    inner = symbol_of(node.element.children[0])
    if inner == "not":
        return _negated_operand(node)
    is_chain = inner in _COMPARISONS and symbol_of(node.element) in _ORDERINGS
    return _chain(node) if is_chain and _parent_symbol(node) not in _COMPARISONS else None


def _negated_operand(node: Cursor) -> Diagnostic | None:
    left, operator, right = node.children
    negation, operand = left.children
    is_equality = operator.kind in _OPPOSITES
    if is_equality and (_is_boolean(right.element) or symbol_of(operand.element) == "not"):
        return None  # `not a == not b` compares two truths, on purpose
    fixes = [Fix.parenthesize(Span(operand.start, node.end), "Negate the whole comparison")]
    if is_equality:
        opposite = _OPPOSITES[operator.kind]
        edits = TextEdit(Span(negation.start, operand.start), ""), TextEdit(operator.span, opposite)
        keep = Fix.parenthesize(left.span, "Keep the meaning, and show it with parentheses")
        fixes = [Fix(f"Compare with `{opposite}`", edits), keep]
    message = (
        f"`not` binds tighter than `{operator.kind}`: "
        f"this compares the boolean `{_quoted(left)}` with `{_quoted(right)}`"
    )
    return warning(node.span, message, NEGATED_OPERAND, *fixes)


def _is_boolean(node: Element) -> bool:
    while node.kind == PARENTHESIZED:
        node = node.children[1]
    return symbol_of(node) in {"not", "true", "false", *_COMPARISONS}


def _chain(node: Cursor) -> Diagnostic:
    links = [node.child(0)]
    while symbol_of(links[-1].element.children[0]) in _COMPARISONS:
        links.append(links[-1].child(0))
    middles = [link.child(2) for link in links]
    # The fix evaluates each middle operand twice.
    can_split = not any(
        part.kind in (CALL, FUNCTION, TABLE) for middle in middles for part in middle.walk()
    )
    edits = tuple(TextEdit.insert(middle.end, f" and {middle.text}") for middle in middles)
    fixes = [Fix("Join the comparisons with `and`", edits)] if can_split else []
    message = (
        f"Comparisons do not chain: `{_quoted(links[-1])}` is a boolean, "
        "and comparing that for order fails"
    )
    return warning(node.span, message, CHAINED_COMPARISON, *fixes)


def _conjunction(node: Cursor) -> Diagnostic | None:
    left, _, right = node.element.children
    if symbol_of(right) in ("false", "nil") and (choice := _fallback_of(node)):
        return _falsy_middle(node, choice)
    if symbol_of(left) != "..":
        return None
    whole = node.parent if node.parent and not node.index and _parent_symbol(node) == "or" else node
    return _joined_first(node.child(0), whole, "and")


def _disjunction(node: Cursor) -> Diagnostic | None:
    is_joined = symbol_of(node.element.children[0]) == ".."
    return _joined_first(node.child(0), node, "or") if is_joined else None


def _fallback_of(node: Cursor) -> Cursor | None:
    """The `or` whose right side takes over when the node is falsy."""
    while (parent := node.parent) and (
        parent.kind == PARENTHESIZED or symbol_of(parent.element) == "or"
    ):
        if parent.kind == BINARY and not node.index:
            return parent
        node = parent
    return None


def _falsy_middle(node: Cursor, choice: Cursor) -> Diagnostic:
    condition, middle, fallback = node.child(0), node.child(2), choice.child(2)
    message = (
        f"This never gives the `{middle.text}`: `or` passes over it, and takes "
        f"`{_quoted(fallback)}` whatever the condition is"
    )
    if choice.child(0).span != node.span or _parent_symbol(choice) == "or":
        return warning(Span(node.start, choice.end), message, FALSY_MIDDLE)
    opener, closer = ("(", ")") if condition.kind == BINARY else ("", "")
    edits = (
        TextEdit.insert(condition.start, f"not {opener}"),
        TextEdit(Span(condition.end, fallback.start), f"{closer} and "),
        *([TextEdit.insert(fallback.end, " or nil")] if middle.text == "nil" else []),
    )
    return warning(choice.span, message, FALSY_MIDDLE, Fix("Invert the condition", edits))


def _joined_first(joined: Cursor, whole: Cursor, symbol: str) -> Diagnostic | None:
    last, end = joined, whole.child(2)
    while symbol_of(last.element) == "..":
        last = last.child(2)
    if last.kind == LITERAL:
        return None
    if symbol_of(end.element) == "..":  # as in `"<" .. a or "" .. ">"`
        end = end.child(0)
    message = (
        f"`..` binds tighter than `{symbol}`: `{_quoted(last)}` is joined first, which fails if "
        f"it is nil, and `{symbol}` only ever sees a string"
    )
    fix = Fix.parenthesize(Span(last.start, end.end), f"Apply `{symbol}` before joining")
    return warning(whole.span, message, CONCAT_PRECEDENCE, fix)


def _parent_symbol(node: Cursor) -> str:
    return symbol_of(node.parent.element) if node.parent else ""


def _quoted(node: Cursor) -> str:
    return abbreviate(node.text, 30)


# By the operator of the BINARY node that each one looks at.
TRAPS: Final[dict[str, Callable[[Cursor], Diagnostic | None]]] = {
    **dict.fromkeys(_COMPARISONS, _comparison),
    "and": _conjunction,
    "or": _disjunction,
}
