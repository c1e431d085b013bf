"""Makes unknown what code might have changed, when it is not known whether or how far it ran."""

from itertools import chain

from exprlang.languages.luaxp.runtime.values import Table, reachable
from exprlang.languages.luaxp.runtime.variables import Variables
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
        for occurrence in occurrences(code, self._variables.dialect):
            names[occurrence.access].add(occurrence.name)
        assigned = names[Access.ASSIGN] | names[Access.BIND]
        mutated = names[Access.MUTATE] | names[Access.EXTEND]
        if assigned or mutated:
            self._escape(assigned | mutated | names[Access.READ])
        if None in assigned:
            self._locals.clear()
            self._variables.why_unknown = reason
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
        table = variables.local(name) if variables.why_unknown else self._locals.get(name)
        if isinstance(table, Table):
            table.why_unknown = UnknownValue.changed(name, reason).reason
        if may_be_any or type(table) is UnknownValue:
            for escaped in reachable(self._escaped, self._invalidated):
                escaped.why_unknown = escaped.why_unknown or may_have_changed("the table", reason)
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
