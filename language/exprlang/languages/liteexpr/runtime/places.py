"""Reads and writes the keys of objects and the elements of arrays."""

from collections.abc import Callable
from typing import NamedTuple

from exprlang.languages.liteexpr.runtime.values import (
    CONTAINERS,
    Array,
    Object,
    a_type,
    known,
    load,
)
from exprlang.languages.liteexpr.runtime.variables import Scope
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Failure
from exprlang.runtime.observer import Raw
from exprlang.runtime.value import count
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.text import Span, abbreviate


class Place(NamedTuple):
    """A compiled place. `locate` gives its holder and its key, which `read` and `write` take."""

    locate: Callable[[Scope], tuple[Raw, Raw]]
    read: Callable[[Raw, Raw], Raw]
    write: Callable[[Raw, Raw, Raw, Scope], None]


def read_key(holder: Raw, key: str, key_span: Span, budget: Budget) -> Raw:
    fields = _fields(holder, key)
    if key not in fields:
        clause, fixes = suggest(key, key_span, filter(is_name, fields), budget)
        raise Failure(f"This object has no key `{abbreviate(key)}`{clause}", key_span, fixes)
    return _loaded(fields, key, budget)


def write_key(holder: Raw, key: str, value: Raw) -> None:
    _fields(holder, key)[key] = value


def read_element(holder: Raw, index: Raw, budget: Budget) -> Raw:
    items = _items(holder, index)
    if not 0 <= index < len(items):
        raise Failure(f"Index {index} is outside this array of {count(len(items), 'element')}")
    return _loaded(items, index, budget)


def write_element(holder: Raw, index: Raw, value: Raw) -> None:
    items = _items(holder, index)
    if not 0 <= index <= len(items):
        size = count(len(items), "element")
        raise Failure(f"Index {index} is neither in this array of {size} nor just past its end")
    items[index : index + 1] = (value,)


def _fields(holder: Raw, key: str) -> dict[str, Raw]:
    if type(holder) is not Object:
        raise Failure(f"`.{abbreviate(key)}` needs an object, not {a_type(holder)}")
    return holder.fields


def _items(holder: Raw, index: Raw) -> list[Raw]:
    if type(holder) is not Array:
        advice = "; a key is written `.key`" if type(holder) is Object else ""
        raise Failure(f"Only an array can be indexed, not {a_type(holder)}{advice}")
    if type(known(index)) is not int:
        raise Failure(f"An index must be an int, not {a_type(index)}")
    return holder.items


def _loaded(holder: Raw, key: Raw, budget: Budget) -> Raw:
    """What comes from the host's JSON is kept once converted, because it may be changed next."""
    value = load(holder[key])
    if type(value) in CONTAINERS and value is not holder[key]:
        budget.step(len(value) // 32)
        holder[key] = value
    return value
