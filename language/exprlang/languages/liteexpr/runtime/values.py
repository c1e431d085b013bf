"""liteexpr's values. An int, a double and a string are Python's own.

An array or an object may hold parts of the host's JSON as they are. Those never change, so a copy
shares them, and `load` converts one level of them when it is read.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final, Generic, TypeAlias, TypeVar

from exprlang.languages.liteexpr.syntax.literals import wrap
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.signature import Signature
from exprlang.syntax.tree import Element

Code: TypeAlias = Callable[["Scope"], Raw]
C = TypeVar("C")  # a call, as the evaluator compiles it

_SLOT_BYTES = 12
_CONTAINER_BYTES = 150
_ITEMS_A_STEP = 8


@dataclass(slots=True, eq=False)
class Array:
    items: list[Raw]

    def __len__(self) -> int:
        return len(self.items)


@dataclass(slots=True, eq=False)
class Object:
    fields: dict[str, Raw]

    def __len__(self) -> int:
        return len(self.fields)


class Scope:
    """The variables of the file or of one call. It is the value of `GLOBAL` and `UPSCOPE`."""

    __slots__ = ("maybe_absent", "parent", "variables", "why_unknown")

    def __init__(self, parent: "Scope | None" = None) -> None:
        self.parent = parent
        self.variables: dict[str, Raw] = {}
        self.maybe_absent: set[str] = set()  # unknown variables that may not exist here at all
        self.why_unknown: str | None = None  # what may have set any variable that is not here

    def outwards(self) -> Iterator["Scope"]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent


@dataclass(slots=True, eq=False)
class Function:
    """What `FUNCTION` makes."""

    signature: Signature
    body: Code
    source: Element
    scope: Scope
    steps: int  # that a call costs


@dataclass(slots=True, eq=False)
class Builtin(Generic[C]):
    """One of the language's functions or the host's. It evaluates its arguments itself."""

    signature: Signature
    run: Callable[[C, Scope], Raw]
    is_hosts: bool = False


NUMBERS: Final = (int, float)
CONTAINERS: Final = (Array, Object)
WHOLE_SCOPE: Final = UnknownValue("a whole scope holds whatever the host has put in it")
_TYPE_NAMES = {int: "int", float: "double", str: "string", Array: "array", Object: "object"}
_NULL = UnknownValue("the context has a null in an array, and liteexpr has no such value")


def type_of(value: Raw) -> str:
    return _TYPE_NAMES.get(type(value), "function")


def a_type(value: Raw) -> str:
    """Its type with an article. Raises Unknown."""
    name = type_of(known(value))
    return f"{'an' if name[0] in 'aio' else 'a'} {name}"


def known(value: Raw) -> Raw:
    if type(value) is UnknownValue:
        raise value.unknown
    return value


def load(item: Raw) -> Raw:
    """The value of what an array or an object holds."""
    kind = type(item)
    if kind is int or kind is bool:
        return wrap(item)
    if kind is list:
        return Array(item.copy())
    if kind is dict:
        return Object({key: value for key, value in item.items() if value is not None})
    return _NULL if item is None else item


def charge(size: int, budget: Budget) -> None:
    """Pays for a new array or object."""
    budget.allocate(_CONTAINER_BYTES + size * _SLOT_BYTES)
    budget.step(1 + size // _ITEMS_A_STEP)


def copy(value: Raw, budget: Budget) -> Raw:
    if type(value) not in CONTAINERS:
        return value
    charge(len(value), budget)
    if type(value) is Array:
        return Array([copy(it, budget) if type(it) in CONTAINERS else it for it in value.items])
    return Object({key: copy(item, budget) for key, item in value.fields.items()})
