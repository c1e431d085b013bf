"""Long lists are analysed in segments, which must change no answer."""

import pytest
from hypothesis import given, settings

from exprlang.ide.completion import complete
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.hover import hover
from exprlang.ide.semantic_tokens import semantic_tokens
from exprlang.syntax import segments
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


@pytest.mark.parametrize("file", [".lua", ".luaexpr"])
@sees_at_least(hovers=15, completions=5)
@settings(max_examples=5)
@given(SEEDS)
def test_segments_change_no_answer(file, chance):
    def answers(analysis):
        hovers = [hover(analysis, offset) for offset in offsets]
        return semantic_tokens(analysis), diagnostics(analysis), hovers, complete(analysis, caret)

    analysis = snippet(sheet(file, chance), file, context=CONTEXT).analysis
    for _ in range(3):
        analysis = analysis.edited(line_edit(file, analysis.text, chance))
        caret, *offsets = chance.choices(range(len(analysis.text)), k=6)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(segments, "MOST_ITEMS", 2)
            found = answers(analysis)
            patch.setattr(segments, "MOST_ITEMS", 1_000)
            assert found == answers(invariants.afresh(analysis))
        seen.update(hovers=sum(map(bool, found[2])), completions=bool(found[3].items))
