"""Long lists are analysed in segments, which must change no answer."""

import pytest
from hypothesis import given, settings

from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.syntax import segments
from exprlang.syntax.kinds import IDENTIFIER, NAME
from exprlang.syntax.segments import Segmenter
from exprlang.syntax.text import TextEdit
from exprlang.syntax.tree import source_of
from tests import invariants
from tests.counting import seen, sees_at_least
from tests.sheets import SEEDS, line_edit, sheet
from tests.support import CONTEXT, snippet


@pytest.mark.parametrize("line", [0, 1, 64, 65, 500, 999])
def test_an_edit_spares_the_other_segments(line):
    analysis, segmenter = snippet("x = 1\n" * 1_000, ".luaxp").analysis, Segmenter()
    before = segmenter.parts(analysis.parse.tree)
    edited = analysis.edited(TextEdit.insert(6 * line, "y = 2\n"))
    after = segmenter.parts(edited.parse.tree)
    assert "".join(map(source_of, after)) == edited.text
    assert len(set(after) - set(before)) <= 5 < len(after) < 25


@pytest.mark.parametrize("file", [".lua", ".luaexpr", ".luaxp", ".le"])
@sees_at_least(descriptions=10)
@settings(max_examples=4)
@given(SEEDS)
def test_segments_change_no_answer(file, chance):
    def answers(analysis):
        model = analysis.semantics
        names = [token for token in analysis.root.tokens() if token.kind == IDENTIFIER]
        described = [model.describe(name) for name in names[::3]]
        folded = [analysis.fold(name.parent).values for name in names if name.parent.kind == NAME]
        offered = list(model.candidates(names[-1]).symbols)
        seen.update(descriptions=sum(map(bool, described)))
        lints = list(model.lints(analysis.budget()))
        return described, folded, offered, lints, semantic_tokens(analysis)

    analysis = snippet(sheet(file, chance), file, context=CONTEXT).analysis
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(segments, "MOST_ITEMS", 2)
        semantic_tokens(analysis)
        for _ in range(2):
            analysis = analysis.edited(line_edit(file, analysis.text, chance))
            found = answers(analysis)
    assert found == answers(invariants.afresh(analysis))
