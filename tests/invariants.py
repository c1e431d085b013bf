"""What must hold for any text in any language, for the property tests and the fuzzer."""

import json

from exprlang.ide.analysis import Analysis
from exprlang.ide.code_actions import code_actions
from exprlang.ide.completion import complete
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.explanation import explain
from exprlang.ide.folding_ranges import folding_ranges
from exprlang.ide.formatting import format_document
from exprlang.ide.hover import hover
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.navigation import definition, references
from exprlang.ide.outline import outline
from exprlang.ide.rename import rename
from exprlang.ide.selection_ranges import selection_ranges
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.ide.signature_help import signature_help
from exprlang.layout import Style
from exprlang.runtime.budget import AT_A_GLANCE
from exprlang.syntax.text import Span, apply_edits, difference
from exprlang.syntax.tree import source_of


def shape_of(analysis):
    nodes = [(node.kind, node.offset, node.span, node.is_broken) for node in analysis.root.walk()]
    return nodes, analysis.parse.errors


def afresh(analysis, text=None):
    return Analysis(analysis.language, analysis.text if text is None else text, analysis.host)


def check_parsing(analysis):
    """The tree is lossless, and the same whether or not it came from an earlier one."""
    text, errors = analysis.text, analysis.parse.errors
    assert source_of(analysis.parse.tree) == text
    assert bool(errors) == analysis.root.is_broken
    assert all(0 <= error.span.start <= error.span.end <= len(text) for error in errors)
    middle = len(text) // 2
    earlier = afresh(analysis, text[:middle] + text[middle + 2 :])
    assert earlier.parse
    assert shape_of(earlier.edited(difference(earlier.text, text))) == shape_of(analysis)


def check_evaluation(analysis):
    """It ends in data that can be sent, with its places inside the text."""
    outcome = evaluate(analysis, allowance=AT_A_GLANCE)
    json.dumps([value.data for value in outcome.values], allow_nan=False)
    spans = [found.span for found in diagnostics(analysis)]
    spans += [outcome.stop.span] if outcome.stop else []
    assert all(0 <= span.start <= span.end <= len(analysis.text) for span in spans)


def check_formatting(analysis, width):
    """The formatter's own check of its output passes, and a second run changes nothing."""
    text = apply_edits(analysis.text, format_document(analysis, Style(width)))
    assert format_document(afresh(analysis, text), Style(width)) == []


def check_features(analysis, offset):
    """No feature raises, and no quick fix leaves more errors than there were."""
    whole, caret = Span(0, len(analysis.text)), Span(offset, offset)
    for feature in (hover, complete, signature_help, definition, references, selection_ranges):
        feature(analysis, offset)
    for feature in (outline, folding_ranges, semantic_tokens):
        feature(analysis)
    rename(analysis, offset, "renamed")
    inlay_hints(analysis, whole)
    if evaluate(analysis, caret, allowance=AT_A_GLANCE).status != "limit" and not _spins(analysis):
        explain(analysis, caret)
    for action in code_actions(analysis, caret):
        fixed = afresh(analysis, apply_edits(analysis.text, action.edits))
        assert len(fixed.parse.errors) <= len(analysis.parse.errors), action


def _spins(analysis):
    results = analysis.sheet.results() if analysis.language.is_run else ()
    return any(outcome.status == "limit" for _, outcome in results)
