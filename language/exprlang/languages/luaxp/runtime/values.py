"""LuaXP's values in Python.

null is None, a boolean is `bool`, a number is `float` and a string is `bytes`. To Python `True`
equals 1.0, so test with `type(value) is float`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Final

from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Json
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox

ABSENT: Final[Any] = object()  # unlike null, which a table can hold
SLOT_SIZE: Final = 100

GAPS: Final = Caveat("Lua does not promise where an array with gaps ends")
ORDER: Final = Caveat("LuaXP does not promise the order of a table's keys")
INCOMPLETE: Final = Caveat("the host's table may have fields of which there is no sample")


class Table:
    """The keys 1 to n are in `array`, and n + 1 is never in `hash`."""

    why_unknown: str | None = None  # why its contents are unknown
    caveats: frozenset[Caveat] = frozenset()  # of the entries that changed it
    # A table that the host fills may be known only in part.
    unknown_keys: Mapping[Raw, str] = {}  # each with why its value is unknown
    why_other_keys: str | None = None  # why it may have fields besides all these
    key_caveats: Mapping[Raw, frozenset[Caveat]] = {}

    def __init__(self, array: list[Raw] | None = None, hash: dict[Raw, Raw] | None = None) -> None:
        self.array = [] if array is None else array
        self.hash = {} if hash is None else hash

    def open(self, sandbox: Sandbox) -> "Table":
        """Call it before looking inside."""
        if self.why_unknown:
            raise Unknown(self.why_unknown)
        if self.caveats:
            sandbox.note(*self.caveats)
        return self

    def open_whole(self, sandbox: Sandbox) -> "Table":
        """Call it instead of `open` before counting or listing the keys."""
        if reason := self.why_incomplete:
            raise Unknown(reason)
        return self.open(sandbox)

    def read(self, key: Raw, sandbox: Sandbox) -> Raw:
        """Opens it for one key."""
        value = self.open(sandbox).get(key)
        if type(key) is bool:
            return value
        if value is ABSENT and (reason := self.unknown_keys.get(key, self.why_other_keys)):
            raise Unknown(reason)
        if key in self.key_caveats:
            sandbox.note(*self.key_caveats[key])
        return value

    def check_elements(self) -> None:
        for key, reason in self.unknown_keys.items():
            if type(key) is float:
                raise Unknown(reason)

    def note_contents(self, sandbox: Sandbox) -> None:
        """For when it is shown, with all that is in it."""
        sandbox.budget.step(1 + self.size // 16)
        sandbox.note(*self.caveats, *self.caveats_of_values)
        if self.why_incomplete:
            sandbox.note(INCOMPLETE)

    @property
    def caveats_of_values(self) -> set[Caveat]:
        return {caveat for caveats in self.key_caveats.values() for caveat in caveats}

    @property
    def why_incomplete(self) -> str | None:
        return next(iter(self.unknown_keys.values()), self.why_other_keys)

    @property
    def details(self) -> tuple[str, ...]:
        """What to say beside its size."""
        return ("more that have no sample",) if self.why_incomplete else ()

    def why_missing(self, key: Raw) -> str | None:
        """A message for a subscript that finds nothing, if there is more to say than that."""
        return None

    @property
    def size(self) -> int:
        return len(self.array) + len(self.hash)

    @property
    def is_list(self) -> bool:
        return not self.hash

    def get(self, key: Raw) -> Raw:
        if type(key) is float and key.is_integer() and 0 < key <= len(self.array):
            return self.array[int(key) - 1]
        return ABSENT if type(key) is bool else self.hash.get(key, ABSENT)

    def set(self, key: float | bytes, value: Raw) -> None:
        array = self.array
        if not (type(key) is float and key.is_integer() and 0 < key <= len(array) + 1):
            self.hash[key] = value
        elif key <= len(array):
            array[int(key) - 1] = value
        else:
            array.append(value)
            self.close_gap()

    def close_gap(self) -> None:
        """Call it after `array` has grown."""
        while (following := len(self.array) + 1.0) in self.hash:
            self.array.append(self.hash.pop(following))

    def items(self) -> Iterator[tuple[Raw, Raw]]:
        yield from ((float(key), value) for key, value in enumerate(self.array, start=1))
        yield from self.hash.items()

    def elements(self, sandbox: Sandbox) -> list[Raw]:
        """The array itself, up to its first gap."""
        self.open(sandbox).check_elements()
        sandbox.budget.step((len(self.hash) + len(self.key_caveats)) >> 3)
        for key, caveats in self.key_caveats.items():
            if type(key) is float:
                sandbox.note(*caveats)
        if any(type(key) is float and key > 1 and key.is_integer() for key in self.hash):
            sandbox.note(GAPS)
        return self.array

    def inner_tables(self) -> Iterable["Table"]:
        """The tables in it that evaluated code may have got hold of."""
        return [value for value in (*self.array, *self.hash.values()) if isinstance(value, Table)]


class JsonTable(Table, ABC):
    """A JSON array or object, converted when all of it is needed. The JSON never changes."""

    def __init__(self, source: list[Json] | dict[str, Json], budget: Budget) -> None:
        self._source = source
        self._budget = budget
        self._is_converted = False

    @abstractmethod
    def _convert_all(self) -> Table: ...

    @cached_property
    def _converted(self) -> Table:
        table = self._convert_all()
        self._is_converted = True
        return table

    @property
    def array(self) -> list[Raw]:  # type: ignore[override]
        return self._converted.array

    @property
    def hash(self) -> dict[Raw, Raw]:  # type: ignore[override]
        return self._converted.hash


class HostTable(JsonTable):
    """Reading one key converts only that."""

    def __init__(self, source: list[Json] | dict[str, Json], budget: Budget) -> None:
        super().__init__(source, budget)
        self._inner: dict[Raw, Table] = {}  # tables are compared and changed by reference

    def _convert_all(self) -> Table:
        table = Table()
        for key, value in self._unconverted_items():
            self._budget.step()
            table.set(key, value)
        return table

    @property
    def size(self) -> int:
        return super().size if self._is_converted else self._unconverted_size

    @property
    def is_list(self) -> bool:
        if self._is_converted:
            return super().is_list
        size = self.size
        return not size or (isinstance(self._source, list) and None not in self._source[:size])

    def get(self, key: Raw) -> Raw:
        source = self._source
        if self._is_converted:
            return super().get(key)
        if isinstance(source, dict) and type(key) is bytes:
            return self._convert(key, source.get(key.decode("utf-8", "surrogateescape")))
        if isinstance(source, list) and type(key) is float and key.is_integer():
            return self._convert(key, source[int(key) - 1]) if 0 < key <= len(source) else ABSENT
        return ABSENT

    def items(self) -> Iterator[tuple[Raw, Raw]]:
        return super().items() if self._is_converted else self._unconverted_items()

    def inner_tables(self) -> Iterable[Table]:
        return super().inner_tables() if self._is_converted else self._inner.values()

    @cached_property
    def _unconverted_size(self) -> int:
        values = self._source if isinstance(self._source, list) else list(self._source.values())
        return len(values) - values.count(None)

    def _unconverted_items(self) -> Iterator[tuple[Raw, Raw]]:
        source = self._source
        for name, sample in enumerate(source, 1) if isinstance(source, list) else source.items():
            if sample is not None:
                key = to_bytes(name) if isinstance(name, str) else float(name)
                yield key, self._convert(key, sample)

    def _convert(self, key: Raw, sample: Json) -> Raw:
        value = self._inner.get(key) or from_json(sample, self._budget)
        if isinstance(value, Table):
            self._inner[key] = value
        return value


def from_json(sample: Json, budget: Budget) -> Raw:
    """A JSON null is an absent key."""
    if sample is None:
        return ABSENT
    if isinstance(sample, bool):
        return sample
    if isinstance(sample, str):
        budget.step(len(sample) >> 10)
        return to_bytes(sample)
    if isinstance(sample, list | dict):
        return HostTable(sample, budget)
    try:
        return float(sample) + 0.0
    except OverflowError:
        return math.inf if sample > 0 else -math.inf


def charged(value: Raw, budget: Budget) -> Raw:
    """A long string is fetched at once, but comparing or converting it takes time."""
    if type(value) is bytes:
        budget.step(len(value) >> 10)
    return value


def reachable(roots: Iterable[Table], seen: set[Table]) -> Iterator[Table]:
    """The roots and the tables inside them, but for those in `seen`, to which it adds."""
    pending = list(roots)
    while pending:
        table = pending.pop()
        if table not in seen:
            seen.add(table)
            yield table
            pending += table.inner_tables()


_TYPE_NAMES: Final = {type(None): "null", bool: "boolean", float: "number", bytes: "string"}


def type_name(value: Raw) -> str:
    return _TYPE_NAMES.get(type(value), "table")
