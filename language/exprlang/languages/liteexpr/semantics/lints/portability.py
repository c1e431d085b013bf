"""Code that the Python runtime and the C++ runtime treat differently."""

from exprlang.languages.liteexpr.runtime.library import rounds_differently
from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.syntax.ast import arguments_of, constant_of, name_of, operator_of
from exprlang.languages.liteexpr.syntax.kinds import PAIR, PLACES, PREFIX_UPDATE, STEP
from exprlang.languages.liteexpr.syntax.scopes import Site
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.kinds import ARGUMENTS, ENTRY, LITERAL, NAME
from exprlang.syntax.text import abbreviate


def manual_trap(site: Site) -> Diagnostic | None:
    """Where we follow the manual against the Python runtime."""
    node, outer = site.node, site.frame.parent
    if node.kind == PREFIX_UPDATE:
        return _prefix_update(node)
    if node.kind == PAIR and (value := node.child(2)).kind in PLACES:
        message = "The Python runtime fails when an object's value is a bare variable like this"
        return Diagnostic(value.span, message, codes.PLACE_IN_OBJECT, Severity.HINT)
    if node.kind == NAME and name_of(node.element) == "UPSCOPE" and outer and not outer.parent:
        message = (
            "The Python runtime has no `UPSCOPE` in a top-level function; `GLOBAL` is the same"
        )
        fixes = (Fix.replace(node.span, "GLOBAL"),)
        return Diagnostic(node.span, message, codes.TOP_LEVEL_UPSCOPE, Severity.HINT, fixes)
    return None


def round_trap(call: Cursor) -> Diagnostic | None:
    number = arguments_of(call)[0].element
    if number.kind == LITERAL and not rounds_differently(constant_of(number)):
        return None
    message = (
        "The Python runtime takes a half to the even int, and the C++ runtime away from zero: "
        "2.5 gives 2 in one and 3 in the other"
    )
    return Diagnostic(call.child(0).span, message, codes.ROUND_HALVES, Severity.HINT)


def _prefix_update(update: Cursor) -> Diagnostic:
    symbol, place = operator_of(update.element), update.child(1).text
    meant = f"{place} {symbol[0]}= 1"
    if update.parent and update.parent.kind not in (ENTRY, STEP, ARGUMENTS):
        meant = f"({meant})"
    message = (
        f"The Python runtime leaves `{abbreviate(place)}` unchanged after a prefix `{symbol}`; "
        "the manual and the C++ runtime store the new value"
    )
    fixes = (Fix.replace(update.span, meant, f"Replace with `{abbreviate(meant)}`"),)
    return Diagnostic(update.span, message, codes.PREFIX_UPDATE_LOST, Severity.HINT, fixes)
