"""What a host declares, and Reactor."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exprlang.ide.completion import complete
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.hover import hover
from exprlang.ide.refusal import Refusal
from exprlang.ide.replace_with_value import replace_with_value
from exprlang.languages import registry
from exprlang.runtime.host import Host, HostFunction, SampleCall
from exprlang.runtime.signature import Signature
from exprls.settings import resolve
from tests.luaxp.hosted import check_finding, found_in, result_of
from tests.support import ROOT, hosted, snippet

REACTOR = "reactor"
LEVELS = (SampleCall([1, "a"], 10), SampleCall([[1, 2]], [3]), SampleCall([True], "on"))
OWN = Host(
    {"room": {"name": "Hall", "leve": 1}, "gone": None},
    {
        "level": HostFunction(Signature.of("level(...)", ""), samples=LEVELS),
        "usual": HostFunction(Signature.of("usual(...)", ""), 0, LEVELS, "stringify"),
        "json": HostFunction(Signature.of("json(...)", ""), None, LEVELS, "stringify"),
        "odd": HostFunction(Signature.of("odd()", ""), implementation="nosuch"),
        "take": HostFunction(Signature.of("take(t)", ""), 5, implementation="changes-array"),
        "getstate": HostFunction(Signature.of("getstate()", "")),
    },
    frozenset({"undefinedvarnull", "subscriptmissnull"}),
    {
        name: Signature(name, None, f"About {name}.")
        for name in ("mode", "gone", "room.level", "room.lamp.watts", "sky.cloud")
    },
)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("level(1, 'a')", "10*"),
        ("level(list(1, 2))", "{3}*"),
        ("level(true)", '"on"*'),
        ("level(1)", "unknown"),
        ("level(mode)", "unknown"),
        ("usual(1)", "0*"),
        ("json(true)", '"on"*'),
        ("json(false)", '"false"'),
        ("odd()", "unknown"),
        ("t = list(1)\ntake(t)", "5*"),
        ("t = list(1)\ntake(t)\nlen(t)", "unknown"),
        ("t = list(1)\nlevel(t)\nlen(t)", "1"),
        ("mode ?? 1", "unknown"),
        ("gone", "unknown"),
        ("sky", "unknown"),
        ("room.level", "unknown"),
        ("r = room\nr['level']", "unknown"),
        ("room.lamp", "unknown"),
        ("keys(room)", "unknown"),
        ("list(room)", "unknown"),
        ("room.name", '"Hall"'),
        ("room.other", "null"),
        ("other", "null"),
        ("mode = 1\nmode", "1"),
    ],
)
def test_values_of_what_is_declared(source, expected):
    assert result_of(source, OWN) == expected


@pytest.mark.parametrize("source", ["other", "other()", "room.other"])
def test_declared_samples_are_no_context(source):
    assert result_of(source, replace(OWN, is_partial=True)) == "unknown"


def test_what_is_declared_is_no_mistake():
    text = "mode + sky.cloud + room.level + room.lamp.watts + #mode\ngetstate() > 1"
    assert not found_in(text, replace(OWN, options=frozenset()))


@pytest.mark.parametrize(
    ("marked", "shown"),
    [
        ("‸mode", "About mode."),
        ("room.‸level", "About room.level."),
        ("room.lamp.‸watts", "About room.lamp.watts."),
        ("sky.‸cloud", "About sky.cloud."),
        ("‸odd()", "`nosuch`, which LuaXP does not have"),
        ("‸level(2)", "no sample for these arguments"),
    ],
)
def test_hover(marked, shown):
    analysis, offset, _ = snippet(marked, ".luaxp", host=OWN)
    assert shown in hover(analysis, offset).contents.plain


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("room.‸", ["name", "leve", "level", "lamp"]),
        ("room.lamp.‸", ["watts"]),
        ("sky.‸", ["cloud"]),
        ("sky = 1\nsky.‸", []),
    ],
)
def test_completion_of_fields(marked, expected):
    analysis, offset, _ = snippet(marked, ".luaxp", host=OWN)
    assert [item.label for item in complete(analysis, offset).items] == expected


def test_completion_of_names():
    analysis, offset, _ = snippet("‸", ".luaxp", host=OWN)
    assert {"mode", "sky", "room"} <= {item.label for item in complete(analysis, offset).items}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("stringify(12) .. stringify(true) .. stringify('a b')", "'12true\"a b\"'"),
        ("stringify(1 / 3)", '"0.33333333333333"*'),
        ("stringify('a/\\n')", "'\"a/\\\\n\"'*"),
        ("stringify(list(1, list('é')))", "'[1,[\"é\"]]'*"),
        ("t = {'a': 1, 'b': 2}\nstringify(t)", '\'{"a":1,"b":2}\'**'),
        ("stringify(null)", "unknown"),
        ("stringify(list())", "unknown"),
        ("stringify(1 / 0)", "unknown"),
        ("t = {1, 'k': 2}\nstringify(t)", "unknown"),
        ("t = {}\nt[1] = t\nstringify(t)", "unknown"),
        ("stringify()", "unknown"),
        ('unstringify(\'{"a": [1.5, "null"]}\').a', '{1.5, "null"}'),
        ("unstringify('{\"a\": null}')", "{}*"),
        ("unstringify('null')", "null*"),
        ("unstringify('{a: 1}')", "unknown"),
        ("unstringify('NaN')", "unknown"),
        ("s = '\"\\\\ud800\"'\nunstringify(s)", "unknown"),
        ("s = '['\n" + "s = s .. s\n" * 18 + "unstringify(s)", "unknown"),
        ("urlencode('ab1')", '"ab1"'),
        ("urlencode('a b/é')", '"a%20b%2F%C3%A9"*'),
        ("urlencode(null)", "unknown"),
        ("urldecode('a%20%c3%a9')", '"a é"'),
        ("urldecode('a+b')", '"a+b"*'),
        ("urldecode('5%')", "unknown"),
        ("arraypush(null, 1, 3)", "{1}"),
        ("arraypush(series, 3, 2)", "{2, 3}"),
        ("arraypush(series, 3)", "unknown"),
        ("arraypush(series, null, 2)", "unknown"),
        ("arraypush(series, 3, 0)", "unknown"),
        ("arraypush('a', 3, 2)", "unknown"),
        ("series = arraypush(series, 3, 9)\nseries", "{1, 2, 3}"),
        ("s = series\narraypush(series, 3, 9)\ns", "unknown"),
        ("list(arraypush(series, isOn(), 9), x = len(series))\nx", "unknown"),
        ("arrayshift(series)\nseries[1]", "unknown"),
        ("if(isOn(), arraypop(series))\nseries[1]", "unknown"),
        ("s = if(isOn(), series)\narrayunshift(s, 1)\nseries[1]", "unknown"),
        ("arraypop(series) +\nseries[1]", "unknown"),
        ("t = list(1)\narraypop(series)\nt", "{1}"),
        ("series[9]", "null"),
        ("other", "null*"),
        ("total = total * 2", "unknown"),
        ("x = other\nx > 1", "unknown"),
        ("push(series, 3)", "{3}*"),
        ("series[1] * 'a'", "error"),
    ],
    ids=lambda text: text[:50],
)
def test_reactors_values(source, expected):
    assert result_of(source, REACTOR, {"series": [1, 2]}) == expected


_TEXT = st.text(st.characters(codec="utf-8"), max_size=8)
_JSON = st.recursive(
    st.booleans() | st.integers(-999, 999) | _TEXT,
    lambda inner: st.lists(inner, min_size=1) | st.dictionaries(_TEXT, inner, min_size=1),
    max_leaves=8,
)


@given(_JSON)
def test_json_and_urls_read_back(sample):
    language, host = hosted(REACTOR, ".luaxp")
    host = replace(host, variables={"v": sample})
    source = "stringify(unstringify(urldecode(urlencode(stringify(v)))))"
    [value] = evaluate(snippet(source, ".luaxp", language.dialect, host=host).analysis).values
    assert json.loads(value.data) == sample


@pytest.mark.parametrize(
    ("marked", "verdict", "fixed"),
    [
        ("«getstate(12)»", "warning argument-count", None),
        ("urlencode(a, «b»)", "warning argument-count", None),
        ("«getstate(1, 2, 3) > 20»", "warning state-is-string", "tonumber(getstate(1, 2, 3)) > 20"),
        (
            "t = getstate(1, 2, 3)\n«t <= a - 1»",
            "warning state-is-string",
            "t = getstate(1, 2, 3)\ntonumber(t) <= a - 1",
        ),
    ],
)
def test_reactors_findings(marked, verdict, fixed):
    check_finding(marked, verdict, fixed, REACTOR)


@pytest.mark.parametrize("context", [None, {"limit": 1}], ids=["no context", "a context"])
@pytest.mark.parametrize(
    "text",
    [
        "arraypop() + arrayshift(1, 2, 3) + arrayunshift() + setstate(1) + isOn(1, 2, 3)",
        "series = arraypush(series, 1)",
        "total = total * 2 + #other",
        "early = (late > 1)\nlate = 2",
        "getstate(1, 2, 3) > '20' || getstate(1, 2, 3) > other || getstate(1, 2, 3) + 0 > 20",
        "t = getstate(1, 2, 3)\nt = tonumber(t)\nt > 20",
        "getattribute(1, 'category_num') > 2",
    ],
)
def test_reactors_sound_code_is_left_alone(text, context):
    assert not found_in(text, REACTOR, context)


def test_a_call_that_may_change_an_array_is_not_folded_away():
    analysis, _, span = snippet("«arraypush(list(1), 2, 3)»", ".luaxp", host=REACTOR)
    assert isinstance(replace_with_value(analysis, span), Refusal)
    analysis, offset, _ = snippet("t = list(1)\narraypop(t)\nif(h, ‸#t)", ".luaxp", host=REACTOR)
    assert "No value" in hover(analysis, offset).contents.plain


def test_reactors_example():
    path = ROOT / "examples" / "reactor" / "greenhouse.luaxp"
    text = path.read_text("utf-8")
    settings = resolve(registry.by_suffix(path.suffix), path, text)
    analysis = settings.analysis(text)
    assert not [*settings.problems, *diagnostics(analysis)]
    assert evaluate(analysis).status == "ok"
