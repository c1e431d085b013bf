"""The vocabulary of effects: where a value comes from, and what code does with it."""

from enum import IntEnum, auto
from typing import Any, Final, NamedTuple, TypeAlias


class Returned(NamedTuple):
    """A step in a path: what the function there returns."""

    literal: str | None  # its first argument


ANY_KEY: Final = None  # a step for a key that is computed, or is no string
# A variable's name, and then steps: `a.b[k]` is ("a", "b", ANY_KEY).
Path: TypeAlias = tuple[Any, ...]


class Action(IntEnum):
    READ = auto()  # it is looked at, and goes no further
    STORE = auto()  # one of its fields is assigned
    CALL = auto()  # what it returns escapes
    COMPARE = auto()  # for equality, so the other side's `__eq` may get it
    PASS = auto()  # to a function, which decides what becomes of it
    ESCAPE = auto()  # it goes where it is not followed, so anything may be done with it


class Results(IntEnum):
    """What becomes of the results of a call."""

    KEPT = auto()
    DROPPED = auto()
    ITERATED = auto()  # they drive a `for` loop


class Use(NamedTuple):
    action: Action
    path: Path
    # STORE: the key. CALL: the first argument. PASS: the next one. None if it is no plain string.
    literal: str | None = None
    # These are for PASS.
    callee: Path = ()
    position: int = 0
    results: Results = Results.KEPT
