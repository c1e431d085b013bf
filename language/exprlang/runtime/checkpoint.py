"""Saves the state of some objects and of all that they lead to, and puts it back in place.

In place, because compiled code holds on to tables, cells and scopes. Whatever is not declared
constant is saved, so a new attribute needs no mention here. Objects are taken a type at a time,
which leaves the loops to C.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from functools import cache, partial
from itertools import chain, filterfalse
from operator import attrgetter
from random import Random
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, NoneType
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.runtime.host import Host, HostFunction
from exprlang.runtime.modules import Module, Modules
from exprlang.runtime.observer import Observer
from exprlang.runtime.sandbox import Caveat
from exprlang.runtime.scheduling import Cancellation
from exprlang.runtime.signature import Signature
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Node, Token

_PACKAGE: Final = __name__.partition(".")[0]
_SCALARS: Final = frozenset({NoneType, bool, int, float, bytes, str, object})
_CONSTANT: Final = (
    *(type, Enum, BuiltinFunctionType, re.Pattern, type(cache(len))),
    *(Cursor, Node, Token, Parse, Span, Module, Host, HostFunction, Signature, Caveat),
    *(Observer, Cancellation, Modules),  # these are the caller's
)
_DICTIONARIES: Final = (dict, defaultdict, Counter)
_BATCH: Final = 1_000  # objects between two polls. So many also stay in the processor's cache

_Reader: TypeAlias = Callable[[list[Any]], Iterable[Any]]  # gives what objects of one type hold


class Constants(NamedTuple):
    """What a language's running code never changes, or only in ways that no result shows."""

    types: tuple[type, ...] = ()
    attributes: Mapping[type, tuple[str, ...]] = {}
    # Their attributes are lists and dictionaries. Any others inside those are the host's JSON.
    holders_of_json: tuple[type, ...] = ()


class Unsavable(Exception):
    """The state cannot be copied, like a generator's, or is not worth it."""


class Checkpoint:
    def __init__(self, root: object, constants: Constants, poll: Callable[[], None]) -> None:
        """Raises Unsavable, and so may `poll`."""
        self.size = 0  # in references
        self._actions: list[tuple[Callable[..., object], *tuple[Iterable[Any], ...]]] = []
        for kind, objects in _Search(constants, poll).run(root).items():
            for start in range(0, len(objects), _BATCH):
                poll()
                self._save(kind, objects[start : start + _BATCH], constants)

    def restore(self) -> None:
        """Any number of times, and in any order with other checkpoints."""
        for action, *columns in self._actions:
            deque(map(action, *columns), maxlen=0)

    def _save(self, kind: type, objects: list[Any], constants: Constants) -> None:
        if kind is list:
            self._save_contents(list, list.extend, objects)
        elif kind is set:
            self._save_contents(set, set.update, objects)
        elif kind in _DICTIONARIES:
            self._save_contents(dict, dict.update, objects)
        elif kind is Random:
            self._actions.append((Random.setstate, objects, list(map(Random.getstate, objects))))
        elif kind is CellType or _is_ours(kind):
            for name in _slots(kind, constants):
                values = list(map(attrgetter(name), objects))
                self._actions.append((getattr(kind, name).__set__, objects, values))
                self.size += len(values)
            if kind.__dictoffset__:
                self._save_contents(dict, dict.update, list(map(vars, objects)))

    def _save_contents(self, kind: Any, fill: Callable[..., None], objects: list[Any]) -> None:
        """Most tables have an empty part, which needs no copy."""
        filled = list(filter(None, objects))
        self._actions += (kind.clear, objects), (fill, filled, list(map(kind.copy, filled)))
        self.size += len(objects) + sum(map(len, filled))


class _Search:
    """Finds the objects that a root leads to, by their types."""

    def __init__(self, constants: Constants, poll: Callable[[], None]) -> None:
        self._constants = constants
        self._poll = poll
        self._is_constant = cache(lambda kind: issubclass(kind, _CONSTANT + constants.types))
        self._reader = cache(self._new_reader)
        self._seen: set[int] = set()
        self._found = defaultdict[Any, list[Any]](list)

    def run(self, root: object) -> Mapping[type, list[Any]]:
        pending, work = [root], 0
        while pending:
            values = pending[-_BATCH:]
            del pending[-_BATCH:]
            if (work := work + len(values)) > _BATCH:
                self._poll()
                work = 0
            try:
                pending += self._held_by(values)
            except (AttributeError, ValueError) as error:  # a slot or a cell is empty
                raise Unsavable(str(error)) from None
        return self._found

    def _held_by(self, values: list[Any]) -> list[Any]:
        """By those that are new."""
        kinds = filterfalse(self._is_constant, set(map(type, values)) - _SCALARS)
        new: dict[Any, list[Any]] = {kind: [] for kind in kinds}
        seen, held = self._seen, list[Any]()
        for value in values if new else ():
            if type(value) in new and id(value) not in seen:
                seen.add(id(value))
                new[type(value)].append(value)
        for kind, objects in new.items():
            self._found[kind] += objects
            held += self._reader(kind)(objects)
        return held

    def _new_reader(self, kind: Any) -> _Reader:
        if kind in _READERS:
            return _READERS[kind]
        if issubclass(kind, tuple):
            return chain.from_iterable
        if not _is_ours(kind):
            raise Unsavable(f"a {kind.__qualname__} cannot be copied")
        constant = _constant_attributes(kind, self._constants)
        slots = list(map(attrgetter, _slots(kind, self._constants)))

        def attributes(objects: list[Any]) -> list[Any]:
            found: list[Any] = []
            for slot in slots:
                found += map(slot, objects)
            for each in map(vars, objects) if kind.__dictoffset__ else ():
                found += (value for name, value in each.items() if name not in constant)
            return found

        def beside_json(objects: list[Any]) -> Iterable[Any]:
            held = self._held_by(attributes(objects))
            return (it for it in held if type(it) is not list and type(it) is not dict)

        return beside_json if kind in self._constants.holders_of_json else attributes


def _items(dictionaries: list[dict[Any, Any]]) -> Iterable[Any]:
    return chain.from_iterable(chain(dictionaries, map(dict.values, dictionaries)))


_READERS: Final[Mapping[type, _Reader]] = {
    **dict.fromkeys((list, set, frozenset), chain.from_iterable),
    **dict.fromkeys(_DICTIONARIES, _items),
    FunctionType: partial(map, attrgetter("__closure__")),
    CellType: partial(map, attrgetter("cell_contents")),
    MethodType: partial(map, attrgetter("__self__")),
    partial: partial(map, attrgetter("func", "args", "keywords")),
    Random: lambda _: (),
}


@cache
def _is_ours(kind: type) -> bool:
    """Whether all its state is in its attributes."""
    is_container = issubclass(kind, tuple | list | set | dict)
    return kind.__module__.partition(".")[0] == _PACKAGE and not is_container


def _constant_attributes(kind: type, constants: Constants) -> tuple[str, ...]:
    return sum((constants.attributes.get(base, ()) for base in kind.__mro__), ())


def _slots(kind: type, constants: Constants) -> list[str]:
    names = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    constant = _constant_attributes(kind, constants)
    return ["cell_contents"] if kind is CellType else [it for it in names if it not in constant]
