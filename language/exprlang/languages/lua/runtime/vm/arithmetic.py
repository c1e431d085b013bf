"""Lua's operators on numbers. Coercions and metamethods are the machine's business."""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

from exprlang.languages.lua.syntax.numbers import UNSIGNED_MASK, wrap
from exprlang.languages.lua.syntax.version import LUA52, LUA53, Version

# What an invalid operation gives on x86. It is open which sign a NaN has.
NAN = -math.nan


def divide(left: float, right: float) -> float:
    if right:
        return left / right
    if left != left:
        return left
    return math.copysign(math.inf, left) * math.copysign(1, right) if left else NAN


def power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and not float(exponent).is_integer():
            return NAN
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def floor(number: float) -> float:
    """C's `floor`: it stays a float, and keeps infinities, NaN and the sign of zero."""
    return math.copysign(math.floor(number), number) if math.isfinite(number) else number


def fmod(left: float, right: float) -> float:
    try:
        return math.fmod(left, right)
    except ValueError:
        return NAN


def floored_modulo(left: float, right: float) -> float:
    """`%` up to Lua 5.2, which computes it just like this."""
    return left - floor(divide(left, right)) * right


def _modulo_53(left: float, right: float) -> float:
    rest = fmod(left, right)
    return rest + right if rest * right < 0 else rest


def _modulo_54(left: float, right: float) -> float:
    rest = fmod(left, right)
    return rest + right if (rest > 0 > right) or (rest < 0 < right) else rest


def _power_54(base: float, exponent: float) -> float:
    return base * base if exponent == 2 else power(base, exponent)


def shift_left(bits: int, count: int) -> int:
    if not -64 < count < 64:
        return 0
    return wrap(bits << count if count >= 0 else (bits & UNSIGNED_MASK) >> -count)


# These may leave 64 bits, so their results are wrapped. `//` and `%` raise ZeroDivisionError.
ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
BITWISE: dict[str, Callable[[int, int], int]] = {
    "&": operator.and_,
    "|": operator.or_,
    "~": operator.xor,
    "<<": shift_left,
    ">>": lambda bits, count: shift_left(bits, -count),
}


@cache
def on_floats(version: Version) -> dict[str, Callable[[Any, Any], float]]:
    modulo = floored_modulo if version <= LUA52 else _modulo_53 if version == LUA53 else _modulo_54
    return {
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "/": divide,
        "//": lambda left, right: floor(divide(left, right)),
        "%": modulo,
        "^": power if version <= LUA53 else _power_54,
    }
