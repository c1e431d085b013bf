"""The locals of a run, the host's values behind them, and what is no longer known of either."""

from itertools import chain

from exprlang.languages.luaxp.runtime.values import (
    ABSENT,
    Table,
    charged,
    from_json,
    reachable,
)
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.scopes import Role, mentions
from exprlang.runtime.interruption import UnknownValue, may_have_changed
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.semantics.calls import as_failure, undefined_name
from exprlang.semantics.suggestions import Speller
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate


class Variables:
    def __init__(self, dialect: Dialect, sandbox: Sandbox) -> None:
        self._dialect = dialect
        self._sandbox = sandbox
        self.speller = Speller(is_name)
        self._locals: dict[str, Raw] = {}
        self._converted: dict[str, Raw] = {}  # the host's
        self._caveats: dict[str, frozenset[Caveat]] = {}
        self._all_invalidated: str | None = None  # by what, if any name may have been set
        self._exposed: set[Table] = set()  # tables that an unknown variable may hold
        self._spoilt: set[Table] = set()  # those of them that are unknown through and through
        self._has_marked_tables = False

    def read(self, name: str, span: Span) -> Raw:
        value = self.local(name)
        if value is ABSENT:
            value = self.host_value(name)
        if value is ABSENT:
            return self._undefined(name, span)
        if type(value) is UnknownValue:
            return UnknownValue(value.reason, span)
        if isinstance(value, Table) and value.why_unknown:
            return UnknownValue(value.why_unknown, span)
        return charged(value, self._sandbox.budget)

    def local(self, name: str) -> Raw:
        if name in self._caveats:
            self._sandbox.note(*self._caveats[name])
        value = self._locals.get(name, ABSENT)
        if value is ABSENT and self._all_invalidated:
            return UnknownValue.changed(name, self._all_invalidated)
        return value

    def host_value(self, name: str) -> Raw:
        if name not in self._converted:
            sample = (self._sandbox.host.variables or {}).get(name)
            self._converted[name] = from_json(sample, self._sandbox.budget)
        return self._converted[name]

    def assign(self, name: str, value: Raw) -> None:
        self._locals[name] = value
        self._caveats.pop(name, None)

    def _undefined(self, name: str, span: Span) -> Raw:
        host = self._sandbox.host
        if host.variables is None:
            return UnknownValue(
                f"`{abbreviate(name)}` is the host's, and there is no context", span
            )
        if "undefinedvarnull" in host.options:
            return None
        meant = self.speller.suggest(name, span, host.variables, self._locals)
        raise as_failure(undefined_name(name, span, meant))

    # Caveats

    def mark(self, table: Table) -> None:
        """The present entry changes the table, which so takes on the entry's caveats."""
        if self._sandbox.caveats:
            table.caveats |= self._sandbox.caveats
            self._has_marked_tables = True

    def pass_on_caveats(self, entry: Cursor) -> None:
        """Even a change that did not happen counts, since it might on another run."""
        for name, role, _, _ in mentions(entry, self._dialect) if self._sandbox.caveats else ():
            if name is None or role is Role.READ:
                continue
            self._caveats[name] = self._caveats.get(name, frozenset()) | self._sandbox.caveats
            table = self._locals.get(name)
            if role in (Role.CHANGE, Role.GROW) and isinstance(table, Table):
                self.mark(table)

    def note_caveats_in(self, value: Raw) -> None:
        if self._has_marked_tables and isinstance(value, Table):
            for table in reachable([value], set()):
                self._sandbox.budget.step(1 + table.size // 16)
                self._sandbox.note(*table.caveats)

    # Forgetting

    def invalidate(self, code: Cursor, reason: str) -> None:
        """The code may have run wholly, in part or not at all."""
        names: dict[Role, set[str | None]] = {role: set() for role in Role}
        for mention in mentions(code, self._dialect):
            names[mention.role].add(mention.name)
        assigned = names[Role.ASSIGN] | names[Role.BIND]
        changed = names[Role.CHANGE] | names[Role.GROW]
        if assigned or changed:
            self._expose(assigned | changed | names[Role.READ])
        if None in assigned:
            self._expose({None})
            self._locals.clear()
            self._all_invalidated = reason
        for name in filter(None, changed):
            self._invalidate_contents(name, reason, may_be_any=name in assigned)
        made = {n for n in names[Role.GROW] if n and not isinstance(self._locals.get(n), Table)}
        for name in filter(None, assigned | made):
            value = self._locals.get(name)
            # An unknown value that this code has assigned says better why it is unknown.
            if not (type(value) is UnknownValue and value.span and code.span.covers(value.span)):
                self._locals[name] = UnknownValue.changed(name, reason)

    def _invalidate_contents(self, name: str, reason: str, *, may_be_any: bool) -> None:
        table = self.local(name) if self._all_invalidated else self._locals.get(name)
        if isinstance(table, Table):
            table.why_unknown = UnknownValue.changed(name, reason).reason
        if may_be_any or type(table) is UnknownValue:
            for exposed in reachable(self._exposed, self._spoilt):
                exposed.why_unknown = exposed.why_unknown or may_have_changed("the table", reason)
            self._exposed.clear()

    def _expose(self, names: set[str | None]) -> None:
        every = chain(self._locals, self._sandbox.host.variables or ())
        values = (
            self._locals[name] if name in self._locals else self._host_table(name)
            for name in (every if None in names else filter(None, names))
        )
        roots = [v for v in values if isinstance(v, Table) and v not in self._spoilt]
        for _ in reachable(roots, self._exposed):
            pass

    def _host_table(self, name: str) -> Raw:
        sample = (self._sandbox.host.variables or {}).get(name)
        return self.host_value(name) if isinstance(sample, list | dict) else None
