"""What answers about names rest on, so that they can be kept while an edit leaves that alone.

A *key* stands for a fact that code elsewhere may change, such as what is stored to a variable. It
means the same in each version of a file. Several facts may share one, which only costs time.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from exprlang.semantics.symbols import Symbol
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diff import Change

Key: TypeAlias = Hashable


@dataclass(slots=True)
class Dependencies:
    reads: set[Key] = field(default_factory=set)
    # Facts that change with any of some others. Those are derived earlier in the file, if at all.
    derived: list[tuple[Key, set[Key]]] = field(default_factory=list)


class Inquiry(NamedTuple):
    """A series of questions, with what their answers have rested on so far."""

    symbol_at: Callable[[Cursor], Symbol | None]
    dependencies: Dependencies


class Impact(NamedTuple):
    """Of an edit. An answer stands if its token is outside the changes, and it read no such key."""

    changes: Sequence[Change]
    keys: set[Key]
