"""Makes unknown what code might have changed, where it was cut short or could not be run."""

from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.effects.builtins import (
    GIVE_OUTPUT,
    SET_HOOK,
    SET_METATABLE,
    SET_OUTPUT,
)
from exprlang.languages.lua.runtime.effects.footprint import OTHER_FILES, Footprint, Source
from exprlang.languages.lua.runtime.effects.summary import summary_of
from exprlang.languages.lua.runtime.library import files
from exprlang.languages.lua.runtime.values import Closure, Coroutine, Table, Values
from exprlang.languages.lua.runtime.vm.coroutines import SUSPENDED
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.strings import to_text
from exprlang.runtime.interruption import Unknown, UnknownValue, may_have_changed
from exprlang.runtime.modules import FileId

_LARGEST_READ: Final = 1 << 20  # characters of a module
_LEAD_TO_CHANGES: Final = (Table, Closure, Native, Coroutine)


def pass_over_module(vm: Machine, cause: str) -> None:
    """Stands in for running a module that is not in the project."""
    footprint = Footprint(vm, OTHER_FILES)
    complete(vm, footprint)
    vm.budget.step(footprint.work)
    if footprint.reaches_locals or footprint.sets_environments:
        raise Unknown(may_have_changed("any variable", cause))
    invalidate(vm, footprint, cause)


def complete(vm: Machine, footprint: Footprint) -> None:
    """Adds what its unknown values may be, and the code of the modules that it may load."""
    read: set[FileId] = set()
    while True:
        if footprint.meets_unknown and _may_use_escaped(vm, footprint):
            footprint.extend(vm.escaped)
        if vm.package and not footprint.natives.isdisjoint(GIVE_OUTPUT):
            footprint.extend([files.standard_output(vm)])
        unread = {it.file: it for it in footprint.unloaded.values() if it.file not in read}
        if not (unread and vm.package):
            return
        read |= unread.keys()
        for module in unread.values():
            if len(module.text) > _LARGEST_READ:
                footprint.extend([vm.globals])
            elif not (parsed := vm.package.parse(module)).errors:
                footprint.extend([Source(summary_of(parsed.tree), {}, [vm.globals], True)])


def _may_use_escaped(vm: Machine, footprint: Footprint) -> bool:
    """Merely reading a value does nothing, unless it has a metatable."""
    if footprint.calls or footprint.has_stores:
        return True
    return any(
        value.metatable if type(value) is Table else value.name == "setmetatable"
        for value in vm.escaped
        if type(value) in (Table, Native)
    )


def invalidate(vm: Machine, footprint: Footprint, cause: str, *, declares: bool = False) -> None:
    """`declares`: the code was to give values to new variables."""
    tables, fields = footprint.changes()
    cells = dict(footprint.assigned_cells)
    if footprint.sets_environments or footprint.reaches_locals:
        cells = {key: ("", cell) for key, cell in footprint.cells.items()} | cells
    if tables or fields or cells or declares or (footprint.calls and footprint.meets_unknown):
        overwritten = [table.hash.get(key) for table, key in fields]
        own = tables - vm.package.contents if vm.package else tables
        overwritten += [it for table in own if table not in vm.libraries for it in table.held()]
        overwritten += [cell[0] for _, cell in cells.values()]
        vm.escaped |= footprint.storable_values()
        vm.escaped.update(it for it in overwritten if type(it) in _LEAD_TO_CHANGES)
    for table, key in fields:
        table.invalidate(key, _changed(to_text(key), cause))
    for table in tables:
        is_plain = not (table.may_have_metatable or "setmetatable" in footprint.natives)
        if table is vm.globals and is_plain:
            table.invalidate_contents(_changed("{key}", cause))
        else:
            table.invalidate_all(may_have_changed("this table", cause))
    for name, cell in cells.values():
        cell[0] = UnknownValue(_changed(name, cause))
    _invalidate_library_state(vm, footprint, cause)
    _invalidate_unloaded(vm, footprint, cause)


def _invalidate_library_state(vm: Machine, footprint: Footprint, cause: str) -> None:
    if footprint.extends_library:
        vm.has_modules = True
        for table, library in vm.libraries.items():
            if table is vm.globals and not footprint.runs_other_files:
                continue
            for key in () if library.holds_modules else library.additions_in(table):
                table.invalidate(key, _changed("{key}", cause))
            if table is not vm.string_metatable:
                table.invalidate_absent(f"`{{key}}` may have been set by {cause}")
    vm.may_have_hook |= SET_HOOK in footprint.natives
    if SET_OUTPUT in footprint.natives:
        vm.sandbox.why_output_unknown = may_have_changed("the current output", cause)
    # Whatever has taken the strings' metatable away may have gone on to put it back.
    if SET_METATABLE in footprint.natives or not vm.strings_have_metatable:
        vm.why_metatable_unknown = may_have_changed("any type's metatable", cause)
    for value in footprint.values:
        if type(value) is Native and value.holds:
            value.run = partial(_refuse, f"this iterator may have been used by {cause}")
        elif type(value) is Coroutine and (value.status == SUSPENDED or value.error):
            value.why_unknown = value.why_unknown or f"this coroutine may have been run by {cause}"


def _invalidate_unloaded(vm: Machine, footprint: Footprint, cause: str) -> None:
    """Loading one of these afresh would undo what the code may have done to it."""
    if vm.package:
        for name in footprint.opened:
            reason = may_have_changed(f"the module `{to_text(name)}`", cause)
            vm.package.loaded.invalidate(name, reason)
        if footprint.opens_any:
            vm.package.why_unloadable = may_have_changed("any module", cause)


def _changed(name: str, cause: str) -> str:
    return may_have_changed(f"`{name}`" if name else "this variable", cause)


def _refuse(reason: str, vm: Machine, arguments: Values) -> Values:
    raise Unknown(reason)
