"""What `require` gives to a selection: the module as it is when freshly loaded."""

from collections.abc import Callable
from typing import Any

from exprlang.languages.lua.runtime.effects.program import Effects
from exprlang.languages.lua.runtime.effects.sharing import Kind, Sharing
from exprlang.languages.lua.runtime.effects.uses import Returned
from exprlang.languages.lua.runtime.library import modules
from exprlang.languages.lua.runtime.values import Closure, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.semantics.folding import tables
from exprlang.languages.lua.syntax.strings import to_bytes


class Loading:
    def __init__(
        self, effects: Effects, sharing: Callable[[], Sharing], guard: Callable[[Closure], None]
    ) -> None:
        """`guard` keeps a function from running for the sake of a variable's old value."""
        self._effects = effects
        self._sharing = sharing
        self._guard = guard
        self._guarded: set[Closure] = set()
        self._depth = 0

    def require(self, vm: Machine, name: bytes) -> Values:
        self._depth += 1
        try:
            return modules.require(vm, name)
        finally:
            self._depth -= 1
            if not self._depth:
                self._guard_functions(vm)
                self._invalidate_own_changes(vm)

    def _guard_functions(self, vm: Machine) -> None:
        assert vm.package
        reachable = (*tables.within(vm.globals), *tables.within(vm.package.loaded))
        values: set[Any] = {value for table in reachable for value in tables.contents(table)}
        for closure in {value for value in values if type(value) is Closure} - self._guarded:
            self._guard(closure)
            self._guarded.add(closure)

    def _invalidate_own_changes(self, vm: Machine) -> None:
        """The code around the selection has not run, so what it stores is unknown."""
        assert vm.package
        for root, touches in self._sharing().touches.items():
            name = root.literal if type(root) is Returned else None
            module = vm.package.loaded.hash.get(to_bytes(name)) if name else None
            if name and type(module) is Table:
                stores = [each.keys for each in touches if each.kind is Kind.STORE and each.keys]
                tables.invalidate_changes(
                    module, [k for k in stores if Returned not in map(type, k)], name
                )
        own = [change for change in self._effects.all_globals.changes if change[0] is not None]
        tables.invalidate_changes(vm.globals, own, "")
