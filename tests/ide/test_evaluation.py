import pytest

import exprlang
from exprlang.ide.evaluation import evaluate
from exprlang.ide.worksheet import results_of
from exprlang.project.queries import MAX_DOCUMENT
from exprlang.runtime.budget import Allowance
from exprlang.runtime.scheduling import Cancellation, Cancelled
from exprlang.runtime.value import join_texts
from tests.support import mark, snippet, unmarked

SHORT = Allowance(0.2, 32 << 20)


def outcome_of(marked, file):
    analysis, _, span = snippet(marked, file)
    return evaluate(analysis, span, allowance=SHORT)


def result_of(marked, file):
    outcome = outcome_of(marked, file)
    return outcome.status if outcome.stop else join_texts(outcome.values)


@pytest.mark.parametrize(
    ("marked", "result"),
    [
        ("local w = 8\nprint(«w * 2 ^ 2», x)", "32.0"),
        ("return 2 * «3 + 4»", "7"),
        ("local w = 8\nprint(w * ‸2 + 1)", ""),
        ("local w = 8\nlocal x = w * ‸2 + 1", "17"),
        ("local w = 8\nlocal ‸x = w", "8"),
        ("return f(«1\n+ 2»)", "3"),
        ("return function(x) return «x + 1» end", "unknown"),
        ("local x = 1\nlocal x = «x + 1»", "2"),
        ("«local s = 0\nfor i = 1, 3 do s = s + i end\nreturn s»", "6"),
        ("local function f(n) return n < 2 and 1 or n * f(n - 1) end\nreturn «f(5)»", "120"),
        ("local N = {'a', 'b'}\nlocal f = function(i) return N[i] end\nreturn «f(2)»", '"b"'),
        ("local n = 0\nlocal function f() n = n + 1 return n end\nreturn «f()»", "1"),
        ("local function f() return limit end\nreturn «f()»", "unknown"),
        ("local t = os.time()\nreturn «t > 0»", "true"),
        (
            "local f = (function() local n = 0 return function() n = n + 1 return n end end)()\n"
            "f()\nreturn «f()»",
            "2",
        ),
        ("local n, t = 1, {n = 2}\nreturn t.«n»", "2"),
        ("local x = 1\nlocal «x» = 5", "5"),
        ("local x = 1\nfunction f(«x») end", "unknown"),
        ("local x = 1\ngoto «x» ::x::", "unknown"),
        ("return «1 +»", "error"),
        ("return «1 // 0»", "error"),
        ("local function sq(n) return n * n end\nreturn sq(3)", "9"),
    ],
)
def test_in_a_program(marked, result):
    assert result_of(marked, ".lua") == result


@pytest.mark.parametrize(
    ("file", "marked", "result"),
    [
        (".luaexpr", "", ""),
        (".luaexpr", "x = 2\nx * 3, 'a'", '6, "a"'),
        (".luaexpr", "x = 2\nx ‸* 3\nx = 0", "6"),
        (".luaexpr", "x = 2\nx * 3  -- a ‸note\nx = 0", "6"),
        (".luaexpr", "x = 2\n‸\nx = 0", ""),
        (".luaexpr", "«2 * 3» * 4", "6"),
        (".luaexpr", "2 * «3 + 4»", "7"),
        (".luaexpr", "t = {1}\nt[2] = 5\n«#t, t[2]»\nt = nil", "2, 5"),
        (".luaexpr", "x = 1\n«x = x + 1\nx * 10»\nx = 0", "20"),
        (".luaexpr", "x = 1; x = 5; y = «x + 1»", "6"),
        (".luaexpr", "for i = 1, 3 do local d = i * 2; x = «d + i» end", "9"),
        (".luaexpr", "local k = 2\nfunction f(n) return «n * k» end\nf(4)\nf(5)", "10"),
        (".luaexpr", "function f(...) return «select('#', ...)» end\nf(1, 2)", "2"),
        (".luaexpr", "function never(n) return «n * 2» end", "unknown"),
        (".luaexpr", "x = 4\nfalse and «x * 2»", "8"),
        (".luaexpr", "x = 4\ny = (1 + «x * 2»", "8"),
        (".luaexpr", "x = 4\n-- try «x * 2»\nx = 0", "8"),
        (".luaexpr", "error('early')\n«1 + 1»", "2"),
        (".luaexpr", "x = 4\nwhile true do end\ny = 1 + «x * 2»", "8"),
        (".luaexpr", "n = 1\nt = {n = 2}\nt.«n»", "2"),
        (".luaexpr", "n = 1\nt = {«n» = 2}", "2"),
        (".luaexpr", "u, t = {n = 1}, {u = {n = 2}}\nx = 5 * t.«u.n + 1»", "3"),
        (".luaexpr", "upper = print\ns = 'a'\ns:«upper»()", '"A"'),
        (".luaxp", "n = 1\nt = {'n': 2}\nt.«n»", "2"),
        (".le", "n = 1; t = {n: 2}; t.«n»", "2"),
        (".le", "n = 1; t = {«n»: 2}", "unknown"),
        (".luaxp", "x = 4\n1 + «x * 2»\nx = 0", "8"),
        (".luaxp", "iterate(list(1, 2), '«_ * 10» + 1')", "20"),
        (".le", 'f = FUNCTION("?", «ARG[0] * 2»);\nf(4)', "8"),
        (".le", "n = 6;\n‸n * 7;\nn = 0", "42"),
    ],
)
def test_in_a_worksheet(file, marked, result):
    assert result_of(marked, file) == result


@pytest.mark.parametrize(
    ("marked", "status"),
    [
        ("t = {}\n«t.a.b»\nio.read()", "error"),
        ("x = 1 + «io.read()»\nerror('later')", "unknown"),
        ("1\n2 «+»", "error"),
        ("function f() return «1 + nil» end\nf()", "error"),
        ("«while true do end»", "limit"),
        ("local x <const> = 1\n«x» = 2", "error"),
    ],
)
def test_the_first_entry_that_does_not_finish_gives_the_status(marked, status):
    outcome = outcome_of(unmarked(marked), ".luaexpr")
    assert (outcome.status, mark(unmarked(marked), [outcome.stop.span])) == (status, marked)


def test_a_file_gives_all_its_output_and_a_selection_only_its_own():
    assert outcome_of("print(1)\nprint(2)", ".luaexpr").output == "1\n2\n"
    assert outcome_of("print(1)\ndo print(2) «print(3)» end", ".luaexpr").output == "3\n"


def test_keys_that_read_alike_both_reach_the_data():
    (table,) = exprlang.evaluate("{[1] = 'number', ['1'] = 'string'}").values
    assert table.data == {"1": "number", '"1"': "string"}


def test_cycles_and_huge_values_are_cut_visibly():
    assert result_of("t = {}\nt.t = t\nt", ".luaexpr") == "{t = <cycle>}"
    assert result_of("{('x'):rep(30000):byte(1, -1)}", ".luaexpr").endswith("… 10,000 more}")


def test_a_document_that_is_too_large_is_refused():
    assert "too large" in outcome_of(" " * (MAX_DOCUMENT + 1), ".luaexpr").stop.message


def test_it_can_be_stopped():
    stop = Cancellation()
    stop.cancel()
    with pytest.raises(Cancelled):
        evaluate(snippet("while true do end", ".luaexpr").analysis, cancellation=stop)


@pytest.mark.parametrize(
    ("file", "endless", "cheap"),
    [
        (".luaexpr", "while true do end\n", "n = 0 for i = 1, 3000 do n = n + 1 end\nn"),
        (".le", "WHILE(1, 1);\n", "FOR(n = 0, n < 3000, n++, 0);\nn"),
    ],
)
def test_only_the_first_endless_entry_gets_the_whole_time(file, endless, cheap):
    analysis = snippet(endless * 6 + cheap, file).analysis
    interpreter = analysis.interpreter(analysis.budget(Allowance(1, 32 << 20)))
    outcomes = [it for _, it in results_of(analysis.file, interpreter, analysis.root.nodes)]
    assert outcomes[0].stop.message == "Stopped after running for 1 s"
    assert all(it.stop.message.startswith("Stopped early, since") for it in outcomes[1:6])
    assert join_texts(outcomes[-1].values) == "3000"
