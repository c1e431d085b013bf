"""How liteexpr is laid out."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.layout.document import When
from exprlang.layout.formatter import Formatter, Item
from exprlang.syntax.tree import Element

# The functions that control the flow, each with how many arguments come before its body.
_HEADS = {"FOR": 3, "FOREACH": 2, "FUNCTION": 1, "IF": 1, "WHILE": 1}


class LiteexprFormatter(Formatter):
    logical_operators = frozenset({"&&", "||"})

    def _assignment(self, node: Element) -> None:
        self.spaced((ast.Assignment.left.of(node), ast.Assignment.operator.of(node)))
        self.value(ast.Assignment.right.of(node))

    def _conditional(self, node: Element) -> None:
        """A ladder of conditions has a rung on each line."""
        parts = ast.Conditional
        is_ladder = parts.otherwise.of(node).kind == k.CONDITIONAL
        self.out.open()
        while node.kind == k.CONDITIONAL:
            chosen, otherwise = parts.chosen.of(node), parts.otherwise.of(node)
            if is_ladder:
                self.out.open()
            self.add(parts.condition.of(node))
            self.leading_operator(parts.question.of(node), chosen)
            self.add(chosen)
            if is_ladder:
                self.out.close()
            self.leading_operator(parts.colon.of(node), otherwise)
            node = otherwise
        self.add(node)
        self.out.close()

    def _sequence(self, node: Element) -> None:
        self.out.open()
        self._steps(node, When.KEPT, depth=0)
        self.out.close()

    def _steps(self, sequence: Element, when: When, depth: int) -> None:
        for index, step in enumerate(sequence.children):
            if index:
                self.out.line(" ", when, depth=depth)
            self.add(step)

    def _bracketed(self, node: Element) -> None:
        opener, inner, closer = ast.bracketed(node)
        if node.kind == k.INDEX:
            self.add(ast.Index.receiver.of(node))
        if inner.kind == k.SEQUENCE or self.has_comment_line(inner, closer):
            self.enclosed(opener, inner, closer)
        elif node.kind == k.INDEX:
            self.tight((opener, inner, closer))
        else:
            self.parenthesized(node)

    def _collection(self, node: Element) -> None:
        opener, members, closer = ast.delimited(node)
        self.collection(opener, self.fields(members), closer, " " if node.kind == k.OBJECT else "")

    # Flow control

    def _call(self, node: Element) -> None:
        arguments = ast.Call.argument_list.of(node)
        opener, inner, closer = ast.delimited(arguments)
        items = self.items_of(inner)
        head = _HEADS.get(ast.callee_of(node), len(items))
        self.add(ast.Call.callee.of(node))
        if len(items) <= head or self.has_comment_line(inner[0]):
            self.arguments(arguments)
            return
        self.out.open()
        self.add(opener)
        if len(items) > 3 and head == 1:
            self._branches(items)
        else:
            self._head(items[:head])
            self._bodies(items[head:], When.KEPT)
        self.close_list(items[-1].separator, "", closer)
        self.out.close()

    def _head(self, items: Sequence[Item]) -> None:
        """It stays on the call's line. What does not fit is indented further than the body."""
        self.out.open(indents=True)
        self.out.open()
        for index, item in enumerate(items):
            if index:
                self.out.line(" ", When.FILL)
            self.separated(item)
        self.out.close()
        self.out.close()

    def _bodies(self, items: Sequence[Item], when: When) -> None:
        for item in items:
            self.out.line(" ", when)
            (body,) = item.parts
            if body.kind == k.SEQUENCE:
                self._steps(body, When.ALWAYS, depth=1)
            else:
                self.add(body)
            if item.separator and item is not items[-1]:
                self.add(item.separator)

    def _branches(self, items: Sequence[Item]) -> None:
        """An `IF` with several conditions has each on a line, with its value."""
        for index in range(0, len(items) - 1, 2):
            self.out.line(" " if index else "", When.KEPT)
            condition, value = items[index : index + 2]
            self.out.open()
            self._head([condition])
            self._bodies([value], When.GROUP)
            self.out.close()
            if value.separator and value is not items[-1]:
                self.add(value.separator)
        self._bodies(items[-1:] if len(items) % 2 else (), When.KEPT)

    RULES: ClassVar[Mapping[str, Callable[[Any, Element], None]]] = {
        k.ARRAY: _collection,
        k.ASSIGNMENT: _assignment,
        k.BINARY: Formatter.chain,
        k.CALL: _call,
        k.CONDITIONAL: _conditional,
        k.INDEX: _bracketed,
        k.OBJECT: _collection,
        k.PARENTHESIZED: _bracketed,
        k.SEQUENCE: _sequence,
        k.UNARY: Formatter.unary,
    }
