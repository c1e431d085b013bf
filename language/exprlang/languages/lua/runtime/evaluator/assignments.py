"""Compiles declarations and assignments."""

from collections.abc import Callable, Container, Sequence
from typing import Any, TypeAlias

from exprlang.languages.lua.runtime.evaluator import tables, variables
from exprlang.languages.lua.runtime.evaluator.expressions import ExpressionCompiler
from exprlang.languages.lua.runtime.evaluator.frames import Code, Frame, Local, Store
from exprlang.languages.lua.runtime.vm.site import Variable
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.version import LUA54
from exprlang.runtime.interpreter import BrokenCode
from exprlang.runtime.observer import ValueHook
from exprlang.syntax.cursor import Cursor

# Evaluates a target's table and key, and gives what stores a value there.
Target: TypeAlias = Callable[[Frame], Store]


class AssignmentCompiler(ExpressionCompiler):
    """With `gives_values`, a statement ends its function with the values that it has stored."""

    # Whether a new local outlives the compiled code, as one at the top of a worksheet does.
    exports_locals = False

    def declare(self, binding: Cursor) -> Local:
        name, is_constant = ast.name_of(binding.element), bool(ast.attribute_of(binding.element))
        return self.scope.declare(name, is_constant=is_constant, is_shared=self.exports_locals)

    def initializer(self, binding: Cursor, local: Local) -> Store:
        return _reporting(variables.initialize(local), self.on_value(binding))

    def local(self, statement: ast.Local, *, gives_values: bool = False) -> Code:
        bindings, sources = statement.bindings, statement.values
        if len(bindings) == len(sources) == 1 and not gives_values:
            value, local = self.value(sources[0]), self.declare(bindings[0])
            if not local.is_shared and self.on_value(bindings[0]) is None:
                return variables.set_slot(local.slot, value)
            store = self.initializer(bindings[0], local)
            return lambda frame: store(frame, value(frame))
        values = self._adjusted(sources, len(bindings))
        stores = [self.initializer(binding, self.declare(binding)) for binding in bindings]

        def run(frame: Frame) -> Any:
            results = values(frame)
            for store, value in zip(stores, results, strict=True):
                store(frame, value)
            return results if gives_values and sources else None

        return run

    def assignment(self, statement: ast.Assignment, *, gives_values: bool = False) -> Code:
        places, sources = statement.targets, statement.values
        if len(places) == len(sources) == 1 and not gives_values:
            return self.assign(places[0], self.value(sources[0]))
        assigned = {ast.name_of(place.element) for place in places if place.kind == k.NAME}
        targets = [self._target(place, assigned) for place in places]
        values = self._adjusted(sources, len(places))

        def run(frame: Frame) -> Any:
            stores = [target(frame) for target in targets]
            results = values(frame)
            for store, value in zip(stores[::-1], results[::-1], strict=True):
                store(frame, value)
            return results if gives_values else None

        return run

    def assign(self, place: Cursor, value: Code) -> Code:
        """One value to one place."""
        variable = self.scope.find(ast.name_of(place.element)) if place.kind == k.NAME else None
        is_plain = isinstance(variable, Local) and not (variable.is_shared or variable.is_constant)
        if isinstance(variable, Local) and is_plain and self.on_value(place) is None:
            return variables.set_slot(variable.slot, value)
        if store := self._variable_store(place):
            return lambda frame: store(frame, value(frame))
        holder, key, set_field = self._field_parts(place)
        holder_is_late, key_is_late = self._late_parts(place, ())
        if not holder_is_late and not key_is_late:
            return lambda frame: set_field(holder(frame), key(frame), value(frame))

        def run(frame: Frame) -> None:
            table = None if holder_is_late else holder(frame)
            index = None if key_is_late else key(frame)
            result = value(frame)
            set_field(
                holder(frame) if holder_is_late else table,
                key(frame) if key_is_late else index,
                result,
            )

        return run

    def _late_parts(self, place: Cursor, assigned: Container[str]) -> tuple[bool, bool]:
        """Whether Lua reads a target's table, and its key, only when it stores the value."""
        if not (access := ast.Access.cast(place)):
            return False, False
        holder = access.receiver
        holder_is_late, key_is_late = (
            part.kind == k.NAME and part.text not in assigned and self.is_read_late(part)
            for part in (holder, access.key)
        )
        if holder_is_late and place.kind == k.INDEX and self.vm.version >= LUA54:
            holder_is_late = self.origin(holder) != Variable("upvalue", holder.text)
        return holder_is_late, key_is_late

    def _target(self, place: Cursor, assigned: Container[str]) -> Target:
        if store := self._variable_store(place):
            return lambda frame: store
        holder, key, set_field = self._field_parts(place)
        holder_is_late, key_is_late = self._late_parts(place, assigned)

        def prepare(frame: Frame) -> Store:
            table = None if holder_is_late else holder(frame)
            index = None if key_is_late else key(frame)
            return lambda _, value: set_field(
                holder(frame) if holder_is_late else table,
                key(frame) if key_is_late else index,
                value,
            )

        return prepare

    def _variable_store(self, place: Cursor) -> Store | None:
        variable = self.scope.find(ast.name_of(place.element)) if place.kind == k.NAME else None
        if variable is None:
            return None
        if variable.is_constant:  # the parser has reported it, but on no one entry
            raise BrokenCode(place.span)
        return _reporting(variables.write(variable), self.on_value(place))

    def _field_parts(self, place: Cursor) -> tuple[Code, Code, tables.Setter]:
        if place.kind == k.NAME:
            holder, site = self.environment(place), self.global_site(place)
        else:
            receiver = ast.Access(place).receiver
            holder, site = self.value(receiver), self.site(place, receiver)
        if place.kind == k.INDEX:
            key = self.value(ast.Index(place).key)
        else:
            key = variables.constant(ast.last_name_of(place.element).encode())
        # Lua blames the line on which an assignment ends, or a function statement starts.
        owner = next(node for node in place.ancestors() if node.kind in k.STATEMENT_KINDS)
        site.anchor = owner.start if owner.kind == k.FUNCTION_STATEMENT else owner.end
        set_field, on_value = tables.setter(self.vm, site), self.on_value(place)
        if on_value is None:
            return holder, key, set_field

        def set_and_report(table: Any, index: Any, value: Any) -> None:
            set_field(table, index, value)
            on_value(value)

        return holder, key, set_and_report

    def _adjusted(self, sources: Sequence[Cursor], count: int) -> Code:
        values, nils = self.value_list(sources), [None] * count
        if len(sources) == count and not ast.is_open_ended(sources[-1]):
            return values
        return lambda frame: (values(frame) + nils)[:count]


def _reporting(store: Store, on_value: ValueHook | None) -> Store:
    if on_value is None:
        return store

    def store_and_report(frame: Frame, value: Any) -> None:
        store(frame, value)
        on_value(value)

    return store_and_report
