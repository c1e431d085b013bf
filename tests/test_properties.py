"""Properties of all four kinds of file, on generated programs with random damage."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang import registry
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.hover import hover
from exprlang.ide.values import history_of
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import Span, TextEdit
from tests import invariants
from tests.formatting.programs import program
from tests.support import CONTEXT, snippet

each_file = pytest.mark.parametrize("file", [".lua", ".luaexpr", ".luaxp", ".le"])
SEEDS = st.integers(0, 1 << 32).map(random.Random)
PIECES = [
    *"()[]{}\"',;=.:-+#\\/* \n\r1a",
    "",
    "",
    "",
    "end",
    " function ",
    "\nlocal a\n",
    "--[[",
    "“",
]


def generated(file, chance):
    dialect = chance.choice(list(registry.by_suffix(file).dialects.values()))
    return snippet(program(file, chance, 4), file, dialect, chance.choice([None, CONTEXT])).analysis


def random_edit(text, chance):
    start = chance.randint(0, len(text))
    end = min(start + chance.choice([0, 0, 1, 1, 3, 12]), len(text))
    return TextEdit(Span(start, end), chance.choice(PIECES))


@each_file
@given(st.text(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=20).map("".join))
def test_any_text_is_parsed_evaluated_and_formatted(file, text):
    analysis = invariants.afresh(snippet("", file).analysis, text)
    invariants.check_parsing(analysis)
    invariants.check_evaluation(analysis)
    invariants.check_formatting(analysis, 40)


@each_file
@settings(max_examples=25)
@given(SEEDS)
def test_edits_give_what_a_fresh_open_gives(file, chance):
    analysis = generated(file, chance)
    for _ in range(4):
        diagnostics(analysis)
        edit = random_edit(analysis.text, chance)
        undo = TextEdit(
            Span(edit.span.start, edit.span.end + edit.growth), edit.span.of(analysis.text)
        )
        for step in (edit, undo)[: chance.randint(1, 2)]:
            analysis = analysis.edited(step)
            fresh = invariants.afresh(analysis)
            assert invariants.shape_of(analysis) == invariants.shape_of(fresh)
            assert diagnostics(analysis) == diagnostics(fresh)
            offset = chance.randint(0, len(analysis.text))
            assert hover(analysis, offset) == hover(fresh, offset)


@each_file
@settings(max_examples=40)
@given(SEEDS)
def test_every_feature_works_in_broken_code(file, chance):
    analysis = generated(file, chance)
    edit = random_edit(analysis.text, chance)
    analysis = analysis.edited(edit)
    for offset in (edit.span.start, chance.randint(0, len(analysis.text))):
        invariants.check_features(analysis, offset)


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp", ".le"])
@settings(max_examples=30)
@given(SEEDS)
def test_a_folded_value_is_the_one_that_the_run_gives(file, chance):
    analysis = generated(file, chance)
    analysis.sheet.results()
    for node in analysis.root.walk():
        if node.kind in analysis.language.expression_kinds and analysis.sheet.trace(node):
            folded, history = analysis.fold(node), history_of(analysis, node)
            if folded.status != "unknown":
                assert all(values == folded.values for values in history.first), node.text


@given(SEEDS)
def test_an_edited_line_index_equals_a_fresh_one(chance):
    lines = LineIndex("".join(chance.choices("a\r\n\f\u2028", k=12)))
    for _ in range(6):
        lines = lines.edited(random_edit(lines.text, chance))
        fresh = LineIndex(lines.text)
        assert [*map(lines.span_of, range(len(lines)))] == [*map(fresh.span_of, range(len(fresh)))]
