"""Gathers all that reading a file shows to be wrong with it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.runtime.library.dates import TIME_READERS
from exprlang.languages.luaxp.semantics.folding import Folder, without_variables
from exprlang.languages.luaxp.semantics.lints import codes, precedence, values
from exprlang.languages.luaxp.semantics.names import Names
from exprlang.languages.luaxp.syntax.ast import (
    LOOPS,
    arguments_of,
    callee_of,
    operator_of,
    prefix_of,
)
from exprlang.languages.luaxp.syntax.dialect import RUNTIME, Dialect
from exprlang.languages.luaxp.syntax.embedded import embedded_in, spell_in
from exprlang.languages.luaxp.syntax.kinds import QUOTED_MEMBER, QUOTED_NAME
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.literals import is_constant
from exprlang.languages.luaxp.syntax.operators import AND, NOT_EQUAL, OR
from exprlang.languages.luaxp.syntax.scopes import Role, walk
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics import calls
from exprlang.semantics.suggestions import Speller
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, SYNTAX, Diagnostic, Severity
from exprlang.syntax.kinds import CALL, LITERAL, MEMBER, NAME, STRING

_BRANCHING = frozenset({*AND, *OR, "??", "if", *LOOPS})


class Checker:
    def __init__(self, dialect: Dialect, names: Names, host: Host, budget: Budget) -> None:
        self._dialect = dialect
        self._names = names
        self._host = host
        self._budget = budget
        folder = Folder(dialect, lambda: names, Sandbox(host, budget, is_folding=True))
        self._speller = Speller(is_name)
        self._locals = [name for name in names.setters if name]
        self._traps = values.ValueTraps(folder)
        # What fails only with this sample of the host's values does not always fail.
        self._hostless = Sandbox(Host(options=host.options), budget, is_folding=True)

    def check(self, entry: Cursor) -> list[Diagnostic]:
        found: list[Diagnostic] = []
        has_branches = False
        broken_until = entry.end if entry.is_broken else 0
        for node, loop in walk(entry, self._dialect):
            self._budget.step()
            has_branches = has_branches or (operator_of(node) or callee_of(node)) in _BRANCHING
            if node.is_broken:
                broken_until = max(broken_until, node.end)
                continue
            # Beside a typo, a name may not be what it seems, nor a call have the arguments meant.
            misuses = self._misuses(node) if node.start >= broken_until else ()
            for finding in chain(self._traps_in(node), misuses):
                found.append(_spelt_for_place(finding, node) if loop else finding)
        is_doomed = any(d.code in codes.FORETELLING or d.code == SYNTAX for d in found)
        if has_branches and not entry.is_broken and not is_doomed:
            found += self._sure_failures(entry)
        return found

    def _misuses(self, node: Cursor) -> Iterator[Diagnostic]:
        if node.kind == CALL:
            yield from filter(None, [self._check_call(node)])
        elif node.kind in (NAME, QUOTED_NAME):
            yield from self._check_name(node)
        elif node.kind == MEMBER:
            sample = self._names.sample(self._names.host_path(node.child(0)))
            key = node.child(2)
            if isinstance(sample, dict) and key.text not in sample:
                meant = self._speller.suggest(key.text, key.span, sample)
                if found := calls.misspelt_field(
                    key.text, key.span, meant, "null", codes.UNKNOWN_FIELD, Severity.HINT
                ):
                    yield found

    def _check_call(self, call: Cursor) -> Diagnostic | None:
        callee, arguments = call.child(0), arguments_of(call)
        function = BUILTINS.get(callee.text) or self._host.functions.get(callee.text)
        if function is None:
            meant = self._speller.suggest(callee.text, callee.span, BUILTINS, self._host.functions)
            return calls.unknown_function(callee, meant)
        signature, is_builtin = function.signature, callee.text in BUILTINS
        if signature.parameters is None:
            return None
        severity = Severity.ERROR if is_builtin else Severity.WARNING
        extras = calls.extra_arguments(signature, arguments, are_ignored=is_builtin)
        return extras or calls.argument_count(call, signature, len(arguments), severity)

    def _traps_in(self, node: Cursor) -> Iterator[Diagnostic]:
        if node.kind == LITERAL:
            embedded = embedded_in(node, self._dialect)
            yield from embedded.errors if embedded else values.octal(node)
        elif callee_of(node) in TIME_READERS:
            yield from values.twelve_o_clock(node)
        elif node.kind in (MEMBER, QUOTED_MEMBER):
            yield from precedence.unary_before_dot(node)
        elif symbol := operator_of(node):
            yield from self._check_operator(node, symbol)
        elif prefix_of(node) == "!":
            yield from self._traps.negation(node)
        elif prefix_of(node) == "#":
            yield from self._traps.length(node)

    def _check_operator(self, node: Cursor, symbol: str) -> Iterator[Diagnostic]:
        if symbol == ".":
            yield from precedence.dot_after_number(node)
        elif symbol == "^":
            yield from self._traps.caret(node)
        elif self._dialect is not RUNTIME:
            return
        elif symbol == "=":
            yield from precedence.after_assignment(node)
        elif symbol in ("<", ">"):
            yield from precedence.after_comparison(node)
        elif symbol == "+":
            yield from self._traps.addition(node)
        elif symbol in NOT_EQUAL:
            yield from self._traps.inequality(node)

    def _check_name(self, node: Cursor) -> Iterator[Diagnostic]:
        """The run finds only an entry's first undefined name, and none in a branch not taken."""
        variables, mention = self._host.variables, self._names.at(node)
        if variables is None or mention is None or mention.role is not Role.READ:
            return
        name, span = mention.name, mention.span
        if name is None or span is None or is_constant(name) or self._names.may_be_set(name):
            return
        if variables.get(name) is None:
            meant = self._speller.suggest(name, span, variables, self._locals)
            finding = calls.undefined_name(name, span, meant)
            if "undefinedvarnull" not in self._host.options:
                yield finding
            elif finding.fixes:  # it is null, which may be meant
                yield replace(finding, severity=Severity.HINT)

    def _sure_failures(self, entry: Cursor) -> Iterator[Diagnostic]:
        """In the branches that a run may pass by. What is sure to run, the run itself reports."""
        pending, is_branch = [entry.child(0)], False
        while pending:
            evaluator = without_variables(self._dialect, self._hostless)
            try:
                with suppress(Unknown):
                    evaluator.evaluate(pending.pop())
            except Failure as failure:
                if is_branch and failure.span:
                    message = f"This fails whenever it runs. {failure.message}"
                    yield Diagnostic(failure.span, message, ALWAYS_FAILS, Severity.WARNING)
            pending += (node for node in evaluator.undecided if node.kind not in (NAME, LITERAL))
            is_branch = True


def _spelt_for_place(finding: Diagnostic, node: Cursor) -> Diagnostic:
    for outer in node.ancestors():
        if outer.kind == STRING:
            finding = spell_in(outer.text, finding)
    return finding
