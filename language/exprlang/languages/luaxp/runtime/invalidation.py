"""Makes unknown what code might have changed, when it is not known whether or how far it ran."""

from collections.abc import Iterable
from itertools import chain

from exprlang.languages.luaxp.runtime.effects import changed_by_host
from exprlang.languages.luaxp.runtime.values import ABSENT, Table, reachable
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR
from exprlang.languages.luaxp.syntax.scopes import occurrences
from exprlang.runtime.interruption import UnknownValue, may_have_changed
from exprlang.runtime.observer import Raw
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor


class Invalidator:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._locals = variables.locals
        self._samples = variables.sandbox.host.variables or {}
        self._escaped: set[Table] = set()  # tables that an unknown variable may hold
        self._invalidated: set[Table] = set()  # those of them that are unknown at every depth

    def invalidate(self, code: Cursor, reason: str) -> None:
        """The code may have run wholly, in part or not at all."""
        names: dict[Access, set[str | None]] = {access: set() for access in Access}
        variables, dialect = self._variables, self._variables.dialect
        for occurrence in occurrences(code, dialect):
            names[occurrence.access].add(occurrence.name)
        assigned = names[Access.ASSIGN] | names[Access.BIND]
        mutated = names[Access.MUTATE] | names[Access.EXTEND]
        if assigned or mutated or dialect is SITESENSOR:  # which assigns each result to `expr`
            self._escape(assigned | mutated | names[Access.READ])
        for argument in changed_by_host(code, dialect, variables.sandbox.host):
            self._invalidate_argument(argument, reason, assigned)
        if dialect is SITESENSOR:
            grown = (self._locals.get(name, ABSENT) for name in names[Access.EXTEND] if name)
            variables.is_null_changed |= any(value is None for value in grown)
        if None in assigned:
            self._locals.clear()
            variables.why_unknown = reason
        for name in filter(None, mutated):
            self._invalidate_contents(name, reason, may_be_any=name in assigned)
        made = {n for n in names[Access.EXTEND] if n and not isinstance(self._locals.get(n), Table)}
        for name in filter(None, assigned | made):
            value = self._locals.get(name)
            # An unknown value that this code has assigned says better why it is unknown.
            if not (type(value) is UnknownValue and value.span and code.span.covers(value.span)):
                self._locals[name] = UnknownValue.changed(name, reason)

    def _invalidate_contents(self, name: str, reason: str, *, may_be_any: bool) -> None:
        variables = self._variables
        table = self._locals[name] if name in self._locals else variables.array(name)
        if isinstance(table, Table):
            table.why_unknown = UnknownValue.changed(name, reason).reason
        if may_be_any or type(table) is UnknownValue:
            self._invalidate_escaped(reason)

    def _invalidate_argument(
        self, argument: Cursor, reason: str, assigned: set[str | None]
    ) -> None:
        """It may be any table that its names lead to."""
        names = {it.name for it in occurrences(argument, self._variables.dialect)}
        values = [self._value(name) for name in names if name]
        is_traced = not (None in names or names & assigned or self._variables.why_unknown)
        if is_traced and not any(type(value) is UnknownValue for value in values):
            _make_unknown(reachable((it for it in values if isinstance(it, Table)), set()), reason)
        else:
            self._escape(names)
            self._invalidate_escaped(reason)

    def _invalidate_escaped(self, reason: str) -> None:
        _make_unknown(reachable(self._escaped, self._invalidated), reason)
        self._escaped.clear()

    def _escape(self, names: set[str | None]) -> None:
        wanted = chain(self._locals, self._samples) if None in names else filter(None, names)
        values = map(self._value, wanted)
        roots = [it for it in values if isinstance(it, Table) and it not in self._invalidated]
        for _ in reachable(roots, self._escaped):
            pass

    def _value(self, name: str) -> Raw:
        """Of the host's, only a table is worth converting."""
        if name not in self._locals and isinstance(self._samples.get(name), list | dict):
            return self._variables.host_value(name)
        return self._locals.get(name)


def _make_unknown(tables: Iterable[Table], reason: str) -> None:
    for table in tables:
        table.why_unknown = table.why_unknown or may_have_changed("the table", reason)
