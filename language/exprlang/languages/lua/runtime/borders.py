"""The length of a table with holes: Lua's own for a fresh constructor, and a valid one for any."""

from collections.abc import Sequence
from typing import Final

from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.syntax.version import LUA54, LUA55, LUAJIT, Version

_VICINITY: Final = 4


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


def constructor_size(constants: Sequence[bool], version: Version) -> int:
    """The room that Lua makes for list items. It is given whether each is a constant."""
    items = len(constants)
    if version == LUAJIT:
        return max(items, template_size([n for n, is_one in enumerate(constants, 1) if is_one]))
    # Before Lua 5.4, an instruction holds the count with only four significant bits.
    unit = 1 << max(items.bit_length() - 4, 0)
    return items if version >= LUA54 else -(-items // unit) * unit


def template_size(keys: Sequence[int]) -> int:
    """LuaJIT puts constants into a table as it compiles, whose array doubles while it is dense."""
    size = max(1 << (max(keys, default=1) - 1).bit_length(), 2)
    return size if 4 * len(keys) > size and len(keys) > 1 else 0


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
