"""Code for blocks and loops.

A statement's code gives None to go on. Anything else is a signal that leaves its block: `BREAK`,
a label's name, a list of results, or a `TailCall`.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Final

from exprlang.languages.lua.runtime.evaluator.operators import at
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, Store
from exprlang.languages.lua.runtime.library.base import NEXT_ITEM
from exprlang.languages.lua.runtime.values import (
    STALE_NAME,
    Table,
    Values,
    all_known,
    is_function,
    is_true,
    known,
)
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import LuaError, Site
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, wrap
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54, LUA55, LUAJIT

BREAK: Final = object()


def sequence(statements: Sequence[Code]) -> Code:
    def run(frame: Frame) -> Any:
        for statement in statements:
            signal = statement(frame)
            if signal is not None:
                return signal
        return None

    return statements[0] if len(statements) == 1 else run


def labelled(vm: Machine, statements: Sequence[Code], labels: Mapping[str, int]) -> Code:
    """`labels` has the index of the statement that follows each."""

    def run(frame: Frame) -> Any:
        index = 0
        while index < len(statements):
            signal = statements[index](frame)
            if signal is None:
                index += 1
            elif type(signal) is str and signal in labels:
                vm.budget.step()
                index = labels[signal]
            else:
                return signal
        return None

    return run


def branch(condition: Code, then: Code, otherwise: Code | None) -> Code:
    def run(frame: Frame) -> Any:
        value = condition(frame)
        if value is not None and value is not False:
            return then(frame)
        return None if otherwise is None else otherwise(frame)

    return run


def loop(vm: Machine, condition: Code, body: Code) -> Code:
    budget = vm.budget

    def run(frame: Frame) -> Any:
        while (value := condition(frame)) is not None and value is not False:
            if (signal := body(frame)) is not None:
                return None if signal is BREAK else signal
            budget.fuel -= 1
            if budget.fuel < 0:
                budget.refuel()
        return None

    return run


def numeric_for(vm: Machine, bounds: Code, slot: int, body: Code, site: Site) -> Code:
    budget = vm.budget

    def run(frame: Frame) -> Any:
        counter = _counter(vm, bounds(frame), site)
        for frame[slot] in counter:
            if (signal := body(frame)) is not None:
                return None if signal is BREAK else signal
            budget.fuel -= 1
            if budget.fuel < 0:
                budget.refuel()
        return None

    return run


def generic_for(vm: Machine, values: Code, stores: Sequence[Store], body: Code, site: Site) -> Code:
    call_at, nils, zero = vm.call_at, [None] * len(stores), vm.integer(0)

    def iterate(frame: Frame, step: Any, state: Any, control: Any) -> Any:
        is_at_start = type(control) is type(zero) and control == zero
        if step is NEXT_ITEM and is_at_start and type(state) is Table and len(stores) == 2:
            # `ipairs` needs no calls while it is in the array.
            store_index, store_item = stores
            for item in state.array:
                if item is None:
                    break
                control += 1
                store_index(frame, control)
                store_item(frame, item)
                if (signal := body(frame)) is not None:
                    return None if signal is BREAK else signal
                vm.budget.step()
        while (results := call_at(site, step, [state, control])) and results[0] is not None:
            control = known(results[0])
            for store, value in zip(stores, results + nils, strict=False):
                store(frame, value)
            if (signal := body(frame)) is not None:
                return None if signal is BREAK else signal
        return None

    def run(frame: Frame) -> Any:
        step, state, control, last = all_known((values(frame) + [None] * 4)[:4])
        if vm.version < LUA52 and not (is_function(step) or vm.metamethod(step, b"__call")):
            vm.sandbox.note(STALE_NAME)
        if vm.version < LUA54 or not is_true(last):
            return iterate(frame, step, state, control)
        return closing(
            vm, lambda _: last, "(for state)", lambda _: iterate(frame, step, state, control), site
        )(frame)

    return run


def closing(vm: Machine, variable: Code, name: str, scope: Code, site: Site) -> Code:
    """Runs the scope of a `<close>` variable."""

    def close(value: Any, error: Any) -> None:
        arguments = [value] if error is None and vm.version >= LUA55 else [value, error]
        at(site, vm.trigger, b"__close", vm.metamethod(value, b"__close"), arguments)

    def run(frame: Frame) -> Any:
        value = variable(frame)
        if not is_true(value):
            return scope(frame)
        if vm.metamethod(value, b"__close") is None:
            raise vm.error(f"variable '{name}' got a non-closable value", site)
        depth = len(vm.calls)
        try:
            signal = scope(frame)
        except LuaError as error:
            vm.intercept(error)
            del vm.calls[depth:]
            close(value, error.value)
            raise
        close(value, None)
        return signal

    return run


def _counter(vm: Machine, bounds: Values, site: Site) -> Iterable[int | float]:
    start, limit, step = bounds if len(bounds) == 3 else (*bounds, vm.integer(1))
    if type(start) is int and type(step) is int:
        if not step and vm.version >= LUA54:
            raise vm.error("'for' step is zero", site)
        return _integers(vm, start, _number(vm, "limit", limit, site), step)
    named = [("initial value", start), ("limit", limit), ("step", step)]
    checked = named[1:] + named[:1] if vm.version >= LUA53 else named
    numbers = {name: float(_number(vm, name, value, site)) for name, value in checked}
    start, limit, step = (numbers[name] for name, _ in named)
    if vm.version == LUAJIT:
        return _floats(start, limit, step, is_upward=math.copysign(1, step) > 0)
    if vm.version < LUA54:
        return _floats(start - step + step, limit, step, is_upward=step > 0)
    if not step:
        raise vm.error("'for' step is zero", site)
    # Its first test asks whether to skip the loop, which a NaN never says.
    is_nan = start != start or limit != limit
    return [start] if is_nan else _floats(start, limit, step, is_upward=step > 0)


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
        return range(start, last + (1 if step > 0 else -1), step)
    return _wrapping(start, last, step)


def _wrapping(counter: int, last: int, step: int) -> Iterator[int]:
    """Lua 5.3 lets the counter overflow, and takes a step of zero."""
    while counter <= last if step > 0 else last <= counter:
        yield counter
        counter = wrap(counter + step)


def _floats(counter: float, limit: float, step: float, *, is_upward: bool) -> Iterator[float]:
    while counter <= limit if is_upward else limit <= counter:
        yield counter
        counter += step
