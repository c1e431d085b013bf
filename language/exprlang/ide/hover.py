"""What to say about the smallest expression under the pointer."""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.ide import dialect_differences, grouping
from exprlang.ide.analysis import Analysis
from exprlang.ide.expression_value import ExpressionValue, value_of
from exprlang.ide.markup import RULE, Markup
from exprlang.ide.tokens import token_under
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Interruption, Limit
from exprlang.runtime.value import CUT, Value, join_texts
from exprlang.semantics.symbols import Symbol, SymbolKind
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL, IDENTIFIER, LITERAL, UNARY
from exprlang.syntax.text import Span, abbreviate, apply_edits

_SOURCE_WIDTH = 72


class Hover(NamedTuple):
    span: Span
    contents: Markup


def hover(analysis: Analysis, offset: int) -> Hover | None:
    token = token_under(analysis, offset)
    subject = _subject(analysis, token) if token else None
    if token is None or subject is None:
        return None
    symbol = analysis.semantics.symbol_at(token) if token.kind == IDENTIFIER else None
    about = [*_about_symbol(analysis, symbol), *_about_operator(analysis, token, subject)]
    if about and symbol and analysis.language.is_library(symbol):
        return Hover(subject.span, Markup.paragraphs(*about))
    found = value_of(analysis, subject)
    if about and symbol and subject.kind != CALL and _says_nothing_more(symbol, found):
        return Hover(subject.span, Markup.paragraphs(*about))
    parts = [*_about_value(analysis, subject, found), *([RULE, *about] if about else [])]
    return Hover(subject.span, Markup.paragraphs(*parts))


def _subject(analysis: Analysis, token: Cursor) -> Cursor | None:
    """On a function's name, the call."""
    language, holder = analysis.language, token.parent
    if token.kind == IDENTIFIER and holder:
        if call := ast.Call.callee.owner(holder):
            return call.syntax
        if holder.kind in language.binding_kinds:
            return holder
    for node in token.ancestors():
        if node.kind in language.expression_kinds:
            return node
        if node.kind in language.statement_kinds:
            break
    return None


def _says_nothing_more(symbol: Symbol, found: ExpressionValue) -> bool:
    """Whether a value would add nothing to the name's signature."""
    values = found.last.values
    is_library = symbol.kind is SymbolKind.BUILTIN and any(v.literal is None for v in values)
    return is_library or not values or values[0].type == "function"


def _about_value(analysis: Analysis, subject: Cursor, found: ExpressionValue) -> Iterator[Markup]:
    outcome = found.last
    lines = [_on_one_line(analysis.text[subject.start : subject.end][: 4 * _SOURCE_WIDTH])]
    if outcome.values:
        first, *others = outcome.values
        lines.append(f"= {join_texts(outcome.values) if others else first.layout or first.text}")
    is_echo = subject.kind == LITERAL and lines[-1] == f"= {lines[0]}"
    yield Markup.code_block("\n".join(lines[is_echo:]), analysis.language.highlighting)
    if outcome.stop:
        yield Markup.message(_why_none(outcome.stop))
    else:
        yield Markup.message(_types_of(outcome.values))
    if found.runs > 1:
        yield _about_repeats(found)
    yield from map(Markup.message, outcome.notes if outcome.values else ())
    yield from _about_entry(analysis, subject, outcome)
    for titles, other in dialect_differences.differences(analysis, subject, outcome):
        result = Markup.inline_code(abbreviate(join_texts(other.values), _SOURCE_WIDTH))
        yield Markup.line(f"In {titles}: ", _why_none(other.stop) if other.stop else result)


def _about_entry(analysis: Analysis, subject: Cursor, outcome: Outcome) -> Iterator[Markup]:
    entry = ast.entry_of(subject)
    if entry and entry.span == subject.span:
        for message, code in analysis.language.remarks(entry, outcome):
            shown = abbreviate(code, 4 * _SOURCE_WIDTH)
            yield Markup.line(message, Markup.inline_code(shown) if code else "")


def _on_one_line(source: str) -> str:
    first, *others = source.splitlines() or [""]
    return abbreviate(" ".join([first, *map(str.strip, others)]), _SOURCE_WIDTH)


def _why_none(stop: Interruption) -> str:
    if isinstance(stop, Failure):
        return f"Fails: {abbreviate(stop.message, 500)}"
    return f"{stop.message}." if isinstance(stop, Limit) else f"No value: {stop.message}."


def _types_of(values: tuple[Value, ...]) -> str:
    if len(values) == 1:
        return " · ".join([values[0].type, *values[0].details])
    return ", ".join(value.type for value in values[:20]) or "It gives no value."


def _about_repeats(found: ExpressionValue) -> Markup:
    shown = [abbreviate(join_texts(values)) or "nothing" for values in found.first]
    if found.runs > len(shown):
        shown += [CUT] * (found.runs > len(shown) + 1)
        shown.append(abbreviate(join_texts(found.last.values)) or "nothing")
    separator = "; " if any(len(values) > 1 for values in found.first) else ", "
    return Markup.line(f"Ran {found.runs:,} times: ", Markup.inline_code(separator.join(shown)))


def _about_symbol(analysis: Analysis, symbol: Symbol | None) -> Iterator[Markup]:
    if symbol and (signature := symbol.signature):
        yield Markup.code_block(signature.label, analysis.language.highlighting)
        yield summary_of(symbol)


def summary_of(symbol: Symbol) -> Markup:
    summary = symbol.signature.summary if symbol.signature else ""
    return Markup.trusted(summary) if symbol.kind is SymbolKind.BUILTIN else Markup.prose(summary)


def _about_operator(analysis: Analysis, token: Cursor, subject: Cursor) -> Iterator[Markup]:
    language = analysis.language
    if subject.kind not in language.operator_kinds:
        return
    table = language.grammar.operators
    is_infix = subject.kind != UNARY and token.kind in table.infix
    if operator := (table.infix if is_infix else table.prefix).get(token.kind):
        yield Markup.line(Markup.inline_code(token.text), " ", Markup.trusted(operator.summary))
    whole = grouping.whole_operation(language, subject)
    if edits := grouping.implied_parentheses(language, whole):
        local = [edit._replace(span=edit.span.shifted(-whole.start)) for edit in edits]
        grouped = " ".join(map(str.strip, apply_edits(whole.text, local).splitlines()))
        yield Markup.line("Groups as ", Markup.inline_code(grouped))
