"""Arithmetic on known integers, which needs no folding and shows where it leaves 64 bits."""

from exprlang.lua.arithmetic import BITWISE, ON_INTEGERS
from exprlang.lua.findings.codes import INTEGER_OVERFLOW
from exprlang.lua.numbers import MAX_INTEGER, wrap
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Severity

_OPERATIONS = ON_INTEGERS | BITWISE
_SHORTEST_OVERFLOW = len(str(MAX_INTEGER))


def exact_result(symbol: str, left: object, right: object) -> int | None:
    """Before it wraps. None unless the operation takes two integers to an integer."""
    if type(left) is not int or type(right) is not int or symbol not in _OPERATIONS:
        return None
    return _OPERATIONS[symbol](left, right) if right or symbol not in ("//", "%") else None


def overflow(node: Cursor, exact: int) -> Diagnostic:
    message = f"This does not fit in 64 bits: {exact} wraps around to {wrap(exact)}"
    return Diagnostic(node.span, message, INTEGER_OVERFLOW, Severity.HINT)


def overflowing_literal(node: Cursor, text: str, value: object) -> Diagnostic | None:
    if len(text) < _SHORTEST_OVERFLOW:
        return None
    if type(value) is float and text.isdigit():
        message = f"This does not fit in 64 bits, so it is the float {value!r}"
    elif type(value) is int and text[1] in "xX" and len(text[2:].lstrip("0")) > 16:
        message = f"This does not fit in 64 bits, so it wraps around to {value}"
    else:
        return None
    return Diagnostic(node.span, message, INTEGER_OVERFLOW, Severity.HINT)
