"""Prints Markdown tables, and exits with 1 if a target is missed. Name tables to get only those."""

import sys
from statistics import median, quantiles

from benchmarks import inputs, measures, projects
from benchmarks.client import Server

SHEETS = (".luaexpr", ".luaxp", ".le")
NUMERIC_LOOP = "do local s = 0 for i = 1, 500000 do s = s + i * 3 % 7 end return s end"
TABLE_LOOP = (
    "do local t, s = {}, 0 for i = 1, 300000 do t[i] = i end"
    " for i = 1, #t do s = s + t[i] end return s end"
)
# Ten times the size may take this many times as long, and still count as linear.
LINEAR = 15

missed = []


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def ms(seconds):
    return f"{seconds * 1000:,.{int(seconds < 0.01)}f} ms"


def target(name, shown, figure, most, unit):
    missed.extend([name] * (figure > most))
    row(name, shown, f"{figure:.2f}{unit}", f"{most:g}{unit}{' (missed)' * (figure > most)}")


def targets():
    small, large = inputs.real_lua(1_000), inputs.real_lua(10_000)
    yardstick = measures.tree_sitter_parse(large.text)
    print(f"T = {ms(yardstick)} for {large.text.count(chr(10)):,} lines")
    heading("measure", "median", "relative", "target")

    def against_t(name, seconds, most):
        target(name, ms(seconds), seconds / yardstick, most, " T")

    def against(name, seconds, other, most):
        target(name, f"{ms(seconds)} / {ms(other)}", seconds / other, most, "×")

    with Server() as server:
        few, many = measures.keystroke(server, small), measures.keystroke(server, large)
        against_t("edit to syntax error", many.squiggle, 0.5)
        against_t("hover after an edit", many.hover, 1)
        against_t("completion after an edit", many.completion, 1)
        for name, *pair in zip(("syntax error", "hover", "completion"), many, few, strict=True):
            against(f"{name}, 10,000 lines against 1,000", *pair, 3)
        typical, slow = measures.lost_token(server, large)
        against_t("lost bracket or keyword to syntax error", typical, 0.5)
        row("the same, ninth decile", ms(slow), f"{slow / yardstick:.2f} T", "")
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
        against("numeric loop against Lua 5.4", *measures.loop(server, NUMERIC_LOOP), 100)
        against("table loop against Lua 5.4", *measures.loop(server, TABLE_LOOP), 100)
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
        missed.extend([name] * any(b > 2 * LINEAR * max(a, 0.005) for a, b in pairs))
        row(name, *(f"{ms(a)[:-3]} / {ms(b)}" for a, b in pairs))


def project():
    yardstick = measures.tree_sitter_parse(inputs.real_lua(10_000).text)
    small, large = projects.measure(100_000), projects.measure(1_000_000)
    print(f"\nT = {ms(yardstick)}; projects of {small.lines:,} and {large.lines:,} lines")
    heading("measure", "figure", "relative", "target")

    def against_t(name, seconds, most):
        target(name, ms(seconds), seconds / yardstick, most, " T")

    against_t("index, for each 10,000 lines", small.index * 10_000 / small.lines, 10)
    against_t("answer during the index", median(small.meanwhile), 2)
    against_t("the same, ninth decile", quantiles(small.meanwhile, n=10)[-1], 2)
    row(
        "the same, slowest", ms(slowest := max(small.meanwhile)), f"{slowest / yardstick:.2f} T", ""
    )
    against_t("edit to syntax error", small.squiggle, 0.5)
    against_t("hover on an imported function after an edit", small.hover, 1)
    target("other files analysed again after an edit in a function", "", small.renewals, 0, "")
    target("peak memory", "", small.megabytes, 200, " MB")
    names = ("edit of an example to its values", "hover on a table under that example")
    for name, seconds in zip(names, projects.example(), strict=True):
        row(name, ms(seconds), f"{seconds / yardstick:.2f} T", "")
    for name, few, many in zip(
        ("index", "answer during the index", "edit to syntax error", "hover after an edit"),
        *((it.index, median(it.meanwhile), it.squiggle, it.hover) for it in (small, large)),
        strict=True,
    ):
        target(f"{name}, at ten times the size", f"{ms(many)} / {ms(few)}", many / few, LINEAR, "×")
    shown = f"{large.megabytes:,.0f} MB / {small.megabytes:,.0f} MB"
    target("peak memory, at ten times the size", shown, large.megabytes / small.megabytes, 10, "×")


def _times(server, input):
    keystroke = measures.keystroke(server, input, runs=3)
    return measures.opening(server, input, 1), *keystroke, measures.formatting(server, input, 1)


for table in (targets, growth, project):
    if table.__name__ in (sys.argv[1:] or [table.__name__]):
        table()
sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
