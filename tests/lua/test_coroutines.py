"""Coroutines in worksheets and programs. `differential` compares them with real Lua's."""

import pytest

from exprlang.ide.hover import hover
from exprlang.languages.lua.runtime.values import ORDER
from exprlang.runtime.value import join_texts
from tests.lua.test_invalidation import last_result
from tests.lua.test_programs import last_example, selected
from tests.support import snippet

COUNT = "co = coroutine.wrap(function() for i = 1, 9 do coroutine.yield(i) end end)\n"


def outcomes(text):
    return [outcome for _, outcome in snippet(text, ".luaexpr").analysis.run.results()]


def test_one_goes_on_in_a_later_entry():
    assert [join_texts(it.values) for it in outcomes(f"{COUNT}co()\nco()")[1:]] == ["1", "2"]


def test_a_thread_is_shown_with_its_status():
    [value] = outcomes("coroutine.create(print)")[0].values
    assert (value.type, value.text, value.details) == ("thread", "<thread>", ("suspended",))


def test_its_lines_have_values():
    text = "co = coroutine.wrap(function(n) while true do n = coroutine.yield(n ‸* 2) end end)"
    analysis, caret, _ = snippet(f"{text}\nco(1)\nco(21)", ".luaexpr")
    assert "42" in str(hover(analysis, caret))


def test_an_error_stands_on_its_line():
    analysis, _, span = snippet("f = coroutine.wrap(function() return «#5» end)\nf()", ".luaexpr")
    assert analysis.run.results()[-1].outcome.stop.span == span


def test_a_caveat_stays_with_it():
    walk = "for k in pairs({a = 1, b = 2}) do coroutine.yield(k) end"
    assert ORDER in outcomes(f"co = coroutine.wrap(function() {walk} end)\nco()\nco()")[-1].caveats


def paused(body, start="coroutine.resume(co)"):
    return f"co = coroutine.create(function(...) {body} end)\n{start}\n"


MAY_RESUME = "io.read() and coroutine.resume(co)\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{COUNT}io.read() and co()\nco()",
        paused("coroutine.yield()") + MAY_RESUME + "coroutine.status(co)",
        paused("io.read()") + "coroutine.resume(co)",
        paused("io.read()") + "coroutine.status(co)",
        paused("coroutine.yield() x = 2", "x = 1 coroutine.resume(co)") + MAY_RESUME + "x",
        # It reaches the table only through a local, an argument, or a value in passing.
        "t = {}\n"
        + paused("local u = ... coroutine.yield() u.x = 1", "coroutine.resume(co, t)")
        + MAY_RESUME
        + "t.x",
        "t = {}\n"
        + paused("coroutine.yield(); (...).x = 1", "coroutine.resume(co, t)")
        + MAY_RESUME
        + "t.x",
        "t = {}\n"
        + paused("coroutine.yield().x = coroutine.yield()")
        + "coroutine.resume(co, t)\n"
        + "io.read() and coroutine.resume(co, 1)\nt.x",
        "t = {}\n"
        + paused("coroutine.yield().x = 1")
        + "io.read() and coroutine.resume(co, t)\nt.x",
        paused("local n = 0 get = function() return n end coroutine.yield() n = 1")
        + MAY_RESUME
        + "get()",
        "x = 1\n"
        + paused("local c <close> = ... coroutine.yield()", "")
        + "coroutine.resume(co, setmetatable({}, {__close = function() x = 2 end}))\n"
        + "io.read() and coroutine.close(co)\nx",
        paused("coroutine.yield()") + "other = io.read() and co\ncoroutine.resume(other)\n"
        "coroutine.status(co)",
    ],
)
def test_what_an_unfinished_entry_may_have_resumed_is_unknown(text):
    assert last_result(text) == "unknown"


@pytest.mark.parametrize(
    ("text", "result"),
    [
        (f"{COUNT}x = io.read()\nco()", "1"),
        ("t = {x = 1}\n" + paused("coroutine.yield()") + MAY_RESUME + "t.x", "1"),
    ],
)
def test_the_rest_is_known(text, result):
    assert last_result(text) == result


@pytest.mark.parametrize(
    "text",
    [
        "function f() return «coroutine.running()» end",
        "function f() return «coroutine.isyieldable()» end",
        "function f() return «pcall(coroutine.yield)» end",
        "local t = {x = 1} coroutine.yield(t) return «t.x»",
    ],
)
def test_a_selection_does_not_know_which_coroutine_runs_it(text):
    assert selected(text) is None


def test_a_selection_and_an_example_can_run_one():
    function = "local function one() return coroutine.wrap(function() coroutine.yield(1) end)() end"
    assert selected(f"{function} return «one()»") == "1"
    assert join_texts(last_example(f"{function}\n-- >>> one()").values) == "1"


def test_a_hover_does_not_resume_one():
    analysis, caret, _ = snippet(f"{COUNT}false and co‸()\nco()", ".luaexpr")
    hover(analysis, caret)
    assert join_texts(analysis.run.results()[-1].outcome.values) == "1"
