"""`re` and our own matcher find the same, and `re` gets only what it can do quickly."""

import math
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from exprlang.languages.lua.runtime.library.patterns import Matcher, PatternError, gsub, matcher
from exprlang.languages.lua.runtime.library.patterns.syntax import parse_pattern
from exprlang.languages.lua.runtime.library.patterns.translation import translate
from exprlang.languages.lua.syntax.version import LUA51, LUA54
from exprlang.runtime.budget import ON_REQUEST, Allowance, Budget
from exprlang.runtime.interruption import Limit

SINGLES = st.sampled_from([*b"a a b . . %a %s %S [ab] [^a] [b-a] %z".split(), b" "])
SUFFIXES = st.sampled_from([b"", b"", *b"* + - ?".split()])
SPECIALS = st.sampled_from(b"() %1 %2 %f[a] %f[^a] %f[%z] %f[%S]".split())
ITEMS = st.tuples(SINGLES, SUFFIXES).map(b"".join) | SPECIALS
CAPTURES = st.lists(ITEMS, min_size=1, max_size=2).map(lambda items: b"(%b)" % b"".join(items))
PATTERNS = st.tuples(
    st.sampled_from([b"", b"", b"^"]),
    st.lists(ITEMS | CAPTURES, min_size=1, max_size=4).map(b"".join),
    st.sampled_from([b"", b"", b"$"]),
).map(b"".join)
SUBJECTS = [b"", b"a", b"aab", b"abab ba\n", b" a  bb a ", b"b\0aa\0", b"aaaba ab"]


def everything_found(pattern, version, warm_up, most_attempts):
    budget, found = Budget(ON_REQUEST), []
    with patch.multiple(matcher, WARM_UP=warm_up, _MOST_ATTEMPTS=most_attempts):
        searcher = Matcher(pattern, version)
        try:
            for subject in SUBJECTS:
                for start in range(len(subject) + 2):
                    match = searcher.search(subject, start, budget)
                    found.append(match and (match.span(), searcher.captures(match, budget)))
                found += [gsub(searcher, subject, text, budget) for text in (b"\\", b"<%1%%%0>")]
        except PatternError as error:
            found.append(str(error))
    return found


@settings(max_examples=400, derandomize=True, deadline=None)
@given(PATTERNS, st.sampled_from([LUA51, LUA54]))
@example(b"a*.*a", LUA54)
@example(b"(a*)b%1", LUA54)
def test_both_ways_find_the_same(pattern, version):
    in_steps = everything_found(pattern, version, math.inf, 0)
    assert everything_found(pattern, version, 0, 1_000) == in_steps
    assert everything_found(pattern, version, 0, 0) == in_steps  # an attempt at a time


@pytest.mark.parametrize(
    ("pattern", "waste"),
    [
        *((pattern, 0) for pattern in b"%a+ [^,]* %f[%w]%w+ a?b %d+%.?%d* a.-".split()),
        *((pattern, 1) for pattern in b"(%w+)=(%w+) (.-), .*/ %s+$ (a)%1 %a+%s+%d+x".split()),
        *((pattern, 2) for pattern in b"^%s*(.-)%s*$ .*a.*b (.+)%1 %w+%d+x".split()),
        (b"a*a*a*b", 3),
    ],
)
def test_the_work_that_may_be_wasted(pattern, waste):
    assert translate(parse_pattern(pattern, LUA54)).waste == waste


@pytest.mark.parametrize("pattern", [b"%b()", b"a[", b"(a", b"a%2", b"a?" * 200])
def test_what_may_fail_or_nest_is_not_translated(pattern):
    assert translate(parse_pattern(pattern, LUA54)) is None


@pytest.mark.parametrize(
    ("pattern", "size"),
    [(b"a*a*a*a*a*a*b", 200), (b"a?" * 40 + b"b", 100), (b"a.-b", 300_000), (b"(a*)%1b", 100_000)],
)
def test_a_slow_search_can_be_stopped(pattern, size):
    with patch.object(matcher, "WARM_UP", 0), pytest.raises(Limit):
        gsub(Matcher(pattern, LUA54), b"a" * size, b"", Budget(Allowance(0.02, 1 << 20)))


def test_a_long_text_is_searched_in_few_steps():
    budget, text = Budget(ON_REQUEST), b"some words, " * 5_000
    assert gsub(Matcher(b"%a+", LUA54), text, b"", budget) == (b" , " * 5_000, 10_000)
    assert budget.spent_steps < 10_000
