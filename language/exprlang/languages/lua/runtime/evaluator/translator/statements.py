"""Translates the statements that have no block."""

from collections.abc import Sequence
from typing import Final

from exprlang.languages.lua.runtime.evaluator import control, functions
from exprlang.languages.lua.runtime.evaluator.assignments import (
    Assignment,
    Declaration,
    FieldTarget,
    Store,
    Target,
)
from exprlang.languages.lua.runtime.evaluator.observing import ObservedList, Paused
from exprlang.languages.lua.runtime.evaluator.translator.calling import (
    Arguments,
    Results,
    can_call_directly,
    direct_call,
    general_call,
)
from exprlang.languages.lua.runtime.evaluator.translator.expressions import ExpressionTranslator
from exprlang.languages.lua.runtime.evaluator.translator.source import NIL, Case, Operand, all_of
from exprlang.languages.lua.runtime.evaluator.variables import Code, Local
from exprlang.languages.lua.syntax.version import LUA51, LUAJIT
from exprlang.runtime.observer import ValueHook

_MOST_NESTED_TAIL_CALLS: Final = 50
_LISTS: Final = (functions.Call, functions.Varargs, functions.ValueList, ObservedList)


class StatementTranslator(ExpressionTranslator):
    level = 0  # how many scopes that may close a value lie around the line being written
    returns_lists = False  # as a statement's signal must be

    def store(self, store: Store) -> None:
        place = self._place(store.target)
        self.put(store.target, self.value(store.value), place)

    def assignment(self, assignment: Assignment) -> None:
        targets = assignment.targets
        # A store must not change what a later one uses.
        places = [[self._copy(part) for part in self._place(target)] for target in targets]
        values = [self._copy(value) for value in self._adjusted(assignment.values, len(targets))]
        for index in assignment.order:
            self.put(targets[index], values[index], places[index])
        if assignment.gives_values:
            self.leave_with(Arguments(values, None).as_list)

    def put(self, target: Target, value: Operand, place: Sequence[Operand] = ()) -> None:
        if isinstance(target, FieldTarget):
            self._put_field(target, value, *place)
        else:
            variable = target.local if isinstance(target, Declaration) else target.variable
            if isinstance(variable, Local) and not variable.is_shared:
                name = self.slot(variable.slot)
                if name != value.text:
                    self.source.write(f"{name} = {value.text}")
                self.facts[variable.slot] = value._replace(text=name)
            elif isinstance(target, Declaration):
                if target.hook:  # first, since the value may be in the variable's own place
                    self.tallies.note(target.hook, value.text)
                self.source.write(f"{self.cell(variable)} = [{value.text}]")
                return
            else:
                self.source.write(f"{self.cell(variable)}[0] = {value.text}")
        if target.hook:
            self.tallies.note(target.hook, value.text)

    def _place(self, target: Target) -> list[Operand]:
        if not isinstance(target, FieldTarget):
            return []
        holder = NIL if target.is_holder_late else self.value(target.holder)
        return [holder, NIL if target.is_key_late else self.value(target.key)]

    def _put_field(
        self, target: FieldTarget, value: Operand, holder: Operand, key: Operand
    ) -> None:
        holder = self.value(target.holder) if target.is_holder_late else holder
        key = self.value(target.key) if target.is_key_late else key
        if target.definition:
            self.source.write(
                self.apply(target.definition.site, target.definition.check, holder, key)
            )
        general = self.apply(target.site, target.apply, holder, key, value)
        cases = self.inliner.store(holder, self.inliner.key(key), value, general)
        self.source.choose([*cases, Case(True, general)])

    def _copy(self, operand: Operand) -> Operand:
        is_local = operand.text.startswith("v")
        return operand._replace(text=self.source.assign(operand.text)) if is_local else operand

    def _adjusted(self, values: functions.ValueList, count: int) -> list[Operand]:
        singles, tail = self.arguments(values)
        if tail is None or len(singles) >= count:
            return [*singles, *[NIL] * count][:count]
        names = [self.source.temporary() for _ in range(count - len(singles))]
        self.unpack(names, self.source.assign(Arguments([], tail).as_list))
        return singles + [Operand(name, is_known=False) for name in names]

    def unpack(self, names: Sequence[str], values: str) -> None:
        count = len(names)
        adjusted = (
            f"{values} if len({values}) == {count} else ({values} + [None] * {count})[:{count}]"
        )
        self.source.write(f"{', '.join(names)}, = {adjusted}")

    def discard(self, discard: control.Discard) -> None:
        inner: Code = discard.code
        while isinstance(inner, Paused):
            inner = inner.code
        (self.results if isinstance(inner, _LISTS) else self.value)(discard.code)

    def return_(self, statement: control.Return) -> None:
        values = statement.values
        if not isinstance(values, functions.ValueList):
            self.leave_with(self.results(values).text)
            return
        singles, tail = arguments = self.arguments(values)
        is_alone = len(singles) == 1 and tail is None and not self.returns_lists
        self.leave_with(singles[0].text if is_alone else arguments.as_list)

    def return_call(self, statement: functions.ReturnCall) -> None:
        source, (function, arguments) = self.source, self.prepare(statement.call)
        f, site, hook = function.text, source.name(statement.call.site), statement.hook
        if not (self.is_resumable or self.returns_lists):
            out, is_direct = source.temporary(), can_call_directly(function, arguments)
            # A few may nest in Python, which is quicker. The rest take turns in `results_of`.
            if test := all_of(is_direct, f"vm.tail_calls < {_MOST_NESTED_TAIL_CALLS}"):
                with self.branch(f"if {test}"):
                    caller = "None" if self.vm.version == LUA51 else "calls[-1][0]"
                    source.write(f"vm.tail_calls += 1\ncalls[-1] = {caller}, {f}")
                    source.write(f"{direct_call(out, function, arguments)}\nvm.tail_calls -= 1")
                    self._return_results(out, hook)
            if self.vm.version != LUAJIT:
                with self.branch(f"if type({f}) is Native"):
                    source.write(general_call(out, site, function, arguments))
                    self._return_results(out, hook)
        source.write(f"return TailCall({f}, {arguments.as_list}, {site}, {source.name(hook)})")
        self.tallies.end_run()

    def _return_results(self, results: str, hook: ValueHook | None) -> None:
        if hook:
            self.note_all(hook, Results(results, is_list=False))
        self.source.write(f"return {results}")

    def leave_with(self, results: str) -> None:
        self.close(0)
        self.source.write(f"return {results}")
        self.tallies.end_run()

    def close(self, level: int) -> None:
        """The values of the scopes from that level on."""
        if self.level > level:
            close = "yield from close_resumably" if self.is_resumable else "close"
            self.source.write(f"if pending: {close}(pending, {level})")
            self.tallies.end_run()
