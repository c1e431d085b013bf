"""Walks statements in order, following which locals are constant and which code can be reached.

A statement's findings depend only on its text, on the facts about the names that it uses, and
on what the file does to the library. They are kept on its node with those, so after an edit only
what has changed is walked again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from exprlang.languages.lua.runtime.effects.summary import summary_of
from exprlang.languages.lua.runtime.values import is_number
from exprlang.languages.lua.semantics.lints.codes import MISSING_BUILTIN
from exprlang.languages.lua.semantics.lints.expressions import ALL_BUILTINS, ExpressionWalker
from exprlang.languages.lua.semantics.lints.facts import UNKNOWN, Fact
from exprlang.languages.lua.semantics.lints.linter import Finding, Linter, Suppression
from exprlang.languages.lua.semantics.lints.tables import after_changes, fact_about
from exprlang.languages.lua.semantics.lints.versions import REPLACEMENT_ROOTS
from exprlang.languages.lua.syntax import ast, declarations
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.free_names import free_names, reassigned_locals
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Limit
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.memo import memo_of, warm
from exprlang.syntax.tree import Element


def lints(linter: Linter) -> Iterator[Diagnostic]:
    """Raises Limit, after giving what it has found until then."""
    warm(summary_of, linter.constants.parse.tree, linter.budget.poll)
    try:
        _Walker(linter).file(linter.constants.parse.root)
    except Limit:
        yield from _unrefuted(linter)
        raise
    yield from _unrefuted(linter)


def _unrefuted(linter: Linter) -> list[Diagnostic]:
    tested = set(linter.tested) - {""}
    found = [diagnostic for diagnostic, unless in linter.found if unless not in tested]
    return [d for d in found if d.code != MISSING_BUILTIN or ALL_BUILTINS not in tested]


_UNSUPPRESSED = Suppression()


class _Outcome(NamedTuple):
    """What a statement means for those after it."""

    suppression: Suppression = _UNSUPPRESSED
    declares: tuple[Fact, ...] = ()  # the values of a `local`


_ALWAYS_RELEVANT = (ENVIRONMENT, *REPLACEMENT_ROOTS)
_GOES_ON = _Outcome()
_LEAVES = _Outcome(Suppression(may_fail=True))


class _Cached(NamedTuple):
    inputs: object
    host: Host  # the inputs hold its context's `id`, so that must stay alive
    outcome: _Outcome
    found: tuple[Finding, ...]  # in offsets from the node's own
    tested: tuple[str, ...]


class _Walker(ExpressionWalker):
    def __init__(self, linter: Linter) -> None:
        super().__init__(linter)
        constants = linter.constants
        self._effects = effects = constants.effects
        on_globals = effects.globals
        reach = on_globals.changes_metatables, on_globals.loads_modules, on_globals.reaches_locals
        kind = constants.version, linter.is_worksheet, linter.is_declared
        changes = effects.provided_changes, effects.evident.provided_changes
        # Its samples are too large to compare.
        host = id(constants.host.variables), replace(constants.host, variables=None)
        self._about_file = kind, host, changes, reach
        self._shadowed: list[tuple[str, Fact | None]] = []

    def file(self, root: Cursor) -> None:
        self._sequence(ast.Root(root).body)

    def function(self, function: ast.Function) -> None:
        if statement := ast.FunctionStatement.cast(function.syntax):
            self.linter.tested.append(f":{ast.last_name_of(statement.name.element)}")
            self.value(statement.name)
        tests = self.version_tests
        self._block(function.body, declarations.for_body(function.syntax.element))
        self.version_tests = tests

    def large_table_field(self, field: Cursor) -> None:
        self._item(field)

    # Scopes

    def _block(self, sequence: Cursor, declared: Sequence[Element] = ()) -> Suppression:
        outer = len(self._shadowed)
        for each in declared:
            self._declare(declarations.name(each), UNKNOWN)
        suppression = self._sequence(sequence)
        while len(self._shadowed) > outer:
            name, fact = self._shadowed.pop()
            if fact is None:
                del self.locals[name]
            else:
                self.locals[name] = fact
        return suppression

    def _declare(self, name: str, fact: Fact) -> None:
        self._shadowed.append((name, self.locals.get(name)))
        self.locals[name] = fact

    def _declare_globals(self, names: Sequence[str]) -> None:
        for name in filter(self.locals.__contains__, names):
            self._declare(name, UNKNOWN)

    def _sequence(self, sequence: Cursor) -> Suppression:
        """Returns the suppression that holds at its end."""
        suppression, is_worksheet = _UNSUPPRESSED, sequence.kind == k.ROOT
        reassigned = reassigned_locals(declarations.statements_in(sequence.element))
        for position, statement in enumerate(declarations.statements_in(sequence)):
            if statement.kind == k.LABEL or (is_worksheet and ast.Entry.first.owner(statement)):
                suppression = _UNSUPPRESSED
            for each in declarations.within(statement.element):
                self._declare(declarations.name(each), UNKNOWN)
            globals_ = declarations.globals_after(statement.element)
            if statement.kind == k.FUNCTION_STATEMENT:
                self._declare_globals(globals_)
            since = len(self.linter.found)
            outcome = self._item(statement)
            if globals_:
                self._declare_globals(globals_)
            self.linter.suppress(since, suppression)
            if outcome.suppression is not _UNSUPPRESSED:
                suppression = Suppression(*map(max, suppression, outcome.suppression))
            if not outcome.declares:
                continue
            names = declarations.names(declarations.after(statement.element))
            for index, (name, fact) in enumerate(zip(names, outcome.declares, strict=True)):
                if (position, name) in reassigned or self._effects.globals.reaches_locals:
                    fact = Fact(is_versioned=fact.is_versioned)
                elif fact.fields is not None:
                    fact = self._lasting(fact, statement, index)
                self._declare(name, fact)
        return suppression

    def _lasting(self, table: Fact, statement: Cursor, index: int) -> Fact:
        """What holds of a new table throughout its variable's life."""
        value = ast.Local(statement).values[index]
        if value.kind != k.TABLE:  # the uses of another name for it have been counted
            return table
        changes = self._effects.changes_to_table(statement, value)
        return after_changes(table, changes)

    def _item(self, item: Cursor) -> _Outcome:
        node, linter = item.element, self.linter
        linter.budget.step()
        names = (*_ALWAYS_RELEVANT, *free_names(node).names)
        inputs = (self._about_file, *map(self.locals.get, names))
        memo = memo_of(node)
        cached: _Cached | None = memo.get(_Cached)
        if cached and cached.inputs == inputs:
            if cached.found or cached.tested:
                linter.found += _shifted(cached.found, item.offset)
                linter.tested += cached.tested
            return cached.outcome
        since, tested_since, tests = len(linter.found), len(linter.tested), self.version_tests
        outcome = self._statement(item)
        self.version_tests = tests
        found = _shifted(linter.found[since:], -item.offset) if len(linter.found) > since else ()
        tested = tuple(set(linter.tested[tested_since:]))
        memo[_Cached] = _Cached(inputs, linter.constants.host, outcome, found, tested)
        return outcome

    # Statements

    def _statement(self, node: Cursor) -> _Outcome:
        kind = node.kind
        if kind == k.LOCAL:
            return self._local(node)
        if kind == k.CALL_STATEMENT:
            return self._call_statement(ast.Call(ast.CallStatement(node).call))
        if kind == k.EXPRESSIONS and ast.lone_call(node.element):
            return self._call_statement(ast.Call(ast.Expressions(node).first))
        if kind == k.IF:
            return self._branches(ast.If(node).branches)
        if kind in k.FUNCTIONS:
            self.function(ast.Function(node))
        elif kind == k.DO:
            return _Outcome(self._block(ast.Do(node).body))
        elif kind == k.WHILE:  # like an `if` with one branch, from which nothing follows
            self._branches([ast.Branch(ast.While(node).condition, ast.While(node).body)])
        elif kind in k.FOR_LOOPS:
            self._for(ast.For(node))
        elif kind == k.REPEAT:
            self._block(node)
        else:
            self.value(node)
        return _LEAVES if kind in (k.RETURN, k.BREAK, k.GOTO) else _GOES_ON

    def _local(self, node: Cursor) -> _Outcome:
        facts, count = [], len(ast.bindings_of(node.element))
        for source in ast.Local(node).values:
            fact, is_versioned = self._condition(source)
            if source.kind == k.TABLE and not source.is_broken:
                fact = fact_about(source.element, self._version)
            elif not (fact.has_value or fact.path):
                fields = fact.fields if ast.is_place(source.element) else None
                fact = Fact(type=fact.type, fields=fields)
            fact = UNKNOWN if node.is_broken else fact
            is_right = fact.is_versioned == is_versioned
            facts.append(fact if is_right else fact._replace(is_versioned=is_versioned))
        # One that is given nothing is nil for now: its value is still to be written.
        return _Outcome(declares=(*facts, *[UNKNOWN] * count)[:count])

    def _condition(self, node: Cursor) -> tuple[Fact, bool]:
        """With whether it tests the version."""
        tests = self.version_tests
        return self.value(node), self.version_tests > tests

    def _call_statement(self, call: ast.Call) -> _Outcome:
        name = ast.callee_of(call.syntax.element)
        if name == "assert" and (arguments := call.arguments):
            fact, is_versioned = self._condition(arguments[0])
            with self.linter.suppressing(Suppression(is_guarded=is_versioned)):
                for argument in arguments[1:]:
                    self.value(argument)
            return _Outcome(Suppression(fact.truth is False, is_versioned))
        self.value(call.syntax)
        callee = call.callee
        is_exit = ast.last_name_of(callee.element) == "exit" and callee.element.width < 100
        return _LEAVES if name == "error" or (is_exit and callee.text == "os.exit") else _GOES_ON

    def _branches(self, branches: Sequence[ast.Branch]) -> _Outcome:
        is_decided = is_guarded = some_leave = False
        all_leave = True
        for condition, body in branches:
            truth: bool | None = True
            if condition:
                with self.linter.suppressing(Suppression(is_decided, is_guarded)):
                    fact, is_versioned = self._condition(condition)
                truth, is_guarded = fact.truth, is_guarded or is_versioned
            is_dead = is_decided or truth is False
            with self.linter.suppressing(Suppression(is_dead, is_guarded)):
                leaves = self._block(body).may_fail
            some_leave = some_leave or leaves
            all_leave = all_leave and (leaves or is_dead)
            is_decided = is_decided or truth is True
        suppression = Suppression(is_decided and all_leave, is_guarded)
        return _Outcome(suppression) if some_leave else _GOES_ON

    def _for(self, loop: ast.For) -> None:
        bounds = [fact.value for fact in self.values(loop.header)]
        is_numeric = loop.syntax.kind == k.NUMERIC_FOR
        is_counted = is_numeric and len(bounds) == 2 and all(map(is_number, bounds))
        with self.linter.suppressing(Suppression(may_fail=is_counted and bounds[0] > bounds[1])):
            self._block(loop.body, declarations.for_body(loop.syntax.element))


def _shifted(found: Sequence[Finding], distance: int) -> tuple[Finding, ...]:
    return tuple(Finding(diagnostic.shifted(distance), unless) for diagnostic, unless in found)
