"""Code that makes functions and calls them."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.evaluator import variables
from exprlang.languages.lua.runtime.evaluator.operators import at
from exprlang.languages.lua.runtime.evaluator.variables import VARARGS, Code, Frame, Local
from exprlang.languages.lua.runtime.values import Closure, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.version import LUA52, LUA54
from exprlang.runtime.interruption import Limit, Unknown, UnknownValue
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

# `Machine.call_at`, or for a tail call, what describes the call in its place.
Caller: TypeAlias = Callable[[Site, Any, Values], Any]

_CLOSURE_SIZE: Final = 500
_VALUE_SIZE: Final = 8
_FEW_VALUES: Final = 32
_MOST_VALUES: Final = 990_000  # beyond it, the real stack may overflow


class Prototype(NamedTuple):
    node: Element
    scope: variables.FunctionScope
    parameters: Sequence[Local]
    is_vararg: bool
    body: Code
    is_in_module: bool


def closure(vm: Machine, prototype: Prototype) -> Code:
    """Code that makes a function, with the cells that it shares with the frame."""
    node, scope, parameters, is_vararg, body, is_in_module = prototype
    names, sources = list(scope.upvalues), scope.sources
    fixed = len(parameters)
    padding = [None] * (scope.size - variables.FIRST_LOCAL)
    shared = [local.slot for local in parameters if local.is_shared]
    latest: Closure | None = None

    def make(outer_frame: Frame) -> Closure:
        nonlocal latest
        vm.budget.allocate(_CLOSURE_SIZE)
        cells = [variables.cell_of(source, outer_frame) for source in sources]
        if vm.version < LUA52:
            cells[0] = cells[0][:]
        elif vm.version < LUA54 and latest and all(map(operator.is_, cells, latest.cells)):
            latest.is_reused = True  # as in Lua 5.2 and 5.3, unless garbage is being collected
            return latest

        def run(arguments: Values) -> Any:
            # Surplus arguments land in the slots of locals, which are set before they are read.
            frame: Frame = [cells, None, *arguments, *padding]
            if is_vararg:
                frame[VARARGS] = _counted(vm, arguments[fixed:])
            for slot in shared:
                frame[slot] = [frame[slot]]
            results = body(frame)
            return [] if results is None else results

        latest = Closure(run, node, names, cells, is_in_module)
        return latest

    return make


def varargs(vm: Machine, site: Site | None = None) -> Code:
    def run(frame: Frame) -> Values:
        extras = frame[VARARGS]
        if type(extras) is not Table:
            return _counted(vm, extras[:] if extras else [])
        count = extras.get(b"n")
        if type(count) is not int or not 0 <= count < 1 << 30:
            raise vm.error("vararg table has no proper 'n'", site)
        if count > _MOST_VALUES:
            raise Limit(f"Stopped before giving {count:,} values")
        vm.budget.step(count)
        return _counted(vm, [extras.get(index + 1) for index in range(count)])

    return run


def argument_table(vm: Machine, *, backs_varargs: bool = False) -> Code:
    """Lua 5.1's `arg`, or Lua 5.5's `...rest`, from which `...` then reads."""

    def run(frame: Frame) -> Table:
        extras = frame[VARARGS]
        table = Table(extras[:], {b"n": vm.integer(len(extras))})
        if extras and type(extras[-1]) is UnknownValue:
            table.invalidate(b"n", extras[-1].reason)
        frame[VARARGS] = table if backs_varargs else frame[VARARGS]
        return table

    return run


def value_list(singles: Sequence[Code], tail: Code | None) -> Code:
    """Code for a new list: one value from each of `singles`, then all those of `tail`."""
    if tail is not None:
        return (lambda f: [code(f) for code in singles] + tail(f)) if singles else tail
    match singles:
        case []:
            return lambda frame: []
        case [only]:
            return lambda frame: [only(frame)]
        case [first, second]:
            return lambda frame: [first(frame), second(frame)]
    return lambda frame: [code(frame) for code in singles]


def first_value(values: Code) -> Code:
    def run(frame: Frame) -> Any:
        results = values(frame)
        return results[0] if results else None

    return run


def first_known(values: Code, span: Span | None) -> Code:
    def run(frame: Frame) -> Any:
        results = values(frame)
        value = results[0] if results else None
        if type(value) is UnknownValue:
            raise Unknown(value.reason, span)
        return value

    return run


def call(caller: Caller, function: Code, arguments: Code, site: Site) -> Code:
    return lambda frame: caller(site, function(frame), arguments(frame))


def method_call(
    vm: Machine, caller: Caller, receiver: Code, key: bytes, arguments: Code, *sites: Site
) -> Code:
    lookup_site, call_site = sites

    def run(frame: Frame) -> Any:
        holder = receiver(frame)
        function = at(lookup_site, vm.index, holder, key)
        return caller(call_site, function, [holder, *arguments(frame)])

    return run


def _counted(vm: Machine, values: Values) -> Values:
    if len(values) > _FEW_VALUES:
        vm.budget.allocate(_VALUE_SIZE * len(values))
    return values
