"""How LuaXP is laid out."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.operators import AND, OR
from exprlang.layout.formatter import Formatter
from exprlang.syntax.tree import Element


class LuaXPFormatter(Formatter):
    logical_operators = frozenset({*AND, *OR, "??"})

    def is_chain(self, element: Element) -> bool:
        return element.kind == k.BINARY and ast.operator_of(element) not in ("=", ".")

    def _binary(self, node: Element) -> None:
        if self.is_chain(node):
            self.chain(node)
        elif ast.operator_of(node) == "=":
            self.spaced((ast.Binary.left.of(node), ast.Binary.operator.of(node)))
            self.value(ast.Binary.right.of(node))
        else:
            self.tight(node.children)

    def _table(self, node: Element) -> None:
        """The runtime rejects white space between a value and `}`, so the brace follows directly.

        It allows it after a trailing comma. None is added: in a call, a comma splits the argument.
        """
        opener, fields, closer = ast.delimited(node)
        if not fields:
            self.empty(opener, closer)
            return
        items = self.fields(fields)
        comma = items[-1].separator
        self.out.open()
        self.add(opener)
        self.members(items, "")
        if self.has_comment_line(closer) or (comma and self.out.starts_line(closer)):
            self.close_list(comma, "", closer)
        else:
            self.tight((comma, closer) if comma else (closer,))
        self.out.close()

    RULES: ClassVar[Mapping[str, Callable[[Any, Element], None]]] = {
        k.ARGUMENTS: Formatter.arguments,
        k.BINARY: _binary,
        k.PARENTHESIZED: Formatter.parenthesized,
        k.TABLE: _table,
        k.UNARY: Formatter.unary,
    }
