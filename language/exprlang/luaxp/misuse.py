"""Functions, variables and fields that do not exist, and calls with the wrong arguments."""

from collections.abc import Iterable, Iterator
from itertools import chain

from exprlang.luaxp import codes
from exprlang.luaxp.lexer import is_name
from exprlang.luaxp.library import BUILTINS
from exprlang.luaxp.shapes import arguments_of
from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host, Json
from exprlang.runtime.signature import Signature
from exprlang.runtime.suggestions import closest, did_you_mean
from exprlang.runtime.value import count
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.text import Span, abbreviate

_SUGGESTION_STEPS = 1_000


def signature_of(name: str, host: Host) -> Signature | None:
    function = BUILTINS.get(name) or host.functions.get(name)
    return function.signature if function else None


def check_call(call: Cursor, host: Host, budget: Budget) -> Iterator[Diagnostic]:
    name, arguments = call.child(0), arguments_of(call)
    signature = signature_of(name.text, host)
    if signature is None:
        yield unknown_function(name, host, budget)
        return
    if call.is_broken or signature.parameters is None:
        return
    is_builtin, most = name.text in BUILTINS, len(signature.parameters)
    if complaint := too_few_arguments(signature, len(arguments)):
        severity = Severity.ERROR if is_builtin else Severity.WARNING
        yield Diagnostic(call.span, complaint, codes.ARGUMENT_COUNT, severity)
    elif len(arguments) > most and not signature.is_variadic:
        message = f"`{signature.label}` takes at most {count(most, 'argument')}"
        message += "; the rest are ignored" if is_builtin else ""
        span = Span(arguments[most].start, arguments[-1].end)
        yield Diagnostic(span, message, codes.ARGUMENT_COUNT, Severity.WARNING)


def too_few_arguments(signature: Signature, given: int) -> str | None:
    missing = " and ".join(f"`{name}`" for name in signature.required[given:])
    return f"`{signature.label}` needs {missing}" if missing else None


def unknown_function(name: Cursor, host: Host, budget: Budget) -> Diagnostic:
    meant, fixes = _suggest(name.text, name.span, chain(BUILTINS, host.functions), budget)
    advice = meant or "; if the host provides it, declare it in exprls.toml"
    message = f"There is no function `{abbreviate(name.text)}`{advice}"
    return Diagnostic(name.span, message, codes.UNKNOWN_FUNCTION, Severity.WARNING, fixes)


def undefined_name(name: str, span: Span, known: Iterable[str], budget: Budget) -> Diagnostic:
    meant, fixes = _suggest(name, span, known, budget)
    message = f"`{abbreviate(name)}` is not defined{meant}"
    return Diagnostic(span, message, codes.UNDEFINED_NAME, Severity.ERROR, fixes)


def check_field(name: Cursor, sample: Json, budget: Budget) -> Iterator[Diagnostic]:
    """A reply often lacks a field that another has, so only a near miss is worth a word."""
    if isinstance(sample, dict) and name.text and name.text not in sample:
        meant, fixes = _suggest(name.text, name.span, sample, budget)
        if meant:
            message = f"The context has no `{abbreviate(name.text)}` here, so this is null{meant}"
            yield Diagnostic(name.span, message, codes.UNKNOWN_FIELD, Severity.HINT, fixes)


def _suggest(
    name: str, span: Span, known: Iterable[str], budget: Budget
) -> tuple[str, tuple[Fix, ...]]:
    budget.step(_SUGGESTION_STEPS)
    meant = closest(name, known)
    return did_you_mean(meant), (Fix.replace(span, meant),) if meant and is_name(meant) else ()
