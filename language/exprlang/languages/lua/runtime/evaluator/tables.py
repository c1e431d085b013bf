"""Code that makes, reads and writes tables. Globals are fields of the environment's."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.borders import constructor_size, template_size
from exprlang.languages.lua.runtime.evaluator.operators import at
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, constant
from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.numbers import exact_integer
from exprlang.languages.lua.syntax.version import LUAJIT
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.sandbox import Caveat

Setter: TypeAlias = Callable[[Any, Any, Any], None]  # of a holder, a key and a value

_TABLE_SIZE: Final = 250
_ITEM_SIZE: Final = 40
# Lua stores list items in batches of this many, which decides who wins in `{"a", [1] = "b"}`.
_BATCH: Final = 50
_DUPLICATE: Final = Caveat("LuaJIT does not promise which value wins for a key that is given twice")


class Field(NamedTuple):
    key: Code | None  # None for a list item
    value: Code
    site: Site
    is_constant: bool = False  # LuaJIT stores it as it compiles


def read_field(vm: Machine, holder: Code, key: bytes, site: Site, *, moves: bool = False) -> Code:
    """With `moves`, the value may be unknown."""

    def run(frame: Frame) -> Any:
        table = holder(frame)
        if type(table) is Table and (value := table.hash.get(key)) is not None:
            return value
        if moves and type(table) is Table and not table.may_have_metatable:
            return table.get_or_unknown(key)
        return at(site, vm.index, table, key)

    return run


def read_index(vm: Machine, holder: Code, index: Code, site: Site, *, moves: bool = False) -> Code:
    def run(frame: Frame) -> Any:
        table = holder(frame)
        key = index(frame)
        if type(table) is Table and table.unknown_keys is None:
            array = table.array
            value = array[key - 1] if type(key) is int and 0 < key <= len(array) else table.get(key)
            if value is not None or table.metatable is None:
                return value
        elif moves and type(table) is Table and not table.may_have_metatable:
            return table.get_or_unknown(key)
        return at(site, vm.index, table, key)

    return run


def setter(vm: Machine, site: Site) -> Setter:
    def store(table: Any, key: Any, value: Any) -> None:
        is_plain = value is not None and type(value) is not UnknownValue
        if is_plain and type(table) is Table and table.unknown_keys is None:
            if type(key) is bytes:
                if key in table.hash:
                    table.hash[key] = value
                    return
            elif type(key) is int and table.metatable is None:
                array = table.array
                if 0 < key <= len(array):
                    array[key - 1] = value
                    return
                if key == len(array) + 1 and not table.hash:
                    array.append(value)
                    return
        at(site, vm.set_index, table, key, value)

    return store


def construct(vm: Machine, fields: Sequence[Field], tail: Code | None) -> Code:
    """`tail` gives the values of a last item that is a call or `...`."""
    allocate, size = vm.budget.allocate, _TABLE_SIZE + _ITEM_SIZE * len(fields)
    items = [field.value for field in fields if field.key is None]
    planned = constructor_size(len(items), vm.version)

    def make_list(frame: Frame) -> Table:
        allocate(size)
        array = [item(frame) for item in items]
        if tail is not None:
            array += tail(frame)
            allocate(_ITEM_SIZE * len(array))
        table = Table(array or None)
        if vm.version == LUAJIT:
            if None in array:
                stores = zip(fields, enumerate(array, 1), strict=False)
                constants = (store for field, store in stores if field.is_constant)
                table.array_size = template_size(constants, len(array))
        elif planned > len(array):
            table.array_size = planned
        return table

    def make_any(frame: Frame) -> Table:
        allocate(size)
        table = Table([None] * len(items) or None)
        stored, batch = 0, []
        for key, value, site, _ in fields:
            if key is not None:
                at(site, vm.raw_set, table, key(frame), value(frame))
                continue
            batch.append(value(frame))
            if len(batch) == _BATCH:
                _store_items(table, stored, batch)
                stored, batch = stored + _BATCH, []
        batch += [] if tail is None else tail(frame)
        _store_items(table, stored, batch)
        if (array_size := max(planned, stored + len(batch))) != len(table.array):
            table.array_size = array_size
        return table

    if len(items) == len(fields):
        return make_list
    return _constants_first(vm, fields, tail) if vm.version == LUAJIT else make_any


def _constants_first(vm: Machine, fields: Sequence[Field], tail: Code | None) -> Code:
    """LuaJIT's order, in which a list item is stored at once, like any other field."""
    positions = count(1)
    keyed = [field._replace(key=field.key or constant(next(positions))) for field in fields]
    keyed.sort(key=lambda field: not field.is_constant)
    first_of_tail = next(positions)

    def run(frame: Frame) -> Table:
        vm.budget.allocate(_TABLE_SIZE + _ITEM_SIZE * len(fields))
        table, constants = Table(), []
        for key_of, value_of, site, is_constant in keyed:
            assert key_of
            key, value = key_of(frame), value_of(frame)
            if table.get(key) is not None:
                vm.sandbox.note(_DUPLICATE)
            at(site, vm.raw_set, table, key, value)
            if is_constant:
                constants.append((exact_integer(key) if type(key) is float else key, value))
        _store_items(table, first_of_tail - 1, tail(frame) if tail else [])
        if table.has_holes():
            table.array_size = max(len(table.array), template_size(constants, first_of_tail - 1))
        return table

    return run


def _store_items(table: Table, stored: int, items: list[Any]) -> None:
    if not items:
        return
    array = table.array
    for key in range(len(array) + 1, stored + len(items) + 1):
        array.append(table.hash.pop(key, None))
    array[stored : stored + len(items)] = items
    while len(array) + 1 in table.hash:
        array.append(table.hash.pop(len(array) + 1))
    table.may_have_holes = True
    if UnknownValue in map(type, items):
        table.invalidate_items()
