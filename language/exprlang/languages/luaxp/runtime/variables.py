"""The locals of a run, and the host's values behind them."""

from exprlang.languages.luaxp.runtime.values import ABSENT, Table, charged, from_json, reachable
from exprlang.languages.luaxp.syntax.dialect import Dialect
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.scopes import occurrences
from exprlang.runtime.interruption import UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.semantics.calls import as_failure, undefined_name
from exprlang.semantics.suggestions import Speller
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


class Variables:
    def __init__(self, dialect: Dialect, sandbox: Sandbox) -> None:
        self.dialect = dialect
        self.sandbox = sandbox
        self.speller = Speller(is_name)
        self.locals: dict[str, Raw] = {}
        self._converted: dict[str, Raw] = {}  # the host's
        self._caveats: dict[str, frozenset[Caveat]] = {}
        self.why_unknown: str | None = None  # what may have set any variable that is not here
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
        return charged(value, self.sandbox.budget)

    def local(self, name: str) -> Raw:
        if name in self._caveats:
            self.sandbox.note(*self._caveats[name])
        value = self.locals.get(name, ABSENT)
        if value is ABSENT and self.why_unknown:
            return UnknownValue.changed(name, self.why_unknown)
        return value

    def host_value(self, name: str) -> Raw:
        if name not in self._converted:
            sample = (self.sandbox.host.variables or {}).get(name)
            self._converted[name] = from_json(sample, self.sandbox.budget)
        return self._converted[name]

    def assign(self, name: str, value: Raw) -> None:
        self.locals[name] = value
        self._caveats.pop(name, None)

    def _undefined(self, name: str, span: Span) -> Raw:
        host = self.sandbox.host
        if host.variables is None:
            return UnknownValue.without_context(name, span)
        if "undefinedvarnull" in host.options:
            return None
        meant = self.speller.suggest(name, span, host.variables, self.locals)
        raise as_failure(undefined_name(name, span, meant))

    # Caveats

    def mark(self, table: Table) -> None:
        """The present entry changes the table, which so takes on the entry's caveats."""
        if self.sandbox.caveats:
            table.caveats |= self.sandbox.caveats
            self._has_marked_tables = True

    def pass_on_caveats(self, entry: Cursor) -> None:
        """Even a change that did not happen counts, since it might on another run."""
        for name, access, *_ in occurrences(entry, self.dialect) if self.sandbox.caveats else ():
            if name is None or access is Access.READ:
                continue
            self._caveats[name] = self._caveats.get(name, frozenset()) | self.sandbox.caveats
            table = self.locals.get(name)
            if access in (Access.MUTATE, Access.EXTEND) and isinstance(table, Table):
                self.mark(table)

    def note_caveats_in(self, value: Raw) -> None:
        if self._has_marked_tables and isinstance(value, Table):
            for table in reachable([value], set()):
                self.sandbox.budget.step(1 + table.size // 16)
                self.sandbox.note(*table.caveats)
