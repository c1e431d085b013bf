"""LuaXP and liteexpr check an entry again only if an edit may have changed its findings."""

import pytest
from hypothesis import given, settings

from exprlang.languages.luaxp.semantics.lints.linter import Linter
from exprlang.syntax.text import TextEdit
from tests import invariants
from tests.counting import seen, sees_at_least
from tests.sheets import SEEDS, line_edit, sheet
from tests.support import CONTEXT, snippet


def findings(analysis):
    return list(analysis.semantics.lints(analysis.budget()))


def check_edits(file, chance):
    analysis = snippet(sheet(file, chance), file, context=chance.choice([None, CONTEXT])).analysis
    for _ in range(8):
        analysis = analysis.edited(line_edit(file, analysis.text, chance))
        found = findings(analysis)
        assert found == findings(invariants.afresh(analysis))
        seen["findings"] += len(found)


@pytest.mark.parametrize("file", [".luaxp", ".le"])
@sees_at_least(findings=10)
@settings(max_examples=6)
@given(SEEDS)
def test_edits_give_the_findings_that_a_fresh_open_gives(file, chance):
    check_edits(file, chance)


@pytest.mark.parametrize(
    ("file", "marked", "new"),
    [
        (".luaxp", "a = «1»\nb = a\n1\n2\nb + b", "'1'"),
        (".luaxp", "a = '1'\n1\n2\na + a\n3\n4\n«a = 2»", "5"),
        (".luaxp", "a\n1\n2\n«a = 1»", "3"),
        (".luaxp", "a\n1\n2\n«map(scores, 1, limit + 1)»", "3"),
        (".le", 'g = FUNCTION("", f(1)); 1; 2; f = FUNCTION(«"?"», 1)', '""'),
        (".le", "f(); 1; 2; «EVAL(city)»", "3"),
        (".le", 'f = FUNCTION("", a = 1); 1; 2; «b»', "a"),
    ],
)
def test_an_edit_brings_a_finding_far_away(file, marked, new):
    analysis, _, span = snippet(marked, file, context=CONTEXT)
    assert findings(analysis) == []
    edited = analysis.edited(TextEdit(span, new))
    assert findings(edited) == findings(invariants.afresh(edited)) != []


def test_an_edit_spares_the_entries_that_do_not_depend_on_it(monkeypatch):
    analysis = snippet("a = 1\n" + "".join(f"v{n} = a + {n}\n" for n in range(100)), ".luaxp")[0]
    findings(analysis)
    checked, check = [], Linter.check
    monkeypatch.setattr(Linter, "check", lambda *given: checked.append(1) or check(*given))
    findings(analysis.edited(TextEdit.insert(analysis.text.index("v50"), "b = a\n")))
    assert 0 < len(checked) < 5
