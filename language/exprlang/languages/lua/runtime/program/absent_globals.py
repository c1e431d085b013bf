"""Globals that a program reads, and that nothing here has set.

In a worksheet they are nil. A program may well have a host that we know nothing of.
"""

from collections.abc import Iterator
from functools import partial

from exprlang.languages.lua.runtime.library import in_any_version
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.languages.lua.syntax.strings import to_bytes
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.sandbox import Caveat
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import abbreviate


class AbsentGlobals:
    def __init__(self, vm: Machine, body: Cursor, *, are_nil: bool) -> None:
        """If they `are_nil`, that is with a caveat. Otherwise they are unknown."""
        self._vm = vm
        self._are_nil = are_nil
        self._names = absent, own = self._names_in(body)
        self._seen = {*own, *in_any_version(), ENVIRONMENT}
        self._doubt(absent)

    def are_those_of(self, body: Cursor) -> bool:
        return self._names_in(body) == self._names

    def _names_in(self, body: Cursor) -> tuple[frozenset[str], frozenset[str]]:
        """The globals that it lacks, and as far as that matters for examples, its own."""
        free = free_names(body.element)
        own = frozenset(() if self._are_nil else _assigned_outside_functions(body))
        return free.names.difference(free.assigned if self._are_nil else own, in_any_version()), own

    def include(self, entry: Cursor) -> None:
        """An example's own slip is simply nil."""
        if not self._are_nil:
            self._doubt(free_names(entry.element).names)

    def _doubt(self, names: frozenset[str]) -> None:
        table = self._vm.globals
        for name in sorted(names - self._seen):
            key = to_bytes(name)
            if key in table.hash or (table.unknown_keys and key in table.unknown_keys.keys):
                continue
            table.invalidate(key, f"`{abbreviate(name)}` is a global, which any code may set")
            if self._are_nil and table.unknown_keys:
                table.unknown_keys.presumed[key] = partial(_presume_nil, self._vm, name)
        self._seen |= names


def _presume_nil(vm: Machine, name: str) -> None:
    if vm.globals.unknown_keys and (reason := vm.globals.unknown_keys.others):
        raise Unknown(reason.replace("{key}", name))
    vm.sandbox.note(Caveat(f"it rests on nothing having set the global `{abbreviate(name)}`"))


def _assigned_outside_functions(block: Cursor) -> Iterator[str]:
    """So that `Game = Game or {}` makes a table."""
    for node in block.nodes:
        if node.kind == k.ASSIGNMENT:
            yield from (each.text for each in ast.Assignment(node).targets if each.kind == k.NAME)
        elif node.kind in (k.BLOCK, k.IF, k.DO):
            yield from _assigned_outside_functions(node)
