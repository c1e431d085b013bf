"""Code that makes and reads tables. Globals are fields of the environment's."""

from collections.abc import Sequence
from itertools import count
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.borders import constructor_size, template_size
from exprlang.languages.lua.runtime.evaluator.variables import Code, Constant, Frame
from exprlang.languages.lua.runtime.values import ITEM_SIZE, SLOT_SIZE, Table, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.numbers import exact_integer
from exprlang.languages.lua.syntax.version import LUAJIT
from exprlang.runtime.interruption import Interruption, UnknownValue
from exprlang.runtime.sandbox import Caveat

_TABLE_SIZE: Final = 250
# Lua stores list items in batches of this many, which decides who wins in `{"a", [1] = "b"}`.
_BATCH: Final = 50
_DUPLICATE: Final = Caveat("LuaJIT does not promise which value wins for a key that is given twice")


class Index(NamedTuple):
    vm: Machine
    holder: Code
    key: Code
    site: Site
    moves: bool = False  # the value may be unknown
    is_key_first: bool = False

    def run(self, frame: Frame) -> Any:
        if self.is_key_first:
            key = self.key.run(frame)
            return self.apply(self.holder.run(frame), key)
        return self.apply(self.holder.run(frame), self.key.run(frame))

    def apply(self, holder: Any, key: Any) -> Any:
        if type(key) is bytes and (value := self.vm.member(holder, key)) is not None:
            return value
        try:
            if self.moves and type(holder) is Table and not holder.may_have_metatable:
                return holder.get_or_unknown(key)
            return self.vm.index(holder, key, self.site)
        except Interruption as stop:
            self.site.blame(stop)
            raise


class Field(NamedTuple):
    key: Code | None  # None for a list item
    value: Code
    site: Site
    is_constant: bool = False  # LuaJIT stores it as it compiles
    is_value_first: bool = False


def constructor(vm: Machine, fields: Sequence[Field], tail: Code | None) -> Code:
    """`tail` gives the values of a last item that is a call or `...`."""
    size, items = _TABLE_SIZE + ITEM_SIZE * len(fields), sum(not field.key for field in fields)
    planned = constructor_size(items, vm.version)
    if items == len(fields):
        return ListConstructor(vm, fields, tail, size, planned)
    if vm.version == LUAJIT:  # it stores a list item at once, like any other field
        positions = count(1)
        keyed = [field._replace(key=field.key or Constant(next(positions))) for field in fields]
        fields = sorted(keyed, key=lambda field: not field.is_constant)
    keys = [field.key.value if isinstance(field.key, Constant) else None for field in fields]
    if tail is None and {*map(type, keys)} == {bytes} and len({*keys}) == len(keys):
        values = [field.value for field in fields]
        return RecordConstructor(vm, keys, values, size + SLOT_SIZE * len(keys))
    return Constructor(vm, fields, tail, size, items, planned)


class ListConstructor(NamedTuple):
    vm: Machine
    fields: Sequence[Field]
    tail: Code | None
    size: int  # in bytes
    planned: int  # the size of real Lua's array

    def run(self, frame: Frame) -> Table:
        array = [field.value.run(frame) for field in self.fields]
        return self.make(array + self.tail.run(frame) if self.tail else array)

    def make(self, array: Values) -> Table:
        vm, fields, _, size, planned = self
        vm.budget.allocate(size + ITEM_SIZE * (len(array) - len(fields)))
        table = Table(array or None)
        if vm.version == LUAJIT:
            if None in array:
                stores = zip(fields, enumerate(array, 1), strict=False)
                constants = (store for field, store in stores if field.is_constant)
                table.array_size = template_size(constants, len(array))
        elif planned > len(array):
            table.array_size = planned
        return table


class RecordConstructor(NamedTuple):
    """Its keys are different strings."""

    vm: Machine
    keys: Sequence[Any]
    values: Sequence[Code]
    size: int

    def run(self, frame: Frame) -> Table:
        return self.make([value.run(frame) for value in self.values])

    def make(self, values: Values) -> Table:
        self.vm.budget.allocate(self.size)
        table = Table()
        for key, value in zip(self.keys, values, strict=True):
            table.set(key, value)
        return table


class Constructor(NamedTuple):
    vm: Machine
    fields: Sequence[Field]
    tail: Code | None
    size: int
    items: int
    planned: int

    def run(self, frame: Frame) -> Table:
        draft = self.start()
        for field in self.fields:
            if field.key is None:
                draft.append(field.value.run(frame))
            elif field.is_value_first:
                value = field.value.run(frame)
                draft.put(field, field.key.run(frame), value)
            else:
                draft.put(field, field.key.run(frame), field.value.run(frame))
        return draft.finish(self.tail.run(frame) if self.tail else [])

    def start(self) -> "_Draft":
        self.vm.budget.allocate(self.size)
        return _LuaJITDraft(self) if self.vm.version == LUAJIT else _Draft(self)


class _Draft:
    """A table that is being made."""

    def __init__(self, constructor: Constructor) -> None:
        self._constructor = constructor
        self._table = Table([None] * constructor.items or None)
        self._stored = 0
        self._batch: Values = []

    def put(self, field: Field, key: Any, value: Any) -> None:
        try:
            self._constructor.vm.raw_set(self._table, key, value, field.site)
        except Interruption as stop:
            field.site.blame(stop)
            raise

    def append(self, item: Any) -> None:
        self._batch.append(item)
        if len(self._batch) == _BATCH:
            _store_items(self._table, self._stored, self._batch)
            self._stored, self._batch = self._stored + _BATCH, []

    def finish(self, tail: Values) -> Table:
        table, batch = self._table, self._batch + tail
        _store_items(table, self._stored, batch)
        if (size := max(self._constructor.planned, self._stored + len(batch))) != len(table.array):
            table.array_size = size
        return table


class _LuaJITDraft(_Draft):
    def __init__(self, constructor: Constructor) -> None:
        self._constructor = constructor
        self._table = Table()
        self._constants: list[tuple[Any, Any]] = []

    def put(self, field: Field, key: Any, value: Any) -> None:
        if self._table.get(key) is not None:
            self._constructor.vm.sandbox.note(_DUPLICATE)
        super().put(field, key, value)
        if field.is_constant:
            self._constants.append((exact_integer(key) if type(key) is float else key, value))

    def finish(self, tail: Values) -> Table:
        table, items = self._table, self._constructor.items
        _store_items(table, items, tail)
        if table.has_holes():
            table.array_size = max(len(table.array), template_size(self._constants, items))
        return table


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
