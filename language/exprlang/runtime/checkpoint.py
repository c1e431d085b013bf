"""Saves the state of some objects and of all that they lead to, and puts it back in place.

In place, because compiled code holds on to tables, cells and scopes. Whatever is not declared
constant is saved, so a new attribute needs no mention here. Objects are taken a type at a time,
which leaves the loops to C.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from functools import cache, partial
from itertools import chain, repeat
from operator import attrgetter
from random import Random
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, NoneType
from typing import Any, Final, NamedTuple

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
_BATCH: Final = 2_000  # objects between two polls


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
            poll()
            self._save(kind, objects, constants)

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
            for name in _slots(kind, _constant_attributes(kind, constants)):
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
        self._seen: set[int] = set()
        self._found = defaultdict[type, list[Any]](list)
        self._pending: list[tuple[type, list[Any]]] = []

    def run(self, root: object) -> Mapping[type, list[Any]]:
        self._reach([root])
        while self._pending:
            self._poll()
            kind, objects = self._pending.pop()
            try:
                held = list(self._held(kind, objects))
            except (AttributeError, ValueError) as error:  # a slot or a cell is empty
                raise Unsavable(str(error)) from None
            self._reach(
                self._beside_json(held) if kind in self._constants.holders_of_json else held
            )
        return self._found

    def _reach(self, values: list[Any]) -> None:
        for kind, objects in self._new(values).items():
            starts = range(0, len(objects), _BATCH)
            self._pending += ((kind, objects[start : start + _BATCH]) for start in starts)

    def _new(self, values: list[Any]) -> Mapping[type, list[Any]]:
        kinds = set(map(type, values)) - _SCALARS
        new: dict[type, list[Any]] = {kind: [] for kind in kinds if not self._is_constant(kind)}
        seen = self._seen
        for value in values if new else ():
            if type(value) in new and id(value) not in seen:
                seen.add(id(value))
                new[type(value)].append(value)
        for kind, objects in new.items():
            self._found[kind] += objects
        return new

    def _beside_json(self, containers: list[Any]) -> list[Any]:
        held = (self._held(kind, objects) for kind, objects in self._new(containers).items())
        return [it for it in chain(*held) if type(it) is not list and type(it) is not dict]

    def _held(self, kind: Any, objects: list[Any]) -> Iterator[Any]:
        if kind in (list, set, frozenset) or issubclass(kind, tuple):
            return chain.from_iterable(objects)
        if kind in _DICTIONARIES:
            return chain.from_iterable(chain(objects, map(dict.values, objects)))
        if kind is FunctionType:
            return chain.from_iterable(filter(None, map(attrgetter("__closure__"), objects)))
        if kind is MethodType:
            return map(attrgetter("__self__"), objects)
        if kind is partial:
            return chain.from_iterable((it.func, *it.args, *it.keywords.values()) for it in objects)
        if kind is Random:
            return iter(())
        if kind is not CellType and not _is_ours(kind):
            raise Unsavable(f"a {kind.__qualname__} cannot be copied")
        constant = _constant_attributes(kind, self._constants)
        slots = map(map, map(attrgetter, _slots(kind, constant)), repeat(objects))
        others = map(vars, objects) if kind.__dictoffset__ else ()
        return chain(*slots, (v for it in others for name, v in it.items() if name not in constant))


@cache
def _is_ours(kind: type) -> bool:
    """Whether all its state is in its attributes."""
    is_container = issubclass(kind, tuple | list | set | dict)
    return kind.__module__.partition(".")[0] == _PACKAGE and not is_container


def _constant_attributes(kind: type, constants: Constants) -> tuple[str, ...]:
    return sum((constants.attributes.get(base, ()) for base in kind.__mro__), ())


@cache
def _slots(kind: type, constant: tuple[str, ...]) -> list[str]:
    names = [name for base in kind.__mro__ for name in vars(base).get("__slots__", ())]
    return ["cell_contents"] if kind is CellType else [it for it in names if it not in constant]
