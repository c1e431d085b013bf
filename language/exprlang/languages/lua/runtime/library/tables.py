"""The `table` library. It reaches items raw up to Lua 5.2, and later through metamethods."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.base import next_pair
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, narrow, to_integer
from exprlang.languages.lua.runtime.values import (
    INSIDE_BUILTIN,
    Table,
    Values,
    is_number,
    is_true,
    type_name,
)
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.runtime.vm.operations import equal, less_than
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import Caveat

_ITEM_SIZE: Final = 16
TIES: Final = Caveat("Lua does not promise the order in which it sorts equal items")
_LOPSIDED: Final = 128  # a split this uneven makes Lua 5.3 and 5.4 pick pivots by the clock
_SHORT_RANGE: Final = 100  # but not in one shorter than this
_MOST_AT_ONCE: Final = 300_000  # items that Python may sort, which cannot be interrupted
_LONGEST_AT_ONCE: Final = 1_000


def check_list(vm: Machine, args: Values, position: int, *events: bytes) -> Any:
    """A table, or from Lua 5.3 anything with these metamethods."""
    value = check.optional(args, position)
    if type(value) is bytes and vm.version >= LUA55 and b"__newindex" not in events:
        events = (b"__index",)  # a string has a length without one
    if type(value) is Table or (
        vm.version >= LUA53 and all(vm.metamethod(value, event) is not None for event in events)
    ):
        return value
    return check.table(vm, args, position)


def _position(vm: Machine, args: Values, position: int, default: int | None = None) -> int:
    """For `move` and `remove`. Some builds of LuaJIT make it an integer, and some do not."""
    whole = check.c_int(vm, args, position, default)
    if vm.version == LUAJIT and whole != check.number(vm, args, position, default):
        raise Unknown("it depends on the build of LuaJIT what comes of such a position")
    return whole


def length_of(vm: Machine, items: Any) -> int:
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


@declare(
    "table.sort(list, before?)",
    "Sorts the list in place, by `<` or by `before(a, b)`, which says whether `a` must come first. "
    "Equal items may change places.",
    Purity.MUTATES,
)
def _sort(vm: Machine, args: Values) -> Values:
    items = check_list(vm, args, 1, b"__len", b"__newindex")
    size = length_of(vm, items)
    if vm.version >= LUA53 and size <= 1:
        return []
    if vm.version >= LUA53 and size >= MAX_INT:
        raise check.bad_argument(vm, 1, "array too big")
    if check.optional(args, 2) is not None:
        before = check.function(vm, args, 2)
        _Quicksort(vm, items, lambda a, b: is_true(vm.first(before, [a, b]))).sort(1, size)
    elif (array := plain_array(items)) and _has_one_order(array):
        vm.budget.step(size)
        array.sort()
    else:
        _Quicksort(vm, items, partial(less_than, vm)).sort(1, size)
    return []


def _has_one_order(array: Values) -> bool:
    """Whether every way of sorting gives the same list."""
    kinds = set(map(type, array)) if len(array) <= _MOST_AT_ONCE else None
    if kinds == {float}:
        return all(item == item for item in array) and array.count(0) <= 1
    return kinds == {int} or (kinds == {bytes} and max(map(len, array)) <= _LONGEST_AT_ONCE)


class _Quicksort:
    """It compares the pairs that Lua's does, in the same order, since that decides where equal
    items end up and whether a bad order function is caught.
    """

    def __init__(self, vm: Machine, items: Any, less: Callable[[Any, Any], bool]) -> None:
        self._vm = vm
        self._get, self._put = reader(vm, items), writer(vm, items)
        self._less = less

    def sort(self, low: int, high: int, is_lopsided: bool = False) -> None:
        while low < high:
            self._order(low, high)
            if high - low == 1:
                return
            middle = (low + high) // 2
            if is_lopsided and high - low >= _SHORT_RANGE:
                self._vm.sandbox.note(TIES)
                middle -= hash((low, high)) % ((high - low) // 4)
            if not self._order(low, middle, is_reversed=True):
                self._order(middle, high)
            if high - low == 2:
                return
            split = self._partition(low, middle, high)
            below, above = (low, split - 1), (split + 1, high)
            smaller, (low, high) = (below, above) if split - low < high - split else (above, below)
            self.sort(*smaller, is_lopsided)
            if self._vm.version >= LUA53:
                is_lopsided |= (high - low) // _LOPSIDED > smaller[1] - smaller[0] + 1

    def _order(self, left: int, right: int, *, is_reversed: bool = False) -> bool:
        """Swaps two items if they are out of order. `is_reversed` touches the right one first."""
        one, other = (right, left) if is_reversed else (left, right)
        first, second = self._get(one), self._get(other)
        must_swap = self._less(first, second) if is_reversed else self._less(second, first)
        if must_swap:
            self._put(one, second)
            self._put(other, first)
        return must_swap

    def _partition(self, low: int, middle: int, high: int) -> int:
        get, put, less, vm = self._get, self._put, self._less, self._vm
        pivot = get(middle)
        put(middle, get(high - 1))
        put(high - 1, pivot)
        # Each version lets a bad order function stray a little less far.
        slack = {LUA51: 1, LUAJIT: 0, LUA52: 0}.get(vm.version, -1)
        up, down = low, high - 1
        while True:
            vm.budget.step()
            while less(rising := get(up := up + 1), pivot):
                self._go_on(up < high + slack)
            while less(pivot, falling := get(down := down - 1)):
                self._go_on(down >= up if slack < 0 else down > low - slack)
            if down < up:
                break
            put(up, falling)
            put(down, rising)
        if vm.version < LUA53:
            pivot, rising = get(high - 1), get(up)
        put(high - 1, rising)
        put(up, pivot)
        return up

    def _go_on(self, is_in_range: bool) -> None:
        if not is_in_range:
            raise self._vm.library_error("invalid order function for sorting")
        self._vm.budget.step()
