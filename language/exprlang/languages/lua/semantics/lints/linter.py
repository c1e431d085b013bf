"""What one walk over a file has found so far, and what it may ask about the file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final, NamedTuple

from exprlang.languages.lua.runtime.evaluator.compiler import new_machine
from exprlang.languages.lua.runtime.library import Builtin
from exprlang.languages.lua.runtime.values import is_number, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.semantics.folding.constants import Constants
from exprlang.languages.lua.semantics.lints.codes import EXPECTABLE_CODES, MISSING_BUILTIN
from exprlang.languages.lua.semantics.lints.facts import CONSTANT, UNFOLDED, UNKNOWN, Fact, dotted
from exprlang.runtime.budget import Allowance, Budget
from exprlang.runtime.host import JsonPath
from exprlang.runtime.interruption import Failure, Limit, Unknown
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, Diagnostic, warning

_ONE_FOLD: Final = Allowance(0.05, 32 << 20)
_LONGEST_KEPT_STRING: Final = 1 << 16


class Finding(NamedTuple):
    diagnostic: Diagnostic
    unless: str = ""  # it is void if the file anywhere tests for this name, or defines it


class Suppression(NamedTuple):
    """What the code around a place says about it."""

    may_fail: bool = False  # it never runs, or it is meant to fail
    is_guarded: bool = False  # it runs only in some versions of Lua

    def covers(self, finding: Finding) -> bool:
        if self.may_fail:
            return finding.diagnostic.code in EXPECTABLE_CODES
        return self.is_guarded and finding.diagnostic.code == MISSING_BUILTIN


@dataclass
class Linter:
    constants: Constants
    budget: Budget
    is_worksheet: bool
    is_declared: bool  # its version is declared, and not assumed
    found: list[Finding] = field(default_factory=list)
    tested: list[str] = field(default_factory=list)  # see `Finding.unless`
    _intact: dict[JsonPath, bool] = field(default_factory=dict)

    def report(self, diagnostic: Diagnostic | None, unless: str = "") -> None:
        if diagnostic:
            self.found.append(Finding(diagnostic, unless))

    def suppress(self, since: int, suppression: Suppression) -> None:
        """Drops what the suppression covers, of all but the first `since` findings."""
        if len(self.found) > since and any(suppression):
            self.found[since:] = [f for f in self.found[since:] if not suppression.covers(f)]

    @contextmanager
    def suppressing(self, suppression: Suppression) -> Iterator[None]:
        since = len(self.found)
        try:
            yield
        finally:
            self.suppress(since, suppression)

    def is_intact(self, path: JsonPath) -> bool:
        """Whether a global, or its field, is what Lua or the host has put there."""
        if path not in self._intact:
            is_sample = path[0] in (self.constants.host.variables or ())
            keys = tuple(map(str, path))
            self._intact[path] = not (is_sample or self.constants.effects.evident.may_change(keys))
        return self._intact[path]

    def builtin(self, path: JsonPath) -> Builtin | None:
        builtin = self.constants.library.get(dotted(path))
        return builtin if builtin and self.is_intact(path) else None

    def computed(self, builtin: Builtin, arguments: Sequence[Fact]) -> Fact:
        """For a pure call with constant arguments. Arithmetic is common, and needs no compiling."""
        numbers = [fact.value for fact in arguments]
        if not (builtin.signature.name.startswith("math.") and all(map(is_number, numbers))):
            return UNFOLDED
        vm = self._machine
        with suppress(Unknown):
            outcome, caveats = vm.sandbox.apart(lambda: vm.protected_call(builtin.value, numbers))
            succeeds, *results = outcome
            if succeeds and not caveats and len(results) == 1 and is_number(results[0]):
                return Fact.of(results[0])
        return UNFOLDED

    @cached_property
    def _machine(self) -> Machine:
        sandbox = Sandbox(self.constants.host, self.budget, is_folding=True)
        return new_machine(self.constants.version, sandbox)

    def folded(self, node: Cursor, fact: Fact) -> Fact:
        """Folds the node if that is still to do, and reports it if it fails."""
        if not fact.is_unfolded:
            return fact
        budget = Budget(_ONE_FOLD)
        budget.extend_for(node.element.width)
        sandbox = Sandbox(self.constants.host, budget, is_folding=True)
        self.budget.refuel()
        try:
            value, *_ = self.constants.fold(node, sandbox) or [None]
        except Failure as failure:
            if not (sandbox.caveats or (isinstance(failure, LuaError) and failure.is_deliberate)):
                at = failure.span
                span = at if at and node.span.covers(at) else node.span
                self.report(warning(span, f"This always fails: {failure.message}", ALWAYS_FAILS))
            return UNKNOWN
        except (Unknown, Limit, RecursionError):
            return UNKNOWN
        if sandbox.caveats or (type(value) is bytes and len(value) > _LONGEST_KEPT_STRING):
            return UNKNOWN
        return CONSTANT if type_name(value) in ("table", "function") else Fact.of(value)
