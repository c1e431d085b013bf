"""The length of a table with holes: Lua's own for a fresh constructor, and a valid one for any."""

from collections.abc import Iterable, Sequence
from typing import Any, Final

from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.syntax.version import LUA54, LUA55, Version

_VICINITY: Final = 4
_LARGEST_TEMPLATE: Final = 1_000  # keys that are followed; any size gives a valid border


def find_border(table: Table, version: Version) -> int:
    size = len(table.array) if table.array_size is None else table.array_size
    if size and version >= LUA55 and (border := _near_middle(table, size)) is not None:
        return border
    if size and table.get(size) is None:
        is_one_short = version >= LUA54 and size > 1 and table.get(size - 1) is not None
        return size - 1 if is_one_short else _bisect(table, 0, size)
    if table.get(size + 1) is None:
        return size
    low, high = size, max(size, 1) * 2 if version >= LUA54 else size + 1
    while table.get(high) is not None:
        low, high = high, high * 2
    return _bisect(table, low, high)


def constructor_size(items: int, version: Version) -> int:
    """Before Lua 5.4, an instruction holds the count with only four significant bits."""
    unit = 1 << max(items.bit_length() - 4, 0)
    return items if version >= LUA54 else -(-items // unit) * unit


def template_size(constants: Iterable[tuple[Any, Any]], items: int) -> int:
    """LuaJIT's array, which grows as its compiler stores these keys and values in it."""
    size = room = 0  # in the array, and for further keys
    present: list[int] = []
    for key, value in (each for each in constants if type(each[0]) is int and each[0] > 0):
        if not (size or room or present) and key <= items:
            size = key
        elif key > size and room:
            room -= 1
        elif key > size:
            size = _dense_size([*present, key])
            beyond = sum(each > size for each in (*present, key))
            room = beyond and max(1 << (beyond - 1).bit_length(), 2) - beyond
        present += [key] * (value is not None)
        if len(present) > _LARGEST_TEMPLATE:
            break
    return max(size, items)


def _dense_size(keys: Sequence[int]) -> int:
    """The largest power of two of which the keys would fill more than a quarter."""
    sizes = {max(1 << (key - 1).bit_length(), 2) for key in keys}
    return max((size for size in sizes if 4 * sum(key <= size for key in keys) > size), default=0)


def _near_middle(table: Table, size: int) -> int | None:
    """Lua 5.5 starts there. None if the array is full at its end."""
    at = max(size // 2, 1)
    if table.get(at) is None:
        below = range(at - 1, max(at - 1 - _VICINITY, 0), -1)
        found = (key for key in below if table.get(key) is not None)
        return next(found, None) or _bisect(table, 0, max(at - _VICINITY, 1))
    last = min(at + _VICINITY, size)
    if gap := next((key for key in range(at + 1, last + 1) if table.get(key) is None), None):
        return gap - 1
    return _bisect(table, last, size) if table.get(size) is None else None


def _bisect(table: Table, present: int, absent: int) -> int:
    while absent - present > 1:
        middle = (present + absent) // 2
        present, absent = (present, middle) if table.get(middle) is None else (middle, absent)
    return present
