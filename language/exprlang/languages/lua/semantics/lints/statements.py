"""Walks statements in order, following which locals are constant and which code can be reached.

A statement's findings depend only on its text, on the facts about the names that it mentions, and
on what the file does to the library. They are kept on its node with those, so after an edit only
what has changed is walked again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exprlang.languages.lua.runtime.effects.summary import is_place
from exprlang.languages.lua.runtime.values import is_number
from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.lints.codes import MISSING_BUILTIN
from exprlang.languages.lua.semantics.lints.expressions import ALL_BUILTINS, ExpressionWalker
from exprlang.languages.lua.semantics.lints.facts import OPEN, Fact, Finding
from exprlang.languages.lua.semantics.lints.linter import Linter, Suppression
from exprlang.languages.lua.semantics.lints.tables import after_changes, fact_about
from exprlang.languages.lua.semantics.lints.versions import REPLACEMENT_ROOTS
from exprlang.languages.lua.syntax.free_names import (
    ENVIRONMENT,
    body_names,
    declared_names,
    memo_of,
    name_of,
    reassigned_locals,
    text_of,
    usage_of,
)
from exprlang.languages.lua.syntax.kinds import (
    BLOCK,
    BREAK,
    CALL_STATEMENT,
    DO,
    EXPRESSIONS,
    FUNCTION_STATEMENT,
    FUNCTIONS,
    GENERIC_FOR,
    GOTO,
    IF,
    LABEL,
    LOCAL,
    NUMERIC_FOR,
    REPEAT,
    RETURN,
    TABLE,
    WHILE,
)
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Limit
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import CALL, ENTRY, NAME
from exprlang.syntax.tree import Node


def findings(
    constants: Constants, budget: Budget, *, is_run: bool, is_declared: bool
) -> Iterator[Diagnostic]:
    """Raises Limit, after giving what it has found until then."""
    linter = Linter(constants, budget)
    try:
        _Walker(linter, is_run=is_run, is_declared=is_declared).file(constants.parse.root)
    except Limit:
        yield from _standing(linter)
        raise
    yield from _standing(linter)


def _standing(linter: Linter) -> list[Diagnostic]:
    tested = set(linter.tested) - {""}
    found = [diagnostic for diagnostic, unless in linter.found if unless not in tested]
    return [d for d in found if d.code != MISSING_BUILTIN or ALL_BUILTINS not in tested]


class _Effect(NamedTuple):
    """What a statement means for those after it."""

    suppression: Suppression = Suppression()
    declares: tuple[Fact, ...] = ()  # the values of a `local`


_ALWAYS_RELEVANT = (ENVIRONMENT, *REPLACEMENT_ROOTS)
_NO_EFFECT = _Effect()
_LEAVES = _Effect(Suppression(may_fail=True))


class _Kept(NamedTuple):
    premises: object
    host: Host  # the premises hold its context's `id`, so that must stay alive
    effect: _Effect
    found: tuple[Finding, ...]  # in offsets from the node's own
    tested: tuple[str, ...]


class _Walker(ExpressionWalker):
    def __init__(self, linter: Linter, *, is_run: bool, is_declared: bool) -> None:
        super().__init__(linter, is_run=is_run, is_declared=is_declared)
        constants = linter.constants
        self._effects = effects = constants.effects
        on_globals = effects.globals
        reach = on_globals.changes_metatables, on_globals.loads_modules, on_globals.reaches_locals
        kind = constants.version, is_run, is_declared
        changes = effects.provided_changes, effects.evident.provided_changes
        self._about_file = kind, _identity(constants.host), changes, reach
        self._shadowed: list[tuple[str, Fact | None]] = []

    def file(self, root: Cursor) -> None:
        self._sequence([statement for part in root.nodes for statement in part.nodes])

    def function(self, node: Cursor) -> None:
        if node.kind == FUNCTION_STATEMENT:
            self._define(node.child(1))
        mentions = self.version_mentions
        self._block(node.child(-2), body_names(node.element))
        self.version_mentions = mentions

    def large_table_field(self, field: Cursor) -> None:
        self._item(field)

    def _define(self, name: Cursor) -> None:
        self.linter.tested.append(f":{text_of(name.element.children[-1])}")
        self.value(name)

    # Scopes

    def _block(
        self, block: Cursor, names: Sequence[str] = (), until: Cursor | None = None
    ) -> Suppression:
        outer = len(self._shadowed)
        for name in names:
            self._declare(name, OPEN)
        suppression = self._sequence([*block.nodes, until] if until else block.nodes)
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

    def _sequence(self, statements: Sequence[Cursor]) -> Suppression:
        """Returns the excuses that hold at its end."""
        suppression = Suppression()
        reassigned = reassigned_locals([statement.element for statement in statements])
        for position, statement in enumerate(statements):
            starts_entry = (
                not statement.index and statement.parent and statement.parent.kind == ENTRY
            )
            if statement.kind == LABEL or starts_entry:
                suppression = Suppression()
            names = declared_names(statement.element)
            if names and statement.kind != LOCAL:  # a function sees its own name
                self._declare(names.pop(), OPEN)
            since = len(self.linter.found)
            effect = self._item(statement)
            self.linter.suppress(since, suppression)
            if effect is not _NO_EFFECT:
                suppression = Suppression(*map(max, suppression, effect.suppression))
            for index, (name, fact) in enumerate(zip(names, effect.declares, strict=True)):
                if (position, name) in reassigned or self._effects.globals.reaches_locals:
                    fact = Fact(is_versioned=fact.is_versioned)
                self._declare(
                    name, fact if fact.fields is None else self._lasting(fact, statement, index)
                )
        return suppression

    def _lasting(self, table: Fact, statement: Cursor, index: int) -> Fact:
        """What holds of a new table throughout its variable's life."""
        value = statement.child(-1).child(2 * index)
        if value.kind != TABLE:  # the uses of another name for it have been counted
            return table
        changes = self._effects.changes_to_table(statement, value)
        return after_changes(table, changes)

    def _item(self, item: Cursor) -> _Effect:
        node, linter = item.element, self.linter
        assert isinstance(node, Node)
        linter.budget.step()
        facts = tuple(map(self.locals.get, usage_of(node).names))
        premises = self._about_file, tuple(map(self.locals.get, _ALWAYS_RELEVANT)), facts
        memo = memo_of(node)
        kept: _Kept | None = memo.findings
        if kept and kept.premises == premises:
            if kept.found or kept.tested:
                linter.found += _shifted(kept.found, item.offset)
                linter.tested += kept.tested
            return kept.effect
        since, tested_since, mentions = len(linter.found), len(linter.tested), self.version_mentions
        effect = self._statement(item)
        self.version_mentions = mentions
        found = _shifted(linter.found[since:], -item.offset)
        tested = tuple(set(linter.tested[tested_since:]))
        memo.findings = _Kept(premises, linter.constants.host, effect, found, tested)
        return effect

    # Statements

    def _statement(self, node: Cursor) -> _Effect:
        kind = node.kind
        if kind == LOCAL:
            return self._local(node)
        if kind == CALL_STATEMENT:
            return self._call_statement(node.child(0))
        if kind in (IF, WHILE):
            return self._branches(node)
        if kind in FUNCTIONS:
            self.function(node)
        elif kind == DO:
            return _Effect(self._block(node.child(1)))
        elif kind in (NUMERIC_FOR, GENERIC_FOR):
            self._for(node)
        elif kind == REPEAT:
            self._block(node.child(1), until=node.child(3))
        elif kind == EXPRESSIONS and node.element.children[0].kind == CALL and len(node.nodes) == 1:
            return self._call_statement(node.child(0))
        else:
            self.value(node)
        return _LEAVES if kind in (RETURN, BREAK, GOTO) else _NO_EFFECT

    def _local(self, node: Cursor) -> _Effect:
        parts = node.nodes
        sources = parts.pop().nodes if parts[-1].kind == EXPRESSIONS else []
        facts = []
        for source in sources:
            fact, is_versioned = self._condition(source)
            if source.kind == TABLE and not source.is_broken:
                fact = fact_about(source.element, self._version)
            elif not (fact.has_value or fact.path):
                fact = Fact(
                    type=fact.type, fields=fact.fields if is_place(source.element) else None
                )
            fact = OPEN if node.is_broken else fact
            facts.append(fact._replace(is_versioned=is_versioned))
        # One that is given nothing is nil for now: its value is still to be written.
        return _Effect(declares=tuple([*facts, *[OPEN] * len(parts)][: len(parts)]))

    def _condition(self, node: Cursor) -> tuple[Fact, bool]:
        """With whether it tests the version."""
        mentions = self.version_mentions
        return self.value(node), self.version_mentions > mentions

    def _call_statement(self, call: Cursor) -> _Effect:
        callee = call.element.children[0]
        name = name_of(callee) if callee.kind == NAME else ""
        if name == "assert" and (arguments := call.child(1).nodes):
            fact, is_versioned = self._condition(arguments[0])
            with self.linter.suppressing(Suppression(is_guarded=is_versioned)):
                for argument in arguments[1:]:
                    self.value(argument)
            return _Effect(Suppression(fact.truth is False, is_versioned))
        self.value(call)
        is_exit = callee.width < 100 and call.child(0).text == "os.exit"
        return _LEAVES if name == "error" or is_exit else _NO_EFFECT

    def _branches(self, node: Cursor) -> _Effect:
        """A `while` is like an `if` with one branch, from which nothing follows."""
        is_decided = is_guarded = some_leave = False
        all_leave = True
        truth: bool | None = True  # of the condition of the branch at hand
        for part in node.nodes:
            with self.linter.suppressing(Suppression(is_decided, is_guarded)):
                if part.kind != BLOCK:
                    fact, is_versioned = self._condition(part)
                    truth, is_guarded = fact.truth, is_guarded or is_versioned
                    continue
                with self.linter.suppressing(Suppression(may_fail=truth is False)):
                    leaves = self._block(part).may_fail
            some_leave = some_leave or leaves
            all_leave = all_leave and (leaves or is_decided or truth is False)
            is_decided, truth = is_decided or truth is True, True
        if node.kind == WHILE or not some_leave:
            return _NO_EFFECT
        return _Effect(Suppression(is_decided and all_leave, is_guarded))

    def _for(self, node: Cursor) -> None:
        *_, listed, body = node.nodes
        bounds = [fact.value for fact in self.values(listed)]
        is_counted = node.kind == NUMERIC_FOR and len(bounds) == 2 and all(map(is_number, bounds))
        with self.linter.suppressing(Suppression(may_fail=is_counted and bounds[0] > bounds[1])):
            self._block(body, body_names(node.element))


def _identity(host: Host) -> object:
    """A context is too large to compare."""
    return id(host.variables), host.functions


def _shifted(found: Sequence[Finding], distance: int) -> tuple[Finding, ...]:
    return tuple(Finding(diagnostic.shifted(distance), unless) for diagnostic, unless in found)
