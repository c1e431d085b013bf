import pytest

from exprlang.ide.evaluation import evaluate
from exprlang.ide.explanation import explain
from exprlang.ide.expression_value import value_of
from exprlang.runtime.budget import Allowance
from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import join_texts
from exprlang.syntax.text import Span
from tests.support import CONTEXT, mark, snippet

HOST = Host(
    {"on": True, "gone": None, "list": [None, False, {"k": [1]}]},
    {
        "rate": HostFunction(Signature.of("rate(currency)", ""), 2),
        "fetch": HostFunction(Signature.of("fetch(what)", "")),
    },
)


def outcome_of(marked, **options):
    analysis, _, span = snippet(marked, ".le", **options)
    return evaluate(analysis, span)


def check(marked, expected, **options):
    """`expected` is the value of the range or else of the last entry, or its status."""
    analysis, _, span = snippet(marked, ".le", **options)
    outcome = evaluate(analysis, span) if span else analysis.run.results()[-1].outcome
    assert (outcome.status if outcome.stop else join_texts(outcome.values)) == expected
    return outcome


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 ** 9223372036854775807", "-6148914691236517205"),
        ("1 << 9223372036854775807", "0"),
        ("-9223372036854775808 / -1", "-9223372036854775808"),
        ("9007199254740993 > 9007199254740992.0", "1"),
        ("[(-10.0) ** 401, 10.0 ** 400, -1 / -0.0]", "[-Inf, Inf, -Inf]"),
        ("n = SQRT(-1); [!n, n == n, [n] == [n], LEN == LEN]", "[0, 0, 0, 0]"),
        ("{a: 1, b: 2} == {b: 2, a: 1.0}", "1"),
        ('"" + [1.0 / 0, {}]', r'"[\n  Infinity,\n  {}\n]"'),
        (r'"\x00\u00e9\U0001F600\u2028"', r'"\x00é😀\u2028"'),
        ("x = 1; ++x; --x; ++x; x", "2"),
        ("x = 1; {a: x}", "{a: 1}"),
        ('x = 1; f = FUNCTION("", UPSCOPE.x = 5); f(); x', "5"),
        ("i = 0; a = [0, 0]; a[i] = (i = 1); a", "[1, 0]"),
        ("a = [[1]]; b = a + a; b[0][0] = 2; [a, b]", "[[[1]], [[2], [1]]]"),
        ("a = [[1]]; FOREACH(v, a, v[0] = 2); a", "[[1]]"),
        ("a = [1, 2]; i = 0; FOREACH(v, a, a[i++] = v * 2); a", "[2, 4]"),
        ("o = {}; FOREACH(o.last, [1, 2], 0); o", "{last: 2}"),
        ("when = IF; when(1, 2, 1 / 0)", "2"),
        ('f = FUNCTION("?", EVAL("y = ARG[0]"); y); f(3)', "3"),
        ('f = FUNCTION("?", IF(ARG[0], ARG[0] + f(ARG[0] - 1))); f(500)', "125250"),
        ("1" + " + 1" * 3_000, "3001"),
    ],
    ids=lambda text: text[:40],
)
def test_values(text, expected):
    check(text, expected)


def test_an_empty_file_is_zero():
    assert join_texts(outcome_of("# nothing").values) == "0"


def test_a_script_prints_a_line_for_each_element():
    outcome = outcome_of("""
        stops = ["Oslo", "Hamar"];
        FOR(i = 0, i < LEN(stops), i++,
            remark = "";
            IF(stops[i] == "Oslo", remark = " (start)");
            PRINT("Stop #" + (i + 1) + ": " + stops[i] + remark)
        );
        LEN(stops)
    """)
    assert outcome.output == "Stop #1: Oslo (start)\nStop #2: Hamar\n"
    assert join_texts(outcome.values) == "2"


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("1 + «10 / (5 - 5)»", "by zero"),
        ('«"a" * 2» + 1', "not a string and an int"),
        ("«limt» + 1", "did you mean `limit`?"),
        ("response.«tmp»", "did you mean `temp`?"),
        ("«scores[4]»", "array of 4 elements"),
        ('«response["city"]»', "`.key`"),
        ("«limit»(1)", "not an int"),
        ("SQRT(«name»)", "not a string"),
        ("«true»", "has 1"),
        ("«ARG»", "only inside a function"),
        ('f = FUNCTION("", «1 % 0»); f()', "by zero"),
        ('EVAL("1 + «nosuch»")', "not defined"),
        ('EVAL(«"f = FUNCTION(\\"\\", 1 / 0)"»); f()', "by zero"),
    ],
)
def test_a_failure_is_on_the_part_that_failed(marked, words):
    analysis = snippet(marked, ".le", context=CONTEXT).analysis
    stop = evaluate(analysis).stop
    assert mark(analysis.text, [stop.span]) == marked
    assert words in stop.message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("host + 1", "unknown"),
        ("0 && host", "0"),
        ("a = [host, 2]; a[1] + LEN(a)", "4"),
        ("x = host; x = 1; x", "1"),
        ("host + (x = 2); x", "2"),
        ("x = 1; host(x = 2); x", "2"),
        ("x = 1; IF(host, x = 2); x", "unknown"),
        ("x = 1; IF(host, y = x); x", "1"),
        ("x = 1; host || x++; x", "unknown"),
        ("x = 1; FOREACH(x, host, 0); x", "unknown"),
        ("x = 1; WHILE(x < host, x++); x", "unknown"),
        ("o = {a: 1, b: 2}; IF(host, o.a = 5); o.b", "2"),
        ("o = {a: 1}; IF(host, o.b = 5); LEN(o)", "unknown"),
        ("a = [1, 2]; a[host] = 5; a[0]", "unknown"),
        ("a = [1]; b = a; IF(host, b[0] = 5); a", "[1]"),
        ('x = 1; f = FUNCTION("", x = 2); IF(host, f()); x', "1"),
        ('x = 1; f = FUNCTION("", GLOBAL.x = 2); IF(host, g = 1); x', "1"),
        ('x = 1; f = FUNCTION("", GLOBAL.x = 2); g = f; IF(host, g()); x', "unknown"),
        ('x = 1; fs = [FUNCTION("", GLOBAL.x = 2)]; fs[host](); x', "unknown"),
        ('x = 1; host(FUNCTION("", GLOBAL.x = 2)); x', "unknown"),
        ('t = [1]; f = FUNCTION("", t = [0]; t[0] = 2); IF(host, f()); t', "[1]"),
        ('x = 1; y = 1; IF(host, EVAL("x = 2")); y', "1"),
        ("y = 1; EVAL(host); y", "unknown"),
        ('EVAL(host); y = LEN("ab"); y', "2"),
        ("(IF(host, PRINT(1)); 5)", "unknown"),
        ('f = FUNCTION("", LEN(GLOBAL)); f()', "unknown"),
        ("a = [1]; FOREACH(v, a, a[1] = 2)", "unknown"),
        ("x = 1; x = 1 / 0; x", "unknown"),
        ("x = 1; y = x / 0; x", "1"),
        ("x = 1; x = 2 +; x", "unknown"),
        ("x = 1; x 2; x", "unknown"),
        ("x = 1; y = x +; x", "1"),
        ("x = 1;\nx ? 2;\nx", "1"),
        ('x = 1; f = FUNCTION("", GLOBAL.x = ); f(); x', "unknown"),
    ],
)
def test_what_is_unknown_without_a_context(text, expected):
    check(text, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("on + list[1]", "1"),
        ("gone", "error"),
        ("list[0]", "unknown"),
        ("copy = list; list[2].k[0] = 5; [copy[2], list[2]]", "[{k: [1]}, {k: [5]}]"),
        ("fetch(1)", "unknown"),
        ("rate()", "error"),
    ],
)
def test_the_hosts_values(text, expected):
    check(text, expected, host=HOST)
    assert HOST.variables["list"] == [None, False, {"k": [1]}]


@pytest.mark.parametrize(
    ("text", "has_caveat"),
    [
        ("x = rate(1); y = x; y", True),
        ("x = 1; IF(rate(1) > 5, x = 2); x", True),
        ('f = FUNCTION("", GLOBAL.x = rate(1)); f(); x', True),
        ("x = ROUND(2.5); x", True),
        ("x = ROUND(3.5); x", False),
        ("x = rate(1); y = 2; y", False),
        ("x = rate(1); x = 2; x", False),
    ],
)
def test_caveats_follow_values(text, has_caveat):
    results = snippet(text, ".le", host=HOST).analysis.run.results()
    assert bool(results[-1].outcome.caveats) == has_caveat


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ('f = FUNCTION("?", «ARG[0] + 1»); f(1); f(4)', "5"),
        ("x = 2; FOR(i = 0, i < 3, i++, «x * i»)", "4"),
        ("x = 1; «x + 1»; x = 5", "2"),
        ('k = 2; f = FUNCTION("?", «k * 3»)', "6"),
        ('k = 2; f = FUNCTION("?", «k * ARG[0]»)', "unknown"),
    ],
)
def test_selections(marked, expected):
    check(marked, expected)


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("host + «2 * 3»", "6"),
        ("n = 6; IF(host, «n * 7»)", "42"),
        ("n = 6; IF(host, «n * 7»); n = 1", ""),
        ('n = 6; f = FUNCTION("", n = ARG[0]; «n * 7»)', ""),
        ('LEN = host; IF(host, «LEN("a")»)', ""),
        ("«a» = [1]; a[0] = 2", "[1]"),
        ('EVAL("x = «1 + 2»")', "3"),
    ],
)
def test_the_value_of_a_part(marked, expected):
    analysis, _, span = snippet(marked, ".le")
    node = analysis.root.covering(span)
    if node.is_token:
        code = analysis.semantics.embedded(node)
        node = code.covering(span) if code else node.parent
    assert join_texts(value_of(analysis, node).last.values) == expected


@pytest.mark.parametrize(
    "text",
    [
        "WHILE(1, 1)",
        "a = [1]; WHILE(1, a = [a, a])",
        "a = [1]; WHILE(1, a += a)",
        's = "x"; WHILE(1, s += s)',
        's = "EVAL(s)"; EVAL(s)',
        'f = FUNCTION("", f()); f()',
    ],
)
def test_runaway_code_is_stopped(text):
    analysis = snippet(text, ".le").analysis
    assert evaluate(analysis, allowance=Allowance(0.1, 16 << 20)).status == "limit"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('"n" + 1.5', "1.5 becomes text"),
        ("1 + 0.5", "1 becomes the double 1.0"),
        ("7 / 2", "the fraction is dropped"),
        ("2 ** 64", "wraps at 64 bits"),
    ],
)
def test_an_explanation_names_conversions(text, note):
    assert note in explain(snippet(text, ".le").analysis, Span(0, len(text))).text
