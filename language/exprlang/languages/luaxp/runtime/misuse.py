"""Functions, variables and fields that do not exist, and calls with the wrong arguments."""

from collections.abc import Collection, Iterator
from itertools import chain

from exprlang.languages.luaxp.runtime.library import BUILTINS
from exprlang.languages.luaxp.semantics.lints import codes
from exprlang.languages.luaxp.syntax.ast import arguments_of
from exprlang.languages.luaxp.syntax.lexer import is_name
from exprlang.runtime.host import Host, Json
from exprlang.runtime.signature import Signature
from exprlang.semantics.calls import (
    ARGUMENT_COUNT,
    UNDEFINED_NAME,
    UNKNOWN_FUNCTION,
    no_such_function,
    wrong_count,
)
from exprlang.semantics.suggestions import closest, did_you_mean
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.text import Span, abbreviate

_COMPARISONS = 20_000


def signature_of(name: str, host: Host) -> Signature | None:
    function = BUILTINS.get(name) or host.functions.get(name)
    return function.signature if function else None


def _check_count(call: Cursor, signature: Signature) -> Iterator[Diagnostic]:
    arguments, is_builtin = arguments_of(call), signature.name in BUILTINS
    complaint = wrong_count(signature, len(arguments))
    if complaint and len(arguments) < len(signature.required):
        severity = Severity.ERROR if is_builtin else Severity.WARNING
        yield Diagnostic(call.span, complaint, ARGUMENT_COUNT, severity)
    elif complaint:
        complaint += "; the rest are ignored" if is_builtin else ""
        span = Span(arguments[len(signature.parameters or ())].start, arguments[-1].end)
        yield Diagnostic(span, complaint, ARGUMENT_COUNT, Severity.WARNING)


class Misuse:
    """The reports of one run or one check. Suggestions are slow, so they share an allowance."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._allowance = _COMPARISONS

    def check_call(self, call: Cursor) -> Iterator[Diagnostic]:
        signature = signature_of(call.child(0).text, self._host)
        if signature is None:
            yield self.unknown_function(call.child(0))
        elif signature.parameters is not None:
            yield from _check_count(call, signature)

    def unknown_function(self, name: Cursor) -> Diagnostic:
        meant, fixes = self._suggest(name.text, name.span, BUILTINS, self._host.functions)
        message = no_such_function(name.text, meant)
        return Diagnostic(name.span, message, UNKNOWN_FUNCTION, Severity.WARNING, fixes)

    def undefined_name(self, name: str, span: Span, locals_: Collection[str]) -> Diagnostic:
        meant, fixes = self._suggest(name, span, self._host.variables or (), locals_)
        message = f"`{abbreviate(name)}` is not defined{meant}"
        return Diagnostic(span, message, UNDEFINED_NAME, Severity.ERROR, fixes)

    def check_field(self, name: Cursor, sample: Json) -> Iterator[Diagnostic]:
        """One reply often lacks a field that another has, so only a near miss is worth a word."""
        if isinstance(sample, dict) and name.text not in sample:
            meant, fixes = self._suggest(name.text, name.span, sample)
            message = f"The context has no `{abbreviate(name.text)}` here, so this is null{meant}"
            if meant:
                yield Diagnostic(name.span, message, codes.UNKNOWN_FIELD, Severity.HINT, fixes)

    def _suggest(
        self, name: str, span: Span, *known: Collection[str]
    ) -> tuple[str, tuple[Fix, ...]]:
        meant = closest(name, chain(*known)) if self._allowance > 0 else None
        self._allowance -= sum(map(len, known))
        return did_you_mean(meant), (Fix.replace(span, meant),) if meant and is_name(meant) else ()
