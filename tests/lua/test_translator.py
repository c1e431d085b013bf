"""Translated code does all that the evaluator's own does. `differential` compares its values."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exprlang.ide.dimming import dimmed
from exprlang.ide.evaluation import evaluate
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.recording import Recorder
from exprlang.languages.lua.runtime.evaluator.translator.source import Source
from exprlang.languages.lua.syntax.version import LUA51, LUA54, LUAJIT, Version
from exprlang.runtime.budget import Allowance
from exprlang.runtime.scheduling import Cancellation, Cancelled, Scheduler
from exprlang.runtime.value import join_texts
from exprlang.syntax.text import Span
from tests.lua.differential.coroutines import coroutine_case
from tests.lua.differential.oracle import Result, ours, real
from tests.lua.differential.programs import program_case
from tests.lua.tiers import tier
from tests.support import snippet

LONG = Allowance(60, 1 << 40)


@pytest.fixture
def sources(monkeypatch):
    """All that is translated."""
    found, compile_ = [], Source.compile
    monkeypatch.setattr(
        Source, "compile", lambda self: found.append("\n".join(self.lines)) or compile_(self)
    )
    return found


def result(text, dialect=None, **options):
    analysis, _, span = snippet(text, ".luaexpr", dialect)
    outcome = evaluate(analysis, span, **options)
    return outcome.stop.message if outcome.stop else join_texts(outcome.values)


def observed(text, dialect):
    analysis = snippet(text, ".luaexpr", dialect).analysis
    stops = [outcome.stop for _, outcome in analysis.run.results()]
    traces = analysis.run.recording.traces
    return (
        [stop and (stop.message, stop.span, stop.traceback) for stop in stops],
        {place: (trace.count, scalar(trace.last)) for place, trace in traces.items()},
        inlay_hints(analysis, Span(0, len(text))),
        dimmed(analysis),
    )


def scalar(value):
    return repr(value) if type(value) in (int, float, bytes, bool, type(None)) else type(value)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(Version), st.sampled_from(["hot", "warming"]))
def test_what_is_recorded_is_the_same_on_both_paths(seed, version, path):
    # Some turns fail, and the last has an unknown value, at some of whose uses the run stops.
    program = program_case(Random(seed), version).replace("a, b, t = 1,", "a, b, t = ...,", 1)
    main = f"function main(...)\n{program}\nend".replace("\n", "\n ")
    text = f"{main}\nfor _, a in ipairs({{1, 2, 0.5, false, 'x', 3, {{}}}}) do pcall(main, a) end"
    text += "\nmain(os.getenv('A'))"
    with tier("cold"):
        expected = observed(text, version.dialect)
    with tier(path):
        assert observed(text, version.dialect) == expected


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(Version))
def test_a_coroutine_records_what_its_hooks_would(seed, version):
    program = coroutine_case(Random(seed), version).replace("\n", "\n ")
    text = f"(function() {program}\n end)()\ncoroutine.resume(co, 1)".replace(
        "local out, co", "out, co"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Recorder, "keep", lambda recorder, tally: False)
        expected = observed(text, version.dialect)
    assert observed(text, version.dialect) == expected


@pytest.mark.parametrize(
    "loop",
    [
        "for i = 1, 500 do n = n + 1 end",
        "for i = 0.5, 500 do n = n + 1 end",
        "for _ in ('x'):rep(500):gmatch('.') do n = n + 1 end",
        "while n < 500 do n = n + 1 end",
        "repeat n = n + 1 until n == 500",
        "::again:: n = n + 1 if n < 500 then goto again end",
        "local function f() n = n + 1 if n < 500 then f() end end f()",
        "local function f() n = n + 1 if n < 500 then return f() end end f()",
    ],
)
def test_what_runs_often_is_translated(loop, sources):
    assert result(f"(function() local n = 0 {loop} return n end)()") == "500"
    assert len(sources) == 1


def test_what_runs_seldom_is_not(sources):
    assert result("function f(n) return n end\nfor i = 1, 9 do x = f(i) end\nx") == "9"
    assert sources == []


def test_no_text_of_the_user_is_in_the_source(sources):
    text = """function zzf(zza)
        local zzt = {zzk = "zz'\\n", ["zz\\""] = zza} goto zzl ::zzl:: zzg = zzt.zzk:len()
        local zzc <close> = nil return zzg end\nfor zzi = 1, 99 do zzf(zzi) end\nzzg"""
    assert result(text) == "4"
    assert sources and "zz" not in "".join(sources)


ENDLESS = [
    "while true do end",
    "repeat until false",
    "for i = 1, math.huge do end",
    "for i = 1, 0.5, -1e-300 do end",
    "for i = math.mininteger, math.maxinteger do end",
    "for _ in function() return 1 end do end",
    "for _ in ipairs(setmetatable({}, {__index = rawequal})) do end",
    "local t = {1} for i in ipairs(t) do t[i + 1] = i end",
    "::again:: goto again",
    "local function f() return f() end f()",
    "local function f(n) return n == 0 or f(n - 1) and f(n - 1) end f(99)",
    "while true do pcall(error) end",
    "while true do coroutine.wrap(function() while true do end end)() end",
    "for _ in coroutine.wrap(function() while true do coroutine.yield(1) end end) do end",
]


@pytest.mark.parametrize("code", ENDLESS)
def test_the_time_limit_holds(code):
    message = result(f"pcall(function() {code} end)", allowance=Allowance(0.03, 1 << 40))
    assert message.startswith("Stopped after running")


@pytest.mark.parametrize("code", ENDLESS)
def test_cancellation_holds(code, sources):
    class Impatient(Scheduler):
        def poll(self):
            if sources:
                cancellation.cancel()

    cancellation = Cancellation(Impatient())
    with pytest.raises(Cancelled):
        result(f"pcall(function() {code} end)", cancellation=cancellation, allowance=LONG)


@pytest.mark.parametrize(
    "step",
    [
        "t[i] = i",
        "t[-i] = i",
        "table.insert(t, i)",
        "t[i + 0.5] = i",
        "t = {t}",
        "t = {next = t}",
        "t = {t, [t] = 1}",
        "local old = t t = function() return old end",
        "s = s .. 'x'",
        "local co = coroutine.wrap(function(old) coroutine.yield() end) co(t) t = co",
    ],
)
def test_the_memory_limit_holds(step):
    text = f"pcall(function() local t, s = {{}}, '' for i = 1, 200000 do {step} end end)"
    assert result(text, allowance=Allowance(60, 1 << 20)) == "Stopped after allocating 1 MB"


@pytest.mark.parametrize(
    "body",
    [
        "for _ = 1, 1 do " * 30 + "n = n + 1" + " end" * 30,
        "if n then " * 120 + "n = n + 1" + " end" * 120,
        "n = n + " + "(n and " * 90 + "1" + ")" * 90,
        "if n < 0 then " + "elseif n < 0 then " * 300 + "else n = n + 1 end",
    ],
    ids=["loops", "branches", "operators", "elseif"],
)
def test_what_python_cannot_nest_still_runs(body):
    with tier("warming"):
        assert result(f"(function() local n = 0 for i = 1, 5 do {body} end return n end)()") == "5"


@pytest.mark.parametrize(
    "text",
    [
        "for i = 1, 200 do local k = i * 2 x = «k + 1» end",
        "function f(n, ...) local k = n return «k + ...» end\nfor i = 1, 200 do f(i, i + 1) end",
        "function f(n) return «math.abs(n + n + 1)» end\nfor i = 1, 200 do f(i) end",
    ],
)
def test_a_selection_in_hot_code(text):
    with tier("cold"):
        expected = result(text)
    with tier("hot"):
        assert result(text) == expected != "nil"


# With many locals, so that the stack is soon full.
LOCALS = "local " + ", ".join(f"a{n}" for n in range(150))


@pytest.mark.parametrize("version", Version, ids=lambda version: version.number)
@pytest.mark.parametrize(
    "call",
    [
        "pcall(f)",
        "xpcall(f, function(e) return 'handled ' .. e end)",
        "coroutine.resume(coroutine.create(f))",
        "select(2, pcall(f)), pcall(type, 1)",
    ],
)
def test_a_stack_overflow_is_caught(call, version):
    source = f"local function f() {LOCALS} return 1 + f() end return {call}"
    texts = (found := ours(source, version, LONG)).text, real(source, version)
    # In LuaJIT the message has a position or none, as its compiler happens to have worked.
    assert (
        len({text.replace(b"input:1: ", b"") if version == LUAJIT else text for text in texts}) == 1
    )
    assert b"stack overflow" in found.text
    assert found.is_open


@pytest.mark.parametrize(("version", "depth"), [(LUA51, 19_000), (LUAJIT, 250), (LUA54, 6_000)])
def test_a_recursion_that_surely_fits_has_no_caveat(version, depth):
    source = (
        f"local function f(n) {LOCALS} return n > 0 and 1 + f(n - 1) or 0 end return f({depth})"
    )
    assert ours(source, version, LONG) == Result(real(source, version), is_open=False)


def test_an_overflow_that_nothing_catches_is_a_limit():
    outcome = evaluate(snippet(f"function f() {LOCALS} f() end\nf()", ".luaexpr").analysis)
    assert (outcome.status, outcome.stop.message) == ("limit", "stack overflow")
