"""Code that the Python runtime and the C++ runtime treat differently."""

from exprlang.languages.liteexpr.runtime.library import rounds_differently
from exprlang.languages.liteexpr.semantics.lints import codes
from exprlang.languages.liteexpr.syntax import ast
from exprlang.languages.liteexpr.syntax import kinds as k
from exprlang.semantics.variables import Frame
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix, hint
from exprlang.syntax.text import abbreviate


def manual_trap(node: Cursor, frame: Frame) -> Diagnostic | None:
    """Where we follow the manual against the Python runtime."""
    if node.kind == k.PREFIX_UPDATE:
        return _prefix_update(node)
    if node.kind == k.PAIR and (value := ast.Pair(node).value).kind in k.PLACES:
        message = "The Python runtime fails when an object's value is a bare variable like this"
        return hint(value.span, message, codes.PLACE_IN_OBJECT)
    if node.kind == k.NAME and frame.parent and not frame.parent.parent and node.text == "UPSCOPE":
        message = (
            "The Python runtime has no `UPSCOPE` in a top-level function; `GLOBAL` is the same"
        )
        return hint(node.span, message, codes.TOP_LEVEL_UPSCOPE, Fix.replace(node.span, "GLOBAL"))
    return None


def round_trap(call: ast.Call) -> Diagnostic | None:
    number = call.arguments[0].element
    if number.kind == k.LITERAL and not rounds_differently(ast.constant_of(number)):
        return None
    message = (
        "The Python runtime takes a half to the even int, and the C++ runtime away from zero: "
        "2.5 gives 2 in one and 3 in the other"
    )
    return hint(call.callee.span, message, codes.ROUND_HALVES)


def _prefix_update(update: Cursor) -> Diagnostic:
    symbol, place = ast.operator_of(update.element), ast.Update(update).target.text
    meant = f"{place} {symbol[0]}= 1"
    if update.parent and update.parent.kind not in (k.ENTRY, k.STEP, k.ARGUMENTS):
        meant = f"({meant})"
    message = (
        f"The Python runtime leaves `{abbreviate(place)}` unchanged after a prefix `{symbol}`; "
        "the manual and the C++ runtime store the new value"
    )
    fix = Fix.replace(update.span, meant, f"Replace with `{abbreviate(meant)}`")
    return hint(update.span, message, codes.PREFIX_UPDATE_LOST, fix)
