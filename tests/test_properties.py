"""Properties of all four kinds of file, on generated programs with random damage."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.expression_value import value_of
from exprlang.ide.hover import hover
from exprlang.languages import registry
from exprlang.syntax.lines import LineIndex
from exprlang.syntax.text import Span, TextEdit
from tests import invariants
from tests.counting import seen, sees_at_least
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
@sees_at_least(reformatted=1)
@given(st.text(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=20).map("".join))
def test_any_text_is_parsed_evaluated_and_formatted(file, text):
    analysis = invariants.afresh(snippet("", file).analysis, text)
    invariants.check_parsing(analysis)
    invariants.check_evaluation(analysis)
    invariants.check_formatting(analysis, 40)


@each_file
@sees_at_least(reuses=50, diagnostics=50, hovers=15)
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
            before, analysis = analysis.parse, analysis.edited(step)
            fresh = invariants.afresh(analysis)
            invariants.check_same_parse(analysis.parse, fresh.parse)
            invariants.count_reuse(before, analysis.parse)
            found = diagnostics(analysis)
            assert found == diagnostics(fresh)
            offset = chance.randint(0, len(analysis.text))
            shown = hover(analysis, offset)
            assert shown == hover(fresh, offset)
            seen.update(diagnostics=len(found), hovers=shown is not None)


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".lua", "a = 1 f() ; t = {1, b . c}\nx = 1 .. 5 en d()"),
        (".luaexpr", "a = 1\ns = f()\n:end()\nf()\n.\nk\n- 1"),
        (".luaxp", "a = {1, 2}\nb\n.c\n1 . 5\n-d"),
        (".le", "a = [1, 2]; b; + + c; 1 . 5; / / d"),
    ],
)
@sees_at_least(reuses=100)
def test_every_small_edit_gives_what_a_fresh_parse_gives(file, text):
    invariants.check_small_edits(snippet(text, file).analysis.parse, "x5 \n.")


@each_file
@sees_at_least(values=20, hovers=10, completions=20, actions=5)
@settings(max_examples=40)
@given(SEEDS)
def test_every_feature_works_in_broken_code(file, chance):
    analysis = generated(file, chance)
    edit = random_edit(analysis.text, chance)
    invariants.check_evaluation(analysis)
    analysis = analysis.edited(edit)
    invariants.check_evaluation(analysis)
    for offset in (edit.span.start, chance.randint(0, len(analysis.text))):
        invariants.check_features(analysis, offset)


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp", ".le"])
@sees_at_least(folded_operations=20)
@settings(max_examples=30)
@given(SEEDS)
def test_a_folded_value_is_the_one_that_the_run_gives(file, chance):
    analysis = generated(file, chance)
    analysis.run.results()
    for node in analysis.root.walk():
        if node.kind in analysis.language.expression_kinds and analysis.run.recording.trace(node):
            folded, history = analysis.fold(node), value_of(analysis, node)
            if folded.status != "unknown":
                assert all(values == folded.values for values in history.first), node.text
                is_operation = node.kind in analysis.language.operator_kinds
                seen["folded_operations"] += bool(is_operation and folded.values and history.first)


@given(SEEDS)
def test_an_edited_line_index_equals_a_fresh_one(chance):
    lines = LineIndex("".join(chance.choices("a\r\n\f\u2028", k=12)))
    for _ in range(6):
        lines = lines.edited(random_edit(lines.text, chance))
        fresh = LineIndex(lines.text)
        assert [*map(lines.span_of, range(len(lines)))] == [*map(fresh.span_of, range(len(fresh)))]
