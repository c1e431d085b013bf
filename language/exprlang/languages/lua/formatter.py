"""How Lua is laid out."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from exprlang.languages.lua.syntax import kinds
from exprlang.layout.builder import first_token
from exprlang.layout.document import Shape, When
from exprlang.layout.formatter import Formatter
from exprlang.syntax.kinds import (
    ARGUMENTS,
    BINARY,
    CALL,
    ENTRY,
    INDEX,
    MEMBER,
    NAME,
    PARENTHESIZED,
    UNARY,
)
from exprlang.syntax.lines import indent_width
from exprlang.syntax.tree import Element

_SUFFIXED = (CALL, INDEX, MEMBER, kinds.METHOD)
_LOOPS = (kinds.WHILE, kinds.NUMERIC_FOR, kinds.GENERIC_FOR, kinds.REPEAT)
_COMPOUND = {*_LOOPS, kinds.IF, kinds.DO, kinds.FUNCTION_STATEMENT, kinds.LOCAL_FUNCTION}
_SHORT_RECEIVER = 4  # a name like `self` looks lost on a line of its own


class LuaFormatter(Formatter):
    logical_operators = frozenset({"and", "or"})
    separators = frozenset({",", ";"})
    block_kind = kinds.BLOCK

    # Statements

    def top_level(self, entries: Sequence[Element]) -> None:
        if entries and entries[0].kind == kinds.BLOCK:
            self._statements(entries[0].children, When.ALWAYS, depth=0)
        else:
            super().top_level(entries)

    def _entry(self, node: Element) -> None:
        """An unindented line would start another entry, so later statements are indented."""
        first, *others = node.children
        self.add(first)
        for part in others:
            self.out.open()
            if part.kind == kinds.EMPTY:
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
            is_empty = statement.kind == kinds.EMPTY
            stays = bool(index) and (is_empty or is_after_lead)
            stays = stays and not self.out.starts_line(statement)
            if not stays:
                self.out.line(" ", when, depth=depth)
            is_after_lead = is_empty and not stays
            self.add(statement)

    def _block(self, block: Element, closer: Element) -> None:
        """A block stays on its line if it was written so, is one plain statement, and fits."""
        statements = [child for child in block.children if child.kind != kinds.EMPTY]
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
        self.out.open(Shape.BODY if node.kind == kinds.FUNCTION else Shape.PLAIN)
        children = node.children
        start = 0
        for index, child in enumerate(children):
            if child.kind == kinds.BLOCK:
                self._head(children[start:index])
                self._block(child, children[index + 1])
                start = index + 1
        self.add(children[start])
        self.out.close()
        if node.kind == kinds.REPEAT:
            self.value(children[-1])

    def _head(self, parts: Sequence[Element]) -> None:
        if parts[0].kind in ("if", "elseif", "while"):
            self.enclosed(parts[0], parts[1], parts[2], " ")
        elif parts[-1].kind == kinds.PARAMETERS:
            self.spaced(parts[:-1])
            self.add(parts[-1])
        elif parts[0].kind == "for":
            self.spaced(parts[:-1])
            self._keyword_after(parts[-1])
        else:
            self.spaced(parts)

    def _keyword_after(self, keyword: Element) -> None:
        if self.has_comment_line(keyword):
            self.out.closing_line(" ")
        else:
            self.out.space()
        self.add(keyword)

    def _assignment(self, node: Element) -> None:
        """With `local` too."""
        children = node.children
        has_values = len(children) > 2 and children[-2].kind == "="
        targets = children[:-2] if has_values else children
        if node.kind == kinds.LOCAL:
            self.add(targets[0])
            self.out.space()
        self._values(targets[1:] if node.kind == kinds.LOCAL else targets[0].children, When.FILL)
        if not has_values:
            return
        self.out.space()
        self.add(children[-2])
        values = children[-1].children
        if len(values) == 1:
            self.value(values[0])
            return
        self.out.open(Shape.HUGGING)
        self.out.line()
        self._values(values, When.FILL, depth=0)
        self.out.close()

    def _values(self, parts: Sequence[Element], when: When = When.GROUP, depth: int = 1) -> None:
        if len(parts) == 1:
            self.add(parts[0])
            return
        self.out.open(Shape.HUGGING, indents=bool(depth) and self.is_chain(parts[0]))
        for part in parts:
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
        name, *attribute = node.children
        self.add(name)
        if attribute:
            self.out.space()
            self.tight(attribute)

    # Expressions

    def _suffixed(self, node: Element) -> None:
        """A name with its suffixes. Two or more method calls may go on a line each."""
        suffixes = []
        while node.kind in _SUFFIXED:
            suffixes.append(node)
            node = node.children[0]
        suffixes.reverse()
        links = self._links(node, suffixes)
        if links:
            self.out.open(Shape.HUGGING)
        self.add(node)
        for suffix in suffixes:
            if suffix in links:
                self.out.line("", links[suffix])
            (self._key if suffix.kind == INDEX else self.tight)(suffix.children[1:])
        if links:
            self.out.close()

    def _links(self, receiver: Element, suffixes: Sequence[Element]) -> dict[Element, When]:
        """The suffixes before which a line may break."""
        links: dict[Element, When] = {}
        for index, suffix in enumerate(suffixes[:-1]):
            is_after_call = bool(index) and suffixes[index - 1].kind == CALL
            if suffix.kind == kinds.METHOD or (suffix.kind == MEMBER and is_after_call):
                links[suffix] = When.KEPT if links or is_after_call else When.FILL
        if len(links) == 1:
            links.clear()
        if receiver.kind == NAME and receiver.width - receiver.lead <= _SHORT_RECEIVER:
            links.pop(suffixes[0], None)
        for suffix in suffixes:
            if suffix.kind != CALL and self.has_comment_line(suffix.children[1]):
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
            self.add(node.children[0])
        else:
            self.arguments(node)

    def _table(self, node: Element) -> None:
        opener, *fields, closer = node.children
        self.collection(opener, self.fields(fields), closer, " ")

    def item(self, parts: Sequence[Element]) -> None:
        if len(parts) == 1:
            self.add(parts[0])
            return
        if len(parts) == 3:
            self.add(parts[0])
        else:
            self._key(parts[:3])
        self.out.space()
        self.add(parts[-2])
        self.value(parts[-1])

    RULES: ClassVar[Mapping[str, Callable[[Any, Element], None]]] = {
        **dict.fromkeys((*_COMPOUND, kinds.FUNCTION), _compound),
        **dict.fromkeys(_SUFFIXED, _suffixed),
        **dict.fromkeys((kinds.LOCAL, kinds.ASSIGNMENT), _assignment),
        **dict.fromkeys((kinds.RETURN, kinds.GOTO), _spaced),
        ENTRY: _entry,
        kinds.BINDING: _binding,
        kinds.EXPRESSIONS: _expressions,
        kinds.PARAMETERS: Formatter.arguments,
        kinds.TABLE: _table,
        ARGUMENTS: _arguments,
        BINARY: Formatter.chain,
        PARENTHESIZED: Formatter.parenthesized,
        UNARY: Formatter.unary,
    }
