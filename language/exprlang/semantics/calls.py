"""The wording, shared by the languages, for names that do not exist and calls that do not fit."""

from collections.abc import Iterable
from typing import Final

from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Failure
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import count
from exprlang.semantics.suggestions import closest, did_you_mean
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import Span, abbreviate

UNKNOWN_FUNCTION: Final = "unknown-function"
ARGUMENT_COUNT: Final = "argument-count"
UNDEFINED_NAME: Final = "undefined-name"

_SUGGESTION_STEPS = 1_000


def suggest(
    name: str, span: Span, known: Iterable[str], budget: Budget
) -> tuple[str, tuple[Fix, ...]]:
    """A "did you mean" and its fix, if one of the `known` names is close to `name`."""
    budget.step(_SUGGESTION_STEPS)
    meant = closest(name, known)
    return did_you_mean(meant), (Fix.replace(span, meant),) if meant else ()


def misspelt(message: str, name: str, span: Span, known: Iterable[str], budget: Budget) -> Failure:
    suggestion, fixes = suggest(name, span, known, budget)
    return Failure(message + suggestion, span, fixes)


def no_such_function(name: str, suggestion: str) -> str:
    """`suggestion` is a "did you mean", or empty."""
    advice = suggestion or "; if the host provides it, declare it in `exprls.toml`"
    return f"There is no function `{abbreviate(name)}`{advice}"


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
