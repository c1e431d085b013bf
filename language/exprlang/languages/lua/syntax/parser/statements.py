"""The grammar of Lua's statements, and of whole programs."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from exprlang.languages.lua.syntax import ast, global_declarations, legality
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.parser.expressions import EXPRESSION_STARTS, ExpressionParser
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA54, LUA55, Version
from exprlang.syntax import messages
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.lines import line_end
from exprlang.syntax.text import BYTE_ORDER_MARK, Span, TextEdit, abbreviate
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node, Token

BLOCK_ENDS = frozenset({"end", "else", "elseif", "until", k.END_OF_FILE})
_PLACES = (k.NAME, k.MEMBER, k.INDEX)
_FOREIGN_STATEMENTS = {
    "continue": "Lua has no `continue`; use `goto`, or an `if` around the rest of the loop",
    **dict.fromkeys(("var", "let", "const"), "Lua declares a variable with `local`"),
    **dict.fromkeys(("def", "fn", "func"), "Lua defines a function with `function`"),
    **dict.fromkeys(("elif", "elsif"), "Lua spells this `elseif`"),
}


class ProgramParser(ExpressionParser):
    def root(self) -> Node:
        """program: block"""
        self.enclosed = 1
        self._check_byte_order_mark()
        block = self.block(self._top_level_statement)
        root = Node(k.ROOT, (block, self.bump()))
        self.refuse(root, legality.check_chunk(Cursor(block), self.version))
        return self.with_names_checked(root)

    def _check_byte_order_mark(self) -> None:
        if self.version == LUA51 and self.text.startswith(BYTE_ORDER_MARK):
            fix = Fix.replace(Span(0, 1), "", "Remove the byte order mark")
            message = "Lua 5.1 cannot load a file with a byte order mark; save it without one"
            self.violation(Diagnostic(Span(0, 1), message, fixes=(fix,)))

    def with_names_checked(self, root: Node) -> Node:
        if root.flags & k.HAS_ATTRIBUTE:
            self.refuse(root, legality.check_constants(Cursor(root)))
        self.refuse(root, global_declarations.errors(Cursor(root), self.text))
        return root

    def block(self, statement: Callable[[], Node | None] | None = None) -> Node:
        """block: {statement}"""
        self._check_empty_statement()
        return Node(k.BLOCK, tuple(self.items(k.BLOCK, statement or self.statement)))

    def _top_level_statement(self) -> Node | None:
        if self.token.kind == k.END_OF_FILE:
            return None
        return self.statement() or self.skip(until=self.RULES)

    def statement(self) -> Node | None:
        kind = self.token.kind
        if rule := self.RULES.get(kind):
            return rule(self)
        if kind == k.IDENTIFIER or kind == "(":
            if self.at_unreserved_keyword():
                return self._goto() if self.token.text == "goto" else self._global()
            start = self.offset
            return self.call_or_assignment(self.suffixed(), start)
        if kind in BLOCK_ENDS:
            return None
        if kind == "//":
            return self._foreign_comment()
        return self.skip(until=BLOCK_ENDS | self.RULES.keys())

    def at_unreserved_keyword(self) -> bool:
        """`global`, and before Lua 5.2 `goto`, are names unless what follows shows otherwise."""
        if self.token.text == "goto":
            following = self.peek()
            return following.kind == k.IDENTIFIER and following.text != "goto"
        if self.token.text != "global":
            return False
        following = self.peek()
        if self.version < LUA55:  # only for the sake of a good message
            return following.kind in (k.IDENTIFIER, "function") and following.indent == MID_LINE
        is_in_entry = bool(following.indent or self.enclosed)
        return is_in_entry and following.kind in (k.IDENTIFIER, "function", "<", "*")

    def call_or_assignment(self, first: Node, start: int) -> Node:
        """statement: call | place {',' place} '=' expressions"""
        kind = self.token.kind
        if kind == k.COMPOUND_ASSIGNMENT:
            return self._compound_assignment(first, start)
        if kind == "=" or kind == ",":
            return self.assignment(self.expressions(first), start)
        if first.kind == k.CALL and kind not in self.grammar.operators.infix:
            return Node(k.CALL_STATEMENT, (first,))
        return self._stray_expression(first, start)

    def assignment(self, targets: Node, start: int) -> Node:
        for target in Cursor(targets, start).nodes:
            if target.kind not in _PLACES and not target.is_broken:
                message = "Only a variable or a table's field can be assigned to"
                self.error(Diagnostic(target.span, message))
                targets.flags |= BROKEN
        if self.token.kind != "=":
            return Node(k.ERROR, (targets, self.expect("=")))
        return Node(k.ASSIGNMENT, (targets, self.bump(), self.expressions()))

    def _compound_assignment(self, target: Node, start: int) -> Node:
        place = self.text[start + target.lead : self.offset]
        span, token = self.span, self.bump()
        symbol, space = token.text.rstrip("="), "" if token.lead else " "
        if symbol == "++":
            value, edits = Node.broken(k.ERROR), [TextEdit(span, f"{space}= {place} + 1")]
        else:
            value = self.expression()
            edits = [TextEdit(span, f"{space}= {place} {symbol}")]
            if value.kind == k.BINARY:
                edits += Fix.parenthesize(Cursor(value, span.end).span).edits
        rest = "+ 1" if symbol == "++" else f"{symbol} …"
        proper = f"{abbreviate(place)} = {abbreviate(place)} {rest}"
        # The fix evaluates the target twice.
        calls = any(part.kind == k.CALL for part in Cursor(target).walk())
        fixes = () if calls else (Fix(f"Write `{proper}`", tuple(edits)),)
        message = f"Lua has no `{token.text}`; write `{proper}`"
        self.violation(Diagnostic(span, message, fixes=fixes))
        children = (Node(k.EXPRESSIONS, (target,)), token, Node(k.EXPRESSIONS, (value,)))
        return Node.broken(k.ASSIGNMENT, children)

    def _stray_expression(self, node: Node, start: int) -> Node:
        """An expression where a statement should be. It is kept, for hover and completion."""
        span, token = Span(start + node.lead, self.offset), self.token
        if message := _FOREIGN_STATEMENTS.get(span.of(self.text)):
            self.error(Diagnostic(span, message))
        elif token.kind == "==" and node.kind in _PLACES:
            self.wrong_token("`==` compares; to assign, use `=`", "=")
        elif token.kind in self.grammar.operators.infix:
            message = "An expression cannot stand alone: assign it, pass it or `return` it"
            self.error(Diagnostic(self.span, message))
        elif token.kind in EXPRESSION_STARTS and token.indent == MID_LINE and node.kind in _PLACES:
            self.expect("=")
            if token.kind != k.IDENTIFIER:
                return Node.broken(k.ERROR, (node, self.expression()))
        else:
            code = abbreviate(span.of(self.text))
            message = f"`{code}` is not a statement: call it or assign to it"
            self.error(Diagnostic(span, message))
        while operator := self.grammar.operators.infix.get(self.token.kind):
            node = self.infix(node, operator)
        return Node.broken(k.ERROR, (node,))

    def _foreign_comment(self) -> Node:
        end = line_end(self.text, self.span.end)
        self.wrong_token("A Lua comment starts with `--`", "--")
        skipped = []
        while self.token.text and self.span.start < end:
            token = self.bump()  # it is prose, so its faults are none
            skipped.append(Token(token.kind, token.text, token.trivia))
        return Node.broken(k.ERROR, tuple(skipped))

    def _empty(self) -> Node:
        node = Node(k.EMPTY, (self.bump(),))
        self._check_empty_statement()
        return node

    def _check_empty_statement(self) -> None:
        if self.token.kind == ";" and self.version < LUA52:
            fix = Fix.replace(self.span, "", "Remove this `;`")
            message = self.version.lacks("A `;` that follows no statement", LUA52)
            self.violation(Diagnostic(self.span, message, fixes=(fix,)))

    def _local(self) -> Node:
        """statement: 'local' ('function' Name body | [attribute] bindings ['=' expressions])"""
        start = self.offset
        local = self.bump()
        if self.token.kind == "function":
            keyword, end = self.open()
            head = (local, keyword, Node(k.BINDING, (self.name(),)))
            return self.function_body(k.LOCAL_FUNCTION, start, head, keyword, end)
        lead, flags = self._attribute(LUA55)
        children: list[Element] = [local, *lead, self._binding(flags)]
        while self.token.kind == "," and not self.at_new_entry():
            children += (self.bump(), self._binding(flags))
        if self.token.kind == "=":
            children += (self.bump(), self.expressions())
        elif self.token.indent == MID_LINE and self.token.kind in _VALUE_STARTS:
            children += (self.expect("="), self.expressions())
        return _declaring(Node(k.LOCAL, tuple(children)))

    def _binding(self, default_flags: int) -> Node:
        """binding: Name [attribute]"""
        name = self.name()
        attribute, flags = self._attribute(LUA54)
        node = Node(k.BINDING, (name, *attribute))
        node.flags |= flags or default_flags
        return node

    def _attribute(
        self, since: Version, names: Sequence[str] = ("const", "close")
    ) -> tuple[tuple[Token, ...], int]:
        """attribute: '<' Name '>'. With the flags that it gives to a BINDING."""
        if self.token.kind != "<":
            return (), 0
        start = self.span.start
        opener, word, closer = self.bump(), self.name(), self.expect(">")
        span, flags = Span(start, self.offset), BROKEN
        if self.version < since:
            place = " before the names" * (since == LUA55)
            message = self.version.lacks(f"`<{abbreviate(word.text)}>`{place}", since)
            self.violation(Diagnostic(span, message))
        elif word.text in names:
            flags = k.HAS_ATTRIBUTE | k.HAS_CLOSE * (word.text == "close")
        elif not (opener.flags | word.flags | closer.flags) & BROKEN:
            message = "The attributes are `<const>` and `<close>`"
            self.violation(
                Diagnostic(span, message if names[1:] else "A global can only be `<const>`")
            )
        return (opener, word, closer), flags

    def _global(self) -> Node:
        """statement: 'global' ('function' Name body | [attribute] ('*' | names))"""
        start, span = self.offset, self.span
        keyword = self.bump_as("global")
        if self.token.kind == "function":
            function, end = self.open()
            head = (keyword, function, Node(k.NAME, (self.name(),)))
            node = self.function_body(k.FUNCTION_STATEMENT, start, head, function, end)
        else:
            node = Node(k.GLOBAL, (keyword, *self._constancy(), *self._global_names()))
        if self.version < LUA55:
            self.refuse(node, [Diagnostic(span, self.version.lacks("`global`", LUA55))])
        else:
            node.flags |= k.HAS_GLOBAL
        return node

    def _global_names(self) -> list[Element]:
        """names: Name [attribute] {',' Name [attribute]} ['=' expressions]"""
        if self.token.kind == "*":
            return [self.bump()]
        parts: list[Element] = [Node(k.NAME, (self.name(),)), *self._constancy()]
        while self.token.kind == "," and not self.at_new_entry():
            parts += (self.bump(), Node(k.NAME, (self.name(),)), *self._constancy())
        return [*parts, self.bump(), self.expressions()] if self.token.kind == "=" else parts

    def _constancy(self) -> tuple[Token, ...]:
        return self._attribute(LUA51, names=("const",))[0]

    def _function(self) -> Node:
        """statement: 'function' Name {'.' Name} [':' Name] body"""
        start = self.offset
        keyword, end = self.open()
        name = Node(k.NAME, (self.name(),))
        while self.token.kind == ".":
            name = Node(k.MEMBER, (name, self.bump(), self.name()))
        if self.token.kind == ":":
            name = Node(k.METHOD, (name, self.bump(), self.name()))
        return self.function_body(k.FUNCTION_STATEMENT, start, (keyword, name), keyword, end)

    def _if(self) -> Node:
        """statement: 'if' branch {'elseif' branch} ['else' block] 'end'"""
        keyword, end = self.open()
        children: list[Element] = [keyword, self.condition(), self._lead_in("then"), self.block()]
        while self.token.kind == "elseif":
            children += (self.bump(), self.condition(), self._lead_in("then"), self.block())
        if self.token.kind == "else":
            children += (self.bump(), self.block())
        return Node(k.IF, (*children, self.close(keyword, end)))

    def _lead_in(self, kind: str) -> Token:
        """The `then` or `do` before a block. People mix the two up."""
        token = self.token
        if token.kind == kind or token.kind not in ("then", "do") or token.indent != MID_LINE:
            return self.expect(kind)
        self.wrong_token(f"This should be `{kind}`, not `{token.text}`", kind)
        return Token(kind, self.bump().text, token.trivia, BROKEN, token.fault)

    def _do(self) -> Node:
        """statement: 'do' block 'end'"""
        keyword, end = self.open()
        return Node(k.DO, (keyword, self.block(), self.close(keyword, end)))

    def _while(self) -> Node:
        """statement: 'while' expression 'do' block 'end'"""
        keyword, end = self.open()
        head = (keyword, self.condition(), self._lead_in("do"))
        return _loop(k.WHILE, (*head, self.block(), self.close(keyword, end)))

    def _repeat(self) -> Node:
        """statement: 'repeat' block 'until' expression"""
        keyword, end = self.open()
        block, until = self.block(), self.close(keyword, end)
        condition = self.condition() if until.width else Node.broken(k.ERROR)
        return _loop(k.REPEAT, (keyword, block, until, condition))

    def _for(self) -> Node:
        """statement: 'for' (Name '=' | Name {',' Name} 'in') expressions 'do' block 'end'"""
        start = self.offset
        keyword, end = self.open()
        head: list[Element] = [keyword, Node(k.BINDING, (self.name(),))]
        if self.token.kind == "=":
            kind = k.NUMERIC_FOR
            head += (self.bump(), self._bounds())
        else:
            kind = k.GENERIC_FOR
            while self.token.kind == ",":
                head += (self.bump(), Node(k.BINDING, (self.name(),)))
            head += (self.expect("in"), self.expressions())
        children = (*head, self._lead_in("do"), self.block(), self.close(keyword, end))
        node = _declaring(_loop(kind, children))
        if self.version >= LUA55:
            first = ast.For(Cursor(node, start)).bindings[0]
            self.refuse(node, legality.check_read_only(first, "a loop's first variable"))
        return node

    def _bounds(self) -> Node:
        """bounds: expression ',' expression [',' expression]"""
        children: list[Element] = [self.expression(), self.expect(","), self.expression()]
        if self.token.kind == ",":
            children += (self.bump(), self.expression())
        return Node(k.EXPRESSIONS, tuple(children))

    def _return(self) -> Node:
        """statement: 'return' [expressions] [';']"""
        span = self.span
        children: list[Element] = [self.bump()]
        if self.token.kind in EXPRESSION_STARTS and not self.at_new_entry():
            children.append(self.expressions())
        return self._last_in_block(k.RETURN, children, span)

    def _break(self) -> Node:
        span = self.span
        children: list[Element] = [self.bump()]
        if self.version < LUA52:
            node = self._last_in_block(k.BREAK, children, span)
        else:
            node = Node(k.BREAK, tuple(children))
        node.flags |= k.HAS_BREAK
        return node

    def _last_in_block(self, kind: str, children: list[Element], keyword: Span) -> Node:
        if self.token.kind == ";":
            children.append(self.bump())
        token = self.token
        if token.kind in BLOCK_ENDS or self.at_new_entry():
            return Node(kind, tuple(children))
        if token.indent != MID_LINE and (token.kind in self.RULES or token.kind == k.IDENTIFIER):
            word = keyword.of(self.text)
            message = f"`{word}` must be the last statement of its block; or write `do {word} end`"
            edits = (TextEdit.insert(keyword.start, "do "), TextEdit.insert(self.offset, " end"))
            self.error(Diagnostic(keyword, message, fixes=(Fix("Put it in `do … end`", edits),)))
        elif token.kind in EXPRESSION_STARTS and children[-1].kind == k.EXPRESSIONS:
            self.error(messages.missing_after(",", self.previous, self.offset))
            children.append(Node.broken(k.ERROR, (self.expressions(),)))
        else:
            self.error(messages.unexpected(token, self.span.start))
        return Node.broken(kind, tuple(children))

    def _goto(self) -> Node:
        """statement: 'goto' Name"""
        return self._jump(self.span, Node(k.GOTO, (self.bump_as("goto"), self.name())))

    def _label(self) -> Node:
        """statement: '::' Name '::'"""
        return self._jump(self.span, Node(k.LABEL, (self.bump(), self.name(), self.expect("::"))))

    def _jump(self, first: Span, node: Node) -> Node:
        if self.version == LUA51:
            message = self.version.lacks("`goto`" if node.kind == k.GOTO else "A label", LUA52)
            self.refuse(node, [Diagnostic(Span(first.start, self.offset), message)])
        elif not node.flags & BROKEN:
            node.flags |= k.HAS_GOTO
        return node

    RULES: ClassVar[dict[str, Callable[["ProgramParser"], Node]]] = {
        ";": _empty,
        "local": _local,
        "function": _function,
        "if": _if,
        "do": _do,
        "while": _while,
        "repeat": _repeat,
        "for": _for,
        "return": _return,
        "break": _break,
        "goto": _goto,
        "::": _label,
    }


# What shows that `local x` lacks its `=`: it starts an expression, and cannot start a statement.
_VALUE_STARTS = EXPRESSION_STARTS - {k.IDENTIFIER, "(", "function"}


def _declaring(node: Node) -> Node:
    node.flags |= k.HAS_LOCALS
    return node


def _loop(kind: str, children: tuple[Element, ...]) -> Node:
    node = Node(kind, children)
    node.flags &= ~k.HAS_BREAK
    return node
