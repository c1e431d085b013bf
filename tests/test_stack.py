"""Deep recursion and long chains must not take C stack, whose overflow kills the process."""

import json
import re
import subprocess
import sys

import pytest

# Far less than any platform gives, so that a few bytes a level are enough to fail.
RUNNER = """
import json, sys, threading
from exprlang.languages import registry
from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import evaluate
from exprlang.ide.hover import hover
from exprlang.runtime.budget import Allowance
from exprlang.syntax.text import Span

def main():
    for suffix, text in json.load(sys.stdin):
        language = registry.by_suffix(suffix).language()
        analysis = Analysis.of(language, text)
        start = text.rfind("\\n") + 1 + len("return ") * (suffix == ".lua")
        outcome = evaluate(analysis, Span(start, len(text)), allowance=Allowance(60, 1 << 30))
        diagnostics(analysis), hover(analysis, len(text) - 2)
        print(outcome.values[0].text if outcome.values else outcome.status, flush=True)

threading.stack_size(512 << 10)
threading.Thread(target=main).start()
"""
DEPTH = 3_000
CLOSABLE = "local o = setmetatable({}, {__close = function() end})\n"
# Each makes the recursive call `R` from inside another construct.
BODIES = [
    "for _ in next, {1}, nil, o do return 1 + R end",
    "local c <close> = o return 1 + R",
    "for _ in ipairs({1}) do for _ in pairs({1}) do for _ = 1, 1 do return 1 + R end end end",
    "while true do repeat ::on:: if n then do return 1 + R end end until true end",
    "local t = {R, 0} t = {k = t[1], [1] = 0} return t.k + 1",
    "local t = {[R] = 1} return next(t) + 1",
    "local t = {} t[1], t[2] = R, 0 return t[1] + 1",
    "local t = {} t.k = R return t.k + 1",
    "return 1 + math.max(0, 0, 0, R)",
    "return tonumber('' .. R) + 1",
    "return -(-(R | 0) - 1)",
    "return ({m = function(_, v) return v + 1 end}):m(n > 0 and R or 0)",
    "return 1 + setmetatable({}, {__call = function() return (R) end})()",
    "for i = R, 1 << 40 do return i + 1 end",
]
CALLBACKS = [
    "return 1 + coroutine.wrap(f)(n - 1)",
    "local function g(k) return 1 + (k > 0 and g(k - 1) or R) end return coroutine.wrap(g)(6)",
    "for v in function() return R end do return v + 1 end",
    "return 1 + setmetatable({}, {__index = function() return R end}).k",
    "return setmetatable({}, {__concat = function() return R end}) .. ''",
    "table.sort({1, 2}, function() return R end)",
    "return ('a'):gsub('a', function() return R end)",
    "local c <close> = setmetatable({}, {__close = function() return R end})",
]
CATCHING_CALLBACKS = [
    "return 1 + select(2, assert(pcall(f, n - 1)))",
    "return 1 + select(2, assert(coroutine.resume(coroutine.create(f), n - 1)))",
    "return assert(load(function() return R end))",
]
LITEEXPR_BODIES = [
    "1 + R",
    "(r = [R]; r[0] + 1)",
    "(r = {k: R}; r.k += 1)",
    "(FOR(i = 0, i < 1, i++, r = R); r + 1)",
    "(FOREACH(i, [1], r = R); r + 1)",
    "(r = 0; WHILE(!r, r = 1 + R); r)",
    'EVAL("1 + R")',
    "1 ? FLOOR(R) + 1 : 0",
]
COUNTING = "a0 = 0;\n" + "".join(f"a{n + 1} = a{n} + 1;\n" for n in range(DEPTH))


def results(cases):
    command = [sys.executable, "-c", RUNNER]
    done = subprocess.run(command, input=json.dumps(cases), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), cases[done.stdout.count("\n")][1][:200]
    return done.stdout.split()


def recursion(body):
    call = body.replace("R", "f(n - 1)")
    return f"{CLOSABLE}local function f(n) if n == 0 then return 0 end {call} end\nf({DEPTH})"


def test_recursion_through_any_construct():
    assert results([(".luaexpr", recursion(body)) for body in BODIES]) == [str(DEPTH)] * len(BODIES)


def test_recursion_in_a_coroutine():
    texts = [recursion(body).replace("\nf(", "\ncoroutine.wrap(f)(") for body in BODIES]
    assert results([(".luaexpr", text) for text in texts]) == [str(DEPTH)] * len(BODIES)


def test_recursion_through_any_construct_of_liteexpr():
    calls = [re.sub(r"\bR\b", "f(ARG[0] - 1)", body) for body in LITEEXPR_BODIES]
    texts = [f'f = FUNCTION("?", IF(ARG[0], {call}, 0));\nf({DEPTH})' for call in calls]
    assert results([(".le", text) for text in texts]) == [str(DEPTH)] * len(texts)


def test_recursion_through_callbacks_is_limited():
    assert set(results([(".luaexpr", recursion(body)) for body in CALLBACKS])) == {"limit"}
    assert set(results([(".luaexpr", recursion(it)) for it in CATCHING_CALLBACKS])) == {"error"}


@pytest.mark.parametrize(
    ("suffix", "text", "result"),
    [
        (".luaexpr", "t = {} for i = 1, 30000 do t = {t} end t = nil\n1", "1"),
        (".luaexpr", "for i = 1, 30000 do local g = f; f = function() return g end end\n1", "1"),
        (".luaexpr", f"('a'):rep({DEPTH}):match(('a?'):rep(150) .. '(.-)$'):len()", "2850"),
        (".luaexpr", "local a = 0\n" + "local a = a + 1\n" * DEPTH + "true or a", "true"),
        (".luaexpr", "('a')" + ":upper()" * DEPTH, '"A"'),
        (".luaexpr", "t = {} t.t = t\n#t" + ".t['t']" * DEPTH, "0"),
        (".luaexpr", "if x then " + "elseif x then " * DEPTH + "end\n1", "1"),
        (".lua", "local a = 0\n" + "local a = a + 1\n" * DEPTH + "return a", str(DEPTH)),
        (".lua", "local t = {1}\n" + "local t = t\n" * DEPTH + "return #t", "1"),
        (".lua", "return false" + " or false" * DEPTH, "false"),
        (".luaxp", COUNTING.replace(";", "") + f"if(1, 1, a{DEPTH})", "1"),
        (".luaxp", "0" + " + 1" * DEPTH, str(DEPTH)),
        (".le", COUNTING + f"IF(1, 1, a{DEPTH})", "1"),
        (".le", "0" + " + 1" * DEPTH, str(DEPTH)),
    ],
    ids=lambda value: value[:30],
)  # fmt: skip
def test_long_chains(suffix, text, result):
    assert results([(suffix, text)]) == [result]
