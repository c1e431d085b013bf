"""After an edit, only the pieces that it has an impact on are coloured again."""

import pytest
from hypothesis import given, settings

from exprlang.ide import semantic_tokens as module
from exprlang.ide.semantic_tokens import colouring, semantic_tokens
from exprlang.syntax import segments
from tests import invariants
from tests.counting import seen, sees_at_least
from tests.sheets import SEEDS, line_edit, sheet
from tests.support import CONTEXT, snippet
from tests.test_properties import random_edit


@pytest.fixture(autouse=True, scope="module")
def _finest_cuts():
    """So that no token is right merely because its neighbour was coloured again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "NAMES_A_PIECE", 1)
        patch.setattr(segments, "MOST_ITEMS", 3)
        yield


def tokens_of(coloured):
    placed = coloured.placed()
    return [it._replace(span=it.span.shifted(at)) for at, piece in placed for it in piece.tokens]


def recoloured(analysis, before, edit):
    """Also gives how many tokens outside the edit have changed their colour."""
    analysis = analysis.edited(edit)
    after = colouring(analysis, before)
    assert tokens_of(after) == semantic_tokens(invariants.afresh(analysis)), (
        before.parse.text,
        edit,
    )
    now = {token.span: token[1:] for token in tokens_of(after)}
    start, end = edit.span
    outside = (it for it in tokens_of(before) if it.span.end < start or it.span.start > end)
    moved = ((it, it.span.shifted(edit.growth * (it.span.start > end))) for it in outside)
    return analysis, after, sum(now.get(span) != token[1:] for token, span in moved)


def check_edits(file, chance):
    analysis = snippet(sheet(file, chance), file, context=CONTEXT).analysis
    before = colouring(analysis)
    for _ in range(6):
        is_typo = chance.random() < 0.15
        edit = (
            random_edit(analysis.text, chance)
            if is_typo
            else line_edit(file, analysis.text, chance)
        )
        analysis, after, far = recoloured(analysis, before, edit)
        seen.update(kept=len({*before.pieces} & {*after.pieces}), far=far)
        before = after


@pytest.mark.parametrize("file", [".lua", ".luaexpr"])
@sees_at_least(kept=300, far=5)
@settings(max_examples=6)
@given(SEEDS)
def test_edits_give_the_tokens_that_a_fresh_open_gives(file, chance):
    check_edits(file, chance)
