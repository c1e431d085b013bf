"""Checks for calls that do not fit, and for functions, variables and fields that do not exist."""

from collections.abc import Sequence
from typing import Final

from exprlang.runtime.interruption import Failure
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import count
from exprlang.semantics.suggestions import Suggestion
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Severity, warning
from exprlang.syntax.text import Span, abbreviate

UNKNOWN_FUNCTION: Final = "unknown-function"
ARGUMENT_COUNT: Final = "argument-count"
UNDEFINED_NAME: Final = "undefined-name"


def unknown_function(
    name: Cursor, meant: Suggestion, severity: Severity = Severity.WARNING
) -> Diagnostic:
    advice = meant.clause or "; if the host provides it, declare it in `exprls.toml`"
    message = f"There is no function `{abbreviate(name.text)}`{advice}"
    return Diagnostic(name.span, message, UNKNOWN_FUNCTION, severity, meant.fixes)


def undefined_name(name: str, span: Span, meant: Suggestion) -> Diagnostic:
    message = f"`{abbreviate(name)}` is not defined{meant.clause}"
    return Diagnostic(span, message, UNDEFINED_NAME, Severity.ERROR, meant.fixes)


def misspelt_field(
    name: str,
    span: Span,
    meant: Suggestion,
    null: str,
    code: str = UNDEFINED_NAME,
    severity: Severity = Severity.WARNING,
) -> Diagnostic | None:
    """One sample often lacks a field that another has, so only a near miss is worth a word."""
    message = f"The context has no `{abbreviate(name)}` here, so this is {null}{meant.clause}"
    return Diagnostic(span, message, code, severity, meant.fixes) if meant.clause else None


def argument_count(
    call: Cursor,
    signature: Signature,
    given: int,
    severity: Severity = Severity.WARNING,
    *,
    is_open_ended: bool = False,  # the last argument stands for any number of values
    allows_extras: bool = False,
    names_missing: bool = False,  # the message names the parameters instead of counting them
) -> Diagnostic | None:
    given -= is_open_ended
    missing = signature.required[given:]
    if is_open_ended if missing else allows_extras:
        return None
    message = wrong_count(signature, given)
    if missing and names_missing:
        names = " and ".join(f"`{name}`" for name in missing)
        message = f"This call of `{signature.label}` lacks {names}"
    return Diagnostic(call.span, message, ARGUMENT_COUNT, severity) if message else None


def extra_arguments(
    signature: Signature, arguments: Sequence[Cursor], *, are_ignored: bool
) -> Diagnostic | None:
    """Marks just the arguments that are too many."""
    extras = arguments[len(signature.parameters or ()) :]
    if not extras or not (message := wrong_count(signature, len(arguments))):
        return None
    message += "; the rest are ignored" * are_ignored
    return warning(Span(extras[0].start, extras[-1].end), message, ARGUMENT_COUNT)


def wrong_count(signature: Signature, given: int, name: str = "") -> str | None:
    """What is wrong with calling it with so many arguments. `name` is for one that has none."""
    least, most = len(signature.required), len(signature.parameters or ())
    if least <= given and (given <= most or signature.is_variadic):
        return None
    if signature.is_variadic:
        wanted = f"at least {count(least, 'argument')}"
    else:
        wanted = f"{least} to " * (least < most) + count(most, "argument")
    name = signature.name or name
    return f"{f'`{abbreviate(name)}`' if name else 'This function'} takes {wanted}, not {given:,}"


def as_failure(finding: Diagnostic) -> Failure:
    """For an evaluator that runs into the same mistake."""
    return Failure(finding.message, finding.span, finding.fixes)
