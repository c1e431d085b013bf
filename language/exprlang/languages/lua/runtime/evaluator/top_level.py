"""Compiles a module's top level so that it goes on after what meets something unknown.

What the skipped code might have changed or declared is then unknown. It is taken not to fail: if it
does, so does the `require`, and there is no value for a later one to contradict.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final, NamedTuple, TypeAlias

from exprlang.languages.lua.runtime.effects.builtins import REQUIRE
from exprlang.languages.lua.runtime.effects.skipping import Attempt, Skipped, Variables
from exprlang.languages.lua.runtime.evaluator import control, tables
from exprlang.languages.lua.runtime.evaluator.statements import StatementCompiler
from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame, FunctionScope, Local
from exprlang.languages.lua.runtime.library import modules
from exprlang.languages.lua.runtime.values import Cell
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.tree import Element

# Takes the place of code that has stopped.
_Skip: TypeAlias = Callable[[Frame, Attempt, Unknown], Any]

_INERT: Final = frozenset({k.LITERAL, k.FUNCTION})


class _Place(NamedTuple):
    """Of a statement at the top level, or in a `do` or an `if` there."""

    sequence: Sequence[Element]
    position: int
    scope: FunctionScope
    newest: Local | None  # of the locals that it sees
    outer: "_Place | None"
    is_entered: bool  # the statements in its blocks are skipped one by one


class _Attempted(NamedTuple):
    """A statement or a field's value. It runs once, and is never translated."""

    vm: Machine
    code: Code
    parts: Sequence[Element]
    variables: Callable[[Frame], Variables]
    skip: _Skip
    stop_slot: int

    def run(self, frame: Frame) -> Any:
        vm, package = self.vm, self.vm.package
        assert package
        attempt = Attempt(vm, self.parts, self.variables(frame))
        package.on_load.append(attempt.look)
        try:
            return self.code.run(frame)
        except Unknown as stop:
            if stop is frame[self.stop_slot] or modules.is_loading(vm.calls[attempt.depth :]):
                raise
            return self.skip(frame, attempt, stop)
        finally:
            package.on_load.pop()


class TopLevelCompiler(StatementCompiler):
    _place: _Place | None = None  # of the statement that is being compiled
    _stop_slot = 0  # holds what has ended the run, so that no statement around it goes on

    def top_level(self, body: Cursor) -> Code:
        self._stop_slot = self.scope.reserve()
        return self._going_on(body.nodes) if _is_straight(body) else self.statements(body.nodes)

    def statements(self, nodes: Sequence[Cursor], last: Callable[[], Code] | None = None) -> Code:
        place = self._place
        if place and place.is_entered and place.scope is self.scope:
            return self._going_on(nodes)
        self._place = None
        code = super().statements(nodes, last)
        self._place = place
        return code

    def _going_on(self, nodes: Sequence[Cursor]) -> Code:
        outer, sequence, codes = self._place, [node.element for node in nodes], []
        for position, node in enumerate(nodes):
            branches, scope = _straight_branches(node), self.scope
            place = _Place(sequence, position, scope, scope.newest, outer, bool(branches))
            # Only a variable in a cell can be made unknown.
            self._place, self.exports_locals = place, node.kind in declarations.DECLARING_STATEMENTS
            code = super().statements([node])
            conditions = [branch.condition.element for branch in branches if branch.condition]
            parts = conditions if branches else [] if _is_simple(node.element) else [node.element]
            codes.append(self._attempted(code, parts, place, self._skip_statement(node, place)))
        self._place, self.exports_locals = outer, False
        return control.sequence(codes)

    def _skip_statement(self, node: Cursor, place: _Place) -> _Skip:
        vm, slots = self.vm, _slots_since(place.newest, self.scope.newest)

        def skip(frame: Frame, attempt: Attempt, stop: Unknown) -> Any:
            may_fail = vm.may_catch(vm.calls[: attempt.depth])
            is_last = may_fail or _may_return(node.element)
            if not self._skip(node, attempt, self._skipped(frame, place, is_last)):
                frame[self._stop_slot] = stop
                raise stop
            del vm.calls[attempt.depth :]
            if may_fail:
                vm.calls.pop()  # the module's own function, which leaves nothing unaccounted for
                frame[self._stop_slot] = doubt = modules.may_fail(vm, stop.message)
                raise doubt
            for slot in slots:
                frame[slot] = [UnknownValue(stop.message)]
            return [UnknownValue(stop.message)] if is_last else None

        return skip

    def _skipped(self, frame: Frame, place: _Place, is_last: bool) -> list[Skipped]:
        """A statement, and if the run ends with it, all that follow."""
        end = None if is_last else place.position + 1
        found = [Skipped(place.sequence[place.position : end], self._variables(frame, place))]
        while is_last and place.outer:
            place = place.outer
            rest = place.sequence[place.position + 1 :]
            found.append(Skipped(rest, self._variables(frame, place)))
        return found

    def _field(self, field: ast.Field) -> tables.Field:
        """One unknown value in a constructor leaves the others."""
        vm, compiled, place, node = self.vm, super()._field(field), self._place, field.value
        if place is None or node.kind in _INERT or node.kind in (k.NAME, k.TABLE):
            return compiled

        def skip(frame: Frame, attempt: Attempt, stop: Unknown) -> Any:
            skipped = [Skipped([node.element], self._variables(frame, place))]
            may_fail = vm.may_catch(vm.calls[: attempt.depth])
            if may_fail or not self._skip(node, attempt, skipped):
                raise stop
            del vm.calls[attempt.depth :]
            return UnknownValue(stop.message)

        return compiled._replace(value=self._attempted(compiled.value, [node.element], place, skip))

    def _attempted(self, code: Code, parts: Sequence[Element], place: _Place, skip: _Skip) -> Code:
        variables = partial(self._variables, place=place)
        return _Attempted(self.vm, code, parts, variables, skip, self._stop_slot)

    def _variables(self, frame: Frame, place: _Place) -> Variables:
        find = partial(_cell, place, frame)
        environment = find(self.environment_name)
        assert environment
        return Variables(find, environment)

    def _skip(self, node: Cursor, attempt: Attempt, skipped: Sequence[Skipped]) -> bool:
        line = f"line {self.chunk.line_of(node.start) + 1}"
        if not self.chunk.is_document:
            return attempt.skip(skipped, f"{line} of `{self.chunk.name}`")
        self.vm.sandbox.observer.on_skip(node)
        return attempt.skip(skipped, line)


def _cell(place: _Place, frame: Frame, name: str) -> Cell | None:
    return outer.cell if (outer := place.scope.find_in(frame, place.newest, name)) else None


def _slots_since(before: Local | None, newest: Local | None) -> list[int]:
    slots = []
    while newest is not None and newest is not before:
        slots += [] if newest.is_global else [newest.slot]
        newest = newest.previous
    return slots


def _is_straight(block: Cursor) -> bool:
    """Whether no `goto` leads to one of its statements, and nothing runs after the last."""
    return not any(
        node.kind == k.LABEL or (node.kind == k.LOCAL and ast.Local(node).to_be_closed)
        for node in block.nodes
    )


def _straight_branches(statement: Cursor) -> list[ast.Branch]:
    """Those of a `do` or an `if`, if all are straight."""
    branches = ast.If(statement).branches if statement.kind == k.IF else []
    if statement.kind == k.DO:
        branches = [ast.Branch(None, ast.Do(statement).body)]
    return branches if all(_is_straight(branch.body) for branch in branches) else []


def _is_simple(statement: Element) -> bool:
    """Whether it only stores one function or literal, or requires a module. Most are like that."""
    if statement.kind == k.CALL_STATEMENT:
        return _is_require(ast.CallStatement.call.of(statement))
    if statement.kind not in (k.LOCAL, k.ASSIGNMENT):
        return statement.kind in k.FUNCTIONS
    values, targets = ast.values_of(statement), ast.assigned_by(statement)
    if len(values) == 1 and not targets and _is_require(values[0]):
        return True
    is_named = len(targets) <= 1 and all(map(_is_dotted_name, targets))
    return is_named and all(value.kind in _INERT for value in values)


def _is_dotted_name(target: Element) -> bool:
    while target.kind == k.MEMBER:
        target = ast.Access.receiver.of(target)
    return target.kind == k.NAME


def _is_require(value: Element) -> bool:
    callee = ast.Call.callee.of(value) if value.kind == k.CALL else value
    is_named = callee is not value and callee.kind == k.NAME and ast.name_of(callee) == REQUIRE
    return is_named and all(each.kind == k.LITERAL for each in ast.arguments_of(value))


def _may_return(statement: Element) -> bool:
    pending = [statement]
    for element in pending:
        if element.kind == k.RETURN:
            return True
        if element.kind not in k.FUNCTIONS and element.kind not in k.EXPRESSION_KINDS:
            pending += element.children
    return False
