"""Notes what code does while it runs: its values, the statements that it reaches, and its output.

What is kept grows with the code, and never with the number of times that the code runs.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.language import Language
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import (
    EnterHook,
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
# A table is copied at once only where the entry has been slow, so that running it again would be.
_STEPS_A_SNAPSHOT: Final = 2_000
_MOST_SNAPSHOTS_IN_A_ROW: Final = 20

Place: TypeAlias = tuple[int, int, str]
Glimpse: TypeAlias = tuple[Value, ...] | None  # None: it is not known


class Snapshot(NamedTuple):
    """Values as they were at one moment."""

    values: tuple[Value, ...]
    caveats: frozenset[Caveat] = frozenset()  # on what they hold
    why_unknown: Unknown | None = None


_NO_SNAPSHOTS: Final[Mapping[int, Snapshot]] = {}
_NO_CAVEATS: Final = frozenset[Caveat]()


class Trace:
    """The values are the evaluator's own, so a mutable one may have changed since."""

    __slots__ = ("caveats", "count", "epoch", "first", "last", "snapshots")

    def __init__(self, epoch: int) -> None:
        self.epoch = epoch  # the recorder's. In a later one it does not change
        self.count = 0
        self.first: tuple[Raw, ...] = ()
        self.last: Raw = None
        self.caveats = _NO_CAVEATS
        self.snapshots = _NO_SNAPSHOTS  # of some values, counting from 1

    def add(self, ordinal: int, snapshot: Snapshot) -> None:
        self.snapshots = {**self.snapshots, ordinal: snapshot}


class NodeTrace(Trace):
    """Of a node that has a role, or is in a program. Other cursors are not worth keeping."""

    __slots__ = ("glimpses", "node", "role", "within")

    def __init__(self, epoch: int, node: Cursor, role: Role | None) -> None:
        super().__init__(epoch)
        self.node = node
        self.role = role
        self.glimpses: tuple[Glimpse, ...] = ()  # with a role: `first`, as each was at the time
        self.within = _NO_CAVEATS  # on what the `glimpses` hold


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

    def node_traces(self) -> list[NodeTrace]:
        return [trace for trace in self.traces.values() if type(trace) is NodeTrace]

    def copy(self) -> "Recording":
        """It shares the traces. See `Recorder.seal`."""
        twin = Recording()
        vars(twin).update({name: part.copy() for name, part in vars(self).items()})
        return twin


class Recorder(Observer):
    interpreter: Interpreter  # of the run that it observes

    def __init__(self, language: Language) -> None:
        self.language = language
        self.recording = Recording()
        # An inner or a later one comes after the one that leads to it.
        self.stretches: dict[Span, Stretch] = {}
        self.guest: Observer | None = None
        self.taps_in_use: list[_Tap] = []
        self.epoch = 0
        self.snapshot_due = _STEPS_A_SNAPSHOT  # in the budget's steps
        self._taps: dict[Place, _Tap] = {}  # that the present entry has asked for
        self._reached: set[Span] = set()  # by the present entry
        self._tallies: list[Tally] = []
        self._booked: dict[Tally, list[int]] = {}  # of the present entry's counts, for each tap
        self._kept = 0
        self._guests_from = math.inf

    def tap_of(self, hook: ValueHook) -> Tap | None:
        tap = getattr(hook, "__self__", None)
        return tap if isinstance(tap, _Tap) else None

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
        if self.guest and node.offset >= self._guests_from:
            return self.guest.on_value(node)
        role = self.language.role_of(node)
        if node.kind == LITERAL and not role:  # folding gives its value
            return None
        key = place_of(node)
        if (tap := self._taps.get(key)) is None:
            tap = self._taps[key] = _EagerTap(self, node, role, key)
        return tap.add

    def on_enter(self, node: Cursor) -> EnterHook | None:
        return (
            self.guest.on_enter(node) if self.guest and node.offset >= self._guests_from else None
        )

    def on_stretch(self, stretch: Stretch) -> Callable[[], None]:
        if stretch.span.start < self._guests_from:
            self.stretches[stretch.span] = stretch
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
        self._let_go()

    def take_recording(self) -> Recording:
        """Starts the next. Once too much is kept, it gives an empty one."""
        taken, self.recording = self.recording, Recording()
        self._kept += len(taken.traces) + len(taken.reached)
        return taken if self._kept <= _MOST_KEPT else Recording()

    def seal(self) -> None:
        """Between entries. No trace changes after this: a node that runs again gets a copy."""
        self.epoch += 1

    def switch_to(self, recording: Recording) -> None:
        """Goes on with a top level's recording, even if it was stopped within an entry."""
        for tally in self._tallies:
            tally.count, tally.missed[:] = 0, [0] * len(tally.missed)
            for tap in tally.taps:
                assert isinstance(tap, _Tap)
                tap.unbooked = 0
        self._booked.clear()
        self._let_go()
        self.seal()
        self.recording, self.guest, self._guests_from, self._kept = recording, None, math.inf, 0

    def host(self, guest: Observer, offset: int) -> None:
        """Until the next `switch_to`, the code from there on is compiled for the guest alone."""
        self.guest, self._guests_from = guest, offset

    def forget_from(self, offset: int) -> None:
        """The code from there on has changed."""
        self.stretches = {at: it for at, it in self.stretches.items() if at[0] < offset}
        self._tallies = [tally for tally in self._tallies if _start_of(tally) < offset]

    def snapshot(self, raw: Raw, steps: int) -> Snapshot:
        saved_up = _MOST_SNAPSHOTS_IN_A_ROW * _STEPS_A_SNAPSHOT
        self.snapshot_due = max(self.snapshot_due, steps - saved_up) + _STEPS_A_SNAPSHOT
        return snapshot_of(raw, self.language, self.interpreter)

    def _let_go(self) -> None:
        """Of an entry's taps. Most go with its code, and the others find their traces again."""
        for tap in self.taps_in_use:
            tap.trace = None
            if type(tap) is _Tap:
                tap.__class__ = _EagerTap
        self.taps_in_use.clear()
        self._taps.clear()
        self._reached.clear()
        self.snapshot_due = self.interpreter.sandbox.budget.steps + _STEPS_A_SNAPSHOT


def _start_of(tally: Tally) -> int:
    """An offset within its code."""
    for tap in tally.taps:
        assert isinstance(tap, _Tap)
        return tap.place[0]
    spans = (hook.args[0] for hook in tally.stretches if isinstance(hook, partial))
    return next((span.start for span in spans), 0)


class _Tap(Tap):
    """Code is compiled once, so its hook leads to the trace of whichever recording is running."""

    __slots__ = ("_node", "_recorder", "_role", "_sandbox", "place", "trace", "unbooked")

    def __init__(self, recorder: Recorder, node: Cursor, role: Role | None, place: Place) -> None:
        self._recorder = recorder
        self._sandbox = recorder.interpreter.sandbox
        self._node = node
        self._role = role
        self.place = place
        self.unbooked = 0  # a tally counts a node before the code comes to it
        self.trace: Trace | None = None

    def add(self, raw: Raw) -> None:
        self.last = raw
        trace = self.trace
        assert trace
        trace.last, trace.caveats = raw, self._sandbox.caveats
        trace.count += 1

    def book(self, count: int) -> None:
        self.unbooked += count
        if (trace := self.trace) and (self.unbooked or trace.last is not self.last):
            trace.last, trace.caveats = self.last, self._sandbox.caveats
            trace.count += self.unbooked
            self.unbooked = 0


_LAST: Final = vars(Tap)["last"]


class _EagerTap(_Tap):
    """Keeps the first few values, and then turns into a plain tap, where a store costs nothing."""

    __slots__ = ()

    def _keep(self, raw: Raw) -> None:
        _LAST.__set__(self, raw)
        recorder = self._recorder
        trace = self.trace or self._find_trace(recorder)
        if recorder.guest and (hook := recorder.guest.on_value(self._node)):
            hook(raw)
        elif recorder.guest or len(trace.first) == FIRST_FEW:
            self.__class__ = _Tap  # type: ignore[assignment]
        else:
            trace.first += (raw,)
            if self._role:
                assert type(trace) is NodeTrace
                trace.glimpses += (_glimpse(recorder.language, raw),)
                trace.within |= recorder.interpreter.caveats_within(raws_of(raw))
            steps = self._sandbox.budget.steps
            if steps >= recorder.snapshot_due and any(
                map(recorder.language.is_mutable, raws_of(raw))
            ):
                trace.add(len(trace.first), recorder.snapshot(raw, steps))

    def _find_trace(self, recorder: Recorder) -> Trace:
        traces, epoch = recorder.recording.traces, recorder.epoch
        if (trace := traces.get(self.place)) is None:
            is_bare = recorder.language.is_worksheet and not self._role
            trace = Trace(epoch) if is_bare else NodeTrace(epoch, self._node, self._role)
        elif trace.epoch != epoch:
            trace = copy(trace)
            trace.epoch = epoch
        self.trace = traces[self.place] = trace
        recorder.taps_in_use.append(self)
        return trace

    last = property(_LAST.__get__, _keep)


def _glimpse(language: Language, raw: Raw) -> Glimpse:
    try:
        return language.show(raws_of(raw), _GLIMPSE)
    except Unknown:
        return None


def snapshot_of(observed: Raw, language: Language, interpreter: Interpreter) -> Snapshot:
    raws = raws_of(observed)
    try:
        return Snapshot(language.show(raws), interpreter.caveats_within(raws))
    except Unknown as unknown:
        return Snapshot((), why_unknown=Unknown(unknown.message, unknown.span))


def raws_of(observed: Raw) -> Sequence[Raw]:
    return observed if type(observed) is MultipleValues else (observed,)


def place_of(node: Cursor) -> Place:
    """Equal for all cursors on one node."""
    return node.offset, node.element.width, node.kind
