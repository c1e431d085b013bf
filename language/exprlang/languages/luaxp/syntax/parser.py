"""The grammar of `.luaxp` worksheets, and of the code in a string."""

from collections.abc import Iterable

from exprlang.languages.luaxp.syntax import ast, legality, sitesensor
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import MANUAL, RUNTIME, SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.lexer import KEYWORDS
from exprlang.languages.luaxp.syntax.literals import is_constant
from exprlang.syntax import messages
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.operators import Operator
from exprlang.syntax.parser import Parser
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node, Token

EXPRESSION_STARTS = frozenset({k.NUMBER, k.STRING, k.IDENTIFIER, "(", "[", "{", "-", "+", "!", "#"})
_CLOSERS = frozenset({")", "]", "}"})


class LuaXPParser(Parser):
    def __init__(self, dialect: Dialect, grammar: Grammar, text: str) -> None:
        super().__init__(grammar, text)
        self._dialect = dialect

    def root(self) -> Node:
        """worksheet: {entry}"""
        return Node(k.ROOT, (*self.items(k.ROOT, self._entry), self.bump()))

    def _entry(self) -> Node | None:
        """entry: expression, up to the next unindented line"""
        if self.token.kind == k.END_OF_FILE:
            return None
        is_expression = self.token.kind in EXPRESSION_STARTS
        first = self.item_expression() if is_expression else self._run_on(is_first=True)
        parts: list[Element] = [first]
        while self.token.kind != k.END_OF_FILE and not self.at_new_entry():
            parts.append(self._run_on(is_first=is_expression and len(parts) == 1))
        return Node(k.ENTRY, (_joined(parts),))

    def operand(self) -> Node:
        """operand: literal | named | subscript | '(' expression ')' | table"""
        kind, start = self.token.kind, self.offset
        if kind == k.IDENTIFIER:
            node = self._named()
        elif kind in (k.NUMBER, k.STRING):
            node = Node(k.LITERAL, (self.bump(),))
        elif kind == "(":
            node = self._checked(Node(k.PARENTHESIZED, self._enclosed()), k.UNPAIRED_PARENTHESES)
            node.flags &= ~k.TABLE_COMMA
        elif kind == "[":
            node = Node(k.QUOTED_NAME, self._subscript())
        elif kind == "{":
            node = self._table()
        else:
            return self.missing_expression()
        return self._refuse_subscripts(node, start) if self.token.kind == "[" else node

    def infix(self, left: Node, operator: Operator) -> Node:
        """field: '.' (Name [subscript] | subscript)"""
        if self.token.kind == "=" and self._dialect is not MANUAL:
            return self._assignment(left, operator)
        if self.token.kind == "??" and self._dialect is SITESENSOR:
            return self._refuse_coalescing(left, operator)
        is_half_of_join = self.previous.text[-1:] == "." and not self.token.lead  # `1..2`
        if self.token.kind != "." or is_half_of_join:
            return super().infix(left, operator)
        start, dot = self.offset - left.width, self.bump()
        if self._is_left_hanging():
            return Node(k.MEMBER, (left, dot, self.missing(k.IDENTIFIER)))
        if self.token.kind == "[":
            member = Node(k.QUOTED_MEMBER, (left, dot, *self._subscript()))
            return self._refuse_subscripts(member, start)
        node = Node(k.MEMBER, (left, dot, self._field_name()))
        if self._at("["):
            node = self._indexed(node)
        elif self._at("("):
            message = "LuaXP's functions are not fields: call one by its bare name"
            self.error(Diagnostic(self.previous_span, message))
            node = Node.broken(k.ERROR, (node, self._arguments()))
        return self._refuse_subscripts(node, start)

    def _assignment(self, left: Node, operator: Operator) -> Node:
        """The runtime has no `a = b = 1`, so a half-typed `a =` leaves the next entry alone."""
        sign = self.bump()
        is_hanging = self.at_assigning_entry()
        value = self.missing_expression() if is_hanging else self.expression(operator.right)
        return Node(k.BINARY, (left, sign, value))

    def _refuse_coalescing(self, left: Node, operator: Operator) -> Node:
        """A whole chain is one mistake."""
        start = self.offset - left.width
        node = super().infix(left, operator)
        if not self._at("??") and ast.Binary.right.of(node).width:  # else it has an error
            self._refuse(node, [sitesensor.coalescing(ast.Binary(Cursor(node, start)))])
        return node

    def _is_left_hanging(self) -> bool:
        """Whether the line after a trailing `.` is plainly another entry, and not its field."""
        if not self.at_new_entry():
            return False
        return len(self.token.trivia.splitlines()) > 1 or self.peek().kind in ("=", "(")

    def _field_name(self) -> Token:
        if self.token.kind in KEYWORDS and self.token.text in KEYWORDS and not self.token.lead:
            return Token(k.IDENTIFIER, self.bump().text)
        return self.expect(k.IDENTIFIER)

    def _at(self, kind: str) -> bool:
        return self.token.kind == kind and not self.at_new_entry()

    def _named(self) -> Node:
        """named: Name [subscript | arguments]"""
        name = self.bump()
        if self._at("("):
            return Node(k.CALL, (Node(k.NAME, (name,)), self._arguments()))
        node = Node(k.LITERAL if is_constant(name.text) else k.NAME, (name,))
        return self._indexed(node) if self._at("[") else node

    def _indexed(self, node: Node) -> Node:
        if self._dialect is SITESENSOR and self.peek().kind == "]":
            return Node(k.EMPTY_INDEX, (node, self.bump(), self.bump()))
        return Node(k.INDEX, (node, *self._subscript()))

    def _subscript(self) -> tuple[Token, Node, Token]:
        """subscript: '[' expression ']'"""
        opener, key, closer = self._enclosed()
        return opener, self._checked(key, k.UNPAIRED_BRACKETS, closer.width), closer

    def _refuse_subscripts(self, node: Node, start: int) -> Node:
        is_first = True
        while self._at("["):
            node = Node(k.INDEX, (node, *self._subscript()))
            if is_first:
                self.error(legality.misplaced_subscript(ast.Index(Cursor(node, start))))
            node.flags |= BROKEN
            is_first = False
        return node

    def _enclosed(self) -> tuple[Token, Node, Token]:
        opener, end = self.open()
        return opener, self._whole(self.expression(), ()), self.close(opener, end)

    def _arguments(self) -> Node:
        """arguments: '(' [expression {',' expression}] ')'"""
        opener, end = self.open()
        children: list[Element] = [opener]
        while self.token.kind != ")" or children[-1].kind == ",":
            first = self.token
            if first.kind not in EXPRESSION_STARTS and len(children) == 1 and first.indent >= 0:
                break
            children.append(self._argument())
            if self.has_left_arguments(first) or not self._has_more(first):
                break
            children.append(self.expect(","))
        node = Node(k.ARGUMENTS, (*children, self.close(opener, end)))
        return self._checked(node, k.FRAGILE_ESCAPE | k.TABLE_COMMA)

    def _argument(self) -> Node:
        if self.token.kind != ")":
            return self._list_item(self.expression())
        comma = self.previous_span
        fix = Fix.replace(comma, "", "Remove this `,`")
        self.error(Diagnostic(comma, "Arguments cannot end with a `,`", fixes=(fix,)))
        return Node.broken(k.ERROR)

    def _list_item(self, node: Node) -> Node:
        lacks_comma = self.token.kind in EXPRESSION_STARTS and not self._foreign_word()
        return node if lacks_comma else self._whole(node, (",",))

    def _has_more(self, first: Token) -> bool:
        kind = self.token.kind
        return kind == "," or (kind in EXPRESSION_STARTS and self.lacks_comma(first))

    def _table(self) -> Node:
        """table: '{' {field} '}'"""
        start = self.offset
        opener, end = self.open()
        fields = self.items(k.TABLE, self._field, lambda field: field.children[-1].kind != ",")
        table = Node(k.TABLE, (opener, *fields, self.close(opener, end)))
        if self._dialect is RUNTIME and not table.flags & BROKEN:
            self._refuse(table, legality.check_table(ast.Table(Cursor(table, start))))
            if fields and fields[0].children[-1].kind == ",":
                table.flags |= k.TABLE_COMMA
        elif self._dialect is SITESENSOR and table.children[-1].width:  # else it has an error
            self._refuse(table, [sitesensor.table_literal(ast.Table(Cursor(table, start)))])
        return table

    def _field(self) -> Node | None:
        """field: [(String | Number) (':' | '=')] expression [',']"""
        first = self.token
        if first.kind not in EXPRESSION_STARTS and first.kind != ",":
            return None
        may_be_key = first.kind in (k.STRING, k.NUMBER, k.IDENTIFIER)
        is_keyed = may_be_key and self.peek().kind in (":", "=")
        children: list[Element] = [self._key(), self.bump()] if is_keyed else []
        children.append(self._list_item(self.item_expression()))
        if self._has_more(first):
            children.append(self.expect(","))
        return Node(k.KEYED_FIELD if is_keyed else k.POSITIONAL_FIELD, tuple(children))

    def _key(self) -> Node:
        if self.token.kind != k.IDENTIFIER:
            return Node(k.LITERAL, (self.bump(),))
        fix = Fix.replace(self.span, f'"{self.token.text}"')
        self.error(Diagnostic(self.span, "A table's key is a string or a number", fixes=(fix,)))
        return Node.broken(k.ERROR, (self.bump(),))

    # Recovery

    def _whole(self, expression: Node, stops: tuple[str, ...]) -> Node:
        """Adds what runs on after an expression in brackets, up to a closer or the line's end."""
        parts: list[Element] = [expression]
        while (token := self.token).indent == MID_LINE and token.kind != k.END_OF_FILE:
            if token.kind in _CLOSERS or token.kind in stops:
                break
            parts.append(self._run_on(is_first=len(parts) == 1))
        return _joined(parts)

    def _run_on(self, *, is_first: bool) -> Element:
        """Takes something that has no place here. What comes after the first is no news."""
        token, start = self.token, self.span.start
        if is_first and token.kind in _CLOSERS:
            self.error(messages.unmatched(token, start), unbalanced=start)
        elif is_first and token.kind in EXPRESSION_STARTS:
            gap = f"{messages.name_of(self.previous)} and {messages.name_of(token)}"
            missing = Diagnostic(self.span, f"Missing an operator between {gap}")
            self.error(self._foreign_word() or missing)
        elif is_first and token.kind in (",", ";"):
            message = f"Unexpected `{token.kind}`: only one expression can stand here"
            message += "; for an array, use `list(…)`" if token.kind == "," else ""
            is_last = self.peek().indent != MID_LINE or self.peek().kind not in EXPRESSION_STARTS
            unexpected = messages.unexpected(token, start)
            self.error(unexpected if is_last else Diagnostic(self.span, message))
        elif is_first:
            self.error(messages.unexpected(token, start))
        return self.expression() if token.kind in EXPRESSION_STARTS else self.bump()

    def _foreign_word(self) -> Diagnostic | None:
        if self.previous.text == "not":
            message = "LuaXP has no `not`; use `!`, which flips the bits of a number"
            span = self.previous_span
            end = self.offset + self.token.trivia.startswith(" ")
            fix = Fix.replace(Span(span.start, end), "!")
            return Diagnostic(span, message, fixes=(fix,))
        if (word := self.token.text.lower()) in KEYWORDS:
            message = f"`{word}` is written in lower case"
            return Diagnostic(self.span, message, fixes=(Fix.replace(self.span, word),))
        return None

    def _checked(self, node: Node, hazards: int, read_since: int = 0) -> Node:
        """Reports the hazards in a node that has just been read, and clears their flags."""
        if found := node.flags & hazards:
            if not node.flags & BROKEN:
                start = self.offset - read_since - node.width
                self._refuse(node, legality.check_brackets(Cursor(node, start), found))
            node.flags &= ~hazards
        return node

    def _refuse(self, node: Node, violations: Iterable[Diagnostic]) -> None:
        for violation in violations:
            self.violation(violation)
            node.flags |= BROKEN


class EmbeddedParser(LuaXPParser):
    def root(self) -> Node:
        """embedded: expression"""
        self.enclosed = 1
        entries = self.items(k.ROOT, self._entry)
        if not entries:
            self.error(Diagnostic(self.span, "This string is code, so it needs an expression"))
            entries.append(Node(k.ENTRY, (Node.broken(k.ERROR),)))
        return Node(k.ROOT, (*entries, self.bump()))


def _joined(parts: list[Element]) -> Node:
    first = parts[0]
    is_one = len(parts) == 1
    return first if is_one and isinstance(first, Node) else Node.broken(k.ERROR, tuple(parts))
