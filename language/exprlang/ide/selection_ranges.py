"""The steps of Expand Selection. Each subexpression is one, so that it can be evaluated."""

from collections.abc import Iterator
from itertools import takewhile

from exprlang.ide.analysis import Analysis
from exprlang.ide.tokens import identifier_at, token_under
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import ARGUMENTS, IDENTIFIER, ROOT, STRING
from exprlang.syntax.text import Span

# The protocol nests each step in the next, and a long chain has thousands.
_INNER_STEPS = 80
_OUTER_STEPS = 20


def selection_ranges(analysis: Analysis, offset: int) -> list[Span]:
    """From the smallest to the whole text. Each holds the offset and the one before it."""
    steps: list[Span] = []
    last = Span(offset, offset)
    for span in (*_candidates(analysis, offset), Span(0, len(analysis.text))):
        if span != last and span.covers(last):
            steps.append(last := span)
    del steps[_INNER_STEPS:-_OUTER_STEPS]
    return steps or [last]


def _candidates(analysis: Analysis, offset: int) -> Iterator[Span]:
    token = identifier_at(analysis, offset) or token_under(analysis, offset)
    outer = analysis.root.token_at(token.start if token else offset)
    example = analysis.parse.examples.at(offset)
    if example:
        inner = token or example.entry.token_at(offset)
        for cursor in takewhile(lambda each: each.kind != ROOT, inner.ancestors()):
            yield from _steps_of(analysis, cursor)
    if token is None or example:
        trivia = analysis.text[outer.offset : outer.start]
        comments = analysis.language.grammar.lexicon.comments(trivia)
        yield from (comment.shifted(outer.offset) for comment in comments)
    layers = [outer]
    while layers[-1].kind == STRING and (code := analysis.semantics.embedded(layers[-1])):
        layers.append(code.token_at(token.start if token else offset))
    for innermost in reversed(layers):
        for cursor in innermost.ancestors():
            yield from _steps_of(analysis, cursor)


def _steps_of(analysis: Analysis, cursor: Cursor) -> Iterator[Span]:
    if cursor.kind == ARGUMENTS:
        if arguments := cursor.nodes:
            yield Span(arguments[0].start, arguments[-1].end)
    elif cursor.is_token:
        if cursor.kind == IDENTIFIER:
            yield cursor.span
    elif cursor.kind in analysis.language.expression_kinds or not ast.Call.callee.owner(cursor):
        yield cursor.span
