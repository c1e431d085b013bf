"""How LuaXP is laid out."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from exprlang.languages.luaxp.syntax.kinds import TABLE
from exprlang.languages.luaxp.syntax.operators import AND, OR
from exprlang.layout.formatter import Formatter
from exprlang.syntax.kinds import ARGUMENTS, BINARY, PARENTHESIZED, UNARY
from exprlang.syntax.tree import Element


class LuaXPFormatter(Formatter):
    logical_operators = frozenset({*AND, *OR, "??"})

    def is_chain(self, element: Element) -> bool:
        return element.kind == BINARY and element.children[1].kind not in ("=", ".")

    def _binary(self, node: Element) -> None:
        if self.is_chain(node):
            self.chain(node)
        elif node.children[1].kind == "=":
            self.spaced(node.children[:2])
            self.value(node.children[2])
        else:
            self.tight(node.children)

    def _table(self, node: Element) -> None:
        """The runtime rejects white space between a value and `}`, so the brace follows directly.

        It allows it after a trailing comma. None is added: in a call, a comma splits the argument.
        """
        opener, *fields, closer = node.children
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
        ARGUMENTS: Formatter.arguments,
        BINARY: _binary,
        PARENTHESIZED: Formatter.parenthesized,
        TABLE: _table,
        UNARY: Formatter.unary,
    }
