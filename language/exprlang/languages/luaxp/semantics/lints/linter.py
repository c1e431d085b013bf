"""All that can be found wrong with a file without running it."""

from collections.abc import Sequence

from exprlang.languages.luaxp.semantics.folding import Folder
from exprlang.languages.luaxp.semantics.lints import codes, values
from exprlang.languages.luaxp.semantics.lints.calls import NameChecker
from exprlang.languages.luaxp.semantics.lints.failures import BRANCHING, sure_failures
from exprlang.languages.luaxp.semantics.lints.operands import Operands
from exprlang.languages.luaxp.semantics.lints.precedence import TRAPS, dot_after_number
from exprlang.languages.luaxp.semantics.lints.sitesensor import SiteSensorChecker
from exprlang.languages.luaxp.semantics.names import LuaXPNames
from exprlang.languages.luaxp.syntax import ast
from exprlang.languages.luaxp.syntax import kinds as k
from exprlang.languages.luaxp.syntax.dialect import SITESENSOR
from exprlang.languages.luaxp.syntax.embedded import embedded_in, spell_in
from exprlang.languages.luaxp.syntax.scopes import walk
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.sandbox import Sandbox
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import SYNTAX, Diagnostic

_OPERATIONS = frozenset({k.UNARY, k.BINARY, k.MEMBER, k.QUOTED_MEMBER})


class Linter:
    def __init__(self, names: LuaXPNames, budget: Budget) -> None:
        host = names.environment.host
        self._dialect = names.dialect
        self._budget = budget
        self._names = NameChecker(names)
        folder = Folder(names, Sandbox(host, budget, is_folding=True))
        operands = Operands(folder, names.dialect)
        self._operands = values.OperandChecker(operands, names)
        is_sitesensor = names.dialect is SITESENSOR
        self._sitesensor = SiteSensorChecker(operands, names, budget) if is_sitesensor else None
        # What fails only with this sample of the host's values does not always fail.
        self._hostless = Sandbox(Host(options=host.options), budget, is_folding=True)

    def check(self, entry: Cursor) -> list[Diagnostic]:
        found: list[Diagnostic] = []
        has_branches = False
        broken_until = entry.end if entry.is_broken else 0
        for node, loops in walk(entry, self._dialect):
            self._budget.step()
            if node.is_broken:
                broken_until = max(broken_until, node.end)
                continue
            symbol = ast.infix_of(node) or ast.callee_of(node.element)
            has_branches = has_branches or symbol in BRANCHING
            # Beside a typo, a name may not be what it seems, nor a call have the arguments meant.
            misuse = self._names.check(node) if node.start >= broken_until else None
            hosts = self._sitesensor.check(node) if self._sitesensor else ()
            for finding in filter(None, (*self._traps_in(node), misuse, *hosts)):
                found.append(_spelt_for_place(finding, node) if loops else finding)
        is_reported = any(it.code in codes.FAILURE_CODES or it.code == SYNTAX for it in found)
        if has_branches and not entry.is_broken and not is_reported:
            found += sure_failures(entry, self._dialect, self._hostless)
        return found

    def _traps_in(self, node: Cursor) -> Sequence[Diagnostic | None]:
        if node.kind == k.LITERAL:
            embedded = embedded_in(node, self._dialect)
            return embedded.errors if embedded else [values.octal(node)]
        if node.kind == k.CALL:
            return list(values.twelve_o_clock(ast.Call(node)))
        if node.kind not in _OPERATIONS:
            return ()
        if ast.infix_of(node) == ".":
            return [dot_after_number(ast.Binary(node)), TRAPS.check(node)]
        return [self._operands.check(node), TRAPS.check(node)]


def _spelt_for_place(finding: Diagnostic, node: Cursor) -> Diagnostic:
    for outer in node.ancestors():
        if outer.kind == k.STRING:
            finding = spell_in(outer.text, finding)
    return finding
