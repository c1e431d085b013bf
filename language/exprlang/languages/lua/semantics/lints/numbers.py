"""Arithmetic on known numbers, which needs no folding and shows where integers leave 64 bits."""

from typing import Any

from exprlang.languages.lua.runtime.values import is_number
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE, ON_INTEGERS, on_floats
from exprlang.languages.lua.semantics.lints.codes import INTEGER_OVERFLOW
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, wrap
from exprlang.languages.lua.syntax.version import Version
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, hint

_OPERATIONS = ON_INTEGERS | BITWISE
SHORTEST_OVERFLOW = len(str(MAX_INTEGER))


def exact_result(symbol: str, left: Any, right: Any, version: Version) -> int | float | None:
    """An integer has not wrapped yet. None if the operation is no arithmetic, or might fail."""
    if type(left) is int and type(right) is int and symbol in _OPERATIONS:
        return _OPERATIONS[symbol](left, right) if right or symbol not in ("//", "%") else None
    if is_number(left) and is_number(right) and symbol in on_floats(version):
        return on_floats(version)[symbol](float(left), float(right))
    return None


def overflow(node: Cursor, exact: int) -> Diagnostic:
    message = f"This does not fit in 64 bits: {exact} wraps around to {wrap(exact)}"
    return hint(node.span, message, INTEGER_OVERFLOW)


def overflowing_literal(node: Cursor, text: str, value: object) -> Diagnostic | None:
    """For one of at least `SHORTEST_OVERFLOW` characters."""
    if type(value) is float and text.isdigit():
        message = f"This does not fit in 64 bits, so it is the float {value!r}"
    elif type(value) is int and text[1] in "xX" and len(text[2:].lstrip("0")) > 16:
        message = f"This does not fit in 64 bits, so it wraps around to {value}"
    else:
        return None
    return hint(node.span, message, INTEGER_OVERFLOW)
