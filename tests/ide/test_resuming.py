"""After an edit, a run goes on from a checkpoint. No answer may show that."""

import random
import time
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings

from exprlang.ide import runner
from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import diagnostics
from exprlang.ide.dimming import dimmed
from exprlang.ide.evaluation import evaluate
from exprlang.ide.hover import hover
from exprlang.ide.inlay_hints import inlay_hints
from exprlang.ide.pace import Pace
from exprlang.runtime.budget import ON_REQUEST
from exprlang.runtime.host import Host
from exprlang.runtime.value import join_texts
from exprlang.syntax.text import Span, TextEdit, difference
from tests.counting import seen, sees_at_least
from tests.ide.worksheets import CONTEXT, MODULE, every_form, line, opening, worksheet
from tests.support import in_project, snippet, unmarked
from tests.test_properties import SEEDS, random_edit

KINDS = [
    (".lua", ["lua5.1", "lua5.4"]),
    (".luaexpr", ["lua5.1", "luajit", "lua5.3", "lua5.4", "lua5.5"]),
    (".luaxp", [None, "sitesensor"]),
    (".le", [None]),
]
OWN_RUN = ON_REQUEST._replace()  # equal, but `evaluate` shares the live run only for that one


@pytest.fixture(scope="module", autouse=True)
def entries_run():
    """The text of each entry that any run takes. Checkpoints come by chance, not by the clock."""
    texts, chance = [], random.Random(1)

    def run_entry(interpreter, entry, *others, original=runner.run_entry):
        texts.append(entry.text)
        return original(interpreter, entry, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "run_entry", run_entry)
        patch.setattr("exprlang.ide.worksheet.run_entry", run_entry)
        patch.setattr(Pace, "share", 1, raising=False)
        patch.setattr(Pace, "patience", lambda pace, **_: 60 * (chance.random() < pace.share))
        yield texts


def opened(file, text, dialect=None):
    if dialect == "sitesensor":
        return snippet(text, file, context=CONTEXT["response"], host=dialect).analysis
    module = f"--- FILE: counter.lua\n{MODULE % 1}" * (file in (".lua", ".luaexpr"))
    return in_project(f"--- FILE: main{file}\n{text}{module}", dialect, Host(CONTEXT)).analysis


def afresh(analysis):
    return Analysis(analysis.project, analysis.file)


def plain(outcome):
    stop = outcome.stop and (outcome.stop.message, outcome.stop.span, outcome.stop.traceback)
    return replace(outcome, stop=stop)


def answers(analysis, spans=(), allowance=None):
    found = [[(entry.span, plain(outcome)) for entry, outcome in analysis.run.results()]]
    found += dimmed(analysis), allowance and diagnostics(analysis)
    found += inlay_hints(analysis, Span(0, len(analysis.text)))
    found += (hover(analysis, span.start) for span in spans)
    for span in (None, *spans[:2]) if allowance and analysis.language.is_worksheet else ():
        found.append(plain(evaluate(analysis, span, allowance=allowance)))
    return found


def check_like_fresh(analysis, chance):
    kinds = analysis.language.expression_kinds
    nodes = [node.span for node in analysis.root.walk() if node.kind in kinds]
    spans = chance.sample(nodes, min(len(nodes), 6))
    found = answers(analysis, spans, ON_REQUEST)
    share, Pace.share = Pace.share, 0
    expected = answers(afresh(analysis), spans, OWN_RUN)
    Pace.share = share
    assert found == expected, analysis.text


def edit_of_lines(file, analysis, chance):
    lines = analysis.lines
    first = chance.randint(len(lines) // 3, len(lines))
    start, end = (lines.span_of(first + more).start for more in (0, chance.randint(0, 1)))
    return TextEdit(
        Span(start, end), "".join(line(file, chance) for _ in range(chance.randint(0, 2)))
    )


def with_other_module(analysis, step):
    if module := analysis.project.at("/workspace/counter.lua"):
        analysis.project.put(module.edited(difference(module.text, MODULE % step)), is_open=False)
        analysis.project.wait_for_index()
    return analysis.followed_by(analysis.file)


@pytest.mark.parametrize(("file", "dialects"), KINDS)
@sees_at_least(spared=25)
@settings(max_examples=4, phases=[Phase.generate])
@given(SEEDS)
def test_edits_give_what_a_fresh_run_gives(entries_run, file, dialects, chance):
    Pace.share = 0.4
    analysis = opened(file, worksheet(file, chance, 16), chance.choice(dialects))
    analysis.run.results()
    for step in range(2, 6):
        earlier, kind = analysis, chance.random()
        if kind < 0.1:
            analysis = with_other_module(analysis, step)
        elif kind < 0.25:
            analysis = analysis.edited(random_edit(analysis.text, chance))
        else:
            analysis = analysis.edited(edit_of_lines(file, analysis, chance))
        if chance.random() < 0.3 and analysis.root.nodes:  # the next edit finds it under way
            analysis.run.partial_results(chance.choice(analysis.root.nodes))
            continue
        entries_run.clear()
        seen["spared"] += len(analysis.run.results()) - len(entries_run)
        check_like_fresh(earlier if kind > 0.8 and not earlier.is_outdated() else analysis, chance)


@pytest.mark.parametrize(
    ("file", "dialect", "probe"),
    [
        (".luaexpr", "lua5.4", "a, b, c, t, u, n, f(1)"),
        (".luaxp", "sitesensor", "list(a, b, c, t, u)"),
        (".le", None, "[a, b, c, t, u, f(1)]"),
    ],
)
def test_each_kind_of_change_is_undone(file, dialect, probe):
    for form in every_form(file, random.Random(1)):
        Pace.share, above = 1, opening(file) + form
        analysis = opened(file, f"{above}{form}{probe}\n", dialect)
        analysis.run.results()
        later = analysis.edited(TextEdit.insert(len(above), "\n"))
        found = answers(later), answers(analysis)
        Pace.share = 0
        assert found == (answers(afresh(later)), answers(afresh(analysis))), form


@pytest.mark.parametrize(
    ("file", "marked", "replacement"),
    [
        (".luaexpr", "x = 1\nif x then x = 2 else «x = 3333» end", "x=3 ;   "),
        (".lua", "local x = 1\nx = 2«»\n-- >>> require 'main'", "\nreturn x"),
        (".lua", "local x = y\nreturn x«»\n-- >>> x", ", z"),
        (".lua", "local x = y\nfunction f() «z» = 1 end\n-- >>> x", "y"),
    ],
)
def test_what_later_text_decides(file, marked, replacement):
    Pace.share = 1
    analysis = opened(file, unmarked(marked) + "\n")
    analysis.run.results()
    later = analysis.edited(TextEdit(snippet(marked).span, replacement))
    assert answers(later) == answers(afresh(later))


def resumed(entries_run, file, marked, replacement):
    """The entries that run again after what is marked has been replaced, and the last values."""
    Pace.share = 1
    analysis = opened(file, unmarked(marked) + "\n")
    analysis.run.results()
    entries_run.clear()
    results = analysis.edited(TextEdit(snippet(marked).span, replacement)).run.results()
    return entries_run, join_texts(results[-1].outcome.values)


@pytest.mark.parametrize(
    ("file", "marked", "replacement", "again", "values"),
    [
        (".luaexpr", "t = {}\nt[1] = «5»\n#t, t[1]", "6", ["t[1] = 6", "#t, t[1]"], "1, 6"),
        (".luaexpr", "t = {}\nt[1] = 5\n«»", "#t", ["#t"], "1"),
        (".luaexpr", "x = 1\nx + 1 -- «a»", "b", [], "2"),
        (".luaexpr", "x = 1\nx + 1 --« »2", ">", ["x + 1"], "2"),
        (".luaexpr", "x = 1\n1 +\ny = 2\n«y»", "x", ["x"], "1"),
        (".luaxp", "a = list()\npush(a, 1)\n«a»", "len(a)", ["len(a)"], "1"),
        (".le", "a = 1;\na++;\n«a++»", "a * 5", ["a * 5"], "10"),
        (
            ".lua",
            "local m = require 'counter'\n-- >>> «1»\nreturn m",
            "m.n",
            ["return m", "m.n"],
            "0",
        ),
    ],
)
def test_only_what_follows_an_edit_runs(entries_run, file, marked, replacement, again, values):
    assert resumed(entries_run, file, marked, replacement) == (again, values)


def test_entries_that_are_kept_do_not_keep_old_trees():
    analysis = opened(".luaexpr", "x = 0\n")
    for _ in range(3):
        addition = TextEdit.insert(len(analysis.text), "function f(n) return n end\nf(1)\n")
        analysis = analysis.edited(addition)
        analysis.run.results()
    kept = [entry for entry, _ in analysis.run.results()]
    kept += (trace.node for trace in analysis.run.recording.node_traces())
    assert {[*node.ancestors()][-1].element for node in kept} == {analysis.parse.tree}


def test_a_changed_module_counts_from_where_it_is_loaded(entries_run):
    Pace.share = 1
    analysis = opened(".luaexpr", "x = 1\nrequire('counter').bump()\n")
    analysis.run.results()
    entries_run.clear()
    later = with_other_module(analysis, 5)
    assert join_texts(later.run.results()[-1].outcome.values) == "5"
    assert entries_run == ["require('counter').bump()"]


def test_a_module_that_is_not_loaded_again_is_still_watched():
    Pace.share = 1
    analysis = opened(".luaexpr", "m = require 'counter'\n1\n")
    analysis.run.results()
    later = analysis.edited(TextEdit.insert(len(analysis.text), "2"))
    later.run.results()
    assert not later.modules.has_stale_modules()
    with_other_module(later, 5)
    assert later.modules.has_stale_modules()


@pytest.mark.parametrize(("seconds", "again"), [(30, 1), (90, 2)])
def test_entries_agree_on_the_time(entries_run, monkeypatch, seconds, again):
    Pace.share, now = 1, 1e9
    monkeypatch.setattr(time, "time", lambda: now)
    analysis = opened(".luaexpr", "start = os.time()\n")
    analysis.run.results()
    now += seconds
    entries_run.clear()
    later = analysis.edited(TextEdit.insert(len(analysis.text), "os.time() - start"))
    assert (join_texts(later.run.results()[-1].outcome.values), len(entries_run)) == ("0", again)
    assert evaluate(later, Span(8, 17)).values[0].data == now


SLOW = "function slow() for i = 1, 20000 do end return {1} end\n"


@pytest.mark.parametrize(
    ("marked", "shown", "again"),
    [
        ("t = {}\nt[1] = 1\nx = #‸t\nt[2] = 2", "= {1}", ["x = #t"]),
        (f"{SLOW}‸t = slow()\nt[2] = 2", "= {1}", []),
        (
            "t = {}\nfunction f() t[#t + 1] = 0 return ‸t end\n"
            "for i = 1, 4 do f() end\nx = 1\nf()\nt[1] = 1",
            "= {0, 0, 0, 0, 0}",
            ["for i = 1, 4 do f() end", "f()"],
        ),
    ],
)
def test_a_hover_on_a_table_runs_no_more_than_its_entries(entries_run, marked, shown, again):
    Pace.share = 1
    analysis, offset, _ = snippet(marked, ".luaexpr")
    analysis.run.results()
    entries_run.clear()
    for _ in range(2):
        assert f"{shown}\n" in hover(analysis, offset).contents.markdown
    assert entries_run == again


@pytest.mark.parametrize(
    ("marked", "values", "again"),
    [
        ("x = 1\nx = x + 1\n«x * 2»\nx = 0", "4", ["x * 2"]),
        ("x = 1\nfor i = 1, 3 do x = «x + i» end", "7", ["for i = 1, 3 do x = x + i end"]),
        ("x = 1\nf = function(n) return «n + x» end\nf(1)\nf(2)", "3", [..., "f(1)", "f(2)"]),
        ("f = function(n) return «n + 1» end\npcall(f)\nf(2)", "3", None),
        ("f = function(n) return n > 0 and «f(n - 1) + n» or 0 end\nf(3)", "1", None),
    ],
)
def test_a_selection_runs_once_from_its_entry(entries_run, marked, values, again):
    Pace.share = 1
    analysis, _, span = snippet(marked, ".luaexpr")
    analysis.run.results()
    entries_run.clear()
    assert join_texts(evaluate(analysis, span).values) == values
    assert again is None or entries_run == [entries_run[0] if it is ... else it for it in again]


def test_evaluating_a_whole_file_takes_its_live_run(entries_run):
    analysis = snippet("n = 300\n{('x'):rep(n):byte(1, -1)}", ".luaexpr").analysis
    entries_run.clear()
    diagnostics(analysis)
    assert len(evaluate(analysis).values[0].data) == 300
    assert len(entries_run) == 2


@pytest.mark.parametrize("file", [".luaexpr", ".luaxp", ".le"])
def test_a_hover_turns_to_the_run_when_folding_takes_long(file, monkeypatch, entries_run):
    monkeypatch.setattr("exprlang.ide.expression_value._QUICK_SECONDS", -1)
    lines = ["v0 = 0", *(f"v{n + 1} = v{n} + 1" for n in range(200)), "v200 ‸+ 1"]
    text = (";\n" if file == ".le" else "\n").join(lines)
    analysis, caret, _ = snippet(text, file)
    assert "= 201" in str(hover(analysis, caret))
    assert entries_run[-1].startswith("v200 + 1")
