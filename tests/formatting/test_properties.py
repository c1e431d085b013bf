"""Generated programs keep their tokens, comments and value, and settle in one pass."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.ide.evaluation import evaluate
from exprlang.ide.formatting import format_range
from exprlang.layout import Style
from exprlang.syntax.lines import LINE_END
from exprlang.syntax.text import Span, apply_edits
from tests.counting import seen, sees_at_least
from tests.formatting.check import formatted
from tests.formatting.programs import RECIPES, program
from tests.support import snippet

RANDOMS = st.randoms(use_true_random=True)
WIDTHS = st.sampled_from([10, 30, 60, 100])


def words(text, file):
    """The tokens and comments in order, without trailing separators."""
    analysis = snippet(text, file).analysis
    assert not analysis.parse.errors
    tokens = [cursor.element for cursor in analysis.root.tokens()]
    separators = analysis.language.formatter().separators
    found = []
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        comments = analysis.language.grammar.lexicon.comments(token.trivia)
        found += [comment.of(token.trivia) for comment in comments]
        if token.text not in separators or following.text not in (")", "]", "}"):
            found.append(token.text)
    return found


def result(text, file):
    # A program is run as the one entry of a worksheet.
    if file == ".lua":
        text, file = f"(function() {text}\nend)()", ".luaexpr"
    analysis = snippet(text, file).analysis
    outcome = evaluate(analysis)
    values = [value.text for value in outcome.values]
    seen["values"] += bool(values)
    return len(analysis.root.nodes), type(outcome.stop), values, outcome.output


def check_same_program(text, after, file):
    assert words(after, file) == words(text, file)
    assert result(after, file) == result(text, file)
    seen["reformatted"] += after != text


@pytest.mark.parametrize("file", RECIPES)
@sees_at_least(reformatted=50, values=50)
@settings(max_examples=60)
@given(random=RANDOMS, width=WIDTHS)
def test_same_tokens_same_value_and_stable(file, random, width):
    text = program(file, random)
    after = formatted(text, file, line_width=width)
    check_same_program(text, after, file)
    assert set(LINE_END.findall(after)) == set(LINE_END.findall(text))


@pytest.mark.parametrize("file", RECIPES)
@sees_at_least(reformatted=10, values=15)
@settings(max_examples=20)
@given(random=RANDOMS, width=WIDTHS)
def test_any_range_keeps_the_program(file, random, width):
    text = program(file, random)
    analysis = snippet(text, file).analysis
    first, last = sorted(random.randrange(len(analysis.lines)) for _ in range(2))
    span = Span(analysis.lines.span_of(first).start, analysis.lines.span_of(last).end)
    after = apply_edits(text, format_range(analysis, span, Style(width)))
    check_same_program(text, after, file)
