"""Ordinary programs as worksheets, beside real Lua. Each leaves an integer in `result`."""

import math
import time
from pathlib import Path

from lupa import lua54

from benchmarks.client import position
from benchmarks.measures import PAUSE, median_of, until

PROGRAMS = sorted(Path(__file__).with_name("lua").glob("*.lua"))
_FIRST_ENTRY = "local edit = 0\n"
_EDITS = 9


def measure(server, code):
    """From an edit to the value's inlay hint, and real Lua's time. Of the edits, the median one.

    They take turns, since a machine's speed drifts.
    """
    lua, chunk = lua54.LuaRuntime(), f"{code}return result"
    result, text = lua.execute(chunk), f"{_FIRST_ENTRY}{code}result + edit\n"
    digit = _FIRST_ENTRY.index("0")

    def edit_and_see(number):
        server.edit(position(text, digit), position(text, digit + 1), str(number))
        return until(lambda: f"= {result + number}" in server.hints(text), interval=0.05)

    server.open(text, ".luaexpr")
    pairs = []
    for number in range(1, _EDITS + 1):
        real = median_of(5, lua.execute, chunk)
        time.sleep(PAUSE)
        pairs.append((edit_and_see(number), real))
        if pairs[-1][0] == math.inf:
            return pairs[-1]
    return sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
