"""What the recorded conformance cases leave out."""

import copy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.worksheet import results_of
from exprlang.languages.luaxp.runtime.values import GAPS, ORDER
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.sandbox import CHANCE, CLOCK, SAMPLE, TIME_ZONE
from exprlang.runtime.signature import Signature
from tests.counting import seen, sees_at_least
from tests.luaxp.strategies import (
    PRELUDE,
    REACTOR_WORKSHEETS,
    SITESENSOR_WORKSHEETS,
    SOUP,
    WORKSHEETS,
)
from tests.support import CONTEXT, mark, snippet, unmarked

DIALECTS = ["luaxp", "luaxp-manual", "luaxp-sitesensor"]
FUNCTIONS = {
    "state": HostFunction(Signature.of("state(device)", ""), "21.5"),
    "secret": HostFunction(Signature.of("secret()", "")),
    "abs": HostFunction(Signature.of("abs(n)", ""), "the host's"),
}
WITH_CONTEXT = Host(CONTEXT | {"gaps": [1, None, 3], "nothing": None}, FUNCTIONS)


def last_outcome(source, host=WITH_CONTEXT, dialect=None):
    analysis = snippet(source, ".luaxp", dialect, host=host).analysis
    *_, last = results_of(
        analysis.file, analysis.interpreter(analysis.budget()), analysis.root.nodes
    )
    return last.outcome


def check(source, expected, host=WITH_CONTEXT, dialect=None):
    """`expected` is the last entry's value, or else its status."""
    outcome = last_outcome(source, host, dialect)
    assert (outcome.status if outcome.stop else outcome.values[0].text) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("0.3 - 0.1 * 3", "0"),
        ("1.e2 + 1.", "101"),
        ("1...2", '"12"'),
        ("1 / -0", "inf"),
        ("1 / ceil(-0.5)", "inf"),
        ("2.5 | 0", "2"),
        ("3.5 | 0x100000000", "4"),
        ("-5 >> 1", "-3"),
        ('"inf" + 1', "inf"),
        ('true + "a"', '"truea"'),
        ("scores == true", "true"),
        ("scores != null", "true"),
        ("{null, 2}", "{null, 2}"),
        ("t = {null}\nt[1]", "null"),
        ('{1, 5: 2, "k": 3, 4}', '{1, 5: 2, "k": 3, 4}'),
        ('{"pi": 3}.pi', "3"),
        ('["PI"] == pi', "true"),
        ("nothing", "error"),
        ("#gaps", "2"),
        ("gaps[2]", "error"),
        ("gaps[3]", "3"),
        ("scores[true]", "null"),
        ('response.wind["gust"]', "error"),
        ("x = list()\nx[0] = 1", "error"),
        ("x = scores\nx[1] = 0\nscores[1]", "0"),
        ("x = response.wind\nx[1] = 0\nlen(response.wind)", "3"),
        ("a = list(1)\nb = list(a)\na[1] = 2\nb", "{{1}}"),
        ("t = {}\nt[1] = t\nt", "{<cycle>}"),
        ("abs(-1, 2)", "1"),
        ("abs(true)", "error"),
        ("state(1) + 1", "22.5"),
        ("secret()", "unknown"),
        ("upper(null) .. len(true)", '"NULL4"'),
        ("tostring(scores)", "unknown"),
        ('format("%s", null)', "error"),
        ('find("a", "[")', "error"),
        ('replace("ab", "(a)(b)", "%2%1")', '"ba"'),
        ('split("a,b,")', '{"a", "b", ""}'),
        ('split("a, b c", ", ")', '{"a", "b c"}'),
        ('split("a", "")', "error"),
        ("join(list(1, null))", "error"),
        ('tonumber("z", 36) + tonumber(11, 2)', "38"),
        ('tonumber("2", 2)', "error"),
        ("choose(1.5, 0, 1, 2)", "error"),
        ("count(response.wind)", "0"),
        ("indexof(list(true, 1), 1)", "2"),
        ("indexof(response.rooms, response.rooms[2])", "2"),
        ("slice(scores, 9)", "{}"),
        ("slice(scores, 1, 0)", "error"),
        ('select(null, "a", 1)', "null"),
        ("iterate(scores, void())\n_", "5"),
        ('iterate(words, ("_"))', '{"_", "_", "_"}'),
        ("iterate(response.grid, \"sum(iterate(_, 'n * 2', 'n'))\")", "{6, 14}"),
        ("iterate(list(1), \"'a\\nb'\")", '{"a\\nb"}'),
        ('iterate(scores, "_ // 2")', "error"),
        ("map(list(null, true))", '{"null": 1, "true": 2}'),
        ("push(scores, 1)", "{1}"),
        ("push(q, 1)\niterate(q, void(push(q, 1)))", "error"),
        ("random(3, 3) + randomseed(4)", "7"),
        ("random(0)", "error"),
        ('time("1/2/2020 1:05 p")', "1577970300"),
        ('time("2020-Jan-2 0304+05:30")', "1577914440"),
        ('time("thu JANUARY 2 2020")', "1577923200"),
        ('time("2020-01-02 -1:00")', "1577923140"),
        ('time("2020-01-02 3pm")', "error"),
        ("time('8/8/2008 8:8:8') - time('8/8/2008 08:08:00')", "8"),
        ('time("2020-1-2 3:4")', "1577934240"),
        ('time("2020-1-2T3:04:5.25Z")', "1577934245"),
        ('time("1/2/2020 1:5 pm")', "1577970300"),
        ('time("Thu Jan 2 3:4:5 2020")', "1577934245"),
        ('datediff("2020-1-2 0:0:9", "2020-1-2")', "9"),
        ('dateadd("2020-1-2 0:1", 1)', "1577923261"),
        ('time("2020-1-2 3:004")', "unknown"),
        ('time("2020-1-2 100:00")', "unknown"),
        ('time("2020-1-2 03045")', "unknown"),
        ('time("2020-1-2 0304:05")', "unknown"),
        ('time("2020-1-2 3:04+5")', "unknown"),
        ('time("2020-1-2 3:04+05:3")', "unknown"),
        ('time("2020-1-2 3:04 +12345678901")', "unknown"),
        ('time("Jan 002 2020")', "unknown"),
        ('time("Jan 2 20")', "unknown"),
        ('time("Jan 2 3:04 2020")', "unknown"),
        ('time("Jan 2 3:04:05 2020 6:07")', "unknown"),
        ('time("2020-1/2")', "unknown"),
        (f'time("2020-1-2{" " * 300}3:04")', "unknown"),
        ('time("2020-1-2 3:")', "error"),
        ('time("2020-1-2 3:4:5:6")', "error"),
        ('time("00:00") == date(null, null, null, 0, 0, 0)', "true"),
        ("dateadd(0, 0, 0, 0, 0, -1, 1)", "28857600"),
        ("date(1e18, 1, 1, 0, 0, 0)", "unknown"),
        ('strftime("*t", 0).year', "1970"),
    ],
)
def test_values(source, expected):
    check(source, expected)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("null ?? 0", "0"),
        ('!"no"', "false"),
        ('null + "a"', "error"),
        ("!response.missing", "true"),
        ('len("a\\\\b") + len({1, 2})', "5"),
        ('iterate(words, "_ + \\"s\\"")', '{"teas", "ryes", "oats"}'),
    ],
)
def test_values_by_the_manual(source, expected):
    check(source, expected, dialect="luaxp-manual")


@pytest.mark.parametrize(
    ("option", "source", "expected"),
    [
        ("undefinedvarnull", "nosuch", "null"),
        ("undefinedvarnull", "nosuch[1]", "error"),
        ("subscriptmissnull", "scores[9]", "null"),
        ("subscriptmissnull", 'response.wind["gust"]', "null"),
        ("subscriptmissnull", "response.missing[1]", "error"),
        ("nullderefnull", "response.missing.deeper", "null"),
        ("nullderefnull", "response.city.deeper", "error"),
        ("nullderefnull", "response.missing.deeper[1]", "error"),
    ],
)
def test_options(option, source, expected):
    check(source, expected, Host(CONTEXT, options=frozenset({option})))


@pytest.mark.parametrize(
    "marked",
    [
        '1 + «"a" * 2»',
        "round(1, «words»)",
        "«response.missing.deeper».still",
        "«scores»[1] = 0",
        "«1 + x» = 2",
        'iterate(words, "1 + «_ * 2»")',
        'iterate(words, "\\t\\t«_ * 2»\\n")',
        'iterate(words, "1 «2»")',
        "«sub(nosuch)»",
        "first_failure + «right_goes_first»",
    ],
)
def test_a_failure_is_on_the_part_that_failed(marked):
    assert mark(unmarked(marked), [last_outcome(marked).stop.span]) == marked


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("host + 1", "unknown"),
        ("hosted(1)", "unknown"),
        ("true or host", "true"),
        ('host + "a" * 2', "error"),
        ("x = host\nx", "unknown"),
        ("x = host\nx = 1\nx", "1"),
        ("x = 1\ny = 2\nif(host, x = 3)\nx", "unknown"),
        ("x = 1\ny = 2\nif(host, x = y)\ny", "2"),
        ("x = 1\nhost && (x = 3)\nx", "unknown"),
        ('x = 1\niterate(host, "x = _")\nx', "unknown"),
        ('n = 1\niterate(host, 0, "n")\nn', "unknown"),
        ("n = 1\niterate(list(1), 0, host)\nn", "unknown"),
        ("push(q, host)\npop(q)", "unknown"),
        ("a = list(1)\nb = a\nb[host] = 2\na[1]", "unknown"),
        ("a = list(1)\nb = {a}\npush(a, host)\nb", "unknown"),
        ("a = list(1)\nb = if(host, a)\nb[1] = 2\na[1]", "unknown"),
        ("a = {{1}}\nc = a[1]\nb = a[host]\npop(b)\nc", "unknown"),
        ("a = list(1)\nb = host\npush(b, 2)\na", "{1}"),
        ("a = list(1)\nb = if(host, a)\na", "{1}"),
        ("x = 1\nx = null * 2\nx", "unknown"),
        ("x = 1\nx = (2\nx", "unknown"),
        ("x = 1\nx 2\nx", "unknown"),
        ("x = 1\nx += 2\nx", "unknown"),
        ("x = 1\ny = 1 +\nx = 2\nx", "unknown"),
        ("x = 1\ny = x + )\nx", "1"),
        ("x = 1\nx = " + "(" * 300 + "2" + ")" * 300 + "\nx", "unknown"),
    ],
    ids=lambda text: text[:50],
)
def test_without_a_context(source, expected):
    check(source, expected, Host())


def test_a_host_table_that_may_have_changed_is_unknown():
    check("r = if(secret(), response.rooms)\npop(r)\nresponse.rooms[1].id != 0", "unknown")
    check("r = if(secret(), response.rooms)\nresponse.rooms[1].id != 0", "true")


@pytest.mark.parametrize(
    ("source", "caveats"),
    [
        ("t = time()\nu = t + 1\nu", {CLOCK}),
        ("t = time()\nt = 1\nt", set()),
        ("x = 1\nif(random() > 2, x = 2)\nx", {CHANCE}),
        ("a = list()\nb = {a}\npush(a, random())\nb", {CHANCE}),
        ("a = list()\nb = {a}\na[1] = state(1)\nsum(b)", {SAMPLE}),
        ("push(q, time())\nresponse.wind", set()),
        ('time("2020-01-02")', {TIME_ZONE}),
        ('time("2020-01-02T00:00Z")', set()),
        ('strftime("!%Y", 0)', set()),
        ("keys(response)", {ORDER}),
        ("sum(gaps)", {GAPS}),
    ],
)
def test_caveats(source, caveats):
    assert last_outcome(source).caveats == caveats


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("1" + "+1" * 5_000, "5001"),
        ("{" * 150 + "}" * 150 + " == null", "false"),
        ("t = {}\nt[1] = t\nsum(t)", "limit"),
        ("t = {}\nt[1] = t\nlist(t)", "limit"),
        ("t = {1}\niterate(t, t[#t + 1] = 1)", "limit"),
        ('s = "xxxxxxxx"\n' + "s = s .. s\n" * 24, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_limits(source, expected):
    check(source, expected)


@sees_at_least(values=15, diagnostics=50)
@given(st.sampled_from(DIALECTS), st.booleans(), WORKSHEETS | SITESENSOR_WORKSHEETS | SOUP)
def test_any_text_runs_and_leaves_the_context_alone(dialect, has_context, text):
    context = copy.deepcopy(CONTEXT)
    analysis = snippet(text, ".luaxp", dialect, context if has_context else None).analysis
    outcome, found = evaluate(analysis), diagnostics(analysis)
    assert all(0 <= d.span.start <= d.span.end <= len(text) for d in found)
    seen.update(values=len(outcome.values), diagnostics=len(found))
    assert context == CONTEXT


@pytest.mark.parametrize(
    ("host", "worksheets"),
    [(None, WORKSHEETS), ("sitesensor", SITESENSOR_WORKSHEETS), ("reactor", REACTOR_WORKSHEETS)],
    ids=["no host", "sitesensor", "reactor"],
)
@sees_at_least(values=50)
@given(data=st.data())
def test_a_value_shown_without_a_context_holds_with_one(host, worksheets, data):
    text = data.draw(worksheets)

    def outcomes(context):
        analysis = snippet(text, ".luaxp", context=context, host=host).analysis
        return [outcome for _, outcome in analysis.run.results()[len(PRELUDE) :]]

    for blind, informed in zip(outcomes(None), outcomes(CONTEXT), strict=True):
        assert blind.stop or blind.caveats or blind.values == informed.values
        seen["values"] += not (blind.stop or blind.caveats)


@pytest.mark.parametrize(
    ("host", "worksheets"),
    [("sitesensor", SITESENSOR_WORKSHEETS), ("reactor", REACTOR_WORKSHEETS)],
    ids=["sitesensor", "reactor"],
)
@sees_at_least(values=50)
@given(data=st.data())
def test_a_folded_value_is_the_one_that_the_run_gives(host, worksheets, data):
    analysis = snippet(data.draw(worksheets), ".luaxp", context=CONTEXT, host=host).analysis
    diagnostics(analysis)
    for entry, outcome in analysis.run.results():
        folded = analysis.fold(entry.nodes[0])
        if folded.values and outcome.status != "limit":
            seen["values"] += entry.index >= len(PRELUDE)
            # After a failure the run gives up on more than it must.
            is_spoilt = any(it.stop for _, it in analysis.run.results()[: entry.index])
            assert folded.values == outcome.values or (is_spoilt and outcome.status == "unknown")
