"""The `table` library, but for sorting."""

from collections.abc import Iterable
from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_function,
    check_int,
    check_integer,
    check_string,
    check_table,
    narrow,
    optional,
    reserve_results,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.library.items import (
    check_list,
    length_of,
    plain_array,
    reader,
    writer,
)
from exprlang.languages.lua.runtime.library.iteration import next_pair
from exprlang.languages.lua.runtime.values import Values, is_number, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import equal
from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54

declare = Declarations()

_ITEM_SIZE: Final = 16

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
        array.append(args[1])
        return []
    items = check_list(vm, args, 1, b"__len")
    end = wrap(length_of(vm, items) + 1)
    if len(args) not in (2, 3):
        raise vm.library_error("wrong number of arguments to 'insert'")
    position = end if len(args) == 2 else check_int(vm, args, 2)
    if len(args) == 3 and vm.version > LUA51 and not 1 <= position <= end:
        raise bad_argument(vm, 2, "position out of bounds")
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
    items = check_list(vm, args, 1, b"__len")
    size = length_of(vm, items)
    position = check_int(vm, args, 2, size)
    if 1 <= position <= size and (array := plain_array(items)):
        vm.budget.step((size - position) >> 10)
        return [array.pop(position - 1)]
    if vm.version == LUA51 and not 1 <= position <= size:
        return []
    if position != size and not 1 <= position <= size + 1:
        raise bad_argument(vm, 2 if vm.version >= LUA54 else 1, "position out of bounds")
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
    first, last, to = (check_integer(vm, args, position) for position in (2, 3, 4))
    source = check_list(vm, args, 1, b"__index")
    target = check_list(vm, args, 1 if optional(args, 5) is None else 5, b"__newindex")
    if last - first >= MAX_INTEGER:
        raise bad_argument(vm, 3, "too many elements to move")
    if to + last - first > MAX_INTEGER:
        raise bad_argument(vm, 4, "destination wrap around")
    overlaps = first < to <= last and equal(vm, source, target)
    indexes = range(last, first - 1, -1) if overlaps else range(first, last + 1)
    _copy(vm, source, target, indexes, to - first)
    return [target]


@declare(
    "table.concat(list, sep?, i?, j?)",
    "Joins the strings and numbers from `list[i]` to `list[j]`, or all, with `sep` between.",
)
def _concat(vm: Machine, args: Values) -> Values:
    if vm.version >= LUA53:
        size = length_of(vm, check_list(vm, args, 1, b"__len"))
    separator, items = check_string(vm, args, 2, b""), check_list(vm, args, 1, b"__len")
    first = check_int(vm, args, 3, 1)
    if optional(args, 4) is not None:
        size = check_int(vm, args, 4)
    elif vm.version < LUA53:
        size = length_of(vm, items)
    array = plain_array(items)
    if array and (first, size) == (1, len(array)) and set(map(type, array)) == {bytes}:
        vm.budget.step(size >> 3)
        pieces = array
    else:
        get = reader(vm, items)
        pieces = [_piece(vm, get(index), index) for index in range(first, size + 1)]
    vm.budget.allocate(sum(map(len, pieces)) + len(separator) * len(pieces))
    return [separator.join(pieces)]


def _piece(vm: Machine, value: Any, index: int) -> bytes:
    vm.budget.step()
    text = vm.to_string(value)
    if text is None:
        shown = index if vm.version >= LUA54 else narrow(index)
        raise vm.library_error(
            f"invalid value ({type_name(value)}) at index {shown} in table for 'concat'"
        )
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


@declare("unpack(list, i?, j?)", _UNPACK, until=LUA51)
@declare("table.unpack(list, i?, j?)", _UNPACK, since=LUA52)
def _unpack(vm: Machine, args: Values) -> Values:
    items = optional(args, 1) if vm.version >= LUA53 else check_table(vm, args, 1)
    first = check_int(vm, args, 2, 1)
    last = length_of(vm, items) if optional(args, 3) is None else check_int(vm, args, 3)
    if first > last:
        return []
    reserve_results(vm, args, last - first + 1, "too many results to unpack")
    array = plain_array(items)
    if array and first >= 1 and last <= len(array):
        return array[first - 1 : last]
    vm.budget.step(last - first)
    return list(map(reader(vm, items), range(first, last + 1)))


@declare("table.getn(list)", "The old way to write `#list`.", until=LUA51)
def _getn(vm: Machine, args: Values) -> Values:
    return [vm.length(check_table(vm, args, 1))]


@declare("table.setn(list, n)", "Left over from Lua 5.0. It always fails.", until=LUA51)
def _setn(vm: Machine, args: Values) -> Values:
    check_table(vm, args, 1)
    raise vm.library_error("'setn' is obsolete")


@declare("table.maxn(t)", "The largest positive number among the keys, or 0.", until=LUA51)
def _maxn(vm: Machine, args: Values) -> Values:
    table = check_table(vm, args, 1)
    vm.budget.step(len(table.array) + len(table.hash))
    return [float(max([0, *(key for key, _ in table.items() if is_number(key))]))]


@declare(
    "table.foreach(t, f)",
    "Calls `f(key, value)` for each key until it returns something, and returns that. `pairs` "
    "replaces it.",
    until=LUA51,
)
def _foreach(vm: Machine, args: Values) -> Values:
    table, visit = check_table(vm, args, 1), check_function(vm, args, 2)
    key = None
    while pair := next_pair(vm, table, key):
        key = pair[0]
        if (result := vm.first(visit, pair)) is not None:
            return [result]
    return []


@declare(
    "table.foreachi(list, f)",
    "Calls `f(i, value)` for each item until it returns something, and returns that. `ipairs` "
    "replaces it.",
    until=LUA51,
)
def _foreachi(vm: Machine, args: Values) -> Values:
    table, visit = check_table(vm, args, 1), check_function(vm, args, 2)
    for index in range(1, length_of(vm, table) + 1):
        if (result := vm.first(visit, [float(index), table.get(index)])) is not None:
            return [result]
    return []
