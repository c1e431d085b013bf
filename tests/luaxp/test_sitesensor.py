"""SiteSensor: its dialect, what it provides, and its traps."""

from itertools import product

import pytest

from exprlang.ide.completion import complete
from exprlang.ide.evaluation import evaluate
from exprlang.ide.explanation import explain
from exprlang.ide.formatting import format_document
from exprlang.ide.hover import hover
from exprlang.ide.one_line import one_line
from exprlang.ide.refusal import Refusal
from exprlang.ide.rename import rename
from exprlang.layout import Style
from exprlang.syntax.text import Span, apply_edits
from tests.counting import seen, sees_at_least
from tests.luaxp.hosted import check_finding, found_in, result_of
from tests.support import snippet

HOST = "sitesensor"
REPLY = {
    "on": True,
    "off": False,
    "gaps": [20, None, 22],
    "flags": [True, False],
    "note": "a:  false, b: true",
    "k: true,": 5,
    "wind": {"gust": None, "calm": False},
    "rooms": [{"lit": True, "id": 1}, {"lit": False, "id": 2}],
    "last": True,
}


def sheet(marked, context=REPLY):
    return snippet(marked, ".luaxp", context=context, host=HOST)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("if(false, 1 << 2, 5)", "5"),
        ("1 | response.wind", "error"),
        ("response.wind != false", "error"),
        ("true && response.gaps", "{20, null, 22}"),
        ("1 < 2 <= 3", "error"),
        ("response.gaps[] == null", "false"),
        ("x[] = list(1)\npush(x[], 2)\nx", "{1, 2}"),
        ("x = null\nx[1]", "error"),
        ('response.none["k"]', "error"),
        # As in 1.0.4, and unlike in the manual
        ('"a" + 1', '"a1"'),
        ("true != false", "false"),
        ("0.3 - 0.1 * 3", "0"),
        ('len("a\\"b")', "error"),
        # The host's tables
        ("r = response.gaps\npush(r, 1)\nlen(response.gaps)", "4"),
        ("push(status, 7)\nstatus[1]", "7"),
        ("s = status\npush(status, 7)\npop(s)", "7"),
        ("push(status, 7)\nstatus[1] = 8", "error"),
        ("s = status\npush(status, finddevice(1))\ns.valid", "unknown"),
        ("status = list()\npush(status, 7)", "{7}"),
        # Null as an array
        ("x = null\nunshift(x, 1)\nx", "null"),
        ("x = null\npop(x)", "null"),
        ("x = null\npush(x, null)\npop(x)", "null"),
        ("x = null\ny = null\npush(x, 1)\npop(y)", "unknown"),
        ("x = null\npush(x, 1)\nx[1]", "unknown"),
        ("x = null\nif(finddevice(1), push(x, 1))\nfirst(null)", "unknown"),
        # JSON null
        ("list(len(response.gaps), sum(response.gaps), max(response.gaps))", "{3, 42, 22}"),
        ("count(response.gaps)", "2"),
        ("response.gaps[2]", "null"),
        ("join(response.gaps)", "error"),
        ("keys(response.wind)", '{"gust", "calm"}*'),
        # JSON booleans
        ("list(response.on, response.off)", "{1, 0}*"),
        ("list(response.last, response.wind.calm, response.flags[1])", "{true, false, true}"),
        ("response.note", '"a: 0, b: true"*'),
        ('response.["k: 1,"]', "5*"),
        ("response.rooms", '{{"lit": 1, "id": 1}, {"lit": 0, "id": 2}}*'),
        ("len(response) + response.rooms[2].id", "11"),
        ('select(response.rooms, "lit", 0).id', "2*"),
        ("c = list(response.rooms[1])\nfirst(c).lit", "1*"),
        ("x = response.on\nx", "1*"),
        ("r = response\nr.last", "true"),
        ("response.rooms[1]\nexpr[1].id", "1"),
        # status
        ("status.timestamp", "unknown"),
        ('s = status\ns["timestamp"] == null', "unknown"),
        ("len(status)", "unknown"),
        ("status", '{"valid": 1, "httpStatus": 200, "jsonStatus": "OK"}*'),
        # expr
        ("// a comment\n5\n\n// another\n6 +\n  1\nexpr[2]", "7"),
        ("1 / 'a'\nexpr[1]", "error"),
        ("1 / 'a'\n2\nexpr[2]", "2"),
        ("1\nexpr[2]", "error"),
        ("1 1\nexpr[1]", "unknown"),
        ("1 1\n2\nexpr[2]", "2"),
        ("finddevice(1)\nexpr[1]", "unknown"),
        ("finddevice(1)\n2\nexpr[2]", "2"),
        ("finddevice(1)\n2\nmax(expr)", "unknown"),
        ("response.on\n2\nexpr[1]", "1*"),
        ("response.on\n2\nexpr[2]", "2"),
        ("response.on\n2\nsum(expr)", "3*"),
        ("1\n2\nexpr", "{1, 2}"),
        ("a = list(1)\npush(a, 2)\nexpr[1]", "{1, 2}"),
        ("if(finddevice(1), response.gaps)\nb = expr[1]\npop(b)\nlen(response.gaps)", "unknown"),
        ("expr = list(5)\nexpr[1]", "unknown"),
    ],
)
def test_values(source, expected):
    assert result_of(source, HOST, REPLY) == expected


@pytest.mark.parametrize(
    ("reply", "source", "expected"),
    [
        ([4, None, True], "response", "{4, null, true}"),
        ([4, 5], "shift(response)\nresponse[1]", "5"),
        (["a:true,", "b"], "join(response)", '"a: 1,,b"*'),
        (7, "response + 1", "8"),
        (7, "push(response, 1)", "unknown"),
        ("a: true, b", "response", "unknown"),
        (None, "response.a", "unknown"),
        (None, "pop(response)", "unknown"),
        (None, "push(log, 1)", "{1}"),
        (None, "status.httpStatus", "200"),
        (None, "response.a << 1", "error"),
        (None, "slice(response, 1)", "error"),
    ],
)
def test_other_replies_and_none(reply, source, expected):
    assert result_of(source, HOST, reply) == expected


def test_the_dialect_alone_has_expr_and_guesses_at_no_table():
    def analysis(source, context):
        return snippet(source, ".luaxp", "luaxp-sitesensor", context).analysis

    assert evaluate(analysis("3\nexpr[1]", {})).values[0].text == "3"
    assert not list((it := analysis("3\nexpr[1]", {})).semantics.lints(it.budget()))
    assert evaluate(analysis("push(response, 1)", None)).status == "unknown"


@pytest.mark.parametrize(
    ("marked", "verdict", "fixed"),
    [
        ("response.a «??» 1", "error syntax", "if(response.a == null, 1, response.a)"),
        ("a «??» b ?? 0", "error syntax", "if(a == null, if(b == null, 0, b), a)"),
        ("a or b «??» 0", "error syntax", "if((a or b) == null, 0, a or b)"),
        ("iterate(a, 'pop(_) «??» 0')", "error syntax", None),
        ("pop(a) «??» 0", "error syntax", None),
        ("(x = x + 1) «??» 0", "error syntax", None),
        ("a «??» // none\n  0", "error syntax", None),
        ('a «??» "\\\\"', "error syntax", None),
        ("a «??»", "error syntax", None),
        ("len(«{ 1 + 2, a, }»)", "error syntax", "len(list( 1 + 2, a ))"),
        ("«{}»", "error syntax", "list()"),
        ('«{"k": 1}»', "error syntax", None),
        ("a + 1 «<<» n", "error not-in-sitesensor", "(a + 1) * pow(2, n)"),
        ("if(a, b «>>» 2)", "warning not-in-sitesensor", "if(a, floor(b / pow(2, 2)))"),
        ("if(a, «slice»(b, 1))", "warning not-in-sitesensor", None),
        ("if(«a.b», a.b.c)", "warning table-as-boolean", "if(a.b != null, a.b.c)"),
        ("if(z && «a», a[1])", "warning table-as-boolean", "if(z && a != null, a[1])"),
        ("«a» && a.k", "warning table-as-boolean", None),
        ("«select(a, 1, 2)» || 0", "warning table-as-boolean", None),
        ("if(«split(a)», 1)", "warning table-as-boolean", "if(split(a) != null, 1)"),
        ("!«status»", "error table-as-boolean", "(status == null)"),
        ("a & «status»", "warning table-as-boolean", "a & status != null"),
        ("«keys(a)» == true", "warning table-as-boolean", None),
        ("x = null\npush(«x», response)", "warning push-on-null", None),
        ("x = 1\nx = null\nunshift(«x», 1)", "warning push-on-null", None),
        ("x = null\nif(a, push(«x», 1))", "warning push-on-null", None),
        ("push(«response», 1)", "warning changes-host-table", None),
        ("shift(«response»)", "hint changes-host-table", None),
        ("«list(a, b > 1)»", "warning unstorable-array", None),
        ("«x = if(a, iterate(b, 'split(_)'))»", "warning unstorable-array", None),
        ("«20 < getstate(1, 2, 3)»", "warning state-is-string", "20 < tonumber(getstate(1, 2, 3))"),
        ("«getstate(1, 2)»", "warning argument-count", None),
        ("«expr[2]»", "error runtime-error", None),
        ("a «!=» true", "warning boolean-inequality", "!(a == true)"),
    ],
)
def test_findings_without_a_reply(marked, verdict, fixed):
    check_finding(marked, verdict, fixed, HOST)


@pytest.mark.parametrize(
    ("marked", "verdict", "fixed"),
    [
        ("if(«response.wind», 1)", "error table-as-boolean", "if(response.wind != null, 1)"),
        ("false && «first(response.rooms)» && 1", "warning table-as-boolean", None),
        ("response.wind\n«expr[1]» && 5", "error runtime-error", None),
        ("q = response.xyz\npush(«q», 1)", "warning push-on-null", None),
        ("«response.gaps»", "warning unstorable-array", None),
        ("«r = response.rooms»", "warning unstorable-array", None),
        ("1 > 0\n«list(expr[1])»", "warning unstorable-array", None),
        ("if(«!(response.on)», 1)", "warning not-of-number", "if(((response.on) == 0), 1)"),
        ("«respons».on", "error undefined-name", "response.on"),
        ("status.«timestmp»", "hint unknown-field", "status.timestamp"),
    ],
)
def test_findings_with_a_reply(marked, verdict, fixed):
    check_finding(marked, verdict, fixed, HOST, REPLY)


@pytest.mark.parametrize("rain", [False, 0])
def test_no_comparison_with_null_for_what_the_reply_has_as_false(rain):
    marked = "if(«response.rain», response.rain.today, 0)"
    check_finding(marked, "warning table-as-boolean", None, HOST, {"rain": rain})


@pytest.mark.parametrize("reply", [None, REPLY], ids=["no reply", "a reply"])
@pytest.mark.parametrize(
    "text",
    [
        "'a' < 'b' .. 'c'",
        "if(response.on, response.wind.calm)",
        "if(response.on, if(response.off, response.on.k))",
        "response.wind != null && response.wind.calm",
        "response.off || response.wind",
        "response.wind == null",
        "x = list()\npush(x, 1)",
        "push(x, 1)",
        "x = null\nif(x != null, push(x, 1))",
        "x = null\nx = list()\nif(response.on, push(x, 1))",
        "x = null\npop(x)",
        "status = list()\npush(status, 1)",
        "void(r = response.rooms)\niterate(r, _.id)",
        "len(list(true, null))",
        "iterate(response.rooms, if(_.id > 1, _.id))",
        "iterate(response.rooms, null)",
        "response.wind",
        "status.timestamp + 1",
        "finddevice('Porch') + getstate(1, 'a', 'b')",
        "finddevice(1)\nexpr[1] + 1",
        "getstate(1, 'a', 'b') > '20' || getstate(1, 'a', 'b') == 20",
    ],
)
def test_sound_code_is_left_alone(text, reply):
    assert not found_in(text, HOST, reply)


@pytest.mark.parametrize(
    "form", ["{} ?? {}", "{} ?? {} ?? 9", "{} << {}", "{} >> {}", "{{({}), ({}),}}"]
)
@sees_at_least(fixed=40)
def test_a_fix_gives_what_luaxp_gives_for_the_original(form):
    values = ["null", "'3'", "t[1]", "1 + n", "pop(t)"]
    for around, *operands in product(["{}", "2 * {}", "{} .. 1", "0 or {}"], values, values):
        text = f"n = 2\nt = list(4, 5)\nvoid(x = ({around.format(form.format(*operands))}))\nx"
        original = evaluate(snippet(text, ".luaxp", context={}).analysis)
        found = [] if original.stop else found_in(text, HOST, {})
        for fix in (fix for finding in found for fix in finding.fixes):
            fixed = evaluate(sheet(apply_edits(text, fix.edits), {}).analysis)
            assert [value.text for value in fixed.values] == [original.values[0].text], text
            seen["fixed"] += 1


def hover_lines(marked, start, **settings):
    analysis, offset, _ = snippet(marked, ".luaxp", **settings)
    return [
        it for it in hover(analysis, offset).contents.plain.splitlines() if it.startswith(start)
    ]


@pytest.mark.parametrize(
    ("marked", "stored"),
    [
        ("1 ‸/ 3", '`Value1`: "0.33333333333333"'),
        ("1\n// c\n\nx ‸= (1 > 0)", '`Value2`: "true"'),
        ("‸null", '`Value1`: ""'),
        ("1 ‸/ 'a'", '`Value1`: ""'),
        ("response.‸wind", '`Value1`: ""'),
        ("‸list(1.5, 'a')", '`Value1`: "1.5,a"'),
        ("‸map(list(2))", '`Value1`: ""'),
        ("response.‸gaps", "an array that holds a null, a boolean or a table."),
        ("1 + 2 ‸* 3", None),
        ("iterate(list(1), '_ ‸+ 1')", None),
        ("‸finddevice(1)", None),
        ("‸push(status, 1)", None),
    ],
)
def test_the_hover_says_what_is_stored(marked, stored):
    lines = hover_lines(marked, "SiteSensor", context=REPLY, host=HOST)
    assert [line.endswith(stored or "") for line in lines] == [True] * bool(stored)


def test_the_hover_warns_that_no_trips_and_keeps_text_as_text():
    assert hover_lines("‸lower('NO')", "As the trip", host=HOST)
    assert not hover_lines("‸lower('NOT')", "As the trip", host=HOST)
    analysis, offset, _ = sheet("‸lower('`*A*`')")
    assert ': `` "`*a*`" ``' in hover(analysis, offset).contents.markdown


@pytest.mark.parametrize(
    ("marked", "host", "expected"),
    [
        ("null ‸?? 1", None, []),
        ("1 ‸<< 2", None, []),
        ("1 ‸<< 2", HOST, ["In LuaXP 1.0.4 and LuaXP's manual: 4"]),
        ("'1' ‸+ '2'", HOST, ['In LuaXP\'s manual: "12"']),
        ("1\nexpr‸[1]", HOST, []),
        ("x = null\nx‸['k']", HOST, []),
        ("response.‸on", HOST, []),
        ("response.‸gaps", HOST, []),
    ],
)
def test_the_comparison_of_dialects(marked, host, expected):
    assert hover_lines(marked, "In ", context=REPLY, host=host) == expected


@pytest.mark.parametrize("reply", [None, REPLY], ids=["no reply", "a reply"])
def test_completion(reply):
    def offered(marked):
        analysis, offset, _ = sheet(marked, reply)
        return {item.label: item for item in complete(analysis, offset).items}

    names = offered("1 + ‸")
    assert {"response", "status", "expr", "getstate", "sum"} <= names.keys()
    assert "slice" not in names
    fields = offered("s = status\ns.‸" if reply else "status.‸")
    assert list(fields) == ["valid", "httpStatus", "jsonStatus", "timestamp"]
    assert all(item.documentation for item in fields.values())


@pytest.mark.parametrize(
    ("marked", "expected"),
    [("5\n6\n«expr[2]»\n7", "6"), ("5\n«6\nexpr[2]»", "6"), ("5\n6\n1 + «len(expr)»", "2")],
)
def test_a_selection_keeps_the_numbering(marked, expected):
    analysis, _, span = sheet(marked)
    assert evaluate(analysis, span).values[0].text == expected


def test_the_hosts_table_is_neither_constant_nor_a_local_once_it_is_changed():
    assert not hover_lines(
        "pop(response)\nif(finddevice(1), ‸#response)", "=", context=[1], host=HOST
    )
    analysis, offset, _ = sheet("push(status, 1)\n‸status.valid")
    assert isinstance(rename(analysis, offset, "other"), Refusal)


def test_an_empty_subscript_is_formatted_copied_and_explained():
    analysis = sheet("len( response.gaps [ ] )<2+2").analysis
    formatted = apply_edits(analysis.text, format_document(analysis, Style()))
    assert formatted == "len(response.gaps[]) < 2 + 2\n"
    assert one_line(sheet(formatted).analysis, Span(0, 0)) == formatted.strip()
    assert "= 3<4" in explain(analysis, None).text
