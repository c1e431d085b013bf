"""Code that declares variables, and stores to them and to fields."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.evaluator.functions import ValueList
from exprlang.languages.lua.runtime.evaluator.variables import CELLS, Code, Frame, Local, Upvalue
from exprlang.languages.lua.runtime.values import ITEM_SIZE, ITEMS_PAID_AT_ONCE, Table
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.runtime.interruption import Interruption
from exprlang.runtime.observer import ValueHook


class Declaration(NamedTuple):
    """Each run of one makes a new variable, so a shared one gets a new cell."""

    local: Local
    hook: ValueHook | None = None

    def store(self, frame: Frame, value: Any) -> None:
        frame[self.local.slot] = [value] if self.local.is_shared else value
        if self.hook:
            self.hook(value)


class VariableTarget(NamedTuple):
    variable: Local | Upvalue
    hook: ValueHook | None = None

    def store(self, frame: Frame, value: Any) -> None:
        variable = self.variable
        if isinstance(variable, Upvalue):
            frame[CELLS][variable.position][0] = value
        elif variable.is_shared:
            frame[variable.slot][0] = value
        else:
            frame[variable.slot] = value
        if self.hook:
            self.hook(value)


class GlobalDefinition(NamedTuple):
    """Of a global that Lua 5.5 declares with a value. It must have had none."""

    vm: Machine
    name: str
    site: Site

    def check(self, environment: Any, key: Any) -> None:
        vm, name, site = self
        try:
            if vm.index(environment, key, site) is not None:
                raise vm.error(f"global '{name}' already defined", site)
        except Interruption as stop:
            site.blame(stop)
            raise


class FieldTarget(NamedTuple):
    vm: Machine
    holder: Code
    key: Code
    site: Site
    hook: ValueHook | None
    # Whether Lua reads each only when it stores the value.
    is_holder_late: bool = False
    is_key_late: bool = False
    definition: GlobalDefinition | None = None

    def prepare(self, frame: Frame) -> tuple[Any, Any]:
        holder = None if self.is_holder_late else self.holder.run(frame)
        return holder, None if self.is_key_late else self.key.run(frame)

    def store(self, frame: Frame, holder: Any, key: Any, value: Any) -> None:
        holder = self.holder.run(frame) if self.is_holder_late else holder
        key = self.key.run(frame) if self.is_key_late else key
        if self.definition:
            self.definition.check(holder, key)
        self.apply(holder, key, value)
        if self.hook:
            self.hook(value)

    def apply(self, holder: Any, key: Any, value: Any) -> None:
        vm = self.vm
        try:
            if type(holder) is not Table:
                vm.set_index(holder, key, value, self.site)
                return
            if key == len(holder.array) + 1 and not key % ITEMS_PAID_AT_ONCE:
                vm.budget.allocate(ITEM_SIZE * ITEMS_PAID_AT_ONCE)
            metatable = holder.metatable
            is_raw = not (metatable and (metatable.unknown_keys or b"__newindex" in metatable.hash))
            if is_raw and not holder.unknown_keys:
                vm.raw_set(holder, key, value, self.site)
            else:
                vm.set_index(holder, key, value, self.site)
        except Interruption as stop:
            self.site.blame(stop)
            raise


Target: TypeAlias = Declaration | VariableTarget | FieldTarget


class Store(NamedTuple):
    """One value to one target."""

    target: Target
    value: Code

    def run(self, frame: Frame) -> None:
        target = self.target
        if isinstance(target, FieldTarget):
            holder, key = target.prepare(frame)
            target.store(frame, holder, key, self.value.run(frame))
        else:
            target.store(frame, self.value.run(frame))


class Assignment(NamedTuple):
    targets: Sequence[Target]
    values: ValueList
    gives_values: bool = False  # it ends its function with those that it has stored

    def run(self, frame: Frame) -> Any:
        targets = self.targets
        places = [it.prepare(frame) if isinstance(it, FieldTarget) else (0, 0) for it in targets]
        values = (self.values.run(frame) + [None] * len(targets))[: len(targets)]
        for index in self.order:
            if isinstance(target := targets[index], FieldTarget):
                holder, key = places[index]
                target.store(frame, holder, key, values[index])
            else:
                target.store(frame, values[index])
        return values if self.gives_values else None

    @property
    def order(self) -> range:
        """Of the stores. Lua assigns from the right."""
        forward = range(len(self.targets))
        return forward if isinstance(self.targets[0], Declaration) else forward[::-1]
