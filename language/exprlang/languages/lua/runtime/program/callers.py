"""What a function's unknown arguments and callees may do to the rest of its file.

They may be the file's own tables and functions, as `self` nearly always is.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from exprlang.languages.lua.runtime.effects.footprint import Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import Summary
from exprlang.languages.lua.runtime.values import Closure, Table, is_function
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.strings import to_bytes, to_text
from exprlang.runtime.interruption import UnknownValue, may_have_changed
from exprlang.syntax.cursor import Cursor


class Exposed:
    """All that some values and the file's globals lead to."""

    def __init__(self, vm: Machine, values: Iterable[Any], functions: Iterable[Cursor]) -> None:
        self._vm = vm
        self._values = {it for it in values if type(it) in (Table, Closure)}
        self._stored_keys = {key for function in functions for key in _stored_keys(function)}

    def closures(self) -> list[Closure]:
        return [value for value in self._footprint().values if type(value) is Closure]

    def forget(self, cause: str) -> None:
        """The library stays, and so do functions under keys that no function stores to.

        Otherwise nothing would be known after the first use of a parameter.
        """
        vm, footprint = self._vm, self._footprint()
        tables, fields = footprint.changes()
        for name, cell in footprint.assigned_cells.values():
            cell[0] = UnknownValue(may_have_changed(f"`{name}`", cause))
        for table, key in fields:
            table.invalidate(key, may_have_changed(f"`{to_text(key)}`", cause))
        reason = may_have_changed("this table", cause)
        for table in tables.union(it for it in footprint.values if type(it) is Table):
            if table in vm.libraries:
                for key in vm.libraries[table].additions_in(table) if table in tables else ():
                    if not self._stays(key, table.hash[key]):
                        table.invalidate(key, reason)
            elif not (vm.package and table in vm.package.contents):
                kept = {key: it for key, it in table.hash.items() if self._stays(key, it)}
                table.invalidate_all(reason)
                table.hash |= kept

    def _stays(self, key: Any, value: Any) -> bool:
        return is_function(value) and key not in self._stored_keys

    def _footprint(self) -> Footprint:
        vm = self._vm
        footprint = Footprint(vm, Source(Summary(), {}, [vm.globals]), enters_modules=False)
        added = vm.libraries[vm.globals].additions_in(vm.globals)
        footprint.extend([*self._values, *map(vm.globals.hash.get, added)])
        # What is forgotten no longer leads to these.
        self._values.update(it for it in footprint.values if type(it) in (Table, Closure))
        return footprint


def _stored_keys(function: Cursor) -> Iterator[bytes]:
    for node in ast.Function(function).body.walk():
        is_stored = node.kind in k.ACCESSES and ast.is_assigned(node)
        if is_stored and (key := ast.key_of(node.element)):
            yield to_bytes(key)
