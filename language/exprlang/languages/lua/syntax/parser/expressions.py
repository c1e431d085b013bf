"""The grammar of Lua's expressions."""

import re
from abc import abstractmethod
from collections.abc import Iterable

from exprlang.languages.lua.syntax import ast, legality
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.typed_headers import TYPES
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA55, Version
from exprlang.syntax import messages
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parser import Parser
from exprlang.syntax.text import Span
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node, Token

LITERALS = frozenset({k.NUMBER, k.STRING, "nil", "true", "false"})
EXPRESSION_STARTS = LITERALS | {k.IDENTIFIER, "(", "{", "...", "function", "not", "-", "#", "~"}
_FIELD_STARTS = EXPRESSION_STARTS | {"["}
_ARGUMENT_STARTS = frozenset({"(", "{", k.STRING})
_SUFFIX_STARTS = _ARGUMENT_STARTS | {".", "[", ":"}
_METHOD_CALL = re.compile(r"\w+\(")
_NO_TYPES = "{} has no types in a function's header, unless its `host` is `netscaler`"


class ExpressionParser(Parser):
    def __init__(self, version: Version, has_types: bool, grammar: Grammar, text: str) -> None:
        super().__init__(grammar, text)
        self.version = version
        self._has_types = has_types
        self._field_head_end = -1  # of the first token of the latest positional field

    @abstractmethod
    def block(self) -> Node: ...

    def wrong_token(self, message: str, proper: str) -> None:
        self.error(Diagnostic(self.span, message, fixes=(Fix.replace(self.span, proper),)))

    def refuse(self, node: Node, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            self.violation(diagnostic)
            node.flags |= BROKEN

    def bump_as(self, kind: str) -> Token:
        """For a word that has a meaning only here."""
        token = self.bump()
        return Token(kind, token.text, token.trivia, token.flags, token.fault)

    def operand(self) -> Node:
        """operand: literal | '...' | table | 'function' body | suffixed"""
        kind = self.token.kind
        if kind == k.IDENTIFIER or kind == "(":
            return self.suffixed()
        if kind in LITERALS:
            literal = Node(k.LITERAL, (self.bump(),))
            is_receiver = self.token.kind == ":" and not self._at_chain_end()
            return self._bare_receiver(literal) if is_receiver else literal
        if kind == "{":
            return self._table()
        if kind == "function":
            start = self.offset
            keyword, end = self.open()
            return self.function_body(k.FUNCTION, start, (keyword,), keyword, end)
        if kind == "...":
            vararg = Node(k.VARARG, (self.bump(),))
            vararg.flags |= k.HAS_VARARG
            return vararg
        return self.missing_expression()

    def expressions(self, first: Node | None = None) -> Node:
        """expressions: expression {',' expression}"""
        children: list[Element] = [first or self.expression()]
        while self.token.kind == "," and not self.at_new_entry():
            children += (self.bump(), self.expression())
        return Node(k.EXPRESSIONS, tuple(children))

    def suffixed(self) -> Node:
        """suffixed: (Name | '(' expression ')') {suffix}"""
        if self.token.kind == k.IDENTIFIER:
            node = Node(k.NAME, (self.bump(),))
        else:
            opener, end = self.open()
            node = Node(k.PARENTHESIZED, (opener, self.condition(), self.close(opener, end)))
        return self._suffixes(node) if self.token.kind in _SUFFIX_STARTS else node

    def condition(self) -> Node:
        """An expression in a place where a following `=` can only mean `==`."""
        node = self.expression()
        while self.token.kind == "=":
            self.wrong_token("`=` assigns; to compare, use `==`", "==")
            node = Node.broken(k.ERROR, (node, self.bump(), self.expression()))
        return node

    def name(self) -> Token:
        token = self.token
        if token.kind != k.IDENTIFIER and token.text.isalpha() and token.indent == MID_LINE:
            # In `t.end = 1` the keyword is meant as a name. In `if t. then` it is not.
            touches_dot = not token.lead and self.previous.kind in (".", ":")
            if touches_dot or self.peek().kind in ("=", ",", ")"):
                self.error(Diagnostic(self.span, f"`{token.text}` is a keyword, not a name"))
                return Token(k.IDENTIFIER, self.bump().text, token.trivia, BROKEN, token.fault)
        return self.expect(k.IDENTIFIER)

    def function_body(
        self, kind: str, start: int, head: tuple[Element, ...], keyword: Token, end: int
    ) -> Node:
        """body: parameters block 'end'"""
        node = Node(kind, (*head, self._parameters(), self.block(), self.close(keyword, end)))
        node.flags |= k.HAS_LOCALS
        if self.version >= LUA55 and (rest := ast.Function(Cursor(node, start)).vararg_table):
            self.refuse(node, legality.check_read_only(rest, "the table of the `...`"))
        if node.flags & (k.HAS_BREAK | k.HAS_GOTO | k.HAS_VARARG):
            function = ast.Function(Cursor(node, start))
            for diagnostic in legality.check_function(function, self.version):
                self.violation(diagnostic)
            node.flags &= ~(k.HAS_BREAK | k.HAS_GOTO | k.HAS_VARARG)
        return node

    def _parameters(self) -> Node:
        """parameters: '(' [{parameter ','} (parameter | '...' [Name])] ')' [type]"""
        if self.token.kind != "(":
            return Node(k.PARAMETERS, (self.expect("("), Token.missing(")")))
        start = self.offset
        opener, end = self.open()
        children: list[Element] = [opener]
        while self.token.kind != ")" or children[-1].kind == ",":
            if self.token.kind == "...":
                children += (self.bump(), *self._vararg_name())
                break
            children.append(Node(k.BINDING, (self.name(), *self._type())))
            is_run_on = self.token.kind == k.IDENTIFIER and self.token.indent == MID_LINE
            if self.token.kind != "," and not is_run_on:
                break
            children.append(self.expect(","))
        node = Node(k.PARAMETERS, (*children, self.close(opener, end), *self._type()))
        if node.flags & k.HAS_TYPE and not self._has_types:
            first = next(each for each in Cursor(node, start).walk() if each.kind == k.TYPE)
            self.refuse(node, [Diagnostic(first.span, _NO_TYPES.format(self.version.title))])
        node.flags |= k.DECLARES_ARG * (self.version == LUA51 and children[-1].kind == "...")
        return node

    def _vararg_name(self) -> tuple[Node, ...]:
        is_name = self.token.kind == k.IDENTIFIER
        if not is_name or (self.version < LUA55 and self.peek().kind != ")"):
            return ()
        span, binding = self.span, Node(k.BINDING, (self.bump(),))
        if self.version < LUA55:
            self.refuse(
                binding, [Diagnostic(span, self.version.lacks("A name after `...`", LUA55))]
            )
        return (binding,)

    def _type(self) -> tuple[Node, ...]:
        """type: ':' Name"""
        kind = self.token.kind
        if kind == ":" and (self._has_types or self.peek().kind == k.IDENTIFIER):
            colon = self.bump()
        elif not self._has_types or self.token.indent != MID_LINE:
            return ()
        elif self.token.text in TYPES and self.peek().kind not in (".", ":"):
            colon = self.missing(":")
        elif kind in ("::", ";") and self.peek().text in TYPES:
            self.wrong_token("A type follows a `:`", ":")
            colon = self.bump()
        else:
            return ()
        # The first word of the body is not taken for a result's type that is still to be written.
        is_there = self.token.indent == MID_LINE or self.token.text.isupper()
        node = Node(k.TYPE, (colon, self.name() if is_there else self.missing(k.IDENTIFIER)))
        node.flags |= k.HAS_TYPE
        return (node,)

    def _suffixes(self, node: Node) -> Node:
        """suffix: '.' Name | '[' expression ']' | [':' Name] arguments"""
        while (kind := self.token.kind) in _SUFFIX_STARTS and not self._at_chain_end():
            if kind == ".":
                node = Node(k.MEMBER, (node, self.bump(), self._key()))
            elif kind == "[":
                opener, end = self.open()
                node = Node(k.INDEX, (node, opener, self.expression(), self.close(opener, end)))
            else:
                if kind == ":":
                    node = Node(k.METHOD, (node, self.bump(), self._key()))
                node = Node(k.CALL, (node, self._arguments()))
        return node

    def _at_chain_end(self) -> bool:
        """No entry starts with `:name` or `.name`, so such a line needs no indentation."""
        if not self.at_new_entry():
            return False
        if self.token.kind not in (".", ":"):
            return True
        # Reuse allows for this look past the next token: it spares three tokens before an edit.
        return self.peek().kind != k.IDENTIFIER or self.peek().indent != MID_LINE

    def _key(self) -> Token:
        """A half-typed `t.` must not take the next entry's first word."""
        return self.missing(k.IDENTIFIER) if self.at_new_entry() else self.name()

    def _bare_receiver(self, literal: Node) -> Node:
        """`"x":upper()`, which Lua does not allow."""
        span = self.previous_span
        message = "To call a method on a literal, put the literal in parentheses"
        self.error(Diagnostic(span, message, fixes=(Fix.parenthesize(span),)))
        literal.flags |= BROKEN
        return self._suffixes(literal)

    def _arguments(self) -> Node:
        """arguments: '(' [expressions] ')' | table | String"""
        kind = None if self.at_new_entry() else self.token.kind
        if kind == k.STRING:
            return Node(k.ARGUMENTS, (Node(k.LITERAL, (self.bump(),)),))
        if kind == "{":
            return Node(k.ARGUMENTS, (self._table(),))
        if kind != "(":
            message = "A method call needs its arguments, `()`; to read a field, use `.`"
            self.error(Diagnostic(self.previous_span, message))
            return Node.broken(k.ARGUMENTS)
        # Lua 5.1 looks past a field's first name for an `=`, and so misses a line break there.
        starts_line = self.token.indent != MID_LINE and self.offset != self._field_head_end
        if starts_line and self.version < LUA52:
            advice = "join the lines, or put `;` before"
            message = f"{self.version.title} cannot tell if this `(` is a call: {advice}"
            self.violation(Diagnostic(self.span, message))
        opener, end = self.open()
        children: list[Element] = [opener]
        while self.token.kind != ")" or children[-1].kind == ",":
            first = self.token
            if first.kind not in EXPRESSION_STARTS and len(children) == 1 and first.indent >= 0:
                break
            children.append(self._argument())
            has_more = self.token.kind == "," or self._runs_on(first, EXPRESSION_STARTS)
            if self.has_left_arguments(first) or not has_more:
                break
            children.append(self.expect(","))
        return Node(k.ARGUMENTS, (*children, self.close(opener, end)))

    def _argument(self) -> Node:
        if self.token.kind != ")":
            return self.expression()
        comma = self.previous_span
        fix = Fix.replace(comma, "", "Remove this `,`")
        self.error(Diagnostic(comma, "Arguments cannot end with a `,`", fixes=(fix,)))
        return Node.broken(k.ERROR)

    def _runs_on(self, first: Token, starts: frozenset[str]) -> bool:
        return self.token.kind in starts and self.lacks_comma(first)

    def _table(self) -> Node:
        """table: '{' {field} '}'"""
        opener, end = self.open()
        fields = self.items(k.TABLE, self._field, _lacks_separator)
        return Node(k.TABLE, (opener, *fields, self.close(opener, end)))

    def _field(self) -> Node | None:
        """field: ['[' expression ']' '=' | Name '='] expression [',' | ';']"""
        first = self.token
        children: tuple[Element, ...]
        if first.kind == k.IDENTIFIER and self.peek().kind == "=":
            kind, children = k.NAMED_FIELD, (self.bump(), self.bump(), self.item_expression())
        elif first.kind == "[":
            opener, end = self.open()
            key = (opener, self.item_expression(), self.close(opener, end))
            kind, children = k.KEYED_FIELD, (*key, self.expect("="), self.item_expression())
        elif first.kind in LITERALS and self._is_foreign_key():
            kind, children = k.POSITIONAL_FIELD, (self._foreign_field(),)
        elif first.kind in EXPRESSION_STARTS:
            self._field_head_end = self.offset + first.width
            kind, children = k.POSITIONAL_FIELD, (self.item_expression(),)
        elif first.kind == ",":
            self.error(messages.unexpected(first, self.span.start))
            kind, children = k.POSITIONAL_FIELD, (Node.broken(k.ERROR),)
        elif first.text.isalpha() and self.peek().kind == "=":
            kind, children = k.POSITIONAL_FIELD, (self._foreign_field(),)
        else:
            return None
        if self.token.kind in (",", ";"):
            return Node(kind, (*children, self.bump()))
        if self._runs_on(first, _FIELD_STARTS):
            return Node(kind, (*children, self.expect(",")))
        return Node(kind, children)

    def _is_foreign_key(self) -> bool:
        following = self.peek()
        if following.kind != ":":
            return following.kind == "="
        after = self.offset + self.token.width + following.width
        return not _METHOD_CALL.match(self.text, after)

    def _foreign_field(self) -> Node:
        """A key as JSON or Python would have it, or a keyword as a key."""
        start = self.span.start
        key, separator = self.bump(), self.bump()
        span = Span(start, self.offset)
        proper = f"[{key.text}] =" if key.kind in (k.STRING, k.NUMBER) else f'["{key.text}"] ='
        fix = Fix.replace(span, proper)
        self.error(Diagnostic(span, "A key that is not a name is written `[key] =`", fixes=(fix,)))
        return Node.broken(k.ERROR, (key, separator, self.expression()))


def _lacks_separator(field: Element) -> bool:
    return ast.last_child(field).kind not in (",", ";")
