from itertools import permutations

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import MOST_DIAGNOSTICS, diagnostics, syntax_errors
from exprlang.project.database import File
from exprlang.project.index import Project
from exprlang.syntax.text import apply_edits
from tests.support import mark, snippet, unmarked


def found_in(marked, file):
    return diagnostics(snippet(marked, file).analysis)


@pytest.mark.parametrize(
    ("file", "marked", "codes"),
    [
        (".luaexpr", "t = {}\n1 + «t.a.b»\n«#5»", ["runtime-error", "runtime-error"]),
        (".luaexpr", "function f(n) return «n + 1» end\nf()\nf()", ["runtime-error"]),
        (".luaexpr", "«1 // 0»", ["runtime-error"]),
        (".luaexpr", "function never() return «1 // 0» end", ["always-fails"]),
        (".luaexpr", "x = 1 + «*» 2\nx + 1", ["syntax"]),
        (".luaexpr", "x = io.read()\nx + 1", []),
        (".luaexpr", "«while true do end»", ["limit"]),
        (".luaexpr", "x.y -- exprls: ignore=limit, runtime-error", []),
        (".luaexpr", "«x['exprls: ignore=runtime-error']»", ["runtime-error"]),
        (".le", "«10 / (5 - 5)»", ["runtime-error"]),
    ],
)
def test_places_and_codes(file, marked, codes):
    found = found_in(marked, file)
    assert mark(unmarked(marked), [d.span for d in found]) == marked
    assert [d.code for d in found] == codes


def test_a_trap_that_foretells_a_failure_is_its_one_report():
    (found,) = found_in("a = b = 3", ".luaxp")
    assert found.severity.name == "ERROR"
    assert found.code != "runtime-error"


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".luaexpr", "7 // 2, 7 / 2 --> 3, 3.5"),
        (".luaexpr", "0.1 + 0.2 --> 0.3"),
        (".luaexpr", "'a' .. 'b' -->   'ab'  "),
        (".luaexpr", "{a = 1, b = {2}} --> {b={2},a=1}"),
        (".luaexpr", "255 --> 0xff"),
        (".luaexpr", "x = 2 * 3 --> 6"),
        (".luaexpr", "print('a', 1) --> a 1"),
        (".luaexpr", "1\n--> 2"),
        (".luaexpr", "1 --> 2 -- exprls: ignore=expectation"),
        (".luaxp", "'a' .. 'b' //-> 'ab'"),
        (".le", "n = 6; #-> 6\nn * 7 #-> 42"),
    ],
)
def test_expectations_that_hold(file, text):
    assert found_in(text, file) == []


@pytest.mark.parametrize(
    ("file", "text", "updated"),
    [
        (".luaexpr", "6 / 2 --> 3\n1", "6 / 2 --> 3.0\n1"),
        (".luaexpr", "1 == 1 --> 1", "1 == 1 --> true"),
        (".luaexpr", "'1' --> 1", "'1' --> \"1\""),
        (".luaexpr", "1, 2 --> 1", "1, 2 --> 1, 2"),
        (".luaexpr", "2 -->\r\n", "2 --> 2\r\n"),
        (".luaexpr", "print('a') --> b", "print('a') --> a"),
        (".luaxp", "2 * 3 //-> 5", "2 * 3 //-> 6"),
        (".le", "2 * 3; #-> 5", "2 * 3; #-> 6"),
    ],
)
def test_expectations_that_fail(file, text, updated):
    (mismatch,) = found_in(text, file)
    assert (mismatch.code, mismatch.severity.name) == ("expectation", "WARNING")
    assert apply_edits(text, mismatch.fixes[0].edits) == updated
    assert found_in(updated, file) == []


@pytest.mark.parametrize("text", ["io.read() --> 1", "os.time() --> 1"])
def test_an_expectation_that_cannot_be_checked_gets_a_hint(text):
    assert [d.code for d in found_in(text, ".luaexpr")] == ["unchecked-expectation"]


def test_ignored_codes_are_left_out():
    language = snippet("", ".luaexpr").analysis.language
    text = "x.y\nnot 1 == 2"
    for ignored, kept in permutations(["runtime-error", "negated-operand"]):
        found = diagnostics(Analysis(Project(), File(language, text, ignored=frozenset({ignored}))))
        assert [diagnostic.code for diagnostic in found] == [kept]


def test_too_many_are_cut_with_a_note():
    found = syntax_errors(snippet("x = = 1\n" * (MOST_DIAGNOSTICS + 5)).analysis)
    assert len(found) == MOST_DIAGNOSTICS + 1
    assert found[-1].message.startswith("5 more problems")


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("x = 100\n- 15", "x = 100\n    - 15"),
        ("x = 100\n+ 15 * 2", "x = 100\n    + 15 * 2"),
        ("x = 100\n-15\n+x", None),
        ("- 15", None),
    ],
)
def test_a_detached_sign_in_luaxp(text, fixed):
    fixes = [(d.code, apply_edits(text, d.fixes[0].edits)) for d in found_in(text, ".luaxp")]
    assert fixes == [("detached-sign", fixed)] * bool(fixed)
