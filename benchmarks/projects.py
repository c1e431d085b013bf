"""A workspace of real code, and what the server takes to index it and to work in it."""

import re
import tempfile
import time
from itertools import chain, count, cycle, islice, takewhile
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import inputs
from benchmarks.client import Server, position
from benchmarks.measures import PAUSE, edit_and_wait, timed

# A library's own module, in a `require` or in a table of modules that are loaded on demand.
_MODULE_NAME = re.compile(r"""(?<=["'])(?=(?:pl|luarocks)\.[\w.]*["'])""")
_IMPORT = 'local stringx = require "copy0.pl.stringx"\nlocal words = stringx.split("a b")\n'
_MODULE, _IN_A_FUNCTION = "copy0/pl/stringx.lua", "function stringx.split(s,re,n)\n"
_EXAMPLE = '-- >>> stringx.split("a,0", ",")\n'
_REFRESH = "workspace/inlayHint/refresh"
_KEYS = 15
_REST = 2.0  # for all that follows a pause in the typing


class Keystroke(NamedTuple):
    squiggle: float
    hover: float


class Figures(NamedTuple):
    lines: int
    index: float
    meanwhile: list[float]  # each squiggle and hover during the index
    squiggle: float
    hover: float
    renewals: int
    megabytes: float


def measure(lines):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        written = _write(folder, lines)
        with Server(folder) as server:
            index = timed(server.await_index)
        main = inputs.real_lua(10_000)
        main = main._replace(text=_IMPORT + main.text)
        with Server(folder) as server:
            server.open_beside(main.text, folder / "main.lua")
            server.await_diagnostics(main.last_code)
            keys = _keystrokes(server, main)
            meanwhile = list(takewhile(lambda _: not server.has_indexed, keys))
            time.sleep(_REST)
            afterwards = Keystroke(*map(median, zip(*islice(keys, _KEYS), strict=True)))
            renewals = _renewals(server, folder / _MODULE)
            peak = server.megabytes("VmHWM")
    return Figures(written, index, list(chain(*meanwhile)), *afterwards, renewals, peak)


def example():
    """From an edit of an example in a real module to its value, and then to a hover on a table."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write(folder, 20_000)
        text = _EXAMPLE + (folder / _MODULE).read_text("latin-1")
        digit, table = (_EXAMPLE.index("0"), text.index("res = usplit", text.index(_IN_A_FUNCTION)))

        def edit_and_see(number):
            server.edit(position(text, digit), position(text, digit + 1), str(number))
            assert server.hints(text)[0] == f'= {{"a", "{number}"}}'

        def hover():
            assert "table" in str(server.ask("hover", position=position(text, table)))

        with Server(folder) as server:
            server.await_index()
            server.open_beside(text, folder / _MODULE)
            times = [(timed(edit_and_see, number), timed(hover)) for number in range(1, 10)]
    return tuple(map(median, zip(*times, strict=True)))


def _write(folder, lines):
    """Copies of the corpus, each of which requires its own modules. Gives the number of lines."""
    paths = sorted(inputs.CORPUS.glob("pl/*.lua")) + sorted(inputs.CORPUS.glob("luarocks/**/*.lua"))
    written = 0
    for number, path in zip(count(), cycle(paths)):
        if written >= lines:
            break
        prefix = f"copy{number // len(paths)}"
        text = _MODULE_NAME.sub(f"{prefix}.", path.read_text("latin-1"))
        copy = folder / prefix / path.relative_to(inputs.CORPUS)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(text, "latin-1")
        written += text.count("\n")
    return written


def _keystrokes(server, main):
    """Without end: the time to the squiggle of a `*`, and from mending that to a hover."""

    def mend_and_hover(start, end):
        server.edit(start, end, "")
        hover = server.ask("hover", position=position(_IMPORT, _IMPORT.index("split")))
        assert "function stringx.split(s, " in str(hover), hover

    for offset in cycle(main.spots(100)):
        here, after = position(main.text, offset), position(main.text, offset + 1)
        squiggle = timed(edit_and_wait, server, here, here, "*", "syntax")
        time.sleep(PAUSE)
        yield Keystroke(squiggle, timed(mend_and_hover, here, after))
        time.sleep(PAUSE)


def _renewals(server, module):
    """How often edits inside a module's function give the file that uses it a new analysis."""

    def refreshes():
        time.sleep(_REST)
        server.ask("foldingRange")  # all that was sent before its answer has then been heard
        return server.heard[_REFRESH]

    def insert(offset, code):
        at = position(text, offset)
        edit_and_wait(server, at, at, code)
        return refreshes()

    text = module.read_text("latin-1")
    server.open_beside(text, module)
    before, inside = refreshes(), text.index(_IN_A_FUNCTION) + len(_IN_A_FUNCTION)
    after = max(insert(inside, f"local added{n} = {n}\n") for n in range(3))
    # Or a count of none would say nothing.
    assert insert(text.index(_IN_A_FUNCTION), "stringx.ADDED = 1\n") > after
    return after - before
