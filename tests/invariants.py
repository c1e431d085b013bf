"""What must hold for any text in any language, for the property tests and the fuzzer."""

import json

from exprlang.ide.analysis import Analysis
from exprlang.ide.code_actions import code_actions
from exprlang.ide.completion import complete
from exprlang.ide.definition import definition
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.explanation import explain
from exprlang.ide.folding_ranges import folding_ranges
from exprlang.ide.formatting import format_document
from exprlang.ide.hover import hover
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.outline import outline
from exprlang.ide.references import references
from exprlang.ide.rename import rename
from exprlang.ide.selection_ranges import selection_ranges
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.ide.signature_help import signature_help
from exprlang.layout import Style
from exprlang.runtime.budget import AT_A_GLANCE
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span, TextEdit, apply_edits, difference
from exprlang.syntax.tree import source_of
from tests.counting import seen


def afresh(analysis, text=None):
    return Analysis.of(analysis.language, analysis.text if text is None else text, analysis.host)


def check_tree(parsed, text):
    """The tree is lossless, and its errors and their fixes lie inside the text."""
    assert source_of(parsed.tree) == text
    assert parsed.tree.width == len(text)
    assert bool(parsed.errors) == parsed.root.is_broken
    for error in parsed.errors:
        parts = [error, *error.related, *(edit for fix in error.fixes for edit in fix.edits)]
        assert all(0 <= part.span.start <= part.span.end <= len(text) for part in parts), error


def check_same_parse(edited, fresh):
    def shape_of(parsed):
        return [(node.kind, node.offset, node.span, node.is_broken) for node in parsed.root.walk()]

    assert shape_of(edited) == shape_of(fresh)
    assert edited.errors == fresh.errors


def check_edit(before, edit):
    """Reparsing gives what parsing afresh does."""
    after = before.edited(edit)
    check_same_parse(after, parse(after.grammar, after.text))
    count_reuse(before, after)
    return after


def count_reuse(before, after):
    old = {node.element for node in before.root.walk() if not node.is_token}
    seen["reuses"] += any(node.element in old for node in after.root.walk())


def check_small_edits(before, characters):
    """Each deletion of one character, and each insertion of one of these."""
    for offset in range(len(before.text)):
        check_edit(before, TextEdit(Span(offset, offset + 1), ""))
        for character in characters:
            check_edit(before, TextEdit.insert(offset, character))


def check_parsing(analysis):
    """The tree is sound, and the same whether or not it came from an earlier one."""
    text, middle = analysis.text, len(analysis.text) // 2
    check_tree(analysis.parse, text)
    earlier = afresh(analysis, text[:middle] + text[middle + 2 :]).parse
    check_same_parse(earlier.edited(difference(earlier.text, text)), analysis.parse)


def check_evaluation(analysis):
    """It ends in data that can be sent, with its places inside the text."""
    outcome = evaluate(analysis, allowance=AT_A_GLANCE)
    json.dumps([value.data for value in outcome.values], allow_nan=False)
    seen["values"] += len(outcome.values)
    spans = [found.span for found in diagnostics(analysis)]
    spans += [outcome.stop.span] if outcome.stop else []
    assert all(0 <= span.start <= span.end <= len(analysis.text) for span in spans)


def check_formatting(analysis, width):
    """The formatter's own check of its output passes, and a second run changes nothing."""
    text = apply_edits(analysis.text, format_document(analysis, Style(width)))
    assert format_document(afresh(analysis, text), Style(width)) == []
    seen["reformatted"] += text != analysis.text


def check_features(analysis, offset):
    """No feature raises, and no quick fix leaves more errors than there were."""
    whole, caret = Span(0, len(analysis.text)), Span(offset, offset)
    seen["hovers"] += hover(analysis, offset) is not None
    seen["completions"] += bool(complete(analysis, offset).items)
    for feature in (signature_help, definition, references, selection_ranges):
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
        seen["actions"] += 1


def _spins(analysis):
    results = analysis.run.results() if analysis.language.is_worksheet else ()
    return any(outcome.status == "limit" for _, outcome in results)
