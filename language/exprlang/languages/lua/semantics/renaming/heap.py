"""What is known of the values that a `Flow` follows: what each holds, inherits and undergoes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.effects.uses import ANY_KEY
from exprlang.languages.lua.semantics.index.stores import METATABLE
from exprlang.semantics.symbols import Place


class Instance(NamedTuple):
    """Any object of a class. Code outside the project may call its methods on one."""

    of: Place


class Special(Enum):
    GLOBALS = auto()
    STRANGER = auto()  # whatever else has been put where a followed value was


# A table or a function goes by the place where it is made.
Value: TypeAlias = Place | Instance | Special
Key: TypeAlias = str | None  # or ANY_KEY
ITEM: Final = "(item)"  # for any number
RESULT: Final = "(result)"  # a function holds what it returns
INDEX: Final = "__index"


class Mode(Enum):
    READ = auto()  # the access itself has the field's value
    STORE = auto()
    HAND_OUT = auto()  # the field's value goes where it is not followed


class Access(NamedTuple):
    place: Place
    key: Key
    mode: Mode
    source: Place | None = None  # of a STORE: the expression that is stored, if it has its own
    pattern: str = "*"  # that a computed key fits


class Heap:
    """Its dicts stand for sets where the order decides which place a message names."""

    def __init__(self) -> None:
        self.fields: dict[Value, dict[str, set[Value]]] = defaultdict(lambda: defaultdict(set))
        self.metatables: dict[Value, set[Value]] = defaultdict(set)
        self.accesses: dict[Value, dict[Access, None]] = defaultdict(dict)
        self.functions: set[Value] = set()
        self._leaks: dict[Value, Place] = {}

    def leak(self, value: Value, place: Place) -> None:
        """It goes where it is not followed, so anything may be done with it."""
        self._leaks.setdefault(value, place)

    def lineage(self, value: Value) -> list[Value]:
        """Itself, its metatables, and all that it may inherit from."""
        found = [value]
        for each in found:
            metatables = self.metatables[each] | ({each.of} if type(each) is Instance else set())
            parents = (parent for it in metatables for parent in self.fields[it].get(INDEX, ()))
            found += metatables.union(parents).difference(found)
        return found

    def look_up(self, value: Value, key: Key) -> set[Value]:
        """A computed key is taken not to fetch an object's class."""
        if key == METATABLE:
            return set(self.lineage(value)[1:])
        found: set[Value] = set()
        for each in self.lineage(value):
            for name, values in self.fields[each].items():
                if name == key or (key is ANY_KEY and (name != INDEX or each == value)):
                    found |= values
        return found

    def all_accesses(self, mode: Mode) -> Iterator[tuple[Value, Access]]:
        for value, accesses in list(self.accesses.items()):
            yield from ((value, access) for access in list(accesses) if access.mode is mode)

    def leaks(self) -> dict[Value, Place]:
        """With all that the leaked values hold."""
        found = list(self._leaks.items())
        for value, access in self.all_accesses(Mode.HAND_OUT):
            found += ((held, access.place) for held in self.look_up(value, access.key))
        leaks: dict[Value, Place] = {}
        for value, place in found:
            if value not in leaks:
                leaks[value] = place
                found += ((held, place) for held in self.look_up(value, ANY_KEY))
                # Whoever has a metatable can give it a metamethod.
                found += ((it, place) for it, own in list(self.metatables.items()) if value in own)
        return leaks

    def heirs(self, tables: Iterable[Value]) -> set[Value]:
        """Those tables, and all that inherit from one."""
        own = set(tables)
        values = (*self.accesses, *self.metatables, *self.leaks())
        return own | {value for value in values if not own.isdisjoint(self.lineage(value))}

    def mix(self, holder: Value, key: Key) -> None:
        """Notes that a field may also get a value which has not been followed."""
        for each in self.lineage(holder):
            for name, values in self.fields[each].items():
                # An object's table may be kept with its class, but an override replaces nothing.
                if key in (name, ANY_KEY) and (each == holder or self._is_data(each, name)):
                    values.add(Special.STRANGER)

    def data_keys(self, holder: Value) -> set[str]:
        lineage = self.lineage(holder)
        return {key for each in lineage for key in self.fields[each] if self._is_data(each, key)}

    def _is_data(self, holder: Value, key: str) -> bool:
        return key not in (INDEX, RESULT) and self.functions.isdisjoint(self.fields[holder][key])
