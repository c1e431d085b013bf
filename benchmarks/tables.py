"""The tables that the benchmark prints, with their targets."""

import math
from functools import partial
from statistics import geometric_mean, median, quantiles

from benchmarks import changes, inputs, measures, projects, report, runs
from benchmarks.client import Server
from benchmarks.report import against, heading, ms, row, target

SHEETS = (".luaexpr", ".luaxp", ".le")
# Ten times the size may take this many times as long, and still count as linear.
LINEAR = 15


def programs():
    heading("program", "edit to value / Lua 5.4", "relative", "target")
    ratios = []
    for path in runs.PROGRAMS:
        with Server() as server:
            ours, real = runs.measure(server, path.read_text())
        against(path.stem, ours, real)
        ratios.append(ours / real)
    target("geometric mean", "", geometric_mean(ratios), 25, "×")


def edits():
    large = inputs.real_lua(10_000)
    yardstick = measures.tree_sitter_parse(large.text)
    print(f"\nT = {ms(yardstick)}")
    heading("measure", "median", "relative", "target")
    against_t = partial(report.against_t, yardstick)
    for suffix in SHEETS:
        with Server() as server:
            few = changes.hover_after_edit(server, suffix, 100, 100)
            many = max(changes.hover_after_edit(server, suffix, 1_000, at) for at in (550, 1_000))
        against(f"`{suffix}`: hover after an edit, 1,000 entries against 100", many, few, 3)
    with Server() as server:
        below = changes.below_slow_entry(server)
    against("an edit below a slow entry, against that entry", below.edit, below.entry, 0.1)
    against("hover on a table there", below.table, below.entry)
    against("Evaluate Selection there", below.selection, below.entry)
    with Server() as server:
        name = "semantic tokens after an edit in 10,000 lines, against a newly opened file"
        against(name, *changes.tokens(server, large), 0.1)
    with Server() as server:
        hover = measures.keystroke(server, inputs.one_function(10_000), runs=5).hover
        against_t("hover after an edit in one function of 10,000 lines", hover, 1)
    for suffix in SHEETS:
        with Server() as server:
            opening = measures.opening(server, inputs.entries(suffix, 10_000), runs=1)
        against_t(f"`{suffix}`: opening 10,000 entries", opening, 40)
    with Server() as server:
        longest, reading = changes.while_context_is_read(server)
    against_t("longest wait for an answer while a 23 MB context is read", longest, 5)
    against_t("reading that context", reading)
    with Server() as server:
        hint, evaluation = changes.endless_entries(server)
    target("six endless entries: the value after them", ms(hint), hint, None, " s")
    target("six endless entries: Evaluate", ms(evaluation), evaluation, 7.5, " s")


def targets():
    small, large = inputs.real_lua(1_000), inputs.real_lua(10_000)
    yardstick = measures.tree_sitter_parse(large.text)
    print(f"\nT = {ms(yardstick)} for {large.text.count(chr(10)):,} lines")
    heading("measure", "median", "relative", "target")
    against_t = partial(report.against_t, yardstick)
    with Server() as server:
        few, many = measures.keystroke(server, small), measures.keystroke(server, large)
        against_t("edit to syntax error", many.squiggle, 0.5)
        against_t("hover after an edit", many.hover, 1)
        against_t("completion after an edit", many.completion, 1)
        for name, *pair in zip(("syntax error", "hover", "completion"), many, few, strict=True):
            against(f"{name}, 10,000 lines against 1,000", *pair, 3)
        typical, slow = measures.lost_token(server, large)
        against_t("lost bracket or keyword to syntax error", typical, 0.5)
        against_t("the same, ninth decile", slow)
        against_t("full parse", measures.full_parse(server, large), 8)
        against_t("open to complete diagnostics", measures.opening(server, large), 30)
        against_t("format", formatting := measures.formatting(server, large), 40)
        tenfold = measures.formatting(server, inputs.real_lua(100_000), runs=1)
        against("format, 100,000 lines against 10,000", tenfold, formatting, LINEAR)
    with Server() as server:
        peak, growth = measures.memory(server, large)
        target("peak memory", "", peak, 120, " MB")
        target("growth over 5,000 edits", "", growth, 2, " MB")
    with Server() as server:
        against_t("hover while a worksheet spins", measures.hover_while_spinning(server), 2)
    evaluating = measures.process("-m", "exprls", "eval", "1+1")
    importing = measures.process("-c", "import pygls.lsp.server")
    against("`exprls eval 1+1` against importing pygls", evaluating, importing, 0.33)


def growth():
    heading("input", "open", "syntax error", "hover", "completion", "format")
    shapes = [
        ("one Lua function of {} lines", inputs.one_function, 1_000),
        ("one Lua table of {} lines", inputs.one_table, 1_000),
    ]
    for name, make, size in (
        ("{} entries", inputs.entries, 1_000),
        ("a chain of {} terms", inputs.chain, 2_000),
        ("one line of {} characters", inputs.one_line, 100_000),
    ):
        shapes += [(f"`{s}`, {name}", lambda n, m=make, s=s: m(s, n), size) for s in SHEETS]
    for name, make, size in shapes:
        with Server() as server:
            small, large = (_times(server, make(count)) for count in (size, 10 * size))
        pairs = list(zip(small, large, strict=True))
        name = name.format(f"{size:,} / {10 * size:,}")
        # Below a few milliseconds a ratio is noise.
        if any(math.inf in (a, b) or b > 2 * LINEAR * max(a, 0.005) for a, b in pairs):
            report.missed.append(name)
        row(name, *(f"{ms(a).removesuffix(' ms')} / {ms(b)}" for a, b in pairs))


def project():
    yardstick = measures.tree_sitter_parse(inputs.real_lua(10_000).text)
    small, large = projects.measure(100_000), projects.measure(1_000_000)
    print(f"\nT = {ms(yardstick)}; projects of {small.lines:,} and {large.lines:,} lines")
    heading("measure", "figure", "relative", "target")
    against_t = partial(report.against_t, yardstick)
    against_t("index, for each 10,000 lines", small.index * 10_000 / small.lines, 10)
    against_t("answer during the index", median(small.meanwhile), 2)
    against_t("the same, ninth decile", quantiles(small.meanwhile, n=10)[-1], 2)
    against_t("the same, slowest", max(small.meanwhile))
    against_t("edit to syntax error", small.squiggle, 0.5)
    against_t("hover on an imported function after an edit", small.hover, 1)
    target("other files analysed again after an edit in a function", "", small.renewals, 0, "")
    target("peak memory", "", small.megabytes, 200, " MB")
    names = ("edit of an example to its values", "hover on a table under that example")
    for name, seconds in zip(names, projects.example(), strict=True):
        against_t(name, seconds)
    for name, few, many in zip(
        ("index", "answer during the index", "edit to syntax error", "hover after an edit"),
        *((it.index, median(it.meanwhile), it.squiggle, it.hover) for it in (small, large)),
        strict=True,
    ):
        against(f"{name}, at ten times the size", many, few, LINEAR)
    shown = f"{large.megabytes:,.0f} MB / {small.megabytes:,.0f} MB"
    target("peak memory, at ten times the size", shown, large.megabytes / small.megabytes, 10, "×")


def _times(server, input):
    keystroke = measures.keystroke(server, input, runs=3)
    return measures.opening(server, input, 1), *keystroke, measures.formatting(server, input, 1)
