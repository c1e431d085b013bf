"""Walks statements in order, following which locals are constant and which code can be reached.

A statement's findings depend only on its text, on the facts about the names that it mentions, and
on what the file does to the library. They are kept on its node with those, so after an edit only
what has changed is walked again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exprlang.lua.findings.codes import MISSING_BUILTIN
from exprlang.lua.findings.expressions import ALL_BUILTINS, ExpressionWalker
from exprlang.lua.findings.facts import OPEN, Fact, Finding
from exprlang.lua.findings.survey import Excuses, Survey
from exprlang.lua.folding.constants import Constants
from exprlang.lua.kinds import (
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
    WHILE,
)
from exprlang.lua.usage import declared_names, is_method, memo_of, name_of, text_of, usage_of
from exprlang.lua.values import is_number
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Limit
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.kinds import CALL, ENTRY, NAME
from exprlang.syntax.tree import Node


def findings(constants: Constants, budget: Budget, *, is_run: bool) -> Iterator[Diagnostic]:
    """Raises Limit, after giving what it has found until then."""
    survey = Survey(constants, budget)
    try:
        _Walker(survey, is_run=is_run).file(constants.parse.root)
    except Limit:
        yield from _standing(survey)
        raise
    yield from _standing(survey)


def _standing(survey: Survey) -> list[Diagnostic]:
    tested = set(survey.tested) - {""}
    found = [diagnostic for diagnostic, unless in survey.found if unless not in tested]
    return [d for d in found if d.code != MISSING_BUILTIN or ALL_BUILTINS not in tested]


class _Effect(NamedTuple):
    """What a statement means for those after it."""

    excuses: Excuses = Excuses()
    declares: tuple[Fact, ...] = ()  # the values of a `local`


_NO_EFFECT = _Effect()
_LEAVES = _Effect(Excuses(may_fail=True))


class _Kept(NamedTuple):
    premises: object
    host: Host  # the premises hold its context's `id`, so that must stay alive
    effect: _Effect
    found: tuple[Finding, ...]  # in offsets from the node's own
    tested: tuple[str, ...]


class _Walker(ExpressionWalker):
    def __init__(self, survey: Survey, *, is_run: bool) -> None:
        super().__init__(survey, is_run=is_run)
        constants = survey.constants
        changes = constants.changed_globals, constants.changes_metatables
        self._about_file = constants.version, is_run, _identity(constants.host), changes
        self._shadowed: list[tuple[str, Fact | None]] = []

    def file(self, root: Cursor) -> None:
        self._sequence([statement for part in root.nodes for statement in part.nodes])

    def function(self, node: Cursor) -> None:
        names = [name_of(parameter.element) for parameter in node.child(-3).nodes]
        if node.kind == FUNCTION_STATEMENT:
            self._define(node.child(1))
        mentions = self.version_mentions
        self._block(node.child(-2), ["self", *names] if is_method(node.element) else names)
        self.version_mentions = mentions

    def large_table_field(self, field: Cursor) -> None:
        self._item(field)

    def _define(self, name: Cursor) -> None:
        self.survey.tested.append(f":{text_of(name.element.children[-1])}")
        self.value(name)

    # Scopes

    def _block(
        self, block: Cursor, names: Sequence[str] = (), until: Cursor | None = None
    ) -> Excuses:
        outer = len(self._shadowed)
        for name in names:
            self._declare(name, OPEN)
        excuses = self._sequence([*block.nodes, until] if until else block.nodes)
        while len(self._shadowed) > outer:
            name, fact = self._shadowed.pop()
            if fact is None:
                del self.locals[name]
            else:
                self.locals[name] = fact
        return excuses

    def _declare(self, name: str, fact: Fact) -> None:
        self._shadowed.append((name, self.locals.get(name)))
        self.locals[name] = fact

    def _sequence(self, statements: Sequence[Cursor]) -> Excuses:
        """Returns the excuses that hold at its end."""
        excuses = Excuses()
        reassigned = _reassigned(statements)
        for position, statement in enumerate(statements):
            starts_entry = (
                not statement.index and statement.parent and statement.parent.kind == ENTRY
            )
            if statement.kind == LABEL or starts_entry:
                excuses = Excuses()
            names = declared_names(statement.element)
            if names and statement.kind != LOCAL:  # a function sees its own name
                self._declare(names.pop(), OPEN)
            since = len(self.survey.found)
            effect = self._item(statement)
            self.survey.excuse(since, excuses)
            if effect is not _NO_EFFECT:
                excuses = Excuses(*map(max, excuses, effect.excuses))
            for name, fact in zip(names, effect.declares, strict=True):
                is_fixed = (position, name) not in reassigned
                self._declare(name, fact if is_fixed else Fact(is_versioned=fact.is_versioned))
        return excuses

    def _item(self, item: Cursor) -> _Effect:
        node, survey = item.element, self.survey
        assert isinstance(node, Node)
        survey.budget.step()
        facts = tuple(map(self.locals.get, usage_of(node).names))
        premises = self._about_file, "_ENV" in self.locals, facts
        memo = memo_of(node)
        kept: _Kept | None = memo.findings
        if kept and kept.premises == premises:
            if kept.found or kept.tested:
                survey.found += _shifted(kept.found, item.offset)
                survey.tested += kept.tested
            return kept.effect
        since, tested_since, mentions = len(survey.found), len(survey.tested), self.version_mentions
        effect = self._statement(item)
        self.version_mentions = mentions
        found = _shifted(survey.found[since:], -item.offset)
        tested = tuple(set(survey.tested[tested_since:]))
        memo.findings = _Kept(premises, survey.constants.host, effect, found, tested)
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
            is_lasting = (fact.has_value or fact.path) and not node.is_broken
            facts.append((fact if is_lasting else OPEN)._replace(is_versioned=is_versioned))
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
            with self.survey.excusing(Excuses(is_guarded=is_versioned)):
                for argument in arguments[1:]:
                    self.value(argument)
            return _Effect(Excuses(fact.truth is False, is_versioned))
        self.value(call)
        is_exit = callee.width < 100 and call.child(0).text == "os.exit"
        return _LEAVES if name == "error" or is_exit else _NO_EFFECT

    def _branches(self, node: Cursor) -> _Effect:
        """A `while` is like an `if` with one branch, from which nothing follows."""
        is_decided = is_guarded = some_leave = False
        all_leave = True
        truth: bool | None = True  # of the condition of the branch at hand
        for part in node.nodes:
            with self.survey.excusing(Excuses(is_decided, is_guarded)):
                if part.kind != BLOCK:
                    fact, is_versioned = self._condition(part)
                    truth, is_guarded = fact.truth, is_guarded or is_versioned
                    continue
                with self.survey.excusing(Excuses(may_fail=truth is False)):
                    leaves = self._block(part).may_fail
            some_leave = some_leave or leaves
            all_leave = all_leave and (leaves or is_decided or truth is False)
            is_decided, truth = is_decided or truth is True, True
        if node.kind == WHILE or not some_leave:
            return _NO_EFFECT
        return _Effect(Excuses(is_decided and all_leave, is_guarded))

    def _for(self, node: Cursor) -> None:
        *head, listed, body = node.nodes
        bounds = [fact.value for fact in self.values(listed)]
        is_counted = node.kind == NUMERIC_FOR and len(bounds) == 2 and all(map(is_number, bounds))
        with self.survey.excusing(Excuses(may_fail=is_counted and bounds[0] > bounds[1])):
            self._block(body, [name_of(binding.element) for binding in head])


def _reassigned(statements: Sequence[Cursor]) -> set[tuple[int, str]]:
    """The locals that get another value, each with the position of its declaration."""
    found = set()
    assigned: set[str] = set()
    for position in reversed(range(len(statements))):
        statement = statements[position].element
        if assigned:
            names = assigned.intersection(declared_names(statement))
            found |= {(position, name) for name in names}
            assigned -= names
        assigned |= usage_of(statement).assigned
    return found


def _identity(host: Host) -> object:
    """A context is too large to compare."""
    return id(host.variables), host.functions


def _shifted(found: Sequence[Finding], distance: int) -> tuple[Finding, ...]:
    return tuple(Finding(diagnostic.shifted(distance), unless) for diagnostic, unless in found)
