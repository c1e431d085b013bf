"""All that can be found wrong with a file without running it."""

from collections.abc import Iterable, Iterator
from itertools import chain

from exprlang.languages.liteexpr.runtime.library import BUILTINS
from exprlang.languages.liteexpr.semantics.folding import Constants
from exprlang.languages.liteexpr.semantics.lints.failures import sure_failures
from exprlang.languages.liteexpr.semantics.lints.portability import manual_trap, round_trap
from exprlang.languages.liteexpr.semantics.lints.precedence import grouping_trap
from exprlang.languages.liteexpr.semantics.lints.scoping import scope_traps
from exprlang.languages.liteexpr.semantics.names import Names
from exprlang.languages.liteexpr.syntax.ast import arguments_of, callee_of, embedded_in
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.calls import ARGUMENT_COUNT, argument_count, unknown_function
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import ALWAYS_FAILS, Diagnostic, Severity
from exprlang.syntax.kinds import CALL, LITERAL


def findings(names: Names, constants: Constants, sandbox: Sandbox) -> Iterator[Diagnostic]:
    miscounted = set()
    for site in names.mentions.sites:
        sandbox.budget.step()
        if site.node.is_broken:
            continue
        if site.node.kind == CALL:
            finding = _misused_function(site.node, names, constants, sandbox)
        elif site.node.kind == LITERAL:
            finding = _broken_code(site.node, constants)
        else:
            finding = grouping_trap(site.node) or manual_trap(site)
        if finding:
            yield finding
            if finding.code == ARGUMENT_COUNT:
                miscounted.add(finding.span)
    yield from scope_traps(names)
    yield from sure_failures(names.mentions.sites, constants, sandbox, miscounted)


def _broken_code(literal: Cursor, constants: Constants) -> Diagnostic | None:
    embedded = embedded_in(literal) if constants.is_builtin("EVAL") else None
    if not embedded or not embedded[1].errors:
        return None
    error = embedded[1].errors[0]
    span = error.span.shifted(embedded[0].offset)
    message = f"`EVAL` fails if it runs. {error.message}"
    return Diagnostic(span, message, ALWAYS_FAILS, Severity.WARNING)


def _misused_function(
    call: Cursor, names: Names, constants: Constants, sandbox: Sandbox
) -> Diagnostic | None:
    name, variable = callee_of(call.element), names.variable_of(call.child(0))
    symbol = names.symbol_of(call.child(0))
    if symbol is None or variable is None:
        return None
    if symbol.signature is None or symbol.signature.parameters is None:
        is_undefined = name and name not in constants.writes and not names.provided(name)
        if is_undefined and not constants.has_unseen_code:
            return _unknown_function(call.child(0), constants.writes, sandbox)
        return None
    # The signature holds if nothing but its one definition could give the name a value.
    if constants.writes[variable.name] > (1 if symbol.declaration else 0):
        return None
    if found := argument_count(call, symbol.signature, len(arguments_of(call))):
        return found
    return round_trap(call) if name == "ROUND" and constants.is_builtin(name) else None


def _unknown_function(callee: Cursor, assigned: Iterable[str], sandbox: Sandbox) -> Diagnostic:
    """Without a context it may well be the host's, unless it looks like a slip."""
    host = sandbox.host
    known = chain(BUILTINS, host.functions, assigned)
    meant = suggest(callee.text, callee.span, known, sandbox.budget)
    is_slip = meant.fixes or callee.text.isupper() or host.variables is not None
    return unknown_function(callee, meant, Severity.WARNING if is_slip else Severity.HINT)
