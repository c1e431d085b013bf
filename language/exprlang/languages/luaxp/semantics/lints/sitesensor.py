"""Code that works in LuaXP 1.0.4, but fails in SiteSensor or does something else there."""

from collections.abc import Iterator
from itertools import permutations

from exprlang.languages.luaxp.runtime.conversions import TABLE_IS_NO_BOOLEAN
from exprlang.languages.luaxp.runtime.operations import BITWISE
from exprlang.languages.luaxp.runtime.values import Table
from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.semantics.lints.operands import (
    LONGEST_OPERAND,
    Operands,
    unless_hazardous,
)
from exprlang.languages.luaxp.semantics.lints.precedence import is_before_dot
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.operators import AND, NOT_EQUAL, OR, SHIFTS
from exprlang.runtime.budget import Budget
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint, warning
from exprlang.syntax.text import Span, TextEdit, abbreviate

_LOGICAL = (*AND, *OR)


class SiteSensorChecker:
    def __init__(self, operands: Operands, names: LuaXPNames, budget: Budget) -> None:
        self._operands = operands
        self._names = names
        self._budget = budget

    def check(self, node: Cursor) -> Iterator[Diagnostic]:
        if ast.infix_of(node) in SHIFTS:
            yield _shift(ast.Binary(node))
        elif ast.callee_of(node.element) in ast.ARRAY_CHANGERS:
            yield from self._array_change(ast.Call(node))
        for operand, guarded in self._coerced(node):
            for value in _outcomes(operand):
                if self._is_table(value, guarded):
                    is_fixable = _is_only_tested(value) and not self._is_scalar(value)
                    fixes = _comparison_with_null(value) if is_fixable else ()
                    yield warning(value.span, TABLE_IS_NO_BOOLEAN, codes.TABLE_AS_BOOLEAN, *fixes)

    def _array_change(self, call: ast.Call) -> Iterator[Diagnostic]:
        function = call.callee.text
        for target in map(ast.without_empty_index, call.arguments[:1]):
            name = target.text if target.kind == k.NAME else ""
            is_hosts = self._names.is_hosts_array(name) and not self._names.is_results(name)
            if is_hosts and not self._names.may_be_set(name):
                message = (
                    f"`{abbreviate(name)}` is no local, so `{function}` changes SiteSensor's own "
                    "table, for the later expressions too"
                )
                # Taking a reply's elements one by one may well be meant.
                report = warning if function in ast.ARRAY_GROWERS else hint
                yield report(target.span, message, codes.CHANGES_HOST_TABLE)

    def _coerced(self, node: Cursor) -> Iterator[tuple[Cursor, Cursor | None]]:
        """The operands that become booleans, each with the code that runs only if it is true."""
        symbol = ast.infix_of(node)
        if ast.callee_of(node.element) == "if" and (arguments := ast.Call(node).arguments)[1:]:
            yield arguments[0], arguments[1]
        elif ast.prefix_of(node) == "!" and not is_before_dot(node):
            yield ast.Unary(node).operand, None
        elif symbol in _LOGICAL:
            yield ast.Binary(node).left, ast.Binary(node).right if symbol in AND else None
        elif symbol in BITWISE or symbol == "==" or symbol in NOT_EQUAL:
            for side, other in permutations((ast.Binary(node).left, ast.Binary(node).right)):
                if symbol in BITWISE or self._operands.type_of(other) is bool:
                    yield side, None

    def _is_table(self, value: Cursor, guarded: Cursor | None) -> bool:
        """Whether it is one, if it is there at all."""
        if self._operands.type_of(value) is Table or ast.callee_of(value.element) == "select":
            return True
        if value.end - value.start > LONGEST_OPERAND:
            return False
        return isinstance(self._operands.folder.value(value), Table) or self._is_looked_into(
            value, guarded
        )

    def _is_scalar(self, value: Cursor) -> bool:
        """With these samples. Then it may be false without being null."""
        is_short = value.end - value.start <= LONGEST_OPERAND
        return is_short and type(self._operands.folder.value(value)) in (bool, float, bytes)

    def _is_looked_into(self, value: Cursor, code: Cursor | None) -> bool:
        """As in `if(t, t.k)`."""
        width, text = value.end - value.start, value.text
        pending = [code] if code else []
        while pending:
            self._budget.step()
            node = pending.pop()
            holder = ast.Postfix(node).receiver if node.kind in ast.Postfix.kinds else None
            if holder and holder.end - holder.start == width and holder.text == text:
                return True
            pending += _sure_to_run(node)
        return False


def _sure_to_run(node: Cursor) -> list[Cursor]:
    """The parts that run whenever the node does, and with its variables."""
    if ast.callee_of(node.element) in ("if", *ast.LOOPS):
        return ast.Call(node).arguments[:1]
    return [ast.Binary(node).left] if ast.infix_of(node) in _LOGICAL else node.nodes


def _outcomes(node: Cursor) -> Iterator[Cursor]:
    """The parts whose value it may have, but for those that it has itself tested."""
    node = ast.unparenthesized(node)
    if ast.infix_of(node) in _LOGICAL:
        yield from _outcomes(ast.Binary(node).right)
    else:
        yield node


def _is_only_tested(node: Cursor) -> bool:
    """Whether a boolean in its place would do as well. `t || 0` gives the table itself."""
    while node.parent and (
        node.parent.kind == k.PARENTHESIZED or ast.infix_of(node.parent) in _LOGICAL
    ):
        node = node.parent
    is_negated = node.parent is not None and ast.prefix_of(node.parent) == "!"
    return is_negated or ast.infix_of(node.parent) in BITWISE or ast.callee_around(node, 0) == "if"


def _comparison_with_null(value: Cursor) -> tuple[Fix, ...]:
    if value.kind == k.BINARY:
        return ()
    if value.parent is None or value.parent.kind != k.UNARY:
        return (Fix("Compare with `null`", (TextEdit.insert(value.end, " != null"),)),)
    edits = (
        TextEdit(ast.Unary(value.parent).operator.span, "("),
        TextEdit.insert(value.end, " == null)"),
    )
    return unless_hazardous(Fix("Compare with `null`", edits), value)


def _shift(binary: ast.Binary) -> Diagnostic:
    left, symbol, right = binary.left, binary.operator, binary.right
    opener, operator, closer = ("", "*", "") if symbol.kind == "<<" else ("floor(", "/", ")")
    is_compound = left.kind == k.BINARY
    middle = TextEdit(Span(left.end, right.start), f"{')' * is_compound} {operator} pow(2, ")
    start = TextEdit.insert(left.start, opener + "(" * is_compound)
    edits = (start, middle, TextEdit.insert(right.end, f"){closer}"))
    is_one_line = right.start - left.end <= len(" << ")
    fixes = unless_hazardous(Fix("Use `pow`", edits), binary.syntax) if is_one_line else ()
    message = f"SiteSensor has no `{symbol.kind}`, so this fails when it is evaluated"
    return warning(symbol.span, message, codes.NOT_IN_SITESENSOR, *fixes)
