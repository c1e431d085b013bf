"""Forms that read well, and that the runtime's scanner refuses or gets wrong."""

from collections.abc import Iterator

from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.literals import quote, unescape
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import Element, Token

_WAY_AROUND = "assign the string to a variable first"


def check_brackets(node: Cursor, hazards: int) -> Iterator[Diagnostic]:
    """What is inside the brackets of `node`, and has one of the flags that they are upset by."""
    for found in node.walk(hazards & ~k.TABLE_COMMA) if hazards & ~k.TABLE_COMMA else ():
        if found.kind == k.STRING:
            yield _mishandled_string(found, found.element.flags & hazards)
    pending = [node] if hazards & k.TABLE_COMMA else []
    while pending:
        found = pending.pop()
        if found.kind == k.TABLE:
            message = "LuaXP splits arguments at this table's commas; put it in parentheses"
            yield Diagnostic(found.span, message, fixes=_parenthesize(found))
        else:
            pending += found.flagged(k.TABLE_COMMA)


def _mishandled_string(string: Cursor, hazard: int) -> Diagnostic:
    if hazard != k.FRAGILE_ESCAPE:
        is_square = hazard == k.UNPAIRED_BRACKETS
        what, around = ("brackets", "[ ]") if is_square else ("parentheses", "( )")
        message = f"LuaXP counts this string's unpaired {what} as part of the `{around}` around it"
        return Diagnostic(string.span, f"{message}; {_WAY_AROUND}")
    message = "LuaXP decodes a string's escapes again for each call around it"
    text = unescape(string.text)
    if "\\" in text or ('"' in text and "'" in text):
        return Diagnostic(string.span, f"{message}; {_WAY_AROUND}")
    fix = Fix.replace(string.span, quote(text), "Use the other quotes")
    return Diagnostic(string.span, f"{message}; use the other quotes", fixes=(fix,))


def check_table(table: ast.Table) -> Iterator[Diagnostic]:
    for value in (field.value for field in table.fields):
        if not _is_operand(value.element):
            message = "A table's value can be only one operand; put this in parentheses"
            yield Diagnostic(value.span, message, fixes=_parenthesize(value))
    if gaps := table.spaced_delimiters:
        yield _stray_space(gaps)


def _is_operand(value: Element) -> bool:
    if value.kind == k.INDEX:
        value = ast.Index.receiver.of(value)
    return value.kind not in (k.BINARY, k.MEMBER, k.QUOTED_MEMBER)


def _stray_space(delimiters: list[Cursor]) -> Diagnostic:
    edits = []
    for delimiter in delimiters:
        assert isinstance(delimiter.element, Token)
        trivia, gap = delimiter.element.trivia, Span(delimiter.offset, delimiter.end)
        if trivia.strip(" \t"):  # line breaks and comments stay
            moved = f",{trivia}}}" if delimiter.kind == "}" else delimiter.kind + trivia
            edits.append(TextEdit(gap, moved))
        else:
            edits.append(TextEdit(gap, delimiter.kind))
    first = delimiters[0]
    message = f"In a table, LuaXP allows no white space between a key or value and `{first.kind}`"
    fix = Fix("Close up the table's delimiters", tuple(edits))
    return Diagnostic(first.span, message, fixes=(fix,))


def _parenthesize(node: Cursor) -> tuple[Fix, ...]:
    return () if node.element.flags & k.UNPAIRED_PARENTHESES else (Fix.parenthesize(node.span),)


def misplaced_subscript(index: ast.Index) -> Diagnostic:
    """`a[1][2]`, `f()[1]` or `["x"][1]`."""
    base, key, span = index.receiver, index.key, Span(index.opener.start, index.syntax.end)
    message = "Only a bare name takes a subscript, and only one"
    if key.kind == k.LITERAL and ast.Literal(key).token.kind == k.STRING:
        fix = Fix("Insert `.`", (TextEdit.insert(span.start, "."),))
        return Diagnostic(span, f"{message}; put a `.` before it", fixes=(fix,))
    fixes: tuple[Fix, ...] = ()
    if key.text == "1" and not base.element.flags:
        edits = (TextEdit.insert(base.start, "first("), TextEdit(Span(base.end, span.end), ")"))
        fixes = (Fix("Use `first`", edits),)
    return Diagnostic(span, f"{message}; assign what is before it to a variable", fixes=fixes)
