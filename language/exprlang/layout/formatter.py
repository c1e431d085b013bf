"""The base of each language's formatter, with the layouts that they have in common."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from exprlang.layout.builder import Builder, first_token
from exprlang.layout.document import Shape, When
from exprlang.layout.printer import print_edits
from exprlang.layout.style import Style
from exprlang.syntax import ast
from exprlang.syntax.detached_signs import detached_signs
from exprlang.syntax.kinds import BINARY, LITERAL, NAME, STRING, UNARY
from exprlang.syntax.parse import Parse
from exprlang.syntax.parser import Poll
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import Element, Token

_SHORT_LITERAL = 24


class Item(NamedTuple):
    """A member of a list."""

    parts: Sequence[Element]
    separator: Token | None


class Formatter:
    """Hands each token of a tree to `out`, in order. It never sees a node with a syntax error."""

    # The layout of each kind of node. The children of any other kind follow each other directly.
    RULES: ClassVar[Mapping[str, Callable[[Any, Element], None]]]
    logical_operators: ClassVar[frozenset[str]]  # a broken chain of these has one on each line
    separators: ClassVar[frozenset[str]] = frozenset({","})  # of lists
    block_kind: ClassVar[str | None] = None  # the nodes whose children are statements

    def __init__(self, parse: Parse, frozen: Sequence[Span]) -> None:
        self.parse = parse
        self.out = Builder(parse, frozen)
        self._infix = parse.grammar.operators.infix

    def edits(self, style: Style, expectation_marker: str, poll: Poll) -> list[TextEdit]:
        self._poll = poll
        end_of_file = ast.Root.end_of_file.of(self.parse.tree)
        assert isinstance(end_of_file, Token)
        self.top_level([item for item in self.parse.tree.children if item is not end_of_file])
        document = self.out.finish(end_of_file)
        return print_edits(document, self.parse.text, style, expectation_marker)

    def top_level(self, entries: Sequence[Element]) -> None:
        for entry in entries:
            self.out.line(when=When.ALWAYS, depth=0)
            self.add(entry)

    def add(self, element: Element) -> None:
        if isinstance(element, Token):
            self.out.token(element)
            return
        if element.height:  # a statement, a field or an entry
            self._poll()
        if self.out.skips(element):
            pass
        elif rule := self.RULES.get(element.kind):
            rule(self, element)
        else:
            for child in element.children:
                self.add(child)

    def tight(self, elements: Sequence[Element]) -> None:
        for element in elements:
            self.add(element)

    def spaced(self, elements: Sequence[Element]) -> None:
        for index, element in enumerate(elements):
            if index and element.kind not in (",", ";"):
                self.out.space()
            self.add(element)

    def value(self, element: Element) -> None:
        """What follows an `=`. It starts on that line, unless a comment is in the way."""
        if self.out.gap_before(element).ends_line:
            self.out.open()
            self.out.line()
            self.unhung(element)
            self.out.close()
        else:
            self.out.space()
            self.add(element)

    # Operators

    def unary(self, node: Element) -> None:
        """`- -x` keeps its space even where `--` means nothing."""
        symbol, operand = ast.operator_of(node), ast.Unary.operand.of(node)
        is_doubled = symbol in "+-" and first_token(operand).text.startswith(symbol)
        is_apart = is_doubled or symbol.isalpha() or node in self._detached
        (self.spaced if is_apart else self.tight)(node.children)

    @cached_property
    def _detached(self) -> set[Element]:
        """To close up a detached `- 15` would hide the mistake, and the warning with it."""
        return {signed.element for signed in detached_signs(self.parse)}

    def is_chain(self, element: Element) -> bool:
        return element.kind == BINARY

    def chain(self, node: Element, depth: int = 1) -> None:
        """Operators of one precedence. Each one that is broken off leads its line."""
        parts = self._flattened(node)
        self.out.open(Shape.HUGGING, indents=bool(depth) and self.is_chain(parts[0]))
        self._operations(parts, depth)
        self.out.hug_last()
        self.out.close()

    def unhung(self, element: Element) -> None:
        """An expression that has its lines to itself, so that a chain needs no indentation."""
        if not self.is_chain(element):
            self.add(element)
        elif not self.out.skips(element):
            self.chain(element, depth=0)

    def enclosed(self, opener: Element, inner: Element, closer: Element, flat: str = "") -> None:
        """An expression between two tokens, which get lines of their own if it does not fit."""
        self.out.open(Shape.HUGGING)
        self.add(opener)
        self.out.line(flat)
        if self.is_chain(inner) and ast.Binary.operator.of(inner).kind in self.logical_operators:
            self._operations(self._flattened(inner), depth=1)
        else:
            self.unhung(inner)
        self.out.closing_line(flat)
        self.add(closer)
        self.out.close()

    def parenthesized(self, node: Element) -> None:
        opener, (inner,), closer = ast.delimited(node)
        if self.is_chain(inner) or self.has_comment_line(inner, closer):
            self.enclosed(opener, inner, closer)
        else:
            self.tight(node.children)

    def has_comment_line(self, *elements: Element) -> bool:
        return any(element.lead and self.out.gap_before(element).ends_line for element in elements)

    def _flattened(self, node: Element) -> list[Element]:
        """Operands and operators in turn."""
        precedence = self._infix[ast.Binary.operator.of(node).kind].left
        parts = []
        pending = [node]
        while pending:
            part = pending.pop()
            if (
                self.is_chain(part)
                and self._infix[ast.Binary.operator.of(part).kind].left == precedence
            ):
                pending += reversed(part.children)
            else:
                parts.append(part)
        return parts

    def _operations(self, parts: Sequence[Element], depth: int) -> None:
        usual = When.GROUP if parts[1].kind in self.logical_operators else When.FILL
        self.add(parts[0])
        for index in range(2, len(parts), 2):
            before, operator, operand = parts[index - 2 : index + 1]
            # Nobody joins two strings but to go on in the next line.
            is_split_text = _is_string(before) and _is_string(operand)
            is_kept = is_split_text and any(map(self.out.starts_line, (operator, operand)))
            self.leading_operator(operator, operand, When.ALWAYS if is_kept else usual, depth)
            self.add(operand)

    def leading_operator(
        self, operator: Element, operand: Element, when: When = When.GROUP, depth: int = 1
    ) -> None:
        """An operator with a break before it; or after it, as it cannot pass a comment there."""
        out = self.out
        if self.has_comment_line(operand) and not self.has_comment_line(operator):
            out.space()
            self.add(operator)
            out.line(" ", when, depth=depth)
        else:
            out.line(" ", when, depth=depth, was_broken=out.starts_line(operand))
            self.add(operator)
            out.space()

    # Lists

    def items_of(self, elements: Sequence[Element]) -> list[Item]:
        """Splits elements at their separators."""
        items = []
        start = 0
        for index, element in enumerate(elements):
            if isinstance(element, Token) and element.kind in self.separators:
                items.append(Item(elements[start:index], element))
                start = index + 1
        return [*items, Item(elements[start:], None)] if start < len(elements) else items

    def fields(self, nodes: Sequence[Element]) -> list[Item]:
        """The items of a list whose members each hold their own separator."""
        return [item for node in nodes for item in self.items_of(node.children)]

    def item(self, parts: Sequence[Element]) -> None:
        """A value, or `key: value`."""
        self.tight(parts[:2])
        if len(parts) > 1:
            self.value(parts[2])

    def separated(self, item: Item) -> None:
        self.item(item.parts)
        if item.separator:
            self.add(item.separator)

    def empty(self, opener: Element, closer: Element) -> None:
        if not self.out.gap_before(closer).comments:
            self.tight((opener, closer))
            return
        self.out.open(Shape.BODY if opener.kind != "(" else Shape.PLAIN)
        self.add(opener)
        self.out.closing_line("")
        self.add(closer)
        self.out.close()

    def arguments(self, node: Element) -> None:
        """`(a, b)`: on one line, or hugging a function or a table, or one on each line."""
        opener, inner, closer = ast.delimited(node)
        items, out = self.items_of(inner), self.out
        if not items:
            self.empty(opener, closer)
            return
        is_lone = len(inner) == 1 and inner[0].kind in (LITERAL, NAME)
        out.open(Shape.LONE if is_lone else Shape.HUGGING)
        self.add(opener)
        out.line("")
        has_body = False
        for item in items[:-1]:
            self.item(item.parts)
            has_body |= out.is_after_body
            self.tight([item.separator] if item.separator else ())
            out.line()
        (self.unhung if len(items) == 1 else self.add)(items[-1].parts[0])
        if not has_body:
            out.hug_last()
        self.close_list(items[-1].separator, "", closer)
        out.close()

    def collection(
        self, opener: Element, items: Sequence[Item], closer: Element, padding: str = ""
    ) -> None:
        """A table, array or object: on one line if it fits, unless its author expanded it."""
        if not items:
            self.empty(opener, closer)
            return
        self.out.open(Shape.BODY)
        self.add(opener)
        self.members(items, padding)
        usual = items[-2].separator if len(items) > 1 else None
        self.close_list(items[-1].separator, usual.text if usual else ",", closer, padding)
        self.out.close()

    def members(self, items: Sequence[Item], padding: str) -> None:
        """A collection's items, up to its trailing separator. Short literals go in rows."""
        when = When.FILL if all(map(_is_short_literal, items)) else When.GROUP
        self.out.line(padding, When.KEPT)
        for item in items[:-1]:
            self.separated(item)
            self.out.line(" ", when)
        self.item(items[-1].parts)

    def close_list(
        self, written: Token | None, usual: str, closer: Element, padding: str = ""
    ) -> None:
        assert isinstance(closer, Token)
        if written or usual:
            self.out.separated_line(padding, written, usual, closer)
        else:
            self.out.closing_line(padding)
        self.add(closer)


def _is_string(element: Element) -> bool:
    return element.kind == LITERAL and ast.Literal.token.of(element).kind == STRING


def _is_short_literal(item: Item) -> bool:
    first = item.parts[0]
    value = ast.Unary.operand.of(first) if first.kind == UNARY else first
    is_short = value.width - value.lead <= _SHORT_LITERAL
    return len(item.parts) == 1 and value.kind == LITERAL and is_short
