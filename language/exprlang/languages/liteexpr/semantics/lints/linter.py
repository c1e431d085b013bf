"""All that can be found wrong with a file without running it."""

from collections.abc import Hashable, Iterator

from exprlang.languages.liteexpr.semantics.folding import Constants
from exprlang.languages.liteexpr.semantics.lints.calls import check_call
from exprlang.languages.liteexpr.semantics.lints.failures import broken_code, sure_failures
from exprlang.languages.liteexpr.semantics.lints.portability import manual_trap
from exprlang.languages.liteexpr.semantics.lints.precedence import TRAPS
from exprlang.languages.liteexpr.semantics.lints.scoping import scope_traps
from exprlang.languages.liteexpr.semantics.names import LiteexprNames
from exprlang.languages.liteexpr.syntax.ast import Call
from exprlang.languages.liteexpr.syntax.kinds import BINARY, CALL, CONDITIONAL, LITERAL
from exprlang.languages.liteexpr.syntax.scopes import Reading
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.calls import ARGUMENT_COUNT
from exprlang.semantics.entry_lints import by_entry
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic


def lints(names: LiteexprNames, constants: Constants, sandbox: Sandbox) -> Iterator[Diagnostic]:
    def check(entry: Cursor) -> Iterator[Diagnostic]:
        return _in_entry(names.bindings.reading(entry), names, constants, sandbox)

    def facts_about(name: str) -> Hashable:
        writes = constants.is_written(name), constants.is_written_again(name)
        return names.bindings.facts_about(name), writes

    names.bindings.index.read(sandbox.budget.refuel)
    constants.index.read(sandbox.budget.refuel)
    premises = constants.has_unseen_code
    return by_entry(names, check, facts_about, premises, sandbox.budget, folds_variables=False)


def _in_entry(
    reading: Reading, names: LiteexprNames, constants: Constants, sandbox: Sandbox
) -> Iterator[Diagnostic]:
    miscounted = set()
    for node, frame, _ in reading.sites:
        sandbox.budget.step()
        if node.is_broken:
            continue
        if node.kind == CALL:
            finding = check_call(Call(node), names, constants, sandbox.budget)
        elif node.kind == LITERAL:
            finding = broken_code(node, constants)
        elif node.kind in (BINARY, CONDITIONAL):
            finding = TRAPS.check(node)
        else:
            finding = manual_trap(node, frame)
        if finding:
            yield finding
            if finding.code == ARGUMENT_COUNT:
                miscounted.add(finding.span)
    yield from scope_traps(reading, names)
    yield from sure_failures(reading.sites, constants, sandbox, miscounted)
