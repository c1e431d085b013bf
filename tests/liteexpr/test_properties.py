from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.ide.analysis import Analysis
from exprlang.ide.completion import complete
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.hover import hover
from exprlang.languages import registry
from exprlang.runtime.host import Host
from exprlang.syntax.kinds import IDENTIFIER, NAME
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span, TextEdit
from tests import invariants
from tests.counting import seen, sees_at_least
from tests.liteexpr.programs import PRELUDE, debris, programs

LITEEXPR = registry.by_id("liteexpr").language()


def outcomes(text, context=None):
    analysis = Analysis.of(LITEEXPR, text, Host(context), is_live=False)
    return [result.outcome for result in analysis.run.results()]


def edit_in(text, random, inserted):
    start = random.randint(0, len(text))
    return TextEdit(Span(start, min(len(text), start + random.choice([0, 1, 1, 9]))), inserted)


@given(debris)
def test_any_text_is_in_its_tree(text):
    invariants.check_tree(parse(LITEEXPR.grammar, text), text)


@sees_at_least(reuses=10)
@settings(max_examples=25)
@given(programs, st.lists(debris.map(lambda text: text[:3]), max_size=3), st.randoms())
def test_an_edited_parse_equals_a_fresh_one(text, insertions, random):
    parsed = parse(LITEEXPR.grammar, text.removeprefix(PRELUDE))
    for inserted in insertions:
        parsed = invariants.check_edit(parsed, edit_in(parsed.text, random, inserted))


@sees_at_least(symbols=500)
@settings(max_examples=60)
@given(st.just("") | programs, debris, st.randoms(), st.sampled_from([None, {"h": 1}]))
def test_every_feature_copes_with_any_text(text, inserted, random, context):
    text = edit_in(text, random, inserted).apply(text)
    analysis, whole = Analysis.of(LITEEXPR, text, Host(context)), Span(0, len(text))
    assert all(whole.covers(diagnostic.span) for diagnostic in diagnostics(analysis))
    assert all(whole.covers(definition.span) for definition in analysis.semantics.outline())
    for token in analysis.root.tokens():
        if token.kind == IDENTIFIER and token.text and analysis.semantics.symbol_at(token):
            assert token.span in [span for span, _ in analysis.semantics.references(token)]
            seen["symbols"] += 1
    offset = random.randint(0, len(text))
    hover(analysis, offset)
    complete(analysis, offset)


@sees_at_least(values_after_an_unknown=100)
@settings(max_examples=50)
@given(programs)
def test_a_value_shown_without_a_context_holds_for_every_context(text):
    blind = outcomes(text)
    for h in range(3):
        has_met_unknown = False
        for guessed, actual in zip(blind, outcomes(text, {"h": h}), strict=True):
            if actual.stop:
                break
            assert guessed.stop or (guessed.values, guessed.output) == (
                actual.values,
                actual.output,
            )
            seen["values_after_an_unknown"] += has_met_unknown and not guessed.stop
            has_met_unknown |= guessed.status == "unknown"


@sees_at_least(folded_names=5, folded_operations=30)
@settings(max_examples=30)
@given(programs)
def test_a_folded_value_is_the_one_that_the_run_gives(text):
    analysis = Analysis.of(LITEEXPR, text, Host({"h": 1}))
    analysis.run.results()
    for node in analysis.root.walk():
        trace = analysis.run.recording.trace(node)
        if trace and type(trace.last) is int and not (folded := analysis.fold(node)).stop:
            assert {*trace.first, trace.last} == {folded.values[0].data}
            seen["folded_names"] += node.kind == NAME
            seen["folded_operations"] += node.kind in LITEEXPR.operator_kinds
