"""`table.sort`. It compares the pairs that Lua's quicksort does, in the same order, since that
decides where equal items end up and whether a bad order function is caught.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.library.arguments import (
    MAX_INT,
    bad_argument,
    check_function,
    optional,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.library.items import (
    check_list,
    length_of,
    plain_array,
    reader,
    writer,
)
from exprlang.languages.lua.runtime.values import Values, is_true
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import less_than
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53
from exprlang.runtime.sandbox import Caveat

declare = Declarations()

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
    items = check_list(vm, args, 1, b"__len")
    size = length_of(vm, items)
    if vm.version >= LUA53 and size <= 1:
        return []
    if vm.version >= LUA53 and size >= MAX_INT:
        raise bad_argument(vm, 1, "array too big")
    if optional(args, 2) is not None:
        before = check_function(vm, args, 2)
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
            if (
                self._vm.version >= LUA53
                and (high - low) // _LOPSIDED > smaller[1] - smaller[0] + 1
            ):
                is_lopsided = True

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
        slack = {LUA51: 1, LUA52: 0}.get(vm.version, -1)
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
