"""The variables that a worksheet's entries share."""

import math

from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.evaluator.frames import Outer
from exprlang.languages.lua.runtime.values import Cell
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.syntax.cursor import Cursor


class Variables:
    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self.environment = Outer([vm.globals])
        self.locals: dict[str, Outer] = {}

    def footprint(self, entry: Cursor, most_work: float = math.inf) -> Footprint:
        source = Source.of(entry.element, self._cell, self.environment.cell)
        return Footprint(self.vm, source, most_work)

    def _cell(self, name: str) -> Cell | None:
        return self.locals[name].cell if name in self.locals else None
