"""liteexpr's grammar."""

from collections.abc import Callable

from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.languages.liteexpr.syntax.operators import ASSIGNMENTS, OPERATORS, UPDATES
from exprlang.syntax import messages
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.lines import indent_width
from exprlang.syntax.operators import Operator
from exprlang.syntax.parser import BRACKETS, Parser
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node, Token

EXPRESSION_STARTS = frozenset({k.IDENTIFIER, k.NUMBER, k.STRING, "(", "[", "{", *OPERATORS.prefix})
_PART_STARTS = EXPRESSION_STARTS | {k.STRAY}
_SUFFIX_VERBS = {
    ".": "given a `.`",
    "[": "indexed",
    "(": "called",
    **{symbol: f"given `{symbol}`" for symbol in UPDATES},
}
_WORD_OPERATORS = {"and": "&&", "or": "||"}
_ONLY_A_PLACE = "Only a variable, or a field or element of one, can be"
_ABOVE_SEMICOLON = OPERATORS.infix[";"].left


class LiteexprParser(Parser):
    def __init__(self, grammar: Grammar, text: str) -> None:
        super().__init__(grammar, text)
        self.enclosed = 1  # line ends mean nothing
        self._without_colon: set[int] = set()  # where each such `?` ends
        # `++` and `--` take a place, not an expression.
        self._prefix = {kind: it for kind, it in self._prefix.items() if kind not in UPDATES}

    def root(self) -> Node:
        """file: {entry}"""
        return Node(k.ROOT, (*self.items(k.ROOT, self._entry), self.bump()))

    def operand(self) -> Node:
        """operand: place [arguments | update | assign expression] | update place | primary"""
        kind = self.token.kind
        if kind == k.IDENTIFIER:
            node = self._place()
            if self.token.kind in ASSIGNMENTS:
                return self._assignment(node)
            if self.token.kind == "(" or self.token.kind in UPDATES:
                node = self._suffix(node)
        elif kind in UPDATES:
            node = self._prefix_update()
        else:
            node = self._primary()
        while self.token.kind in _SUFFIX_VERBS and not self.token.lead and node.width:
            message = f"{_ONLY_A_PLACE} {_SUFFIX_VERBS[self.token.kind]}"
            if node.kind not in k.PLACES:
                self.error(Diagnostic(self.span, message))
            node = self._suffix(node)
            node.flags |= BROKEN
        return self._word_operator(node) if self.token.text in _WORD_OPERATORS else node

    def infix(self, left: Node, operator: Operator) -> Node:
        kind = self.token.kind
        if kind == "?":
            return self._conditional(left, operator)
        if kind not in ASSIGNMENTS:
            return super().infix(left, operator)
        fixes = (Fix.replace(self.span, "==", "Compare with `==`"),) if kind == "=" else ()
        self.error(Diagnostic(self.span, f"{_ONLY_A_PLACE} assigned", fixes=fixes))
        return Node.broken(k.ERROR, self._assignment(left).children)

    # Sequences

    def _entry(self) -> Node | None:
        """entry: expression {';'}"""
        if self.token.kind == k.END_OF_FILE:
            return None
        if self.token.kind not in EXPRESSION_STARTS:
            return Node(k.ENTRY, (self.skip(until={";"}), *self._semicolons()))
        expression = self.item_expression(_ABOVE_SEMICOLON)
        parts = [expression]
        while self.token.kind in EXPRESSION_STARTS and self.token.indent == MID_LINE:
            message = f"Expected an operator or `;` before {messages.name_of(self.token)}"
            fixes = messages.missing_after(";", self.previous, self.offset).fixes
            self.error(Diagnostic(self.span, message, fixes=fixes))
            parts.append(self.item_expression(_ABOVE_SEMICOLON))
        if self.token.kind not in EXPRESSION_STARTS and self.token.kind not in (";", k.END_OF_FILE):
            parts.append(self.skip(until={";"}))
        if parts[1:]:
            return Node(k.ENTRY, (Node.broken(k.ERROR, tuple(parts)), *self._semicolons()))
        if self.token.kind in EXPRESSION_STARTS:
            return Node(k.ENTRY, (expression, self.expect(";")))
        return Node(k.ENTRY, (expression, *self._semicolons()))

    def _sequence(self, read: Callable[[int], Node] | None = None) -> Node:
        """sequence: expression [';' {';'} {step}]"""
        return self._continued(self.token, (read or self.expression)(_ABOVE_SEMICOLON))

    def _continued(self, first: Token, expression: Node) -> Node:
        """The rest of a sequence, after an expression that began with `first`."""
        if self.token.kind != ";" and not self._lacks_semicolon(first, expression):
            return expression
        opening = Node(k.STEP, (expression, self.expect(";"), *self._semicolons()))
        return Node(k.SEQUENCE, (opening, *self.items(k.SEQUENCE, self._step, _lacks(";"))))

    def _step(self) -> Node | None:
        """step: expression {';'}"""
        first = self.token
        if first.kind not in _PART_STARTS:
            return None
        expression = self.item_expression(_ABOVE_SEMICOLON)
        if self.token.kind in EXPRESSION_STARTS and MID_LINE < first.indent <= self.token.indent:
            return Node(k.STEP, (expression, self.expect(";")))
        return Node(k.STEP, (expression, *self._semicolons()))

    def _semicolons(self) -> list[Token]:
        semicolons = []
        while self.token.kind == ";":
            semicolons.append(self.bump())
        return semicolons

    def _lacks_semicolon(self, first: Token, expression: Node) -> bool:
        """Whether an action on a line of its own is followed by another."""
        return (
            self.token.kind in EXPRESSION_STARTS
            and MID_LINE < first.indent == self.token.indent
            and (expression.kind in k.WRITES or expression.kind == k.CALL)
        )

    # Operators

    def _assignment(self, place: Node) -> Node:
        operator = self.bump()
        value = self.expression(OPERATORS.infix[operator.kind].right)
        return Node(k.ASSIGNMENT, (place, operator, value))

    def _conditional(self, condition: Node, operator: Operator) -> Node:
        """conditional: expression {'?' sequence ':' expression}, in a loop: it is not nesting"""
        heads = []
        while self.token.kind == "?":
            question, middle = self.bump(), self._middle()
            if self.token.kind == ":" or self.token.kind in EXPRESSION_STARTS:
                heads.append((condition, question, middle, self.expect(":")))
                condition = self.expression(operator.left)
            else:
                message = "Expected `:` and a value for when the condition before `?` is false"
                self.error(Diagnostic(self.previous_span, message))
                heads.append((condition, question, middle, Token.missing(":")))
                condition = Node.broken(k.ERROR)
        node = condition
        for head in reversed(heads):
            node = Node(k.CONDITIONAL, (*head, node))
        return node

    def _middle(self) -> Node:
        """It may hold `;`, so one that has lost its `:` would take in all the rest of the file."""
        start, first = self.offset, self.token
        expression = self.expression(_ABOVE_SEMICOLON)
        if self.token.kind == ";" and not self._has_colon(start):
            return expression
        return self._continued(first, expression)

    def _has_colon(self, question_end: int) -> bool:
        """Looks past the item only to report an error, so reuse stays sound."""
        if question_end in self._without_colon:
            return False
        waiting, depth, offset = [question_end], 0, self.offset
        for token in self._scan(offset):
            offset += token.width
            depth += (token.kind in BRACKETS) - (token.kind in BRACKETS.values())
            if depth < 0 or not token.text or not waiting:
                break
            if not depth and token.kind == "?":
                waiting.append(offset)
            elif not depth and token.kind == ":":
                waiting.pop()
        self._without_colon.update(waiting)
        return not waiting

    def _prefix_update(self) -> Node:
        span, operator = self.span, self.bump()
        if self.token.kind == k.IDENTIFIER:
            return Node(k.PREFIX_UPDATE, (operator, self._place()))
        self.error(Diagnostic(span, f"{_ONLY_A_PLACE} {_SUFFIX_VERBS[operator.kind]}"))
        return Node.broken(k.ERROR, (operator, self.expression(OPERATORS.prefix["++"].right)))

    def _word_operator(self, left: Node) -> Node:
        if self.token.indent != MID_LINE:
            return left
        word, symbol = self.token.text, _WORD_OPERATORS[self.token.text]
        fix = Fix.replace(self.span, symbol)
        self.error(Diagnostic(self.span, f"liteexpr has no `{word}`; use `{symbol}`", fixes=(fix,)))
        return Node.broken(k.ERROR, (left, self.bump(), self.expression(_ABOVE_SEMICOLON)))

    # Operands

    def _place(self) -> Node:
        """place: Name {'.' Name | '[' sequence ']'}"""
        node = Node(k.NAME, (self.bump(),))
        while self.token.kind in (".", "["):
            node = self._suffix(node)
        return node

    def _suffix(self, node: Node) -> Node:
        kind = self.token.kind
        if kind == ".":
            return Node(k.MEMBER, (node, self.bump(), self.expect(k.IDENTIFIER)))
        if kind == "(":
            return Node(k.CALL, (node, self._arguments()))
        if kind == "[":
            opener, end = self.open()
            return Node(k.INDEX, (node, opener, self._sequence(), self.close(opener, end)))
        return Node(k.POSTFIX_UPDATE, (node, self.bump()))

    def _primary(self) -> Node:
        """primary: Number | String | '(' sequence ')' | '[' {element} ']' | '{' {pair} '}'"""
        kind = self.token.kind
        if kind in (k.NUMBER, k.STRING):
            return Node(k.LITERAL, (self.bump(),))
        if kind == k.STRAY:
            stray = self.bump()
            has_more = self.token.kind in _PART_STARTS
            parts = (stray, self.expression(_ABOVE_SEMICOLON)) if has_more else (stray,)
            return Node(k.ERROR, parts)
        if kind not in self.grammar.pairs:
            return self.missing_expression()
        opener, end = self.open()
        if kind == "(":
            return Node(k.PARENTHESIZED, (opener, self._sequence(), self.close(opener, end)))
        list_kind, item = (k.ARRAY, self._element) if kind == "[" else (k.OBJECT, self._pair)
        items = self.items(list_kind, item, _lacks(","))
        return Node(list_kind, (opener, *items, self.close(opener, end)))

    def _arguments(self) -> Node:
        """arguments: '(' [sequence {',' sequence} [',']] ')'"""
        opener, end = self.open()
        children: list[Element] = [opener]
        while self.token.kind not in (")", ";", k.END_OF_FILE):
            children.append(self._sequence())
            if self.token.kind != "," and not self._runs_on(end):
                break
            children.append(self.expect(","))
        return Node(k.ARGUMENTS, (*children, self.close(opener, end)))

    def _runs_on(self, opener_end: int) -> bool:
        """Whether the layout says that another argument follows."""
        indent = self.token.indent
        return self.token.kind in EXPRESSION_STARTS and (
            indent == MID_LINE or indent > indent_width(self.text, opener_end)
        )

    def _element(self) -> Node | None:
        """element: sequence [',']"""
        first = self.token
        if first.kind not in _PART_STARTS and first.kind != ",":
            return None
        return Node(k.ELEMENT, (self._sequence(self.item_expression), *self._comma(first)))

    def _pair(self) -> Node | None:
        """pair: Name ':' sequence [',']"""
        first = self.token
        if first.kind not in (k.IDENTIFIER, k.STRING, k.NUMBER, ":", ","):
            return None
        if first.kind == ",":
            self.error(messages.unexpected(first, self.span.start))
            return Node.broken(k.ERROR, (self.bump(),))
        head = (self._key(), self._colon())
        return Node(k.PAIR, (*head, self._sequence(self.item_expression), *self._comma(first)))

    def _key(self) -> Token:
        if self.token.kind in (k.IDENTIFIER, ":"):
            return self.expect(k.IDENTIFIER)
        bare = self.token.text[1:-1]
        fixes = (Fix.replace(self.span, bare),) if is_name(bare) else ()
        self.error(Diagnostic(self.span, "A key must be a name, without quotes", fixes=fixes))
        return self.bump()

    def _colon(self) -> Token:
        if self.token.kind != "=":
            return self.expect(":")
        fix = Fix.replace(self.span, ":")
        self.error(Diagnostic(self.span, "A key is followed by `:`, not `=`", fixes=(fix,)))
        return self.bump()

    def _comma(self, first: Token) -> tuple[Token, ...]:
        kind = self.token.kind
        if kind == "," or (kind in EXPRESSION_STARTS and self.lacks_comma(first)):
            return (self.expect(","),)
        return ()


def _lacks(separator: str) -> Callable[[Element], bool]:
    return lambda item: item.children[-1].kind != separator
