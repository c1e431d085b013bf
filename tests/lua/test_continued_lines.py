"""Unindented lines of a worksheet that go on from the entry above, or only seem to."""

import pytest

from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.syntax.text import apply_edits
from tests.formatting.check import formatted
from tests.support import mark, snippet, unmarked


def sheet(text):
    return snippet(text, ".luaexpr").analysis


def last_value(text):
    return evaluate(sheet(text)).values[0].text


def problems(text):
    return [(found.code, found.span.of(text)) for found in diagnostics(sheet(text))]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("s = ('abc')\n:upper()\ns", '"ABC"'),
        ("s = ('abc')\r\n:upper() -- loud\r\n:rep(2)  --> 'ABCABC'", '"ABCABC"'),
        ("local n = 1 + math\n.pi // 1\nn", "4.0"),
        ("t = {}\nt\n.k = 7\nt.k", "7"),
    ],
)
def test_a_method_or_a_field_continues_the_entry(text, value):
    assert (last_value(text), problems(text)) == (value, [])
    assert last_value(formatted(text, ".luaexpr")) == value


def test_an_expectation_is_about_the_whole_chain():
    assert problems("('a')\n:upper()  --> 'a'") == [("expectation", "--> 'a'")]


@pytest.mark.parametrize(
    "text", ["s = f()\n:", "s = f()\n.", "s = f()\n.(1)", "s = {}\n:m()", "do end\n.k", "s = 1\n:"]
)
def test_a_line_that_cannot_continue_leaves_the_entry_alone(text):
    parse = sheet(f"{text}\nx = 1").parse
    assert [entry.is_broken for entry in parse.root.nodes] == [False, True, False]
    assert len(parse.errors) == 1


@pytest.mark.parametrize(
    ("marked", "apart", "joined"),
    [
        ("local price = 100\n«- 15»\nprice", "100", "85"),
        ("price = 100 -- gross\n\n«-\t15»\nprice", "100", "85"),
        ("a = 1; b = 2\n«- 1» * 3 + 1\nb", "2", "0"),
        ("math.abs(5)\n«- 2»", "-2", "3"),
        ("5\n--[[less]] «- 2»", "-2", "3"),
    ],
)
def test_a_detached_minus_is_warned_about(marked, apart, joined):
    analysis, _, span = snippet(marked, ".luaexpr")
    [warning] = diagnostics(analysis)
    assert mark(unmarked(marked), [warning.span]) == marked
    assert (warning.code, warning.severity.name) == ("detached-sign", "WARNING")
    fix = code_actions(analysis, span, [warning])[0]
    fixed = apply_edits(analysis.text, fix.edits)
    assert "changes the meaning" in fix.title
    assert (last_value(analysis.text), last_value(fixed), problems(fixed)) == (apart, joined, [])


@pytest.mark.parametrize(
    "text",
    [
        "x = 1\n-x",
        "- 15",
        "-- a note\n- 15",
        "x = 1;\n- 15",
        "local x\n- 15",
        "do end\n- 15",
        "function f() end\n- 15",
        "x = 1\n  - 15",
        "x = (1\n- 15)",
        "x = 1 *\n- 15",
    ],
)
def test_any_other_minus_is_not(text):
    assert problems(text) == []


def test_a_half_typed_subtraction_has_one_error():
    assert [code for code, _ in problems("x = 1\n- 2 *")] == ["syntax"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x=1\n-   2*- 3\n", "x = 1\n- 2 * -3\n"),
        ("x=1\n-2\n", "x = 1\n-2\n"),
        ("- 2\nx=1;\n- 2\n", "-2\nx = 1;\n-2\n"),
        ("s=('a')\n:upper()\n", "s = ('a'):upper()\n"),
        ("s=('a')\n:upper()\n:rep(2)\n", "s = ('a')\n    :upper()\n    :rep(2)\n"),
        ("s=('a') -- small\n:upper()\n", "s = ('a') -- small\n    :upper()\n"),
    ],
)
def test_formatting_neither_hides_nor_causes_the_warning(text, expected):
    assert formatted(text, ".luaexpr") == expected
