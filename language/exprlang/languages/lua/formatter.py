"""How Lua is laid out."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.layout.builder import first_token
from exprlang.layout.document import Shape, When
from exprlang.layout.formatter import Formatter
from exprlang.syntax.lines import indent_width
from exprlang.syntax.tree import Element, Node

_COMPOUND = {*k.LOOPS, k.IF, k.DO, k.FUNCTION_STATEMENT, k.LOCAL_FUNCTION}
_SHORT_RECEIVER = 4  # a name like `self` looks lost on a line of its own


class LuaFormatter(Formatter):
    logical_operators = frozenset({"and", "or"})
    separators = frozenset({",", ";"})
    block_kind = k.BLOCK

    # Statements

    def top_level(self, entries: Sequence[Element]) -> None:
        if entries and entries[0].kind == k.BLOCK:
            self._statements(entries[0].children, When.ALWAYS, depth=0)
        else:
            super().top_level(entries)

    def _entry(self, node: Element) -> None:
        """An unindented line would start another entry, so later statements are indented."""
        first, *others = ast.statements_of(node)
        self.add(first)
        for part in others:
            self.out.open()
            if part.kind == k.EMPTY:
                pass
            elif self.out.starts_line(part):
                self.out.line(when=When.ALWAYS)
            else:
                self.out.space()
            self.add(part)
            self.out.close()

    def _statements(self, statements: Sequence[Element], when: When, depth: int = 1) -> None:
        is_after_lead = False  # after the `;` of `;(f)()`
        for index, statement in enumerate(statements):
            is_empty = statement.kind == k.EMPTY
            stays = bool(index) and (is_empty or is_after_lead)
            stays = stays and not self.out.starts_line(statement)
            if not stays:
                self.out.line(" ", when, depth=depth)
            is_after_lead = is_empty and not stays
            self.add(statement)

    def _block(self, block: Element, closer: Element) -> None:
        """A block stays on its line if it was written so, is one plain statement, and fits."""
        statements = [child for child in block.children if child.kind != k.EMPTY]
        is_plain = len(statements) < 2 and all(s.kind not in _COMPOUND for s in statements)
        self._statements(block.children, When.KEPT if is_plain else When.ALWAYS)
        is_about_closer = bool(statements) and self._has_heading(closer)
        self.out.closing_line(" ", When.KEPT, comment_depth=0 if is_about_closer else 1)

    def _has_heading(self, closer: Element) -> bool:
        """Whether the comments before an `else` or `elseif` line up with it."""
        if closer.kind not in ("else", "elseif"):
            return False
        spaces = self.out.gap_before(closer).spaces
        return len({indent_width(s, len(s)) for s in spaces if "\n" in s or "\r" in s}) == 1

    def _compound(self, node: Element) -> None:
        """A function, a loop, an `if` or a `do`: heads, each with its block, and a last part."""
        self.out.open(Shape.BODY if node.kind == k.FUNCTION else Shape.PLAIN)
        for clause in ast.clauses_of(node):
            self._head(clause.head, clause.opener)
            self._block(clause.body, clause.closer)
        self.add(clause.closer)
        self.out.close()
        if node.kind == k.REPEAT:
            self.value(ast.Repeat.condition.of(node))

    def _head(self, head: Sequence[Element], opener: Element) -> None:
        keyword = head[0].kind if head else None
        if keyword in ("if", "elseif", "while"):
            self.enclosed(head[0], head[-1], opener, " ")
            return
        self.spaced(head)
        if keyword == "for" and self.has_comment_line(opener):
            self.out.closing_line(" ")
        elif keyword == "for":
            self.out.space()
        self.add(opener)

    def _assignment(self, node: Element) -> None:
        """With `local` or `global` too."""
        targets, assigned = ast.split_at_equals(node.children)
        if node.kind != k.ASSIGNMENT:
            keyword, *targets = targets
            self.add(keyword)
            self.out.space()
        else:
            targets = ast.Assignment.target_list.of(node).children
        self._values(targets, When.FILL)
        if not assigned:
            return
        equals, listed = assigned
        self.out.space()
        self.add(equals)
        if len(values := ast.expressions_of(listed)) == 1:
            self.value(values[0])
            return
        self.out.open(Shape.HUGGING)
        self.out.line()
        self._values(listed.children, When.FILL, depth=0)
        self.out.close()

    def _values(self, parts: Sequence[Element], when: When = When.GROUP, depth: int = 1) -> None:
        if len(parts) == 1:
            self.add(parts[0])
            return
        self.out.open(Shape.HUGGING, indents=bool(depth) and self.is_chain(parts[0]))
        for index, part in enumerate(parts):
            if index and (part.kind == "<" or (parts[index - 1].kind == ">" and part.kind != ",")):
                self.out.space()  # around an attribute
            self.add(part)
            if part.kind == ",":
                self.out.line(" ", when, depth=depth)
        self.out.hug_last()
        self.out.close()

    def _expressions(self, node: Element) -> None:
        self._values(node.children)

    def _spaced(self, node: Element) -> None:
        self.spaced(node.children)

    def _binding(self, node: Element) -> None:
        self.add(ast.Binding.identifier.of(node))
        if attribute := ast.after_first(node):
            self.out.space()
            self.tight(attribute)

    def _parameters(self, node: Element) -> None:
        enclosed, result_type = ast.split_result_type(node)
        parts: list[Element] = []
        for part in enclosed:
            is_named_vararg = part.kind == k.BINDING and parts[-1].kind == "..."
            parts.append(Node(k.VARARG, (parts.pop(), part)) if is_named_vararg else part)
        self.arguments(Node(node.kind, tuple(parts)))
        for part in result_type:
            self.out.space()
            self.add(part)

    # Expressions

    def _suffixed(self, node: Element) -> None:
        """A name with its suffixes. Two or more method calls may go on a line each."""
        suffixes = []
        while node.kind in ast.Suffixed.kinds:
            suffixes.append(node)
            node = ast.Suffixed.prefix.of(node)
        suffixes.reverse()
        links = self._links(node, suffixes)
        if links:
            self.out.open(Shape.HUGGING)
        self.add(node)
        for suffix in suffixes:
            if suffix in links:
                self.out.line("", links[suffix])
            (self._key if suffix.kind == k.INDEX else self.tight)(ast.after_first(suffix))
        if links:
            self.out.close()

    def _links(self, receiver: Element, suffixes: Sequence[Element]) -> dict[Element, When]:
        """The suffixes before which a line may break."""
        links: dict[Element, When] = {}
        for index, suffix in enumerate(suffixes[:-1]):
            is_after_call = bool(index) and suffixes[index - 1].kind == k.CALL
            if suffix.kind == k.METHOD or (suffix.kind == k.MEMBER and is_after_call):
                links[suffix] = When.KEPT if links or is_after_call else When.FILL
        if len(links) == 1:
            links.clear()
        if receiver.kind == k.NAME and receiver.width - receiver.lead <= _SHORT_RECEIVER:
            links.pop(suffixes[0], None)
        for suffix in suffixes:
            if suffix.kind != k.CALL and self.has_comment_line(ast.Access.opener.of(suffix)):
                links[suffix] = When.KEPT
        return links

    def _key(self, parts: Sequence[Element]) -> None:
        opener, key, closer = parts
        if self.has_comment_line(key, closer):
            self.enclosed(opener, key, closer)
        elif first_token(key).text.startswith("["):
            self.spaced(parts)
        else:
            self.tight(parts)

    def _arguments(self, node: Element) -> None:
        if len(node.children) == 1:
            self.out.space()
            self.tight(node.children)
        else:
            self.arguments(node)

    def _table(self, node: Element) -> None:
        opener, fields, closer = ast.delimited(node)
        self.collection(opener, self.fields(fields), closer, " ")

    def item(self, parts: Sequence[Element]) -> None:
        key, assigned = ast.split_at_equals(parts)
        (self.tight if len(key) == 1 else self._key)(key)
        if assigned:
            equals, value = assigned
            self.out.space()
            self.add(equals)
            self.value(value)

    RULES: ClassVar[Mapping[str, Callable[[Any, Element], None]]] = {
        **dict.fromkeys((*_COMPOUND, k.FUNCTION), _compound),
        **dict.fromkeys(ast.Suffixed.kinds, _suffixed),
        **dict.fromkeys((k.LOCAL, k.GLOBAL, k.ASSIGNMENT), _assignment),
        **dict.fromkeys((k.RETURN, k.GOTO, k.TYPE), _spaced),
        k.ENTRY: _entry,
        k.BINDING: _binding,
        k.EXPRESSIONS: _expressions,
        k.PARAMETERS: _parameters,
        k.TABLE: _table,
        k.ARGUMENTS: _arguments,
        k.BINARY: Formatter.chain,
        k.PARENTHESIZED: Formatter.parenthesized,
        k.UNARY: Formatter.unary,
    }
