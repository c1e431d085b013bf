"""Translates a whole function, or a loop that is already running."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.evaluator import closing
from exprlang.languages.lua.runtime.evaluator.functions import Definition
from exprlang.languages.lua.runtime.evaluator.translator import tallies
from exprlang.languages.lua.runtime.evaluator.translator.blocks import STEP, BlockTranslator
from exprlang.languages.lua.runtime.evaluator.translator.source import Source, Untranslatable
from exprlang.languages.lua.runtime.evaluator.variables import CELLS, VARARGS, Code, Layout
from exprlang.languages.lua.runtime.values import Closure, Table, known
from exprlang.languages.lua.runtime.vm import coroutines
from exprlang.languages.lua.runtime.vm.machine import Machine, Native, TailCall
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax.numbers import wrap
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.runtime.observer import packed

_RUNTIME: Final[tuple[Any, ...]] = (
    *(Closure, LuaError, Native, Table, TailCall, Unknown, UnknownValue, closing.Pending),
    *(known, packed, wrap, coroutines.finish, coroutines.operate, coroutines.relay),
    *(closing.close, closing.close_resumably, closing.unwind, closing.unwind_resumably),
)


def loop(vm: Machine, code: Code, layout: Layout) -> Callable[..., Any] | None:
    unit = _Unit(vm, layout)
    unit.returns_lists = True
    try:
        with unit.source.block("def run(frame, state)"):
            load = unit.reserve_line()
            with unit.guarded():
                unit.take_over(code, "state")
            with unit.source.block("finally"):
                names = "".join(f"v{slot}, " for slot in sorted(unit.slots))
                slots = "".join(f"frame[{slot}], " for slot in sorted(unit.slots))
                unit.source.write(f"({slots}) = ({names})")
    except Untranslatable:
        return None
    load(f"cells, varargs, {names} = frame[{CELLS}], frame[{VARARGS}], {slots}")
    run: Callable[..., Any] = unit.source.compile()["run"]
    return run


def function(vm: Machine, definition: Definition, *, is_resumable: bool) -> dict[str, Any]:
    """The functions that can take the place of its own, by name."""
    unit = _Unit(vm, definition.layout, is_resumable=is_resumable)
    source, parameters = unit.source, [f"v{local.slot}" for local in definition.parameters]
    is_direct = not (definition.is_vararg or is_resumable)
    try:
        with source.block("def run(cells, arguments)"):
            if parameters:
                unit.unpack(parameters, "arguments")
            if is_direct:
                source.write(f"return direct({', '.join(['cells', *parameters])})")
            else:
                source.write(STEP)
                unit.body(definition)
        if is_direct:
            with source.block(
                f"def direct(cells, {''.join(f'{it}=None, ' for it in parameters)}*_)"
            ):
                source.write(STEP)
                unit.body(definition)
    except Untranslatable:
        return {}
    namespace = source.compile()
    return {name: namespace[name] for name in ("run", "direct") if name in namespace}


class _Unit(BlockTranslator):
    def __init__(self, vm: Machine, layout: Layout, *, is_resumable: bool = False) -> None:
        namespace = {each.__name__: each for each in (*_RUNTIME, vm.call_at, vm.results_of)}
        namespace |= {"vm": vm, "calls": vm.calls}
        namespace |= {"budget": vm.budget, "allocate": vm.budget.allocate}
        super().__init__(vm, layout, Source(vm.budget, namespace), is_resumable=is_resumable)

    def body(self, definition: Definition) -> None:
        source, clear = self.source, self.reserve_line()
        if definition.is_vararg:
            source.write(f"varargs = {source.name(definition.extras)}(arguments)")
        for local in definition.parameters:
            if local.is_shared:
                source.write(f"v{local.slot} = [v{local.slot}]")
        with self.guarded():
            self.statement(definition.body)
            source.write("return []")
        if self.is_resumable:
            source.write("yield")  # it is a generator even if it makes no call
        if self.has_pauses:  # which hand over every variable
            unset = self.slots - {local.slot for local in definition.parameters}
            clear("".join(f"v{slot} = " for slot in unset) + "varargs = None")

    def reserve_line(self) -> Callable[[str], None]:
        """Gives what fills it in, once the later lines have shown what they need."""
        self.source.write("pass")
        lines, index = self.source.lines, len(self.source.lines) - 1
        return lambda line: lines.__setitem__(index, lines[index].replace("pass", line, 1))

    @contextmanager
    def guarded(self) -> Iterator[None]:
        source, prepare = self.source, self.reserve_line()
        with source.block("try"):
            yield
        prepare("jump = None; " * self.has_jumps + "pending = []; " * self.may_close + "pass")
        with source.block("except Exception as stop"):
            source.write(f"{source.name(partial(tallies.interrupted, self.tallies.counted))}(stop)")
            if self.may_close:
                unwind = "yield from unwind_resumably" if self.is_resumable else "unwind"
                test = "pending and isinstance(stop, LuaError)"
                source.write(f"if {test}: raise ({unwind}(pending, stop)) from None")
            source.write("raise")
