import pytest

from exprlang.ide import examples
from exprlang.ide.analysis import Analysis
from exprlang.ide.code_actions import code_actions
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.evaluation import WantsExample, evaluate
from exprlang.ide.hover import hover
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.runtime.value import join_texts
from exprlang.syntax.text import Span, apply_edits
from tests.project.shop import files
from tests.support import in_project, snippet, unmarked

HALF = "local function half(n)\n    return n / 2\nend\n"


def shown(outcome):
    return outcome.status if outcome.stop else join_texts(outcome.values)


def results_of(analysis):
    return [shown(outcome) for _, outcome in examples.results(analysis)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-- >>> x\nlocal x = 1\nlocal x = 2", ["2"]),
        ("  ---- >>> 1, 2\r\n\t-- >>> 3\r-- >>> 4", ["1, 2", "3", "4"]),
        ("-- >>> a section <<<\n-->>> 1\n-- >>>2\nx = [[\n-- >>> 3\n]] -- >>> 4", []),
        ("-- >>> local t = {}\n-- >>> t.n = 1\n-- >>> t", ["{}", "1", "{n = 1}"]),
        ("local t = {}\n-- >>> t.n = 1; error('x')\n-- >>> t.n", ["error", "1"]),
        ("-- >>> local a = nil + 1\n-- >>> a", ["error", "unknown"]),
        ("n = 1\n-- >>> n = io.read() and 2\n-- >>> n", ["unknown", "unknown"]),
        ("-- >>> while true do end\n-- >>> 1", ["limit", "1"]),
        # The top level
        ("local a = 1\ndo return end\nlocal b = 2\n-- >>> a\n-- >>> b", ["1", "unknown"]),
        ("a = 1\nif io.read() then return end\nb = 2\n-- >>> a\n-- >>> b", ["1", "unknown"]),
        ("local a = vim.api\nlocal b = 2\n-- >>> a\n-- >>> b", ["unknown", "2"]),
        ("local a = 1 +* 2\nlocal b = 2\n-- >>> a\n-- >>> b", ["unknown", "2"]),
        ("local n = 0\n::up::\nn = n + 1\nif n < 3 then goto up end\n-- >>> n", ["3"]),
        ("break\nlocal b = 2\n-- >>> b", ["2"]),
        (
            "local M = {home = os.getenv('HOME') or '/', n = 1}\n-- >>> M.home\n-- >>> M.n",
            ["unknown", "1"],
        ),
        ("local a, b\ndo a = io.read() .. '' b = 2 end\n-- >>> a\n-- >>> b", ["unknown", "2"]),
        ("local name = ...\n-- >>> name", ["unknown"]),
        (
            "local c <close> = setmetatable({}, {__close = function() n = n * 2 end})\n"
            "n = 3\n-- >>> n",
            ["6"],
        ),
        (
            "local M = {}\nfunction M.ask() return io.read() end\nfunction M.one() return 1 end\n"
            "-- >>> M.ask()\n-- >>> M.one()",
            ["unknown", "1"],
        ),
    ],
)
def test_results(text, expected):
    assert results_of(snippet(text).analysis) == expected


@pytest.mark.parametrize(
    ("dialect", "text", "expected"),
    [
        ("lua5.4", "return {...}\n-- >>> require 'shop.m'", '{"shop.m", "src/shop/m.lua"}'),
        ("lua5.1", "module(...)\nfunction f() return _NAME end\n-- >>> f()", '"shop.m"'),
        ("lua5.4", "function f() error('x') end\n-- >>> pcall(f)", 'false, "src/shop/m.lua:1: x"'),
        ("lua5.4", "if io.read() then return 1 end\n-- >>> require 'shop.m'", "unknown"),
    ],
)
def test_the_file_is_loaded_as_a_module(dialect, text, expected):
    analysis = in_project(f"--- FILE: src/shop/m.lua\n{text}", dialect).analysis
    assert results_of(analysis) == [expected]


def test_a_note_on_one_field_is_not_on_the_others():
    text = "local M = {}\nM.slash = package.config:sub(1, 1)\n"
    text += "function M.list() local t = {} table.insert(t, 1) return t end\nreturn M\n"
    found = examples.results(snippet(text + "-- >>> M.list()\n-- >>> M.slash").analysis)
    assert [len(outcome.caveats) for _, outcome in found] == [0, 1]


def test_a_run_ends_once_its_time_is_spent():
    text = "-- >>> 1\n" + "-- >>> while true do end\n" * 60 + "-- >>> 2"
    first, *_, (_, last) = examples.results(snippet(text).analysis)
    assert (shown(first.outcome), last.stop.message) == ("1", "the run has used up its time")


def test_a_netscaler_function():
    text = "-- >>> NSTEXT.TIMES('a', 2)\nfunction NSTEXT:TIMES(n : NSNUM) : NSTEXT\n"
    text += "    ns.logger:info('%s', self)\n    return self:rep(n)\nend"
    [(_, outcome)] = examples.results(snippet(text, host="netscaler").analysis)
    assert (shown(outcome), outcome.output) == ('"aa"', "a\n")


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("-- >>> half(3)  --> 1.5", ""),
        ("-- >>> half(3)  «--> 1»", "warning expectation: Expected `1`, but the value is `1.5`"),
        ("-- >>> «half()»  --> 1", "warning expectation: Expected `1`, but the example fails: att"),
        ("-- >>> «half()»", "hint example: This example fails: attempt to perform arithmetic"),
        ("-- >>> «hlaf(1)»", "hint example: This example fails: attempt to call a nil value"),
        ("-- >>> half(«1»", "hint example: This example does not run. Missing `)`"),
        ("-- >>> «('x'):rep(1e9)»  --> 1", "warning limit"),
        ("-- >>> «('x'):rep(1e9)»", "hint example: Stopped"),
        ("-- >>> io.read()  «--> 1»", "hint unchecked-expectation"),
        ("-- >>> half(math.random(2))  «--> 1»", "hint unchecked-expectation"),
        ("-- >>> half(3)  --> 1  -- exprls: ignore=expectation", ""),
        ("-- >>> 1\nlocal api = «vim.api»", "hint example: When the file is run for its ex"),
        ("-- >>> Note: halves are floats", ""),
    ],
)
def test_findings(marked, expected):
    analysis, _, span = snippet(HALF + marked)
    found = diagnostics(analysis)
    told = "".join(f"{d.severity.name.lower()} {d.code}: {d.message}" for d in found)
    assert [d.span for d in found] == [span] * bool(expected)
    assert told.startswith(expected)


def test_one_typo_gives_one_error():
    text = "local a, b = 1 2\n-- >>> f()  --> 3\nfunction f() return 4 end"
    assert [d.code for d in diagnostics(snippet(text).analysis) if d.severity <= 2] == ["syntax"]


@pytest.mark.parametrize("main", ["try.luaexpr", "main.lua"])
def test_an_error_in_a_module_points_there_with_its_calls(main):
    code = "local function f() return (require('b').g(1)) end\n" + "-- >>> " * ("main" in main)
    module = "local function h(t)\n  return t.x\nend\nreturn {g = function(t) return (h(t)) end}"
    [found] = diagnostics(in_project(f"--- FILE: {main}\n{code}f()\n{files(b=module)}").analysis)
    chain = [(r.message, r.file.name, r.span.of(module)) for r in found.related if r.file]
    assert chain == [("It happens here", "b.lua", "t.x"), ("Called from here", "b.lua", "h(t)")]
    assert len(found.related) == 3


TWO = "-- >>> f(1)\n-- >>> f(2) + f(3)\nfunction f(n)\n    local t = {n}\n    t[1] = 0\n    "


@pytest.mark.parametrize(
    ("marked", "caret", "words"),
    [
        (TWO + "return n ‸* 2\nend", None, ["= 6", "4, 6", "example on line 2", "nearest of 2"]),
        (TWO + "return n ‸* 2\nend", 0, ["= 2", "example on line 1, f(1)"]),
        (TWO.replace("{n}", "‸{n}") + "return 0\nend", 0, ["= {1}"]),
        (TWO + "return n == 1 and ‸-n or 0\nend", None, ["= -1", "example on line 1"]),
        (TWO + "return 60 ‸* 60\nend", None, ["= 3600\n\ninteger · 0xE10\n\n*"]),
        (TWO + "return ‸{1, 2}\nend", None, ["= {1, 2}\n\ntable · 2 entries"]),
        (TWO + "return ‸g()\nend", None, ["Fails: attempt to call", "example on line 2"]),
        (TWO + "return 1\nend\nfunction g(m) return ‸m end", None, ["`m` is a parameter"]),
        (HALF + "-- >>> ha‸lf(3)", None, ["function half(n)", "= 1.5", "freshly loaded"]),
        (HALF + "local h = ha‸lf(3)\n-- >>> 1", None, ["= 1.5", "freshly loaded"]),
        ("local K = 1\n-- >>> K = 5\n-- >>> f()\nfunction f() return ‸K end", None, ["= 5"]),
        ("local M = {y = 1}\nM.t = os.time()\n-- >>> ‸M.y", None, ["depends on the clock"]),
        ("-- >>> f()\nfunction f() return ‸DEBUG end", None, ["= nil", "set the global `DEBUG`"]),
    ],
)
def test_hover(marked, caret, words):
    analysis, offset, _ = snippet(marked)
    text = hover(analysis, offset, caret).contents.plain
    assert [each for each in words if each not in text] == [], text


@pytest.mark.parametrize(
    ("marked", "title", "expected"),
    [
        (HALF + "-- >>> ha‸lf(3)", "Expect `1.5`", HALF + "-- >>> half(3)  --> 1.5"),
        (HALF + "-‸- >>> half(3) --> 1", "Expect `1.5`", HALF + "-- >>> half(3) --> 1.5"),
        (
            "-- >>> ‸1 + 1\n-- >>> 2 + 2",
            "Add an expectation to every example",
            "-- >>> 1 + 1  --> 2\n-- >>> 2 + 2  --> 4",
        ),
        (
            "--- Doc.\r\n  function A:‸f(x) end",
            "Add an example of `A.f`",
            "--- Doc.\r\n  -- >>> A.f(self, x)\r\n  function A:f(x) end",
        ),
        (HALF.replace("n / 2", "«n / 2»"), "Add an example of `half`", "-- >>> half(n)\n" + HALF),
        (HALF.replace("n / 2", "n ‸/ 2"), "Add an example of `half`", None),
        ("--[[\n]] function ‸f() end", "Add an example of `f`", None),
        ("x = [[\n]] function ‸f() end", "Add an example of `f`", None),
        ("-- >>> half(4)\n" + HALF.replace("n / 2", "«n / 2»"), "Replace with its value", None),
    ],
)
def test_actions(marked, title, expected):
    analysis, _, span = snippet(marked)
    found = [each for each in code_actions(analysis, span) if each.title.startswith(title)]
    assert [apply_edits(analysis.text, each.edits) for each in found] == [expected] * bool(expected)


MODULE = """\
local M, count, items = {}, 0, {}
function M.twice(s) return s .. s end
function M.add(item) count = count + 1 table.insert(items, item) end
"""


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("print(«M.twice('a')»)", '"aa"'),
        ("M.add(1)\nif count > 0 then print(«count, #items») end", "1, 1"),
        ("if io.read() then local s = 'b' print(«M.twice(s)») end", '"bb"'),
        ("-- Such as «later(1)».\nlocal function later(n) return n + 1 end", "2"),
        ("print(«M.twice(NAME)»)", "`NAME` is a global, which any code may set"),
        ("Game = Game or {}\nfunction Game.f() return 1 end\nprint(«Game.f()»)", "1"),
        ("-- >>> M.add(1)\n-- >>> cou‸nt + 1", "2"),
        ("«-- >>> M.twice('a')  --> 1\n»return M", '"aa"'),
        ("-- >>> M.twice(«M.twice('a')»)", '"aa"'),
        ("-- >>> (function(n) return «n + 1» end)(2)", "3"),
        # In a function
        ("function M.f(n) local s = M.twice('a') return «#s» end", "2"),
        ("function M.f(n) return «M.twice(n)» end", "wants: `n` is a parameter"),
        ("function M.f(«n») end", "wants: `n` is a parameter"),
        (
            "function M.f(n)\nlocal m = n * 2\nreturn «m» end",
            "wants: `m` is from line 5, where `n`",
        ),
        ("function M.f() return «count» end", "wants: `count` may have been changed"),
        ("function M.f() return «#items» end", "wants: this table may have been changed"),
        ("function M.f() local t = {} for i = 1, 2 do t[i] = «#t» end end", "wants: "),
        (
            "function M.f() local n = #M.twice('a') g(function() return «n» end) n = 0 end",
            "wants: ",
        ),
        ("function M.f() return «M.twice(nil)» end", "wants: in a first call after loading it"),
        ("do local M = g() function F() return «M.twice('a')» end end", "wants: "),
        ("local k = M.twice('a')\nfunction M.f() return «k» end\nlocal k = 2", '"aa"'),
        ("-- >>> M.f(1)\n-- >>> M.f(2)\nfunction M.f(n) return «n + 10» end", "12"),
    ],
)
def test_a_selection(marked, expected):
    analysis, _, span = snippet(MODULE + marked)
    outcome = evaluate(analysis, span)
    if stop := outcome.stop:
        assert ("wants: " * isinstance(stop, WantsExample) + stop.message).startswith(expected)
    else:
        assert join_texts(outcome.values) == expected
        assert any("it rests on" in note for note in outcome.notes)


def test_an_untrusted_file_runs_an_example_only_on_request():
    marked = "-- >>> «f(1)»  --> 5\nfunction f(n) return n + 1 end"
    trusted, _, span = snippet(marked)
    analysis = Analysis(trusted.project, trusted.file, is_trusted=False)
    plus = unmarked(marked).index("+")
    assert [(d.code, d.severity.name) for d in diagnostics(analysis)] == [("example", "HINT")]
    assert "No value" in hover(analysis, plus).contents.plain
    assert [h.label[:7] for h in inlay_hints(analysis, Span(0, len(marked)))] == ["not run"]
    assert not any("Expect" in action.title for action in code_actions(analysis, span))
    assert shown(evaluate(analysis, Span(plus - 2, plus + 3))) == "unknown"
    assert "run" not in vars(analysis)
    assert shown(evaluate(analysis, span)) == "2"
