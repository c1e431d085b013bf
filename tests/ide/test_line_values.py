"""Hints are in ⟨ ⟩, and dimmed code in ⟦ ⟧. The text without them is the input."""

import re
import tracemalloc
from textwrap import dedent

import pytest

from exprlang.ide import recording
from exprlang.ide.dimming import dimmed
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.runner import Runner
from exprlang.syntax.text import Span, TextEdit, apply_edits
from tests.support import snippet, unmarked


def check(expected, file):
    expected = dedent(expected).strip()
    analysis, caret, _ = snippet(re.sub(" ?⟨.*?⟩|[⟦⟧]", "", expected), file)
    hints = inlay_hints(analysis, Span(0, len(analysis.text)), caret)
    spans = [each.span for each in dimmed(analysis, caret)]
    edits = [TextEdit.insert(span.end, "⟧") for span in spans]
    edits += [TextEdit.insert(hint.offset, f" ⟨{hint.label}⟩") for hint in hints]
    edits += [TextEdit.insert(span.start, "⟦") for span in spans]
    assert apply_edits(analysis.text, edits) == unmarked(expected)


UNDER_EXAMPLES = {
    "each kind of line": """
        -- >>> f(3) ⟨= 6, "odd"⟩
        local function f(n) ⟨⇒ n = 3⟩
            local sum, unused = 0, n ⟨⇒ unused = 3⟩
            for i = 1, n do ⟨⇒ i = 1, 2, 3  (3×)⟩
                sum = sum + i ⟨⇒ 1, 3, 6  (3×)⟩ -- a note
            end
            if n % 2 == 0 then ⟨⇒ false⟩
                ⟦n = n + 1
                return sum⟧
            end
            return sum, "odd" ⟨⇒ 6, "odd"⟩
        end
    """,
    "a table is shown as it was": """
        -- >>> #f() ⟨= 6⟩
        function f()
            local t = {}
            local declared
            repeat
                local same = t ⟨⇒ {}, {0}, {0, 1}, {0, 1, 2}, …  (6×)⟩
                t[#t + 1] = #t ⟨⇒ 0, 1, 2, 3, …  (6×)⟩
            until #t > 5 ⟨⇒ false, false, false, false, …  (6×)⟩
            return t ⟨⇒ {0, 1, 2, 3, 4, 5}⟩
        end
    """,
    "the results of a recursion stay together": """
        -- >>> f(2) ⟨= 2, 1⟩
        function f(n) ⟨⇒ n = 2, 1, 0  (3×)⟩
            if n == 0 then return 0 end ⟨⇒ condition false, false, true  (3×)⟩ ⟨⇒ returns 0⟩
            return n, (f(n - 1)) ⟨⇒ 1, 0; 2, 1  (2×)⟩
        end
    """,
    "what follows a return is dimmed, and a function that is not called is not": """
        -- >>> f(true) ⟨= 1⟩
        function f(early) ⟨⇒ early = true⟩
            local function never() return 2 end
            if early then return 1 end ⟨⇒ condition true⟩ ⟨⇒ returns 1⟩
            ⟦while g() do h() end
            return never()⟧
        end
        function g() return 3 end
    """,
    "a jump": """
        -- >>> f()
        function f()
            goto over
            ⟦print(1)⟧
            ::over::
            local n = 2 * 1 ⟨⇒ 2⟩
        end
    """,
    "output and an error stand on their lines": """
        -- >>> f("a") ⟨prints a⟩ ⟨fails: attempt to call a nil value (method 'nope')⟩
        function f(s) ⟨⇒ s = "a"⟩
            print(s) ⟨prints a⟩
            return s:nope() ⟨fails: attempt to call a nil value (method 'nope')⟩
        end
    """,
    "nothing is dimmed where it is not known what would run": """
        -- >>> f() ⟨no value: `io.read` works with files, which evaluation never touches⟩
        function f()
            local home = os.getenv("HOME")
            if io.read() then ⟨no value: `io.read` works with files, which evaluation never touches⟩
                return 1
            end
            return 2
        end
    """,
    "without a caret, the example nearest the function": """
        -- >>> f(1)  --> 1
        -- >>> f(2)  --> 2
        function f(n) return n end ⟨⇒ n = 2⟩ ⟨⇒ returns 2⟩
    """,
    "with one, the nearest of those that run each function": """
        -- >>> f(1)‸  --> 1
        -- >>> f(g(2))  --> 2
        function f(n) return n end ⟨⇒ n = 1⟩ ⟨⇒ returns 1⟩
        function g(n) return n end ⟨⇒ n = 2⟩ ⟨⇒ returns 2⟩
    """,
    "the top level shows plain values once, and lends none": """
        local function twice(n) return 2 * n end
        local M = { size = twice(1) }
        local day = 60 * 60 * 24 ⟨⇒ 86400⟩
        local four, insert = twice(2), table.insert ⟨⇒ four = 4⟩
        if four > 5 then print("big") end ⟨⇒ false⟩
        -- >>> four ⟨= 4⟩
    """,
    "chance": """
        -- >>> f() ⟨= 1  (varies)⟩
        function f()
            return math.random(1, 1) ⟨⇒ 1  (varies)⟩
        end
    """,
    "a file without examples does not run": """
        local function f(n) return n end
        local one = f(1) -- >>> f(2)
        --[[
        -- >>> f(3)
        ]]
    """,
}
IN_WORKSHEETS = {
    "all the entries count": """
        function sign(n) ⟨⇒ n = 5, -5  (2×)⟩
            if n == 0 then ⟨⇒ false  (2×)⟩
                ⟦return 0⟧
            end
            print(n) ⟨prints 5 ⏎ -5⟩
            return n // math.abs(n) ⟨⇒ 1, -1  (2×)⟩
        end
        sign(5) ⟨= 1⟩ ⟨prints 5⟩
        sign(-5) ⟨= -1⟩ ⟨prints -5⟩
    """,
    "a loop's output moves to its line": """
        for _, word in ipairs{"a", "b"} do ⟨⇒ word = "a", "b"  (2×)⟩
            print(word) ⟨prints a ⏎ b⟩
        end
        a = 1 + 1; b = a * 2 ⟨⇒ a = 2⟩ ⟨= 4⟩
    """,
    "a count that is cut short": """
        for i = 1, 5 do ⟨⇒ i = 1, 2  (2+×)⟩
            if i == 2 then ⟨⇒ false, true  (2+×)⟩
                io.read()
            elseif i == 3 then ⟨⇒ false⟩
                print(i)
            end
        end
    """,
}


@pytest.mark.parametrize("case", UNDER_EXAMPLES)
def test_under_examples(case):
    check(UNDER_EXAMPLES[case], ".lua")


@pytest.mark.parametrize("case", IN_WORKSHEETS)
def test_in_worksheets(case):
    check(IN_WORKSHEETS[case], ".luaexpr")


def test_in_liteexpr():
    expected = """
        t = 0;
        FOREACH(n, [1, 2],
            t += n; ⟨⇒ 1, 3  (2×)⟩
            PRINT(t) ⟨prints 1 ⏎ 3⟩
        ) ⟨= 1⟩
    """
    check(expected, ".le")


def kept_after(turns):
    text = f"-- >>> f()\nfunction f() for i = 1, {turns} do local t = {{i}} print(i) end end"
    analysis = snippet(text).analysis
    tracemalloc.start()
    try:
        [take] = analysis.run.takes_by_function()[analysis.run.results()[0].entry.span]
        assert max(trace.count for trace in take.recording.traces.values()) == turns
        return tracemalloc.get_traced_memory()[0] - len(take.outcome.output)
    finally:
        tracemalloc.stop()


def test_a_recording_does_not_grow_with_a_loop(monkeypatch):
    monkeypatch.setattr(Runner, "_save", lambda *_, **__: None)  # checkpoints come by the clock
    kept_after(300)  # imports and caches
    assert kept_after(1_000) < kept_after(300) + 20_000


def test_later_examples_lend_nothing_once_too_much_is_kept(monkeypatch):
    expected = """
        -- >>> f(1) ⟨= 1⟩
        -- >>> f(2) ⟨= 2⟩
        function f(n) return n end ⟨⇒ n = 1⟩ ⟨⇒ returns 1⟩
    """
    monkeypatch.setattr(recording, "_MOST_KEPT", 10)
    check(expected, ".lua")
