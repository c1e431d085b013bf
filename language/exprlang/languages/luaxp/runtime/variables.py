"""The locals of a run, and the host's values behind them."""

from typing import Final

from exprlang.languages.luaxp.runtime import samples
from exprlang.languages.luaxp.runtime.values import ABSENT, Table, charged, reachable
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.languages.luaxp.syntax.scopes import occurrences
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Caveat, Sandbox
from exprlang.semantics.calls import as_failure, undefined_name
from exprlang.semantics.suggestions import Speller
from exprlang.semantics.variables import Access
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span, abbreviate

UNSET: Final = Caveat("the host may hold a value for a variable that is not set here")


class Variables:
    def __init__(self, dialect: Dialect, sandbox: Sandbox) -> None:
        self.dialect = dialect
        self.sandbox = sandbox
        self.speller = Speller(is_name)
        self.locals: dict[str, Raw] = {}
        self._converted: dict[str, Raw] = {}  # the host's
        self._caveats: dict[str, frozenset[Caveat]] = {}
        self.why_unknown: str | None = None  # what may have set any variable that is not here
        self.is_null_changed = False  # in SiteSensor, where it is a table that all code shares
        host = sandbox.host
        # A host that is named, and lets a name be undefined, may keep variables from run to run.
        self._may_be_kept = bool(host.title) and "undefinedvarnull" in host.options
        self._has_marked_tables = dialect is SITESENSOR or bool(host.declared)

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
            self._converted[name] = samples.value_of(name, self.dialect, self.sandbox)
        return self._converted[name]

    def array(self, name: str) -> Raw:
        """What `push` and its kin change. In SiteSensor that may be the host's."""
        value = self.local(name)
        if value is not ABSENT or self.dialect is not SITESENSOR:
            return value
        host = self.sandbox.host
        if not (host.has_context or host.declared):
            return UnknownValue(f"the host may have a table `{abbreviate(name)}`")
        value = self.host_value(name)
        if value is ABSENT or isinstance(value, Table | UnknownValue):
            return value
        return UnknownValue(f"it is not known what changing the host's `{abbreviate(name)}` does")

    def note_unset(self) -> None:
        if self._may_be_kept:
            self.sandbox.note(UNSET)

    def open_null(self) -> None:
        """Call it before looking into null as if it were a table."""
        if self.is_null_changed:
            raise Unknown("`push` or `unshift` may have written into null itself")

    def assign(self, name: str, value: Raw) -> None:
        self.locals[name] = value
        self._caveats.pop(name, None)

    def _undefined(self, name: str, span: Span) -> Raw:
        host = self.sandbox.host
        if not host.has_context:
            return UnknownValue.without_context(name, span)
        if self._may_be_kept and self.sandbox.is_folding:
            return UnknownValue(UNSET.text, span)
        if "undefinedvarnull" in host.options:
            self.note_unset()
            return None
        meant = self.speller.suggest(name, span, host.variables or (), host.declared, self.locals)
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
                table.note_contents(self.sandbox)
