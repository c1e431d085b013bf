"""LuaXP's side of the editor features."""

import pytest

from exprlang.ide.completion import complete
from exprlang.ide.definition import definition
from exprlang.ide.evaluation import evaluate
from exprlang.ide.explanation import explain
from exprlang.ide.hover import hover
from exprlang.ide.one_line import one_line
from exprlang.ide.references import highlights
from exprlang.ide.refusal import Refusal
from exprlang.syntax.text import Span
from tests.support import CONTEXT, mark, snippet, unmarked


def sheet(marked, context=CONTEXT, dialect=None):
    return snippet(marked, ".luaxp", dialect, context)


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("r = 2\nr = 3\nhost + r ‸* 2", "6"),
        ("r = 2\nr = 3\nr ‸* 2 + host", "6"),
        ("r = 2\nif(host, r ‸* 3)", "6"),
        ("r = 2\nif(host, r ‸* 3)\nr = 4", None),
        ("t = list(1)\npush(t, 2)\nif(host, ‸#t)", None),
        ("t = list(1)\nu = t\npush(u, 2)\nif(host, ‸#t)", None),
        ("x = 1\nlist(if(host, x = 2), ‸x)", None),
        ("if(host, ‸random())", None),
        ("‸x = 5", "5"),
        ("q = list(1)\npush(‸q, 2)", "{1}"),
        ('iterate(list(1, 2), "\\t_ ‸* 2")', "4"),
        ('len(‸"a\\"b")', "'a\"b'"),
        ('‸len("a\\"b")', None),
    ],
)
def test_hover(marked, expected):
    analysis, offset, _ = sheet(marked, None)
    lines = hover(analysis, offset).contents.plain.splitlines()
    assert next((line[2:] for line in lines[:2] if line.startswith("= ")), None) == expected


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("iterate(scores, «_ + 1» + 2)", "6"),
        ('iterate(scores, "«n + 1» + 2", "n")', "6"),
        ("if(false, iterate(scores, «_»))", "5"),
        ("push(q, 1)\npush(«q», 2)", "{1}"),
        ("x = 1\nx = «x + 1»\nx = 7", "2"),
    ],
)
def test_selection(marked, expected):
    analysis, _, span = sheet(marked)
    assert evaluate(analysis, span).values[0].text == expected


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("response.wind.‸", ["speed", "from"]),
        ("#response.wind.‸", ["speed", "from"]),
        ("iterate(response.rooms, _.‸", ["id", "name", "watts"]),
        ('iterate(response.rooms, "r.‸", "r")', ["id", "name", "watts"]),
        ("x = 1\nmap(scores, ‸)\nlater = 2", ["_", "__", "x", "name"]),
        ("iterate(scores, 1)\n‸", ["name", "limit"]),
    ],
)
def test_completion_starts_with(marked, expected):
    analysis, offset, _ = sheet(marked)
    assert [item.label for item in complete(analysis, offset).items][: len(expected)] == expected


@pytest.mark.parametrize(
    ("key", "access"),
    [("and", ".and"), ("sky-icon", '.["sky-icon"]'), ('5"', ".['5\"']"), ("a]", None)],
)
def test_member_access(key, access):
    assert sheet("").analysis.language.member_access(key) == access


@pytest.mark.parametrize(
    ("marked", "path"),
    [
        ("response.rooms[2].‸name", ("response", "rooms", 1, "name")),
        ('iterate(response.rooms, "_.‸id")', ("response", "rooms", 0, "id")),
        ('w = ["response"].["wind"]\nw.‸from', ("response", "wind", "from")),
        ("last(response.rooms).‸id", ("response", "rooms", 2, "id")),
        ("limit = ‸limit + 1", ("limit",)),
        ("limit = 1\n‸limit", None),
    ],
)
def test_where_a_name_is_in_the_context(marked, path):
    analysis, offset, _ = sheet(marked)
    assert definition(analysis, offset).host_path == path


@pytest.mark.parametrize(
    "marked",
    [
        '«limit» = limit + 1\n«‸limit» + ["«limit»"] + t.limit + limit(1)',
        'iterate(n, "«‸n» + 1", "«n»")\n«n»',
        "push(«q», 1)\n«‸q»[1] = pop(«q»)",
        "a.«‸k» + b.k + a.«k»",
        "«‸abs»(1) + abs + «abs»(2)",
    ],
)
def test_references(marked):
    analysis, offset, _ = sheet(marked)
    spans = [reference.span for reference in highlights(analysis, offset)]
    assert mark(unmarked(marked), spans) == marked.replace("‸", "")


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("true + code", 'the string "120" becomes the number 120'),
        ("null + name", 'null becomes the string ""'),
        ('"no" or 1', 'the string "no" counts as false'),
        ("limit * 2 + ratio * 2", "= 40 * 2 + 5"),
    ],
)
def test_explanation(source, shown):
    assert shown in explain(sheet(source).analysis, None).text


@pytest.mark.parametrize(
    ("source", "dialect", "expected"),
    [
        ('max(\n  1, // one\n  "a // b"\n)\n  + a\n  .b', None, 'max(1, "a // b") + a.b'),
        ("t = {\n  1,\n  2,\n}", None, "t = {1, 2,}"),
        ("len({ 1 + 2, 4 })", "luaxp-manual", "len(({(1 + 2), 4}))"),
        ('("a)")', "luaxp-manual", None),
    ],
)
def test_one_line(source, dialect, expected):
    line = one_line(sheet(source, dialect=dialect).analysis, Span(0, 0))
    assert (None if isinstance(line, Refusal) else line) == expected


@pytest.mark.parametrize(
    ("source", "text", "literal"),
    [
        ("1 / 4", "0.25", "0.25"),
        ("3 / 10", "0.3", None),
        ("1 / 0", "inf", None),
        ('"a\\tb"', '"a\\tb"', '"a\\tb"'),
        ('sub("é", 1, 1)', '"\\xc3"', None),
    ],
)
def test_a_literal_reads_back_exactly(source, text, literal):
    [value] = evaluate(sheet(source).analysis).values
    assert (value.text, value.literal) == (text, literal)
