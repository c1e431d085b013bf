"""The commonest cases of the commonest functions, which hot code takes without making a call.

Each gives its one result, or a list of them. For any other case it does nothing and gives None, and
the function is called. So it cannot fail, and takes no place on the stack.
"""

import math
from typing import Any, Final

from exprlang.languages.lua.runtime.library import base, maths, strings, tables  # noqa: F401
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.values import ITEMS_PAID_AT_ONCE, TYPE_NAMES, Closure, Table
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA53

_EXACT: Final = 2**53
_SHORT: Final = 40  # bytes that are not paid for
_TYPES: Final = {kind: name.encode() for kind, name in {**TYPE_NAMES, Closure: "function"}.items()}


@declare.shortcut("type")
def _type(vm: Machine, value: Any) -> Any:
    return _TYPES.get(type(value))


@declare.shortcut("assert")
def _assert(vm: Machine, value: Any) -> Any:
    return value if value is not False and type(value) in _TYPES else None


@declare.shortcut("assert")
def _assert_with_message(vm: Machine, value: Any, message: Any) -> Any:
    is_true = value is not None and value is not False and type(value) in _TYPES
    return [value, message] if is_true and type(message) is bytes else None


@declare.shortcut("setmetatable")
def _setmetatable(vm: Machine, table: Any, metatable: Any) -> Any:
    if type(table) is not Table or type(metatable) is not Table:
        return None
    if table.metatable or table.unknown_keys:
        return None
    table.metatable = metatable
    return table


@declare.shortcut("math.sqrt")
def _sqrt(vm: Machine, x: Any) -> Any:
    return math.sqrt(x) if (type(x) is float or type(x) is int) and x >= 0 else None


@declare.shortcut("math.floor")
def _floor(vm: Machine, x: Any) -> Any:
    if (type(x) is float or type(x) is int) and 0 < abs(x) < _EXACT:
        return math.floor(x) if vm.version >= LUA53 else x // 1.0
    return None


@declare.shortcut("math.abs")
def _abs(vm: Machine, x: Any) -> Any:
    return abs(x) if (type(x) is float or type(x) is int) and x > -_EXACT else None


@declare.shortcut("math.min")
def _min(vm: Machine, x: Any, y: Any) -> Any:
    if type(x) is type(y) and (type(x) is int or type(x) is float):
        return x if x < y else y if y < x else None
    return None


@declare.shortcut("math.max")
def _max(vm: Machine, x: Any, y: Any) -> Any:
    if type(x) is type(y) and (type(x) is int or type(x) is float):
        return x if x > y else y if y > x else None
    return None


@declare.shortcut("string.byte")
def _byte(vm: Machine, string: Any, index: Any) -> Any:
    if type(index) is float and index.is_integer():
        index = int(index)
    is_usual = type(string) is bytes and type(index) is int and 0 < index <= len(string)
    return vm.integer(string[index - 1]) if is_usual else None


@declare.shortcut("string.sub")
def _sub(vm: Machine, string: Any, first: Any, last: Any) -> Any:
    if type(first) is type(last) is float and first.is_integer() and last.is_integer():
        first, last = int(first), int(last)
    is_usual = type(string) is bytes and type(first) is int and type(last) is int
    is_short = is_usual and 0 < first <= last <= len(string) and last < first + _SHORT
    return string[first - 1 : last] if is_short else None


@declare.shortcut("table.insert")
def _insert(vm: Machine, items: Any, item: Any) -> Any:
    array = tables.plain_array(items)
    if array is None or type(item) not in _TYPES or item is None:
        return None
    if not (len(array) + 1) % ITEMS_PAID_AT_ONCE:
        return None
    array.append(item)
    return []
