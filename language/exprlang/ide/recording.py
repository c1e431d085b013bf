"""Notes what code does while it runs: its values, the statements that it reaches, and its output.

What is kept grows with the code, and never with the number of times that the code runs.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.language import Language
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import (
    MultipleValues,
    Observer,
    Raw,
    Role,
    Stretch,
    Tally,
    Tap,
    ValueHook,
)
from exprlang.runtime.sandbox import Caveat
from exprlang.runtime.value import DisplaySize, Value
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import LITERAL
from exprlang.syntax.text import Span

FIRST_FEW: Final = 4
MOST_OUTPUT: Final = 1_000  # characters, of one call
_GLIMPSE: Final = DisplaySize(12, 120)
_MOST_KEPT: Final = 200_000  # traces and stretches, of all the examples together

Place: TypeAlias = tuple[int, int, str]
Glimpse: TypeAlias = tuple[Value, ...] | None  # None: it is not known


class Trace:
    """The values are the evaluator's own, so a mutable one may have changed since."""

    __slots__ = ("caveats", "count", "first", "glimpses", "last", "node", "role", "within")

    def __init__(self, node: Cursor, role: Role | None) -> None:
        self.node = node
        self.role = role
        self.count = 0
        self.first: tuple[Raw, ...] = ()
        self.glimpses: tuple[Glimpse, ...] = ()  # with a role: `first`, as each was at the time
        self.last: Raw = None
        self.caveats: frozenset[Caveat] = frozenset()
        self.within: frozenset[Caveat] = frozenset()  # on what the `glimpses` hold


class Output(NamedTuple):
    call: Cursor
    text: str  # its start


class Recording:
    """Of a whole worksheet, of a program's top level, or of one example."""

    def __init__(self) -> None:
        self.traces: dict[Place, Trace] = {}
        self.outputs: dict[Span, Output] = {}
        self.reached: set[Span] = set()  # stretches
        # The code that was cut short, and the stretches that its entry had reached.
        self.unfinished: set[Span] = set()

    def trace(self, node: Cursor) -> Trace | None:
        return self.traces.get(place_of(node))


class Recorder(Observer):
    interpreter: Interpreter  # of the run that it observes

    def __init__(self, language: Language) -> None:
        self.language = language
        self.recording = Recording()
        self.stretches: list[Stretch] = []  # an inner or a later one after the one that leads to it
        self.taps_in_use: list[_Tap] = []
        self._taps: dict[Place, _Tap] = {}
        self._reached: set[Span] = set()  # by the present entry
        self._tallies: list[Tally] = []
        self._booked: dict[Tally, list[int]] = {}  # of the present entry's counts, for each tap
        self._kept = 0

    def tap_of(self, node: Cursor) -> Tap | None:
        return self._taps.get(place_of(node))

    def keep(self, tally: Tally) -> bool:
        self._tallies.append(tally)
        return True

    def catch_up(self) -> None:
        """Brings the recording up to date with what hot code has done."""
        for tally in [each for each in self._tallies if each.count]:
            counts = [tally.count - missed for missed in tally.missed]
            booked = self._booked.get(tally, [0] * len(counts))
            for tap, count, before in zip(tally.taps, counts, booked, strict=True):
                assert isinstance(tap, _Tap)
                tap.book(count - before)
            self._booked[tally] = counts
            for reach in tally.stretches:
                reach()

    def on_value(self, node: Cursor) -> ValueHook | None:
        if node.kind == LITERAL and not self.language.role_of(node):  # folding gives its value
            return None
        key = place_of(node)
        if key not in self._taps:
            self._taps[key] = _EagerTap(self, node)
        return self._taps[key].add

    def on_stretch(self, stretch: Stretch) -> Callable[[], None]:
        self.stretches.append(stretch)
        return partial(self._reached.add, stretch.span)

    def on_output(self, call: Cursor, text: str) -> None:
        _, earlier = self.recording.outputs.get(call.span, (call, ""))
        if len(earlier) < MOST_OUTPUT:
            self.recording.outputs[call.span] = Output(call, earlier + text[:MOST_OUTPUT])

    def on_skip(self, code: Cursor) -> None:
        self.catch_up()
        self.recording.unfinished |= {code.span, *self._reached}

    def end_entry(self, entry: Cursor, *, is_cut_short: bool) -> None:
        self.catch_up()
        for tally in self._booked:
            tally.count, tally.missed[:] = 0, [0] * len(tally.missed)
        self._booked.clear()
        self.recording.reached |= self._reached
        if is_cut_short:
            self.recording.unfinished |= {entry.span, *self._reached}
        self._reached.clear()

    def take_recording(self) -> Recording:
        """Starts the next. Once too much is kept, it gives an empty one."""
        taken, self.recording = self.recording, Recording()
        for tap in self.taps_in_use:
            tap.trace, tap.__class__ = None, _EagerTap
        self.taps_in_use.clear()
        self._kept += len(taken.traces) + len(taken.reached)
        return taken if self._kept <= _MOST_KEPT else Recording()


class _Tap(Tap):
    """Code is compiled once, so its hook leads to the trace of whichever recording is running."""

    __slots__ = ("_node", "_recorder", "_sandbox", "_unbooked", "trace")

    def __init__(self, recorder: Recorder, node: Cursor) -> None:
        self._recorder = recorder
        self._sandbox = recorder.interpreter.sandbox
        self._node = node
        self._unbooked = 0  # a tally counts a node before the code comes to it
        self.trace: Trace | None = None

    def add(self, raw: Raw) -> None:
        self.last = raw
        trace = self.trace
        assert trace
        trace.last, trace.caveats = raw, self._sandbox.caveats
        trace.count += 1

    def book(self, count: int) -> None:
        self._unbooked += count
        if (trace := self.trace) and (self._unbooked or trace.last is not self.last):
            trace.last, trace.caveats = self.last, self._sandbox.caveats
            trace.count += self._unbooked
            self._unbooked = 0


_LAST: Final = vars(Tap)["last"]


class _EagerTap(_Tap):
    """Keeps the first few values, and then turns into a plain tap, where a store costs nothing."""

    __slots__ = ()

    def _keep(self, raw: Raw) -> None:
        _LAST.__set__(self, raw)
        recorder, node, trace = self._recorder, self._node, self.trace
        if trace is None:
            trace = self.trace = Trace(node, recorder.language.role_of(node))
            recorder.recording.traces[place_of(node)] = trace
            recorder.taps_in_use.append(self)
        trace.first += (raw,)
        if trace.role:
            trace.glimpses += (_glimpse(recorder.language, raw),)
            trace.within |= recorder.interpreter.caveats_within(raws_of(raw))
        if len(trace.first) == FIRST_FEW:
            self.__class__ = _Tap  # type: ignore[assignment]

    last = property(_LAST.__get__, _keep)


def _glimpse(language: Language, raw: Raw) -> Glimpse:
    try:
        return language.show(raws_of(raw), _GLIMPSE)
    except Unknown:
        return None


def raws_of(observed: Raw) -> Sequence[Raw]:
    return observed if type(observed) is MultipleValues else (observed,)


def place_of(node: Cursor) -> Place:
    """Equal for all cursors on one node."""
    return node.offset, node.element.width, node.kind
