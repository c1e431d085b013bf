"""What a script's first entries came to, and the checkpoints from which it can go on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Final, NamedTuple, TypeAlias

from exprlang.ide.recording import Recording
from exprlang.ide.worksheet import Result
from exprlang.runtime.checkpoint import Checkpoint
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.modules import FileId, Module, Modules
from exprlang.runtime.scheduling import Cancelled
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parse import Parse

_MOST_SAVED: Final = 4_000_000  # references, in all the checkpoints of a document
_MOST_CHECKPOINTS: Final = 16
# Entries that are resumed see the clock as it stood, so that they agree with the earlier ones.
_MOST_LAG_SECONDS: Final = 60

Found: TypeAlias = dict[tuple[str, FileId | None], Module | None]


class Take(NamedTuple):
    """One example's run."""

    entry: Cursor
    outcome: Outcome
    recording: Recording


@dataclass(eq=False)
class History:
    results: list[Result] = field(default_factory=list)
    recording: Recording = field(default_factory=Recording)  # of the top level
    takes: list[Take] = field(default_factory=list)
    modules: Found = field(default_factory=dict)
    seconds: float = 0  # that they took
    short_at: int | None = None  # the first entry that met the typing limit
    time: float | None = None  # on their clock, if they have read it

    def copy(self) -> "History":
        return replace(
            self,
            results=self.results[:],
            recording=self.recording.copy(),
            takes=self.takes[:],
            modules=self.modules.copy(),
        )

    @property
    def lag(self) -> float:
        """How many seconds old their idea of the time is."""
        return 0 if self.time is None else time.time() - self.time

    def leads_to(self, later: "History") -> bool:
        count = len(self.results)
        return count <= len(later.results) and (
            not count or self.results[-1] is later.results[count - 1]
        )

    def holds_with(self, modules: Modules) -> bool:
        """Whether its entries would find the same files, and nearly the same time."""
        try:
            is_same = all(modules.find(*key) == found for key, found in self.modules.items())
        except Cancelled:  # a module's file has gone
            return False
        return is_same and abs(self.lag) < _MOST_LAG_SECONDS


class NotedModules(Modules):
    """Notes in a history what a run finds. Checkpoints hold this, and so keep no revision alive."""

    def __init__(self) -> None:
        self.switch_to(Modules(), {})

    def switch_to(self, modules: Modules, found: Found) -> None:
        self._modules, self._found = modules, found

    def own_name(self) -> str | None:
        return self._modules.own_name()

    def find(self, name: str, importer: FileId | None = None) -> Module | None:
        module = self._modules.find(name, importer)
        self._found.setdefault((name, importer), module)
        return module

    def parse(self, module: Module, grammar: Grammar) -> Parse:
        return self._modules.parse(module, grammar)


class Checkpoints:
    """Of one interpreter, each under the history that led to it."""

    def __init__(self) -> None:
        self.all: dict[History, Checkpoint] = {}
        self.short_at: set[int | None] = set()  # of those that there have been

    def add(self, history: History, checkpoint: Checkpoint) -> None:
        """To make room, it drops those that save the least time."""
        place = len(history.results), history.short_at
        self.keep(lambda it: (len(it.results), it.short_at) != place)
        self.all[history] = checkpoint
        self.short_at.add(history.short_at)
        while len(self.all) > _MOST_CHECKPOINTS or self._size > _MOST_SAVED:
            ordered = sorted(self.all, key=lambda it: len(it.results))
            gains = {
                b: abs(b.seconds - a.seconds) for a, b in pairwise(ordered) if b is not history
            }
            del self.all[min(gains, key=gains.__getitem__, default=history)]

    def keep(self, is_valid: Callable[[History], bool]) -> None:
        self.all = {history: it for history, it in self.all.items() if is_valid(history)}

    def latest(self, is_wanted: Callable[[History], bool]) -> History | None:
        return max(filter(is_wanted, self.all), key=lambda it: len(it.results), default=None)

    @property
    def _size(self) -> int:
        return sum(checkpoint.size for checkpoint in self.all.values())
