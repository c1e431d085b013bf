"""What an edit costs beside what it did not change. Times are medians in seconds."""

import json
import math
import re
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import inputs
from benchmarks.client import position
from benchmarks.measures import PAUSE, open_fully, timed, until

_SLOW_ENTRY = "sum = 0; for i = 1, 2000000 do sum = sum + i % 7 end\n"
_SUM = sum(i % 7 for i in range(1, 2_000_001))
_BELOW = "t = {sum, 2 * sum}\nx = sum + 0\n"
_CONTEXT_BYTES = 23_000_000


class BelowSlowEntry(NamedTuple):
    entry: float  # its own time
    edit: float
    table: float
    selection: float


def hover_after_edit(server, suffix, size, edited):
    """From changing a factor in one of the entries to the hover on that entry's `+`."""
    sheet = inputs.entries(suffix, size)
    start = sheet.text.index(f"\nv{edited} = ")
    plus, digit = sheet.text.index("+", start), sheet.text.index("* 2", start) + 2
    open_fully(server, sheet)
    return _median_wait(
        _edit_and_hover(server, sheet.text, digit, factor, plus, inputs.entry_value(edited, factor))
        for factor in range(3, 10)
    )


def below_slow_entry(server):
    text = _SLOW_ENTRY + _BELOW
    first, last, plus = text.index("0"), text.rindex("0"), text.rindex("+")
    product = {
        "start": position(text, text.index("2 * sum")),
        "end": position(text, text.index("}")),
    }

    def shows_table(total):
        return f"{{{total}, {2 * total}}}" in server.hover(position(text, text.index("t = ")))

    def evaluates(total):
        return [value["data"] for value in server.evaluate(range=product)["values"]] == [2 * total]

    server.open(text, ".luaexpr")
    rounds = []
    for number in range(1, 6):
        total = _SUM + number
        entry = _edit_and_hover(server, text, first, number, plus, total + number - 1)
        edit = _edit_and_hover(server, text, last, number, plus, total + number)
        rounds.append((entry, edit, until(shows_table, total), until(evaluates, total)))
        if math.inf in rounds[-1]:
            return BelowSlowEntry(*rounds[-1])
    return BelowSlowEntry(*map(median, zip(*rounds, strict=True)))


def tokens(server, input):
    """All of a file's semantic tokens: after typing a space, and when it is newly opened."""

    def ask():
        assert server.ask("semanticTokens/full")["data"]

    def after_edit(offset):
        server.edit(position(input.text, offset), position(input.text, offset), " ")
        ask()

    def after_opening():
        server.open(input.text, input.suffix)
        ask()

    opened, edited = [], []
    for offset in input.spots(5):
        opened.append(timed(after_opening))
        server.await_diagnostics(input.last_code)
        edited.append(timed(after_edit, offset))
    return median(edited), median(opened)


def while_context_is_read(server):
    """The longest wait for a hover in another document, and the time until the context counts."""
    with tempfile.TemporaryDirectory() as name:
        Path(name, "reply.context.json").write_text(_large_context())
        other = server.open("6 * 7\n", ".luaexpr")
        server.evaluate()
        waits = []
        server.open_beside("readings[1].name * 2\n", Path(name, "reply.luaexpr"))

        def is_read():
            waits.append(timed(server.ask, "hover", other, position={"line": 0, "character": 2}))
            return server.has_published("runtime-error")

        seconds = until(is_read, patience=30, interval=0.005)
    return max(waits), seconds


def endless_entries(server):
    """To the hint of the entry after six of them, and then for Evaluate on the whole worksheet."""
    text = "while true do end\n" * 6 + "6 * 7\n"
    server.open(text, ".luaexpr")
    hint = until(lambda: "= 42" in server.hints(text), patience=40)
    return hint, until(lambda: server.evaluate()["status"] == "limit")


def _edit_and_hover(server, text, digit, number, hovered, value):
    time.sleep(2 * PAUSE)
    server.edit(position(text, digit), position(text, digit + 1), str(number))
    place = position(text, hovered)
    return until(lambda: re.search(rf"= {value}\b", server.hover(place)))


def _median_wait(waits):
    """It gives up at the first value that does not come."""
    times = []
    for seconds in waits:
        if seconds == math.inf:
            return seconds
        times.append(seconds)
    return median(times)


def _large_context():
    readings, size = [], 0
    while size < _CONTEXT_BYTES:
        number = len(readings)
        reading = {"id": number, "name": f"sensor {number}", "values": [number / 8, 21.5, None]}
        readings.append(json.dumps(reading))
        size += len(readings[-1]) + 1
    return f'{{"readings": [{",".join(readings)}]}}'
