"""Calls that do not fit, and functions that do not exist."""

from itertools import chain

from exprlang.languages.liteexpr.semantics.folding import Constants
from exprlang.languages.liteexpr.semantics.lints.portability import round_trap
from exprlang.languages.liteexpr.semantics.names import LiteexprNames
from exprlang.languages.liteexpr.syntax import ast
from exprlang.runtime.budget import Budget
from exprlang.semantics.calls import argument_count, unknown_function
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.diagnostic import Diagnostic, Severity


def check_call(
    call: ast.Call, names: LiteexprNames, constants: Constants, budget: Budget
) -> Diagnostic | None:
    name, callee, environment = ast.callee_of(call.syntax.element), call.callee, names.environment
    if (variable := names.variable_of(callee)) is None:
        return None
    symbol = names.cached_symbol(variable)
    if symbol.signature and symbol.signature.parameters is not None:
        # The signature holds if nothing but its one definition could give the name a value.
        may_differ = constants.is_written_again if symbol.declaration else constants.is_written
        if may_differ(variable.name):
            return None
        if found := argument_count(call.syntax, symbol.signature, len(call.arguments)):
            return found
        return round_trap(call) if name == "ROUND" and constants.is_builtin(name) else None
    may_be_defined = constants.is_written(name) or constants.has_unseen_code
    if not name or may_be_defined or environment.lookup(name):
        return None
    known = chain(environment.function_names, constants.written_names)
    meant = suggest(name, callee.span, known, budget)
    # Without a context it may well be the host's, unless it looks like a slip.
    is_slip = meant.fixes or name.isupper() or environment.host.has_context
    return unknown_function(callee, meant, Severity.WARNING if is_slip else Severity.HINT)
