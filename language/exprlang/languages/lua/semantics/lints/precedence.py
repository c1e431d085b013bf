"""Operations that do not group, or do not choose, as they seem to."""

from typing import Final

from exprlang.languages.lua.semantics.lints import codes
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.operators import COMPARISONS
from exprlang.semantics.precedence import RIGHT, Trap, Traps, edge_operand
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, warning
from exprlang.syntax.text import Span, TextEdit, abbreviate
from exprlang.syntax.tree import Element

_ORDERINGS: Final = frozenset({"<", "<=", ">", ">="})
_OPPOSITES: Final = {"==": "~=", "~=": "=="}
_GIVE_BOOLEANS: Final = COMPARISONS | {"not", "true", "false"}


def _symbol_of(node: Element) -> str:
    """The operator of an operation, or the kind of a literal's token."""
    return ast.operator_of(node) or ast.literal_kind(node)


def _negated_operand(node: Cursor, left: Cursor) -> Diagnostic | None:
    operator, right = ast.Binary(node).operator, ast.Binary(node).right
    operand = ast.Unary(left).operand
    is_equality = operator.kind in _OPPOSITES
    is_boolean = _symbol_of(ast.without_parentheses(right.element)) in _GIVE_BOOLEANS
    if is_equality and (is_boolean or ast.operator_of(operand.element) == "not"):
        return None  # `not a == not b` compares two truths, on purpose
    fixes = [Fix.parenthesize(Span(operand.start, node.end), "Negate the whole comparison")]
    if is_equality:
        opposite = _OPPOSITES[operator.kind]
        edits = TextEdit(Span(left.start, operand.start), ""), TextEdit(operator.span, opposite)
        keep = Fix.parenthesize(left.span, "Keep the meaning, and show it with parentheses")
        fixes = [Fix(f"Compare with `{opposite}`", edits), keep]
    message = (
        f"`not` binds tighter than `{operator.kind}`: "
        f"this compares the boolean `{_quoted(left)}` with `{_quoted(right)}`"
    )
    return warning(node.span, message, codes.NEGATED_OPERAND, *fixes)


def _chain(node: Cursor, left: Cursor) -> Diagnostic | None:
    if _parent_symbol(node) in COMPARISONS:
        return None
    links = [ast.Binary(left)]
    while ast.operator_of(links[-1].left.element) in COMPARISONS:
        links.append(ast.Binary(links[-1].left))
    middles = [link.right for link in links]
    # The fix evaluates each middle operand twice.
    kinds = {part.kind for middle in middles for part in middle.walk()}
    can_split = kinds.isdisjoint((k.CALL, k.FUNCTION, k.TABLE))
    edits = tuple(TextEdit.insert(middle.end, f" and {middle.text}") for middle in middles)
    fixes = [Fix("Join the comparisons with `and`", edits)] if can_split else []
    message = (
        f"Comparisons do not chain: `{_quoted(links[-1].syntax)}` is a boolean, "
        "and comparing that for order fails"
    )
    return warning(node.span, message, codes.CHAINED_COMPARISON, *fixes)


def _fallback_of(node: Cursor) -> ast.Binary | None:
    """The `or` whose right side takes over when the node is falsy."""
    while node.parent and (node.parent.kind == k.PARENTHESIZED or _parent_symbol(node) == "or"):
        if choice := ast.Binary.left.owner(node):
            return choice
        node = node.parent
    return None


def _falsy_middle(node: Cursor, middle: Cursor) -> Diagnostic | None:
    if not (choice := _fallback_of(node)):
        return None
    condition, fallback, whole = ast.Binary(node).left, choice.right, choice.syntax
    message = (
        f"This never gives the `{middle.text}`: `or` passes over it, and takes "
        f"`{_quoted(fallback)}` whatever the condition is"
    )
    if choice.left.span != node.span or _parent_symbol(whole) == "or":
        return warning(Span(node.start, whole.end), message, codes.FALSY_MIDDLE)
    opener, closer = ("(", ")") if condition.kind == k.BINARY else ("", "")
    edits = (
        TextEdit.insert(condition.start, f"not {opener}"),
        TextEdit(Span(condition.end, fallback.start), f"{closer} and "),
        *([TextEdit.insert(fallback.end, " or nil")] if middle.text == "nil" else []),
    )
    return warning(whole.span, message, codes.FALSY_MIDDLE, Fix("Invert the condition", edits))


def _joined_first(node: Cursor, joined: Cursor) -> Diagnostic | None:
    symbol, outer = ast.operator_of(node.element), ast.Binary.left.owner(node)
    is_choice = symbol == "and" and _parent_symbol(node) == "or"
    whole = outer if outer and is_choice else ast.Binary(node)
    last, end = edge_operand(joined, RIGHT, [".."]), whole.right
    if last.kind == k.LITERAL:
        return None
    if ast.operator_of(end.element) == "..":  # as in `"<" .. a or "" .. ">"`
        end = ast.Binary(end).left
    message = (
        f"`..` binds tighter than `{symbol}`: `{_quoted(last)}` is joined first, which fails if "
        f"it is nil, and `{symbol}` only ever sees a string"
    )
    fix = Fix.parenthesize(Span(last.start, end.end), f"Apply `{symbol}` before joining")
    return warning(whole.syntax.span, message, codes.CONCAT_PRECEDENCE, fix)


def _parent_symbol(node: Cursor) -> str:
    return ast.operator_of(node.parent.element) if node.parent else ""


def _quoted(node: Cursor) -> str:
    return abbreviate(node.text, 30)


TRAPS: Final = Traps(
    Trap(COMPARISONS, {"not"}, _negated_operand),
    Trap(_ORDERINGS, COMPARISONS, _chain),
    Trap({"and"}, {"false", "nil"}, _falsy_middle, RIGHT),
    Trap({"and", "or"}, {".."}, _joined_first),
    symbol_of=_symbol_of,
)
