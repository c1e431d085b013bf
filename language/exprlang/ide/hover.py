"""What to say about the smallest expression under the pointer."""

from collections.abc import Iterator
from typing import NamedTuple

from exprlang.ide import dialect_differences, grouping, lending
from exprlang.ide.analysis import Analysis
from exprlang.ide.documentation import documentation_of
from exprlang.ide.expression_value import Basis, ExpressionValue, value_of
from exprlang.ide.markup import RULE, Markup
from exprlang.ide.tokens import token_under
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Interruption, Limit, Unknown
from exprlang.runtime.value import CUT, Value, join_texts
from exprlang.semantics.symbols import Description, SymbolKind
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import CALL, IDENTIFIER, LITERAL, STRING, UNARY
from exprlang.syntax.text import Span, abbreviate, apply_edits

_SOURCE_WIDTH = 72


class Hover(NamedTuple):
    span: Span
    contents: Markup


def hover(analysis: Analysis, offset: int, caret: int | None = None) -> Hover | None:
    """A name's has its declaration, its value and its documentation. `caret` picks an example."""
    token = token_under(analysis, offset)
    if token and token.kind == STRING and (modules := _about_module(analysis, token)):
        return modules
    subject = _subject(analysis, token) if token else None
    named = analysis.semantics.describe(token) if token and token.kind == IDENTIFIER else None
    if token is None or not (subject or (named and named.header)):
        return None
    about = [*_about_name(analysis, named), *_about_operator(analysis, token, subject or token)]
    rule = [RULE] * any(part.plain for part in about)
    opening = _opening(analysis, subject, named if named and named.header else None, caret)
    return Hover((subject or token).span, Markup.paragraphs(*opening, *rule, *about))


def _opening(
    analysis: Analysis, subject: Cursor | None, named: Description | None, caret: int | None
) -> list[Markup]:
    """The declaration and the value, as far as there are any."""
    if named is None:
        assert subject
        return list(_about_value(analysis, subject, value_of(analysis, subject, caret)))
    declaration = Markup.code_block(named.header, analysis.language.highlighting)
    if subject is None or analysis.language.is_library(named.symbol):
        return [declaration]
    found = value_of(analysis, subject, caret)
    if subject.kind != CALL:
        is_enough = _is_enough(named, found)
        return (
            [declaration]
            if is_enough
            else list(_about_value(analysis, subject, found, named.header))
        )
    is_provided = named.symbol.kind in (SymbolKind.BUILTIN, SymbolKind.HOST)
    is_run = analysis.language.is_worksheet or found.basis
    is_unrun = isinstance(found.last.stop, Unknown) and not is_run
    if is_unrun and named.symbol.signature and not is_provided:
        return [
            declaration,
            Markup.message("No value: it takes an example or Evaluate Selection to run this."),
        ]
    return [declaration, *_about_value(analysis, subject, found)]


def _about_module(analysis: Analysis, string: Cursor) -> Hover | None:
    is_required = analysis.semantics.module_names(string) is not None
    for place in (analysis.semantics.definitions(string) if is_required else None) or ():
        name = analysis.location(place).file.name
        return Hover(string.span, Markup.line("The module ", Markup.inline_code(name), "."))
    return None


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


def _is_enough(named: Description, found: ExpressionValue) -> bool:
    """Whether a value, or the reason why there is none, would add nothing to the declaration."""
    symbol, values = named.symbol, found.last.values
    if not (symbol.signature or named.is_module):
        return False
    is_library = symbol.kind is SymbolKind.BUILTIN and any(v.literal is None for v in values)
    return is_library or not values or values[0].type == "function"


def _source_of(analysis: Analysis, subject: Cursor) -> str:
    return _on_one_line(analysis.text[subject.start : subject.end][: 4 * _SOURCE_WIDTH])


def _about_value(
    analysis: Analysis, subject: Cursor, found: ExpressionValue, title: str = ""
) -> Iterator[Markup]:
    outcome, lines = found.last, [title or _source_of(analysis, subject)]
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
    if found.basis:
        yield _about_basis(analysis, found.basis)
    yield from map(Markup.message, outcome.notes if outcome.values else ())
    yield from _about_entry(analysis, subject, outcome)
    if found.basis:
        return
    for titles, other in dialect_differences.differences(analysis, subject, outcome):
        result = Markup.inline_code(abbreviate(join_texts(other.values), _SOURCE_WIDTH))
        yield Markup.line(f"In {titles}: ", _why_none(other.stop) if other.stop else result)


def _about_basis(analysis: Analysis, basis: Basis) -> Markup:
    if basis.example is None:
        return Markup.message("With this file as freshly loaded.")
    code = Markup.inline_code(abbreviate(basis.example.text, _SOURCE_WIDTH))
    others = f", the nearest of {basis.among} that run this" * (basis.among > 1)
    return Markup.line(f"In {lending.title_of(analysis, basis.example)}, ", code, f"{others}.")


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


def _about_name(analysis: Analysis, named: Description | None) -> Iterator[Markup]:
    if named:
        yield documentation_of(named.symbol, analysis.language)
        yield Markup.message(named.remark)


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
