"""Translates blocks, branches, loops and jumps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.evaluator import control, functions, loops
from exprlang.languages.lua.runtime.evaluator.assignments import Assignment, Store
from exprlang.languages.lua.runtime.evaluator.closing import Closing
from exprlang.languages.lua.runtime.evaluator.observing import Observed, Paused, Reach
from exprlang.languages.lua.runtime.evaluator.operators import Unary
from exprlang.languages.lua.runtime.evaluator.translator.calling import Arguments
from exprlang.languages.lua.runtime.evaluator.translator.source import (
    Case,
    Operand,
    Source,
    Untranslatable,
)
from exprlang.languages.lua.runtime.evaluator.translator.statements import StatementTranslator
from exprlang.languages.lua.runtime.evaluator.variables import (
    Code,
    Constant,
    Layout,
    Refusal,
)
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.version import LUA54

STEP: Final = "budget.fuel -= 1\nif budget.fuel < 0: budget.refuel()"
_MOST_NESTED_BRANCHES: Final = 4


class _Loop(NamedTuple):
    """One of Python's. A jump out of several sets `jump`, and breaks out of one after the other."""

    exits: Mapping[Any, str]  # for each signal that ends here, the line that obeys it
    level: int
    passing: list[Any]  # the signals that leave it for an outer one


class BlockTranslator(StatementTranslator):
    def __init__(self, vm: Machine, layout: Layout, source: Source, *, is_resumable: bool) -> None:
        super().__init__(vm, layout, source, is_resumable=is_resumable)
        self.may_close = self.has_jumps = False
        self._loops: list[_Loop] = []

    def statement(self, code: Code) -> None:
        if type(code) not in _RULES:
            raise Untranslatable
        temporaries = self.source.temporaries
        _RULES[type(code)](self, code)
        self.source.temporaries = temporaries

    def take_over(self, loop: Code, state: str) -> None:
        """A loop that has begun to run, from the state that it hands to its translation."""
        match loop:
            case loops.NumericFor():
                self._count(loop, state, None)
            case loops.GenericFor():
                names = [self.source.temporary() for _ in range(4)]
                self.source.write(f"{', '.join(names)} = {state}")
                self._iterate(loop, *names)
            case control.Labelled():
                self._labelled(loop, state)
            case _:
                self.statement(loop)

    def _block(self, block: control.Block) -> None:
        for code in block.statements:
            self.statement(code)

    def _paused_statement(self, paused: Paused) -> None:
        self.pause(paused)
        self.statement(paused.code)

    def _if(self, statement: control.If) -> None:
        if len(statement.branches) > _MOST_NESTED_BRANCHES:
            self._flat_branches(statement.branches)
        else:
            with ExitStack() as nested:
                for index, (condition, body) in enumerate(statement.branches):
                    if index:
                        nested.enter_context(self.branch("else"))
                    self._guarded(condition, body)
        self.tallies.end_run()

    def _flat_branches(self, branches: Sequence[tuple[Code | None, Code]]) -> None:
        is_open = self.source.assign("True")
        for condition, body in branches:
            with self.branch(f"if {is_open}"):
                self._guarded(condition, body, f"{is_open} = False")

    def _guarded(self, condition: Code | None, body: Code, first: str = "") -> None:
        if condition is None:
            self.statement(body)
            return
        temporaries, test = self.source.temporaries, self.value(condition).is_true
        self.source.temporaries = temporaries
        with self.branch(f"if {test}"):
            if first:
                self.source.write(first)
            self.statement(body)

    # Loops and jumps

    @contextmanager
    def _loop(self, header: str, exits: Mapping[Any, str]) -> Iterator[None]:
        self._forget_reassigned()
        self._loops.append(loop := _Loop(exits, self.level, []))
        with self.branch(header):
            yield
        self._loops.pop()
        self.tallies.end_run()
        for signal in loop.passing:
            with self.source.block(f"if jump == {self.source.name(signal)}"):
                self._go(signal, "jump = None\n")

    def _forget_reassigned(self) -> None:
        for slot in self.layout.reassigned & self.facts.keys():
            del self.facts[slot]

    def _jump(self, jump: control.Jump) -> None:
        target = next((it for it in reversed(self._loops) if jump.signal in it.exits), None)
        if target is None:  # it is outside the loop that is translated
            self.leave_with(self.source.name(jump.signal))
        else:
            self.close(target.level)
            self._go(jump.signal)
            self.tallies.end_run()

    def _go(self, signal: Any, on_arrival: str = "") -> None:
        loop = self._loops[-1]
        if signal in loop.exits:
            self.source.write(on_arrival + loop.exits[signal])
            return
        self.has_jumps = True
        if signal not in loop.passing:
            loop.passing.append(signal)
        self.source.write(f"jump = {self.source.name(signal)}\nbreak")

    def _labelled(self, block: control.Labelled, start: str = "0") -> None:
        """Each turn of a loop runs the parts between the labels, from the one in `part` on."""
        part = self.source.assign(start)
        exits = {label: f"{part} = {index}\ncontinue" for label, index in block.labels.items()}
        starts = sorted({0, *block.labels.values()})
        with self._loop("while True", exits):
            self.source.write(STEP)
            for first, end in zip(starts, [*starts[1:], None], strict=True):
                with self.branch(f"if {part} <= {first}"):
                    self._block(control.Block(block.statements[first:end]))
            self.source.write("break")

    def _while(self, loop: loops.While) -> None:
        with self._loop("while True", _BREAKS):
            self.source.write(STEP)
            self.source.write(f"if not ({self.value(loop.condition).is_true}): break")
            self.tallies.end_run()
            self.statement(loop.body)

    def _numeric_for(self, loop: loops.NumericFor) -> None:
        bounds = [self.value(bound) for bound in loop.bounds]
        kinds = {bound.kind for bound in bounds[::2]}  # of the start and the step
        counter, texts = self.source.temporary(), ", ".join(bound.text for bound in bounds)
        general = Case(True, f"{counter} = {self.source.name(loop.counter)}({texts})")
        self.source.choose([*self.inliner.counter(counter, bounds), general])
        self._count(loop, counter, int if kinds == {int} else None)

    def _count(self, loop: loops.NumericFor, counter: str, kind: type | None) -> None:
        if not self.vm.version.has_integers:
            kind = float
        elif all(_is_integer_numeral(bound) for bound in loop.bounds[::2]):
            kind = int
        count = self.slot(loop.variable.local.slot)
        with self._loop(f"for {count} in {counter}", _BREAKS):
            self.put(loop.variable, Operand(count, kind))
            self.statement(loop.body)

    def _generic_for(self, loop: loops.GenericFor) -> None:
        source, values = self.source, self.arguments(loop.values).as_list
        step, state, control, last = names = [source.temporary() for _ in range(4)]
        source.write(f"{', '.join(names)} = {source.name(loop.start)}({values})")
        shortcut = f"{source.name(loop.shortcut)}({step}, {state}, {control})"
        with ExitStack() as scope:
            if self.vm.version >= LUA54:
                scope.enter_context(self._closing_scope(last, loops.HIDDEN_STATE, loop.site))
            self._iterate(loop, step, state, control, shortcut)

    def _iterate(
        self, loop: loops.GenericFor, step: str, state: str, control: str, shortcut: str
    ) -> None:
        source = self.source
        key, *others = names = [source.temporary() for _ in range(max(len(loop.variables), 2))]
        with self._loop(f"for {key}, {others[0]} in {shortcut}", _BREAKS):
            source.write(STEP + "".join(f"\n{name} = None" for name in others[1:]))
            with source.block(f"if {key} is None"):
                self.unpack(names, self._call_iterator(loop, step, state, control))
                source.write(f"if known({key}) is None: break")
            source.write(f"{control} = {key}")
            for variable, name in zip(loop.variables, names, strict=False):
                self.put(variable, Operand(name, is_known=name == key))
            self.statement(loop.body)

    def _call_iterator(self, loop: loops.GenericFor, step: str, state: str, control: str) -> str:
        source, arguments = self.source, Arguments([Operand(state), Operand(control)], None)
        if not loop.calls_from_c:
            return source.assign(
                Arguments([], self.call(loop.site, Operand(step), arguments)).as_list
            )
        relay = "yield from relay(vm, " if self.is_resumable else "vm.relay("
        return source.assign(f"{relay}{step}, {arguments.as_list}, {source.name(loop.site)})")

    # Closing

    def _closing(self, closing: Closing) -> None:
        with self._closing_scope(self.value(closing.variable).text, closing.name, closing.site):
            self.statement(closing.scope)

    @contextmanager
    def _closing_scope(self, value: str, name: str, site: Site) -> Iterator[None]:
        source, level = self.source, self.level
        self.may_close = True
        pending = f"Pending.of(vm, {value}, {source.name(name)}, {source.name(site)}, {level})"
        source.choose([Case(Operand(value).is_true, f"pending.append({pending})")])
        self.level += 1
        yield
        self.close(level)
        self.level -= 1


def _is_integer_numeral(code: Code) -> bool:
    while isinstance(code, Observed) or (isinstance(code, Unary) and code.symbol == "-"):
        code = code.operand if isinstance(code, Unary) else code.code
    return isinstance(code, Constant) and type(code.value) is int


_BREAKS: Final = {control.BREAK: "break"}
_RULES: dict[type, Callable[[BlockTranslator, Any], object]] = {
    Store: BlockTranslator.store,
    Assignment: BlockTranslator.assignment,
    Refusal: BlockTranslator.value,
    Paused: BlockTranslator._paused_statement,
    Reach: lambda translator, reach: translator.tallies.reach(reach.hook),
    Closing: BlockTranslator._closing,
    control.Discard: BlockTranslator.discard,
    control.Return: BlockTranslator.return_,
    functions.ReturnCall: BlockTranslator.return_call,
    control.Block: BlockTranslator._block,
    control.Labelled: BlockTranslator._labelled,
    control.If: BlockTranslator._if,
    control.Jump: BlockTranslator._jump,
    loops.While: BlockTranslator._while,
    loops.NumericFor: BlockTranslator._numeric_for,
    loops.GenericFor: BlockTranslator._generic_for,
}
