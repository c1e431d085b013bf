"""Each function gives a median in seconds, unless it says otherwise."""

import math
import random
import re
import subprocess
import sys
import time
from statistics import median, quantiles
from typing import NamedTuple

import tree_sitter
import tree_sitter_lua

from benchmarks.client import position

_START = {"line": 0, "character": 0}
PAUSE = 0.15  # between keys


class Keystroke(NamedTuple):
    squiggle: float
    hover: float
    completion: float


def timed(action, *arguments, **keywords):
    start = time.perf_counter()
    action(*arguments, **keywords)
    return time.perf_counter() - start


def until(is_there, *arguments, patience=8, interval=0.01):
    """The seconds until an answer is the right one, asking again and again. Infinite if none is."""
    start = time.perf_counter()
    while not is_there(*arguments):
        if time.perf_counter() - start > patience:
            return math.inf
        time.sleep(interval)
    return time.perf_counter() - start


def median_of(runs, action, *arguments):
    return median(timed(action, *arguments) for _ in range(runs))


def tree_sitter_parse(text):
    parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_lua.language()))
    return median_of(21, parser.parse, text.encode())


def opening(server, input, runs=3):
    """From `didOpen` to the complete diagnostics."""
    return median_of(runs, open_fully, server, input)


def full_parse(server, input):
    """From `didOpen` to the answer to a request that needs only the tree."""

    def parse():
        server.open(input.text, input.suffix)
        server.ask("selectionRange", positions=[_START])

    times = []
    for _ in range(5):
        times.append(timed(parse))
        server.await_diagnostics(input.last_code)
    return median(times)


def keystroke(server, input, runs=15):
    """From a `*` that breaks a line to its squiggle, and from mending it to an answer.

    In a worksheet, a hover must have a value.
    """

    def hovers(place):
        hover = server.hover(place)
        return input.suffix == ".lua" or "= " in hover

    def completes(place):
        return server.ask("completion", position=place) is not None

    open_fully(server, input)
    samples = []
    for offset in input.spots(runs):
        here, after = position(input.text, offset), position(input.text, offset + 1)
        times = []
        for is_answered in (hovers, completes):
            squiggle = timed(edit_and_wait, server, here, here, "*", "syntax")
            time.sleep(PAUSE)
            server.edit(here, after, "")
            times.append(until(is_answered, here, patience=30))
            time.sleep(PAUSE)
        samples.append((squiggle, *times))
    return Keystroke(*map(median, zip(*samples, strict=True)))


def lost_token(server, input):
    """From deleting a bracket or a keyword to its squiggle: the median and the ninth decile."""
    open_fully(server, input)
    tokens = list(re.finditer(r"(?<=[\w)] )then$|(?<=  )end$|\)$|(?<= = )\{$", input.text, re.M))
    times = []
    for token in random.Random(1).sample(tokens, 60):
        start, end = (position(input.text, offset) for offset in token.span())
        seconds = timed(edit_and_wait, server, start, end, "")
        times += [seconds] if any(d["code"] == "syntax" for d in server.await_diagnostics()) else []
        edit_and_wait(server, start, start, token[0])
    return median(times), quantiles(times, n=10)[-1]


def formatting(server, input, runs=3):
    open_fully(server, input)
    return median_of(runs, server.format)


def memory(server, input):
    """In megabytes: the peak, and the growth from the first 500 edits to 5,000 edits later."""
    open_fully(server, input)
    sizes = []
    for offset in input.spots(2_750):
        here, after = position(input.text, offset), position(input.text, offset + 1)
        edit_and_wait(server, here, here, "*", "syntax")
        server.edit(here, after, "")
        server.hover(here)
        sizes.append(server.megabytes("VmRSS"))
    server.await_diagnostics(input.last_code)  # the peak includes a complete check after them
    # One reading depends on what the allocator happens to hold at that moment.
    return server.megabytes("VmHWM"), median(sizes[-125:]) - median(sizes[125:250])


def hover_while_spinning(server):
    times = []
    for line in (0, 2) * 5:
        server.open("x = 6 * 7\nwhile true do end\ny = 6 * 7\n", ".luaexpr")
        time.sleep(0.05)
        times.append(timed(server.ask, "hover", position={"line": line, "character": 6}))
    return median(times)


def process(*arguments):
    command = [sys.executable, *arguments]
    return median_of(15, lambda: subprocess.run(command, check=True, capture_output=True))


def open_fully(server, input):
    server.open(input.text, input.suffix)
    server.await_diagnostics(input.last_code)


def edit_and_wait(server, start, end, text, code=None):
    server.edit(start, end, text)
    server.await_diagnostics(code)
