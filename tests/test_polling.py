"""Long work lets other work in. Its progress is counted in function calls, not in time."""

import sys
from itertools import pairwise

import pytest

from exprlang.ide.analysis import Analysis
from exprlang.languages import registry
from exprlang.project.database import File
from exprlang.project.index import Project
from exprlang.runtime.budget import ON_REQUEST
from exprlang.runtime.scheduling import Scheduler


def lint(analysis):
    list(analysis.semantics.lints(analysis.budget(ON_REQUEST)))


def run(analysis):
    analysis.run.results()


@pytest.mark.parametrize(
    ("suffix", "text", "work"),
    [
        (".lua", "do\n" + "f(a.b, {c, d}, e + 1, g(h.i))\n" * 1_000 + "end", lint),
        (".lua", "t = {* " + "{1, 2, 3, 4, 5, 6, 7, 8}, " * 1_000 + "}", lint),
        (".luaexpr", "t = {" + "1 + 1, " * 2_000 + "}", run),
        (".le", "t = [" + "1 + 1, " * 2_000 + "]", run),
        (".luaxp", "t = list(" + "1 + 1, " * 2_000 + "1)", run),
    ],
    ids=["effects", "broken table", "Lua entry", "liteexpr entry", "LuaXP entry"],
)
def test_no_stretch_between_two_polls_is_most_of_the_work(suffix, text, work):
    calls, polls = 0, [0]

    class Counting(Scheduler):
        def poll(self):
            polls.append(calls)

    def count(_frame, event, _argument):
        nonlocal calls
        calls += event == "call"

    language = registry.by_suffix(suffix).language()
    work(Analysis.of(language, "x = 1"))  # its imports are no part of the work
    analysis = Analysis(Project(Counting()), File(language, text), is_live=False)
    assert analysis.root
    sys.setprofile(count)
    try:
        work(analysis)
    finally:
        sys.setprofile(None)
    assert max(after - before for before, after in pairwise([*polls, calls])) < calls / 3
