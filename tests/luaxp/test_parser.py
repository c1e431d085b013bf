import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exprlang.languages.luaxp.syntax.dialect import MANUAL, RUNTIME, Dialect
from exprlang.languages.luaxp.syntax.grammar import grammar
from exprlang.syntax.kinds import BINARY, MEMBER, UNARY
from exprlang.syntax.parse import parse
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests import invariants
from tests.counting import sees_at_least
from tests.luaxp.strategies import SOUP
from tests.support import CONFORMANCE, mark, unmarked


def grouped(node):
    if node.is_token:
        return node.text
    text = "".join(map(grouped, node.children))
    return f"({text})" if node.kind in (BINARY, UNARY, MEMBER) else text


@pytest.mark.parametrize(
    ("source", "runtime", "manual"),
    [
        ("-a.b", "((-a).b)", "(-(a.b))"),
        ("#a.b[1]", "((#a).b)[1]", "(#(a.b)[1])"),
        ("x = a || b", "((x=a)||b)", "(x=(a||b))"),
        ("a = b = 3", "((a=b)=3)", "(a=(b=3))"),
        ("a < b .. c", "((a<b)..c)", "(a<(b..c))"),
        ("a <= b < c", "(a<=(b<c))", "((a<=b)<c)"),
        ("a ?? b || c && d | e ^ f & g", *["(a??(b||(c&&(d|(e^(f&g))))))"] * 2),
        ("1..2", "(1..2)", "(1..2)"),
        ("a.or.pi", "((a.or).pi)", "((a.or).pi)"),
    ],
)
def test_grouping(source, runtime, manual):
    parses = [parse(grammar(dialect), source) for dialect in (RUNTIME, MANUAL)]
    assert [(grouped(each.root), each.errors) for each in parses] == [(runtime, ()), (manual, ())]


@pytest.mark.parametrize(
    "entries",
    [
        ["a", "-b", "(c)", '["d"]'],
        ["a\n  - b", "c"],
        ["a +\nb", "c"],
        ["a.\nb", "c"],
        ["a.", "b = 1"],
        ["a.", "f(1)"],
        ["f(a,\nb\n)", "c"],
        ["a // comment\n  .b", '"//"'],
    ],
)
def test_entries(entries):
    assert [
        entry.text for entry in parse(grammar(RUNTIME), "\n".join(entries)).root.nodes
    ] == entries


def check(marked, fixed):
    text = unmarked(marked)
    errors = parse(grammar(RUNTIME), text).errors
    assert mark(text, [error.span for error in errors]) == marked
    assert next((apply_edits(text, fix.edits) for fix in errors[0].fixes), None) == fixed
    assert not parse(grammar(RUNTIME), fixed or "").errors


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ("«08»", "8"),
        ("«0X1F»", "0x1F"),
        ("«12abc»", None),
        ('«"open»\n1', '"open"\n1'),
        ("a «AND» b", "a and b"),
        ("«not» a", "!a"),
        ("a «===» b", "a == b"),
        ("a «**» 2", None),
        ("f(a «?» b : c)", None),
        ("x «+=» 1", None),
        ("x = 1«;»", "x = 1"),
        ("[1«,» 2]", None),
        ("max(1«,» )", "max(1 )"),
        ("max(«1» 2)", "max(1, 2)"),
        ("max(1, «2»\nx = 3", "max(1, 2)\nx = 3"),
        ("math.«floor»(2)", None),
        ("{«a»: 1}", '{"a": 1}'),
        ("a[1]«[2]»[3]", None),
        ("f()«[1]»", "first(f())"),
        ('a.b[1]«["k"]»', 'a.b[1].["k"]'),
    ],
)
def test_mistakes(marked, fixed):
    check(marked, fixed)


@pytest.mark.parametrize(
    ("marked", "fixed"),
    [
        ('(f(«"a)"»))', None),
        ('((«")("»))', None),
        ('t[«"a]"»]', None),
        ('f(«"a\\"b"»)', "f('a\"b')"),
        ('f(g(«"a\\\\b"»))', None),
        ("{«1 + 2»}", "{(1 + 2)}"),
        ("{«a.b[1]»}", "{(a.b[1])}"),
        ('{ 1 «,» "k" : 2 }', '{ 1, "k": 2}'),
        ("{\n  1 // one\n«}»", "{\n  1, // one\n}"),
        ("f(«{{1, 2}}»)", "f(({{1, 2}}))"),
        ("f(#«{1,}»)", "f(#({1,}))"),
    ],
)
def test_what_only_the_runtime_mishandles(marked, fixed):
    check(marked, fixed)
    assert not parse(grammar(MANUAL), unmarked(marked)).errors


@pytest.mark.parametrize(
    "source",
    ['f("a)")', '("()")', '("[")', 'f("\\n\\\'")', '"\\\\"', "f({max(1, 2)})", "{ -1, }", "{ }"],
)
def test_near_misses_are_accepted(source):
    assert not parse(grammar(RUNTIME), source).errors


def typos(source, chance):
    """The source with one token dropped, and with one doubled."""
    span = chance.choice([t.span for t in parse(grammar(RUNTIME), source).root.tokens() if t.text])
    yield TextEdit(span, "").apply(source)
    yield TextEdit.insert(span.end, " " + span.of(source)).apply(source)


def test_one_typo_gives_one_error():
    cases = map(json.loads, (CONFORMANCE / "luaxp.jsonl").read_text("utf-8").splitlines())
    chance = random.Random(0)
    counts = [
        len(parse(grammar(RUNTIME), f"a = 1\n{typo}\nb = f(a, 2)\n").errors)
        for case in cases
        if "error" not in case
        for typo in typos(case["source"], chance)
    ]
    assert counts.count(1) >= 0.99 * (len(counts) - counts.count(0)) > 1_000


@given(st.sampled_from(Dialect), SOUP | st.text(max_size=40))
def test_any_text_comes_back(dialect, text):
    invariants.check_tree(parse(grammar(dialect), text), text)


@sees_at_least(reuses=100)
@given(st.sampled_from(Dialect), st.integers(0, 60), st.integers(0, 3), SOUP)
def test_reparsing_equals_parsing(dialect, start, length, soup):
    text = 'a = {1, "k": {2, ")"}, "]", 3}\nb = f(a.b[1],\n  1. .. 2)\n-c\n(d)\n["e"]\n'
    edit = TextEdit(Span(start, start + length), soup[:2])
    undo = TextEdit(Span(start, start + len(edit.text)), edit.span.of(text))
    parsed = parse(grammar(dialect), text)
    for change in (edit, undo):
        parsed = invariants.check_edit(parsed, change)
