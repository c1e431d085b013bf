"""Code for `while`, `repeat` and `for`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.evaluator import closing
from exprlang.languages.lua.runtime.evaluator.assignments import Declaration
from exprlang.languages.lua.runtime.evaluator.control import BREAK
from exprlang.languages.lua.runtime.evaluator.functions import ValueList
from exprlang.languages.lua.runtime.evaluator.heat import Heat
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.languages.lua.runtime.library.iteration import NEXT, NEXT_51, NEXT_ITEM
from exprlang.languages.lua.runtime.values import (
    ORDER,
    STALE_NAME,
    Table,
    Values,
    all_known,
    is_function,
    is_true,
    known,
)
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, wrap
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54, LUAJIT
from exprlang.runtime.budget import Budget

HIDDEN_STATE: Final = "(for state)"
TURNS_PAID_AT_ONCE: Final = 250
_EXACT: Final = 2.0**50  # floats up to it, and their sums, count as integers do
_NO_SHORTCUT: Final = repeat((None, None))


class While(NamedTuple):
    condition: Code
    body: Code
    heat: Heat

    def run(self, frame: Frame) -> Any:
        while not (hot := self.heat.turn(self)):
            if not is_true(self.condition.run(frame)):
                return None
            if (signal := self.body.run(frame)) is not None:
                return None if signal is BREAK else signal
        return hot(frame, None)


class NumericFor(NamedTuple):
    vm: Machine
    bounds: Sequence[Code]
    variable: Declaration
    body: Code
    site: Site
    heat: Heat

    def run(self, frame: Frame) -> Any:
        counter = iter(self.counter(*[bound.run(frame) for bound in self.bounds]))
        while not (hot := self.heat.turn(self)):
            if (count := next(counter, None)) is None:
                return None
            self.variable.store(frame, count)
            if (signal := self.body.run(frame)) is not None:
                return None if signal is BREAK else signal
        return hot(frame, counter)

    def counter(self, *bounds: Any) -> Iterable[int | float]:
        """It spends the loop's steps."""
        vm, site = self.vm, self.site
        start, limit, step = bounds if len(bounds) == 3 else (*bounds, vm.integer(1))
        if type(start) is int and type(step) is int:
            if type(limit) is int and step == 1 and limit < MAX_INTEGER:
                return _paid(vm.budget, start, limit + 1, 1)
            if not step and vm.version >= LUA54:
                raise vm.error("'for' step is zero", site)
            return _integers(vm, start, _number(vm, "limit", limit, site), step)
        if not type(start) is type(limit) is type(step) is float:
            named = [("initial value", start), ("limit", limit), ("step", step)]
            checked = named[1:] + named[:1] if vm.version >= LUA53 else named
            numbers = {name: float(_number(vm, name, value, site)) for name, value in checked}
            start, limit, step = (numbers[name] for name, _ in named)
        return _floats(vm, start, limit, step, site)


class GenericFor(NamedTuple):
    vm: Machine
    values: ValueList
    variables: Sequence[Declaration]
    body: Code
    site: Site
    heat: Heat

    def run(self, frame: Frame) -> Any:
        step, state, control, last = self.start(self.values.run(frame))
        return closing.closed_after(
            lambda: self._iterate(frame, step, state, control),
            self.vm,
            last,
            HIDDEN_STATE,
            self.site,
        )

    def start(self, values: Values) -> Values:
        """The iterator, its state, the first control value, and what is to be closed."""
        vm = self.vm
        step, state, control, last = all_known((values + [None] * 4)[:4])
        if vm.version < LUA52 and not (is_function(step) or vm.metamethod(step, b"__call")):
            vm.sandbox.note(STALE_NAME)
        return [step, state, control, last if vm.version >= LUA54 else None]

    def shortcut(self, step: Any, state: Any, control: Any) -> Iterator[tuple[Any, Any]]:
        """The pairs of `ipairs` or `pairs`. Where it takes a call to go on, nils without end."""
        vm = self.vm
        if type(state) is not Table or state.unknown_keys is not None:
            return _NO_SHORTCUT
        if step is NEXT_ITEM and type(control) is type(vm.integer(0)) and not control:
            return _items(state, control)
        if (step is NEXT or step is NEXT_51) and control is None:
            return _pairs(vm, state)
        return _NO_SHORTCUT

    @property
    def calls_from_c(self) -> bool:
        """Whether real Lua calls the iterator as it does a metamethod."""
        return self.vm.version != LUAJIT

    def call(self, step: Any, arguments: Values) -> Values:
        if self.calls_from_c:
            return self.vm.relay(step, arguments, self.site)
        return self.vm.call_at(self.site, step, arguments)

    def _iterate(self, frame: Frame, step: Any, state: Any, control: Any) -> Any:
        shortcut, nils = self.shortcut(step, state, control), [None] * len(self.variables)
        while not (hot := self.heat.turn(self)):
            results = list(next(shortcut, ()))
            if results and results[0] is None:
                results = self.call(step, [state, control])
            if not results or (control := known(results[0])) is None:
                return None
            for variable, value in zip(self.variables, results + nils, strict=False):
                variable.store(frame, value)
            if (signal := self.body.run(frame)) is not None:
                return None if signal is BREAK else signal
        return hot(frame, (step, state, control, shortcut))


def _items(table: Table, index: int | float) -> Iterator[tuple[Any, Any]]:
    for item in table.array:
        if item is None:
            break
        index += 1
        yield index, item
    if table.metatable or table.unknown_keys:
        yield from _NO_SHORTCUT


def _pairs(vm: Machine, table: Table) -> Iterator[tuple[Any, Any]]:
    size = len(table.array) + len(table.hash)
    if size > 1 and (table.hash or any(item is not None for item in table.array)):
        vm.sandbox.note(ORDER)
    if not (yield from table.walk(vm.budget, int if vm.version >= LUA53 else float)):
        yield from _NO_SHORTCUT


def _number(vm: Machine, name: str, value: Any, site: Site) -> int | float:
    number = vm.to_number(value)
    if number is not None:
        return number
    if vm.version < LUA54:
        raise vm.error(f"'for' {name} must be a number", site)
    raise vm.error(f"bad 'for' {name} (number expected, got {vm.type_for_errors(value)})", site)


def _integers(vm: Machine, start: int, limit: int | float, step: int) -> Iterable[int]:
    if not MIN_INTEGER <= limit <= MAX_INTEGER:
        is_above = limit > 0
        if is_above == (step < 0):
            return ()
        limit = MAX_INTEGER if is_above else MIN_INTEGER
    last = math.ceil(limit) if step < 0 else math.floor(limit)
    if step and (vm.version >= LUA54 or MIN_INTEGER <= last + step <= MAX_INTEGER):
        return _paid(vm.budget, start, last + (1 if step > 0 else -1), step)
    return _wrapping(vm.budget, start, last, step)


def _paid(budget: Budget, start: int, stop: int, step: int) -> Iterable[int]:
    """A range whose turns are paid for in advance, many at a time."""
    turns = (stop - start) // step
    if turns <= TURNS_PAID_AT_ONCE:
        budget.step(turns + 1 if turns > 0 else 1)
        return range(start, stop, step)

    def pay(first: int) -> range:
        budget.step(TURNS_PAID_AT_ONCE)
        return range(first, stop, step)[:TURNS_PAID_AT_ONCE]

    return chain.from_iterable(map(pay, range(start, stop, step * TURNS_PAID_AT_ONCE)))


def _wrapping(budget: Budget, counter: int, last: int, step: int) -> Iterator[int]:
    """Lua 5.3 lets the counter overflow, and takes a step of zero."""
    while counter <= last if step > 0 else last <= counter:
        budget.step()
        yield counter
        counter = wrap(counter + step)


def _floats(vm: Machine, start: float, limit: float, step: float, site: Site) -> Iterable[float]:
    is_small = abs(start) + abs(limit) + abs(step) < _EXACT
    is_signed_zero = not start and math.copysign(1, start) < 0
    if is_small and step and start.is_integer() and step.is_integer() and not is_signed_zero:
        return map(float, _integers(vm, int(start), limit, int(step)))
    if vm.version == LUAJIT:
        return _adding(vm.budget, start, limit, step, is_upward=math.copysign(1, step) > 0)
    if vm.version < LUA54:
        return _adding(vm.budget, start - step + step, limit, step, is_upward=step > 0)
    if not step:
        raise vm.error("'for' step is zero", site)
    # Its first test asks whether to skip the loop, which a NaN never says.
    is_nan = start != start or limit != limit
    return [start] if is_nan else _adding(vm.budget, start, limit, step, is_upward=step > 0)


def _adding(
    budget: Budget, counter: float, limit: float, step: float, *, is_upward: bool
) -> Iterator[float]:
    while counter <= limit if is_upward else limit <= counter:
        budget.step()
        yield counter
        counter += step
