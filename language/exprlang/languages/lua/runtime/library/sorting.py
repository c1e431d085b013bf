"""`table.sort`"""

from collections.abc import Callable
from typing import Any, Final, TypeAlias

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Purity, declare
from exprlang.languages.lua.runtime.library.check import MAX_INT
from exprlang.languages.lua.runtime.library.tables import (
    check_list,
    length_of,
    plain_array,
    reader,
    writer,
)
from exprlang.languages.lua.runtime.values import Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import less_than
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUAJIT
from exprlang.runtime.sandbox import Caveat

_Order: TypeAlias = Callable[[Any, Any], bool]  # each call spends from the budget

TIES: Final = Caveat("Lua does not promise the order in which it sorts equal items")
_LOPSIDED: Final = 128  # a split this uneven makes Lua 5.3 and 5.4 pick pivots by the clock
_SHORT_RANGE: Final = 100  # but not in one shorter than this
_MOST_AT_ONCE: Final = 300_000  # items that Python may sort, which cannot be interrupted
_LONGEST_AT_ONCE: Final = 1_000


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
        with vm.test(check.function(vm, args, 2)) as before:
            _Quicksort(vm, items, before).sort(1, size)
    elif (array := plain_array(items)) and _has_one_order(array):
        vm.budget.step(size)
        array.sort()
    else:
        _Quicksort(vm, items, _order_by_operator(vm)).sort(1, size)
    return []


def _order_by_operator(vm: Machine) -> _Order:
    def before(a: Any, b: Any) -> bool:
        vm.budget.step()
        return less_than(vm, a, b)

    return before


def _has_one_order(array: Values) -> bool:
    """Whether every way of sorting gives the same list."""
    kinds = set(map(type, array)) if len(array) <= _MOST_AT_ONCE else None
    if kinds == {float}:
        return all(item == item for item in array) and array.count(0) <= 1
    return kinds == {int} or (kinds == {bytes} and max(map(len, array)) <= _LONGEST_AT_ONCE)


class _Quicksort:
    """It compares the pairs that Lua's does, in the same order, since that decides where equal
    items end up and whether a bad order function is caught.

    An item that is in the table's array is read and replaced right there, since no metamethod can
    apply to it. That holds whatever the order function does to the table.
    """

    def __init__(self, vm: Machine, items: Any, before: _Order) -> None:
        self._vm = vm
        self._array = items.array if type(items) is Table else []
        self._read, self._write = reader(vm, items), writer(vm, items)
        self._before = before
        # Each version lets a bad order function stray a little less far.
        self._slack = {LUA51: 1, LUAJIT: 0, LUA52: 0}.get(vm.version, -1)

    def sort(self, low: int, high: int, is_lopsided: bool = False) -> None:
        get, before = self._get, self._before
        while low < high:
            first, last = get(low), get(high)
            if before(last, first):
                self._swap(low, first, high, last)
            if high - low == 1:
                return
            middle = (low + high) // 2
            if is_lopsided and high - low >= _SHORT_RANGE:
                self._vm.sandbox.note(TIES)
                middle -= hash((low, high)) % ((high - low) // 4)
            if before(median := get(middle), first := get(low)):
                self._swap(middle, median, low, first)
            elif before(last := get(high), median):
                self._swap(middle, median, high, last)
            if high - low == 2:
                return
            split = self._partition(low, middle, high)
            below, above = (low, split - 1), (split + 1, high)
            smaller, (low, high) = (below, above) if split - low < high - split else (above, below)
            self.sort(*smaller, is_lopsided)
            if self._vm.version >= LUA53:
                is_lopsided |= (high - low) // _LOPSIDED > smaller[1] - smaller[0] + 1

    def _swap(self, one: int, first: Any, other: int, second: Any) -> None:
        """Of two places, with what was read from each."""
        self._put(one, second)
        self._put(other, first)

    def _partition(self, low: int, middle: int, high: int) -> int:
        array, get, put, before, slack = (
            self._array,
            self._get,
            self._put,
            self._before,
            self._slack,
        )
        pivot = get(middle)
        put(middle, get(high - 1))
        put(high - 1, pivot)
        up, down = low, high - 1
        while True:
            while True:
                if up >= len(array) or (rising := array[up]) is None:
                    rising = get(up + 1)
                up += 1
                if not before(rising, pivot):
                    break
                if up >= high + slack:
                    raise self._invalid_order()
            while True:
                down -= 1
                if not 0 < down <= len(array) or (falling := array[down - 1]) is None:
                    falling = get(down)
                if not before(pivot, falling):
                    break
                if down < up if slack < 0 else down <= low - slack:
                    raise self._invalid_order()
            if down < up:
                break
            put(up, falling)
            put(down, rising)
        if self._vm.version < LUA53:
            pivot, rising = get(high - 1), get(up)
        put(high - 1, rising)
        put(up, pivot)
        return up

    def _get(self, index: int) -> Any:
        item = self._array[index - 1] if 0 < index <= len(self._array) else None
        return self._read(index) if item is None else item

    def _put(self, index: int, item: Any) -> None:
        array = self._array
        if item is not None and 0 < index <= len(array) and array[index - 1] is not None:
            array[index - 1] = item
        else:
            self._write(index, item)

    def _invalid_order(self) -> LuaError:
        return self._vm.library_error("invalid order function for sorting")
