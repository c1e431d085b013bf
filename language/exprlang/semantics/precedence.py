"""Precedence traps: operations that group in another way than they seem to.

A language lists the pairs of operators that mislead, and words each report.
"""

from collections.abc import Callable, Collection, Iterable
from typing import Final, NamedTuple

from exprlang.syntax.ast import Binary, Child, operator_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import BINARY
from exprlang.syntax.tree import Element

Side = Child[Binary]
LEFT: Final = Binary.left
RIGHT: Final = Binary.right


class Trap(NamedTuple):
    """One of the `inner` operators, without parentheses, as an operand of an `outer` one."""

    outer: Collection[str]
    inner: Collection[str]
    # Takes the two operations. None: this one is harmless, or is reported with another.
    report: Callable[[Cursor, Cursor], Diagnostic | None]
    side: Side = LEFT


class Traps:
    def __init__(self, *traps: Trap, symbol_of: Callable[[Element], str] = operator_of) -> None:
        """`symbol_of` is for a language whose operations are not all UNARY or BINARY."""
        self._symbol_of = symbol_of
        self._by_outer: dict[str, list[Trap]] = {}
        for trap in traps:
            for symbol in trap.outer:
                self._by_outer.setdefault(symbol, []).append(trap)

    def check(self, node: Cursor) -> Diagnostic | None:
        """The first trap that the node is the outer operation of."""
        for _, inner, report, side in self._by_outer.get(self._symbol_of(node.element), ()):
            is_trap = self._symbol_of(side.of(node.element)) in inner
            if is_trap and (found := report(node, side.at(node))):
                return found
        return None


def whole_chain(node: Cursor, symbols: Collection[str] | None = None) -> Cursor:
    """The largest chain of these operators, or of any, that starts with the node."""
    while (outer := Binary.left.owner(node)) and _is_one_of(outer.syntax, symbols):
        node = outer.syntax
    return node


def edge_operand(node: Cursor, side: Side, symbols: Collection[str] | None = None) -> Cursor:
    """The operand at one end of a chain of these operators, or of any."""
    while node.kind == BINARY and _is_one_of(node, symbols):
        node = side.at(node)
    return node


def _is_one_of(node: Cursor, symbols: Iterable[str] | None) -> bool:
    return symbols is None or operator_of(node.element) in symbols
