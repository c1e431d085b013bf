"""The `table` library but for `sort`.

It reaches items raw up to Lua 5.2, and later through metamethods.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, narrow, to_integer
from exprlang.languages.lua.runtime.library.iteration import next_pair
from exprlang.languages.lua.runtime.values import (
    INSIDE_BUILTIN,
    ITEM_SIZE,
    ITEMS_PAID_AT_ONCE,
    Table,
    Values,
    is_number,
    type_name,
)
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.operations import equal
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT
from exprlang.runtime.interruption import Unknown

_ITEM_SIZE: Final = 16
_STRINGS: Final = frozenset({bytes})
_FEW: Final = 64  # values, which surely fit on the stack


def check_list(vm: Machine, args: Values, position: int, *events: bytes) -> Any:
    """A table, or from Lua 5.3 anything with these metamethods."""
    value = args[position - 1] if position <= len(args) else None
    if type(value) is Table:
        return value
    if type(value) is bytes and vm.version >= LUA55 and b"__newindex" not in events:
        events = (b"__index",)  # a string has a length without one
    if vm.version >= LUA53 and all(vm.metamethod(value, event) is not None for event in events):
        return value
    return check.table(vm, args, position)


def _position(vm: Machine, args: Values, position: int, default: int | None = None) -> int:
    """For `move` and `remove`. Some builds of LuaJIT make it an integer, and some do not."""
    whole = check.c_int(vm, args, position, default)
    if vm.version == LUAJIT and whole != check.number(vm, args, position, default):
        raise Unknown("it depends on the build of LuaJIT what comes of such a position")
    return whole


def length_of(vm: Machine, items: Any) -> int:
    if (array := plain_array(items)) is not None:
        return len(array)
    length = to_integer(vm, vm.length(items))
    if length is None:
        kind = "an integer" if vm.version >= LUA53 else "a number"
        raise vm.library_error(f"object length is not {kind}")
    return length if vm.version >= LUA53 else narrow(length)


def reader(vm: Machine, items: Any) -> Callable[[int], Any]:
    get: Callable[[int], Any] = partial(vm.index, items) if vm.version >= LUA53 else items.get
    return get


def writer(vm: Machine, items: Any) -> Callable[[int, Any], None]:
    return partial(vm.set_index if vm.version >= LUA53 else vm.raw_set, items)


def plain_array(items: Any) -> Values | None:
    """The Python list that is all there is to a list, for short cuts."""
    if type(items) is not Table or items.metatable is not None or items.unknown_keys is not None:
        return None
    array = items.array
    return None if items.may_have_holes or (array and array[-1] is None) else array


declare.value("table", "Functions on lists: tables whose keys are 1 to n.")


def _copy(vm: Machine, source: Any, target: Any, indexes: Iterable[int], shift: int) -> None:
    get, put = reader(vm, source), writer(vm, target)
    for index in indexes:
        vm.budget.step()
        put(index + shift, get(index))


@declare(
    "table.insert(list, position?, value)",
    "Adds the value at the end of the list, or at `position`, moving later items up.",
    Purity.MUTATES,
)
def _insert(vm: Machine, args: Values) -> Values:
    if len(args) == 2 and args[1] is not None and (array := plain_array(args[0])) is not None:
        if not (len(array) + 1) % ITEMS_PAID_AT_ONCE:
            vm.budget.allocate(ITEM_SIZE * ITEMS_PAID_AT_ONCE)
        array.append(args[1])
        return []
    items = check_list(vm, args, 1, b"__len", b"__newindex")
    end = wrap(length_of(vm, items) + 1)
    if len(args) not in (2, 3):
        raise vm.library_error("wrong number of arguments to 'insert'")
    position = end if len(args) == 2 else check.c_int(vm, args, 2)
    if len(args) == 3 and vm.version >= LUA52 and not 1 <= position <= end:
        raise check.bad_argument(vm, 2, "position out of bounds")
    array = plain_array(items)
    if array is not None and args[-1] is not None and 1 <= position <= end:
        vm.budget.step((end - position) >> 10)
        array.insert(position - 1, args[-1])
    else:
        _copy(vm, items, items, range(end - 1, position - 1, -1), 1)
        writer(vm, items)(position, args[-1])
    return []


@declare(
    "table.remove(list, position?)",
    "Takes out the last item, or the one at `position`, moving later items down, and returns it.",
    Purity.MUTATES,
)
def _remove(vm: Machine, args: Values) -> Values:
    if len(args) == 1 and (array := plain_array(args[0])):
        return [array.pop()]
    is_queue = len(args) == 2 and type(args[1]) in (int, float) and args[1] == 1
    if is_queue and (array := plain_array(args[0])):
        vm.budget.step(len(array) >> 10)
        return [array.pop(0)]
    items = check_list(vm, args, 1, b"__len", b"__newindex")
    size = length_of(vm, items)
    position = _position(vm, args, 2, size)
    if 1 <= position <= size and (array := plain_array(items)):
        vm.budget.step((size - position) >> 10)
        return [array.pop(position - 1)]
    if vm.version < LUA52 and not 1 <= position <= size:
        return []
    if position != size and not 1 <= position <= size + 1:
        raise check.bad_argument(vm, 2 if vm.version >= LUA54 else 1, "position out of bounds")
    removed = reader(vm, items)(position)
    _copy(vm, items, items, range(position + 1, size + 1), -1)
    writer(vm, items)(max(position, size), None)
    return [removed]


@declare(
    "table.move(source, first, last, to, target?)",
    "Copies the items from `first` to `last` into `target`, by default the same table, starting "
    "at `to`. Returns `target`.",
    Purity.MUTATES,
    since=LUA53,
)
def _move(vm: Machine, args: Values) -> Values:
    if vm.version == LUAJIT:
        check.table(vm, args, 1)
    first, last, to = (_position(vm, args, position) for position in (2, 3, 4))
    source = check_list(vm, args, 1, b"__index")
    target = check_list(vm, args, 1 if check.optional(args, 5) is None else 5, b"__newindex")
    if last - first >= MAX_INTEGER:
        raise check.bad_argument(vm, 3, "too many elements to move")
    if to + last - first > MAX_INTEGER:
        raise check.bad_argument(vm, 4, "destination wrap around")
    overlaps = first < to <= last and equal(vm, source, target)
    indexes = range(last, first - 1, -1) if overlaps else range(first, last + 1)
    _copy(vm, source, target, indexes, to - first)
    return [target]


declare.also("table.move", since=LUAJIT, until=LUAJIT)


@declare(
    "table.create(items, fields?)",
    "An empty table, with room for that many list items and other fields.",
    since=LUA55,
)
def _create(vm: Machine, args: Values) -> Values:
    sizes = check.integer(vm, args, 1), check.integer(vm, args, 2, 0)
    for position, size in enumerate(sizes, 1):
        if not 0 <= size <= MAX_INT:
            raise check.bad_argument(vm, position, "out of range")
    vm.budget.allocate(sum(sizes) * _ITEM_SIZE)  # the real one may well run out
    return [Table()]


@declare(
    "table.concat(list, sep?, i?, j?)",
    "Joins the strings and numbers from `list[i]` to `list[j]`, or all, with `sep` between.",
)
def _concat(vm: Machine, args: Values) -> Values:
    separator = args[1] if len(args) == 2 else b"" if len(args) == 1 else None
    if type(separator) is bytes and (array := plain_array(args[0])) is not None:
        return [_joined(vm, array, separator)]
    if vm.version >= LUA53:
        size = length_of(vm, check_list(vm, args, 1, b"__len"))
    elif vm.version == LUAJIT:
        check.table(vm, args, 1)
    separator, items = check.string(vm, args, 2, b""), check_list(vm, args, 1, b"__len")
    first = check.c_int(vm, args, 3, 1)
    if check.optional(args, 4) is not None:
        size = check.c_int(vm, args, 4)
    elif vm.version < LUA53:
        size = length_of(vm, items)
    array = plain_array(items)
    if array and 1 <= first <= size <= len(array):
        return [_joined(vm, array[first - 1 : size], separator, first)]
    get = reader(vm, items)
    pieces = [_piece(vm, get(index), index) for index in range(first, size + 1)]
    return [_joined(vm, pieces, separator)]


def _joined(vm: Machine, items: Values, separator: bytes, first: int = 1) -> bytes:
    """`first` is the index of the first item."""
    vm.budget.step(len(items) >> 3)
    if not _STRINGS.issuperset(map(type, items)):
        items = [_piece(vm, item, index) for index, item in enumerate(items, first)]
    vm.budget.allocate(sum(map(len, items)) + len(separator) * len(items))
    return separator.join(items)


def _piece(vm: Machine, value: Any, index: int) -> bytes:
    vm.budget.step()
    text = b"%d" % value if type(value) is int else vm.to_string(value)
    if text is None:
        shown = index if vm.version >= LUA54 else narrow(index)
        message = f"invalid value ({type_name(value)}) at index {shown} in table for 'concat'"
        raise vm.library_error(message)
    return text


@declare(
    "table.pack(...)",
    "A list of the arguments, with their count in the field `n`.",
    since=LUA52,
)
def _pack(vm: Machine, args: Values) -> Values:
    vm.budget.allocate(len(args) * _ITEM_SIZE)
    return [Table(args, {b"n": vm.integer(len(args))})]


_UNPACK: Final = "The items from `list[i]` to `list[j]`, by default all, as separate values."


@declare("unpack(list, i?, j?)", _UNPACK, until=LUAJIT)
@declare("table.unpack(list, i?, j?)", _UNPACK, since=LUA52)
def _unpack(vm: Machine, args: Values) -> Values:
    if len(args) == 1 and (array := plain_array(args[0])) is not None and len(array) < _FEW:
        return array[:]
    is_unchecked = vm.version in (LUA53, LUA54)
    items = check.optional(args, 1) if is_unchecked else check_list(vm, args, 1, b"__len")
    size = length_of(vm, items) if vm.version >= LUA55 else None
    first = check.c_int(vm, args, 2, 1)
    if size is None and check.optional(args, 3) is None:
        size = length_of(vm, items)
    last = check.c_int(vm, args, 3, size)
    if first > last:
        return []
    check.stack(vm, args, last - first + 1, "too many results to unpack")
    array = plain_array(items)
    if array and first >= 1 and last <= len(array):
        return array[first - 1 : last]
    vm.budget.step(last - first)
    return list(map(reader(vm, items), range(first, last + 1)))


@declare("table.getn(list)", "The old way to write `#list`.", until=LUAJIT)
def _getn(vm: Machine, args: Values) -> Values:
    return [vm.length(check.table(vm, args, 1))]


@declare("table.setn(list, n)", "Left over from Lua 5.0. It always fails.", until=LUA51)
def _setn(vm: Machine, args: Values) -> Values:
    check.table(vm, args, 1)
    raise vm.library_error("'setn' is obsolete")


@declare("table.maxn(t)", "The largest positive number among the keys, or 0.", until=LUAJIT)
def _maxn(vm: Machine, args: Values) -> Values:
    table = check.table(vm, args, 1)
    vm.budget.step(len(table.array) + len(table.hash))
    return [float(max([0, *(key for key, _ in table.items() if is_number(key))]))]


def _visit(vm: Machine, visit: Any, pair: Values) -> Any:
    try:
        return vm.first(visit, pair)
    except LuaError:
        if vm.version == LUAJIT and type(visit) is Native:
            vm.sandbox.note(INSIDE_BUILTIN)
        raise


@declare(
    "table.foreach(t, f)",
    "Calls `f(key, value)` for each key until it returns something, and returns that. `pairs` "
    "replaces it.",
    until=LUAJIT,
)
def _foreach(vm: Machine, args: Values) -> Values:
    table, visit = check.table(vm, args, 1), check.function(vm, args, 2)
    key = None
    while pair := next_pair(vm, table, key):
        key = pair[0]
        if (result := _visit(vm, visit, pair)) is not None:
            return [result]
    return []


@declare(
    "table.foreachi(list, f)",
    "Calls `f(i, value)` for each item until it returns something, and returns that. `ipairs` "
    "replaces it.",
    until=LUAJIT,
)
def _foreachi(vm: Machine, args: Values) -> Values:
    table, visit = check.table(vm, args, 1), check.function(vm, args, 2)
    for index in range(1, length_of(vm, table) + 1):
        if (result := _visit(vm, visit, [float(index), table.get(index)])) is not None:
            return [result]
    return []
