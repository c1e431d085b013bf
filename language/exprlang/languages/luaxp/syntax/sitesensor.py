"""The syntax that SiteSensor's LuaXP lacks, and what to write there instead."""

from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import Token

# Evaluating one of these twice is not the same as evaluating it once. A loop sets its local.
_UNREPEATABLE = frozenset({*ast.ARRAY_CHANGERS, *ast.LOOPS, "random", "randomseed"})


def coalescing(chain: ast.Binary) -> Diagnostic:
    """`a ?? b ?? c` is `if(a == null, if(b == null, c, b), a)`."""
    links = [chain]
    while ast.infix_of(links[-1].left) == "??":
        links.append(ast.Binary(links[-1].left))
    links.reverse()
    tested = [links[0].left, *(link.right for link in links[:-1])]
    has_comment = any("//" in _trivia(it) for link in links for it in (link.operator, link.right))
    fixes: tuple[Fix, ...] = ()
    if not (chain.syntax.element.flags or has_comment) and all(map(_is_repeatable, tested)):
        openings = "".join(f"if({_as_operand(value)} == null, " for value in tested)
        endings = "".join(f", {value.text})" for value in reversed(tested))
        text = openings + chain.right.text + endings
        fixes = (Fix.replace(chain.syntax.span, text, "Use `if`"),)
    message = "SiteSensor has no `??`; write `if(x == null, default, x)`"
    return Diagnostic(links[0].operator.span, message, fixes=fixes)


def _trivia(node: Cursor) -> str:
    token = node.token_at(node.offset).element
    return token.trivia if isinstance(token, Token) else ""


def _is_repeatable(value: Cursor) -> bool:
    parts = value.walk()
    return not any(it.kind == "=" or ast.callee_of(it.element) in _UNREPEATABLE for it in parts)


def _as_operand(value: Cursor) -> str:
    return f"({value.text})" if value.kind == k.BINARY else value.text


def table_literal(table: ast.Table) -> Diagnostic:
    node, fields = table.syntax, table.fields
    if any(field.key for field in fields):
        message = "SiteSensor has no `{…}`; `list(…)` makes an array, and `map` a table with keys"
        return Diagnostic(node.span, message)
    edits = [
        TextEdit(Span(node.start, node.start + 1), "list("),
        TextEdit(Span(node.end - 1, node.end), ")"),
    ]
    if fields and (last := fields[-1]).value.end < last.syntax.end:  # a trailing comma
        edits.append(TextEdit(Span(last.syntax.end - 1, last.syntax.end), ""))
    may_share = any(field.value.kind not in (k.LITERAL, k.TABLE) for field in fields)
    title = "Use `list`" + ", which copies any table that it is given" * may_share
    fixes = () if node.element.flags & k.FRAGILE_ESCAPE else (Fix(title, tuple(edits)),)
    return Diagnostic(node.span, "SiteSensor has no `{…}`; write `list(…)`", fixes=fixes)
