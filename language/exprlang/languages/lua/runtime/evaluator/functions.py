"""Code that makes functions and calls them."""

import operator
import weakref
from collections.abc import Callable, Sequence
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime import values
from exprlang.languages.lua.runtime.evaluator import heat, variables
from exprlang.languages.lua.runtime.evaluator.tables import Index
from exprlang.languages.lua.runtime.evaluator.variables import VARARGS, Code, Frame, Layout, Local
from exprlang.languages.lua.runtime.values import Cell, Closure, Resumable, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine, TailCall
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.version import LUA52, LUA54
from exprlang.runtime.interruption import Limit, Unknown, UnknownValue
from exprlang.runtime.observer import ValueHook
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

_CLOSURE_SIZE: Final = 200
_CELL_SIZE: Final = 80
_VALUE_SIZE: Final = 8
_FEW_VALUES: Final = 32
_MOST_VALUES: Final = 990_000  # beyond it, the real stack may overflow


class Definition:
    """Runs a function's body until that is hot, and then gives its prototype a translation."""

    __slots__ = ("_calls_left", "_owner", "_vm", "body", "is_vararg", "layout", "parameters")

    def __init__(
        self, vm: Machine, layout: Layout, parameters: Sequence[Local], body: Code, is_vararg: bool
    ) -> None:
        self.layout, self.parameters, self.body, self.is_vararg = (
            layout,
            parameters,
            body,
            is_vararg,
        )
        self._vm = vm

    def serve(self, prototype: values.Prototype) -> None:
        self._owner = weakref.proxy(prototype)  # a cycle would keep old trees alive
        self._calls_left = heat.threshold(prototype.node)
        prototype.run, prototype.direct = self._run, self._direct
        prototype.resumable = self._resumable

    def extras(self, arguments: Values) -> Values:
        return _counted(self._vm, arguments[len(self.parameters) :])

    def _run(self, cells: list[Cell], arguments: Values) -> Any:
        self._calls_left -= 1
        if self._calls_left == -1 and (
            hot := self._vm.translator.function(self._vm, self, is_resumable=False)
        ):
            self._owner.run, self._owner.direct = hot["run"], hot.get("direct", self._owner.direct)
            return self._owner.run(cells, arguments)
        frame: Frame = [None] * self.layout.size
        frame[variables.CELLS] = cells
        if self.is_vararg:
            frame[VARARGS] = self.extras(arguments)
        for index, local in enumerate(self.parameters):
            value = arguments[index] if index < len(arguments) else None
            frame[local.slot] = [value] if local.is_shared else value
        results = self.body.run(frame)
        return [] if results is None else results

    def _direct(self, cells: list[Cell], *arguments: Any) -> Any:
        self._vm.budget.step()
        return self._owner.run(cells, list(arguments))

    def _resumable(self, cells: list[Cell], arguments: Values) -> Resumable:
        if not (translation := self._vm.translator.function(self._vm, self, is_resumable=True)):
            raise Limit("Stopped at a function that is too large to run in a coroutine")
        resumable: Callable[[list[Cell], Values], Resumable] = translation["run"]
        self._owner.resumable = resumable
        return resumable(cells, arguments)


class Prototype(values.Prototype):
    __slots__ = ("__weakref__", "_vm", "layout")

    def __init__(
        self,
        vm: Machine,
        node: Element,
        scope: variables.FunctionScope,
        parameters: Sequence[Local],
        body: Code,
        *,
        is_vararg: bool,
        is_in_module: bool,
    ) -> None:
        self.node, self.names, self.is_in_module = node, list(scope.upvalues), is_in_module
        self.layout = scope.layout
        self._vm = vm
        Definition(vm, scope.layout, parameters, body, is_vararg).serve(self)

    def close_over(self, cells: list[Cell]) -> Closure:
        vm = self._vm
        vm.budget.allocate(_CLOSURE_SIZE + _CELL_SIZE * len(cells))
        if vm.version >= LUA54:
            return Closure(self, cells)
        if vm.version < LUA52:
            return Closure(self, [cells[0][:], *cells[1:]])
        latest = vm.latest_closures.get(self)
        if latest and all(map(operator.is_, cells, latest.cells)):
            latest.is_reused = True  # as in Lua 5.2 and 5.3, unless garbage is being collected
        else:
            latest = vm.latest_closures[self] = Closure(self, cells)
        return latest


class Function(NamedTuple):
    """Makes a closure, with the cells that it shares with the frame."""

    prototype: Prototype

    def run(self, frame: Frame) -> Closure:
        sources = self.prototype.layout.sources
        return self.prototype.close_over([variables.cell_of(source, frame) for source in sources])


class Varargs(NamedTuple):
    vm: Machine
    site: Site | None = None

    def run(self, frame: Frame) -> Values:
        return self.apply(frame[VARARGS])

    def apply(self, extras: Any) -> Values:
        vm, site = self
        if type(extras) is not Table:
            return _counted(vm, extras[:] if extras else [])
        count = extras.get(b"n")
        if type(count) is not int or not 0 <= count < 1 << 30:
            raise vm.error("vararg table has no proper 'n'", site)
        if count > _MOST_VALUES:
            raise Limit(f"Stopped before giving {count:,} values")
        vm.budget.step(count)
        return _counted(vm, [extras.get(index + 1) for index in range(count)])


class ArgumentTable(NamedTuple):
    """Lua 5.1's `arg`, or Lua 5.5's `...rest`, from which `...` then reads."""

    vm: Machine
    backs_varargs: bool

    def run(self, frame: Frame) -> Table:
        table = self.apply(frame[VARARGS])
        frame[VARARGS] = table if self.backs_varargs else frame[VARARGS]
        return table

    def apply(self, extras: Values) -> Table:
        table = Table(extras[:], {b"n": self.vm.integer(len(extras))})
        if extras and type(extras[-1]) is UnknownValue:
            table.invalidate(b"n", extras[-1].reason)
        return table


class ValueList(NamedTuple):
    """One value from each of `singles`, then all those of `tail`."""

    singles: Sequence[Code]
    tail: Code | None = None

    def run(self, frame: Frame) -> Values:
        singles = [code.run(frame) for code in self.singles]
        return singles + self.tail.run(frame) if self.tail else singles


class First(NamedTuple):
    values: Code
    span: Span | None = None
    moves: bool = False  # the value may be unknown

    def run(self, frame: Frame) -> Any:
        results = self.values.run(frame)
        value = results[0] if results else None
        if type(value) is UnknownValue and not self.moves:
            raise Unknown(value.reason, self.span)
        return value


class Call(NamedTuple):
    vm: Machine
    callee: Code  # for a method, an `Index` whose holder is the first argument
    arguments: ValueList
    site: Site
    is_method: bool

    def run(self, frame: Frame) -> Values:
        function, arguments = self.prepare(frame)
        return self.vm.call_at(self.site, function, arguments)

    def prepare(self, frame: Frame) -> tuple[Any, Values]:
        callee = self.callee
        if not (self.is_method and isinstance(callee, Index)):
            return callee.run(frame), self.arguments.run(frame)
        holder = callee.holder.run(frame)
        return callee.apply(holder, callee.key.run(frame)), [holder, *self.arguments.run(frame)]


class ReturnCall(NamedTuple):
    """A statement that has the function's caller make the call in its place."""

    call: Call
    hook: ValueHook | None

    def run(self, frame: Frame) -> TailCall:
        function, arguments = self.call.prepare(frame)
        return TailCall(function, arguments, self.call.site, self.hook)


def _counted(vm: Machine, values: Values) -> Values:
    if len(values) > _FEW_VALUES:
        vm.budget.allocate(_VALUE_SIZE * len(values))
    return values
