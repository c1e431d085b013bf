"""The grammar of `.luaexpr` worksheets: entries, each of statements or a list of expressions."""

from exprlang.languages.lua.syntax import ast, legality, limits
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.parser.expressions import EXPRESSION_STARTS
from exprlang.languages.lua.syntax.parser.statements import ProgramParser
from exprlang.syntax import messages
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.tree import BROKEN, MID_LINE, Element, Node


class WorksheetParser(ProgramParser):
    _entry_start = 0

    def root(self) -> Node:
        """worksheet: {entry}"""
        entries = self.items(k.ROOT, self._entry)
        return self.with_names_checked(Node(k.ROOT, (*entries, self.bump())))

    def _entry(self) -> Node | None:
        """entry: (statement | expressions) ..., up to the next unindented line"""
        if self.token.kind == k.END_OF_FILE:
            return None
        self._entry_start = start = self.offset
        parts = [self._part()]
        while self.token.kind != k.END_OF_FILE and not self.at_new_entry():
            before, gap, at = parts[-1], self._describe_gap(), self.span
            starts_line = self.enclosed and self.token.indent != MID_LINE
            parts.append(self._part())
            # Statements may run on, as Lua's do. Other expressions must stand apart.
            is_closed = ast.last_child(before).kind in (";", "end")
            is_apart = is_closed or parts[-1].kind in (k.EMPTY, k.ERROR)
            if not (is_apart or starts_line) and (_is_bare(before) or _is_bare(parts[-1])):
                self.error(Diagnostic(at, f"Missing an operator, `,` or `;` between {gap}"))
        entry = Node(k.ENTRY, tuple(parts))
        self.refuse(entry, legality.check_chunk(Cursor(entry, start), self.version))
        if not entry.flags & BROKEN:
            self.refuse(entry, limits.check_entry(Cursor(entry, start), self.version))
        return entry

    def operand(self) -> Node:
        """A half-typed `x =` must not take the next entry's definition for its value."""
        if self.offset > self._entry_start and (self.at_assigning_entry() or self._at_function()):
            return self.missing_expression()
        return super().operand()

    def _at_function(self) -> bool:
        """Whether a new entry starts here, with a function statement."""
        is_keyword = self.token.kind == "function" and self.at_new_entry()
        return is_keyword and self.peek().kind == k.IDENTIFIER

    def _part(self) -> Node:
        if not self._at_expression():
            return self.statement() or self.skip()
        start = self.offset
        first = self.expression()
        if self.token.kind == k.COMPOUND_ASSIGNMENT:
            return self.call_or_assignment(first, start)
        values = self.expressions(first)
        is_assignment = self.token.kind == "=" and not self.at_new_entry()
        return self.assignment(values, start) if is_assignment else values

    def _describe_gap(self) -> str:
        return f"{messages.name_of(self.previous)} and {messages.name_of(self.token)}"

    def _at_expression(self) -> bool:
        if self.token.kind == "function":
            return self.peek().kind == "("
        return self.token.kind in EXPRESSION_STARTS and not self.at_unreserved_keyword()


class FragmentParser(WorksheetParser):
    """For a selection from anywhere: it is all one entry, however it is indented."""

    def root(self) -> Node:
        self.enclosed = 1
        return super().root()


def ends_in_expression(entry: Element) -> bool:
    last = ast.Entry.last.of(entry)
    if last.kind in (k.ASSIGNMENT, k.LOCAL, k.GLOBAL, k.RETURN):
        return bool(ast.values_of(last))
    return last.kind in (k.EXPRESSIONS, k.REPEAT)


def _is_bare(part: Node) -> bool:
    return part.kind == k.EXPRESSIONS and not ast.lone_call(part)
