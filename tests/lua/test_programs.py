"""Running a `.lua` file gives no wrong value: cases that are too rare to be generated often."""

import pytest

from exprlang.ide.evaluation import evaluate
from tests.support import in_project

COIN = "math.random(2) == 3"


def opened(text, dialect=None):
    return in_project(f"--- FILE: main.lua\n{text}", dialect)


def last_example(text, dialect=None):
    return opened(text, dialect).analysis.run.results()[-1].outcome


def selected(text, dialect=None):
    """None if it is unknown."""
    analysis, _, span = opened(text, dialect)
    outcome = evaluate(analysis, span)
    return None if outcome.status == "unknown" else outcome.values[0].text


@pytest.mark.parametrize(
    ("top_level", "example"),
    [
        ("T = math.random(3)", "_G['' .. 'T']"),
        ("math.k = os.time()", "rawget(math, 'k')"),
        (f"string.k = {COIN} and type or string.len", "('a'):k()"),
        (f"local a, b = {{}}, {{}} local t = {COIN} and a or b function t.f() end", "b.f"),
        (f"local a, b = {{}}, {{}} local t = {COIN} and a or b t.x = 1", "a.x"),
        (f"local n = 0 if {COIN} then return end n = 1", "n"),
        (f"local n = 0 if not ({COIN}) then return end n = 1", "n"),
        (f"if {COIN} then setfenv(1, {{T = 1}}) end", "T"),
        ("local a = {} local t = {a = a} do local b = t.a t.a = {} b.x = os.time() end", "a.x"),
        ("local n, f = 0 function f() f = nil n = os.time() end f()", "n"),
        (f"local step = ('a b'):gmatch('%a') if {COIN} then step() end", "step()"),
        ("return {x = os.time()}", "require('main').x"),
    ],
)
def test_what_chance_or_the_clock_decides_is_volatile(top_level, example):
    outcome = last_example(f"{top_level}\n-- >>> {example}", "lua5.1")
    assert (outcome.status, outcome.is_volatile) == ("ok", True)


@pytest.mark.parametrize(
    ("top_level", "example"),
    [
        ("local M = {x = 1} M.t = os.time() function M.f() return M.x end return M", "M.f()"),
        ("local t, u = {1}, {} local n = math.random(#t) u.x = n", "t[1]"),
        ("T, U = os.time(), nil U = 1", "U"),
    ],
)
def test_the_rest_is_not(top_level, example):
    outcome = last_example(f"{top_level}\n-- >>> {example}")
    assert (outcome.values[0].text, outcome.is_volatile) == ("1", False)


def test_a_local_after_an_early_return_does_not_get_the_files_arguments():
    outcome = last_example("::top:: do return end local n = 1\n-- >>> n")
    assert outcome.status == "unknown"


@pytest.mark.parametrize("use", ["print(«M».x)", "function f() return «M».x end\n-- >>> f()"])
def test_a_selected_table_has_the_caveats_of_its_fields(use):
    analysis, _, span = opened(f"local M = {{x = 1, sub = {{}}}} M.sub.t = os.time() {use}")
    assert evaluate(analysis, span).is_volatile


@pytest.mark.parametrize(
    "text",
    [
        # Jumps
        "function f() local k = 0 ::a:: k = k + 1 print(«k») if k < 2 then goto a end end",
        "function f(p) local k = 0 if p then goto a end k = 5 ::a:: print(«k») end",
        # An inner function is called later than it is made.
        "function f() local n, g do n = 1 g = function() return «n» end end n = 2 g() end",
        "function f() local n for i = 1, 2 do n = 1 G = function() return «n» end n = 2 end end",
        # What is unknown may be the file's own.
        "local n function f(p) n = 1 p() return «n» end function g() n = 2 end",
        "local n function f() n = 1 Host() return «n» end function g() n = 2 end",
        "local n function f() n = 1 coroutine.yield() return «n» end function g() n = 2 end",
        "local M = {} function M:f() M.x = 1 self.x = 2 return «M.x» end return M",
        "local M = {} function M:f() M.x = 1 self:g() return «M.x» end\n"
        "function M:g() self.x = 2 end return M",
        "local M, t = {}, {} local function push(u) u[1] = 1 end function M.g() push(t) end\n"
        "function M:f() self:g() return «#t» end return M",
        "do local n function g() n = 2 end function f() n = 1 g() return «n» end end",
        "do local n function g() return n end function f() n = 1 local k = g() return «k» end end",
    ],
)
def test_a_selection_in_a_function_is_unknown_where_it_may_differ(text):
    assert selected(text) is None


@pytest.mark.parametrize(
    ("text", "dialect"),
    [
        ("T = 1 function f() return «T» end setfenv(1, {T = 2})", "lua5.1"),
        ("T = 2 function f() return «T» end setfenv(f, {T = 1})", "lua5.1"),
        ("T = 2 function f() return «T» end _ENV = {T = 1}", None),
        ("function f() local k ::a:: k = 1 print(«k») goto a end", None),
        (
            "local n local function get() return n end\n"
            "function f() local function g() n = 1 return «get()» end local n = 2 end",
            None,
        ),
        (
            "local M = {} function M.one() return 1 end\n"
            "function M:f() self:g() local k k = M.one() return «k» end return M",
            None,
        ),
    ],
)
def test_a_selection_in_a_function_sees_the_right_variables(text, dialect):
    assert selected(text, dialect) == "1"
