"""Which border the real interpreter finds in a table that has several."""

from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.version import LUA54, Version


def find_border(table: Table, version: Version) -> int:
    """It is Lua's own for a fresh constructor, and a valid one for any table."""
    size = len(table.array) if table.array_size is None else table.array_size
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


def _bisect(table: Table, present: int, absent: int) -> int:
    while absent - present > 1:
        middle = (present + absent) // 2
        present, absent = (present, middle) if table.get(middle) is None else (middle, absent)
    return present
