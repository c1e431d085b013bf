"""What the operators compute, keys and indexes included. Each raises a Failure or Unknown."""

import math
import operator
from collections.abc import Callable
from typing import Final, TypeAlias

from exprlang.languages.liteexpr.runtime.conversions import as_text, joined
from exprlang.languages.liteexpr.runtime.values import (
    CONTAINERS,
    NUMBERS,
    Array,
    Object,
    a_type,
    charge,
    known,
    load,
)
from exprlang.languages.liteexpr.syntax.lexer import is_name
from exprlang.languages.liteexpr.syntax.literals import MAX_INT, MIN_INT, UNSIGNED_MASK, wrap
from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Failure
from exprlang.runtime.observer import Raw
from exprlang.runtime.value import count
from exprlang.semantics.suggestions import suggest
from exprlang.syntax.text import Span, abbreviate

Operation: TypeAlias = Callable[[Raw, Raw, Budget], Raw]

_BITS = 64
_CHARACTERS_A_STEP = 2_000


def _mismatch(symbol: str, wanted: str, *operands: Raw) -> Failure:
    return Failure(f"`{symbol}` needs {wanted}, not {' and '.join(map(a_type, operands))}")


def _arithmetic(
    symbol: str, on_ints: Callable[[int, int], Raw], on_doubles: Callable[[float, float], float]
) -> Operation:
    def apply(left: Raw, right: Raw, _: Budget) -> Raw:
        if type(left) is int and type(right) is int:
            result = on_ints(left, right)
            return result if MIN_INT <= result <= MAX_INT or type(result) is float else wrap(result)
        if type(left) in NUMBERS and type(right) in NUMBERS:
            return on_doubles(left, right)
        raise _mismatch(symbol, "two numbers", left, right)

    return apply


def _integral(symbol: str, compute: Callable[[int, int], int]) -> Operation:
    def apply(left: Raw, right: Raw, _: Budget) -> int:
        if type(left) is int and type(right) is int:
            return compute(left, right)
        raise _mismatch(symbol, "two ints", left, right)

    return apply


def _ordering(symbol: str, compare: Callable[[Raw, Raw], bool]) -> Operation:
    def apply(left: Raw, right: Raw, budget: Budget) -> int:
        if type(left) not in NUMBERS or type(right) not in NUMBERS:
            if type(left) is not str or type(right) is not str:
                raise _mismatch(symbol, "two numbers or two strings", left, right)
            budget.step(len(left) // _CHARACTERS_A_STEP)
        return 1 if compare(left, right) else 0

    return apply


def _add(left: Raw, right: Raw, budget: Budget) -> Raw:
    if type(left) in NUMBERS and type(right) in NUMBERS:
        total = left + right
        return total if MIN_INT <= total <= MAX_INT or type(total) is float else wrap(total)
    if type(left) is str or type(right) is str:
        return joined([as_text(left, budget), as_text(right, budget)], budget)
    if type(left) is Array and type(right) is Array:
        charge(len(left) + len(right), budget)
        return Array(left.items + right.items)
    raise _mismatch("+", "two numbers, two arrays, or a string on one side", left, right)


def _quotient(left: int, right: int) -> int:
    if not right:
        raise Failure("Division of an int by zero")
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def _remainder(left: int, right: int) -> int:
    return left - right * _quotient(left, right)


def _divide(left: float, right: float) -> float:
    if right:
        return left / right
    return math.nan if not left or math.isnan(left) else math.copysign(math.inf, left)


def _int_power(base: int, exponent: int) -> int | float:
    return pow(base, exponent, 1 << _BITS) if exponent >= 0 else _power(base, exponent)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except ValueError:
        return math.nan if base else math.inf
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf


def _shift(by: int) -> int:
    if by < 0:
        raise Failure(f"A shift needs a count of 0 or more, not {by}")
    return min(by, _BITS)


def are_equal(left: Raw, right: Raw, budget: Budget) -> bool:
    if type(left) in NUMBERS and type(right) in NUMBERS:
        return bool(left == right)
    if type(known(left)) is not type(known(right)):
        return False
    if type(left) is str:
        budget.step(len(left) // _CHARACTERS_A_STEP)
        return bool(left == right)
    if type(left) is Array and len(left) == len(right):
        pairs = zip(left.items, right.items, strict=True)
    elif type(left) is Object and left.fields.keys() == right.fields.keys():
        pairs = zip(left.fields.values(), map(right.fields.get, left.fields), strict=True)
    else:
        return False
    budget.step(1 + len(left))
    for mine, theirs in pairs:  # noqa: SIM110 (`all` would recurse through C)
        if not are_equal(load(mine), load(theirs), budget):
            return False
    return True


def _signed(symbol: str, sign: int) -> Callable[[Raw], Raw]:
    def apply(value: Raw) -> Raw:
        if type(value) not in NUMBERS:
            raise _mismatch(symbol, "a number", value)
        return wrap(sign * value) if type(value) is int else sign * value

    return apply


def _on_int(symbol: str, compute: Callable[[int], int]) -> Callable[[Raw], int]:
    def apply(value: Raw) -> int:
        if type(value) is not int:
            raise _mismatch(symbol, "an int", value)
        return wrap(compute(value))

    return apply


def read_key(holder: Raw, key: str, key_span: Span, budget: Budget) -> Raw:
    fields = _fields(holder, key)
    if key not in fields:
        clause, fixes = suggest(key, key_span, filter(is_name, fields), budget)
        raise Failure(f"This object has no key `{abbreviate(key)}`{clause}", key_span, fixes)
    return _loaded(fields, key, budget)


def write_key(holder: Raw, key: str, value: Raw) -> None:
    _fields(holder, key)[key] = value


def read_element(holder: Raw, index: Raw, budget: Budget) -> Raw:
    items = _items(holder, index)
    if not 0 <= index < len(items):
        raise Failure(f"Index {index} is outside this array of {count(len(items), 'element')}")
    return _loaded(items, index, budget)


def write_element(holder: Raw, index: Raw, value: Raw) -> None:
    items = _items(holder, index)
    if not 0 <= index <= len(items):
        size = count(len(items), "element")
        raise Failure(f"Index {index} is neither in this array of {size} nor just past its end")
    items[index : index + 1] = (value,)


def _fields(holder: Raw, key: str) -> dict[str, Raw]:
    if type(holder) is not Object:
        raise Failure(f"`.{abbreviate(key)}` needs an object, not {a_type(holder)}")
    return holder.fields


def _items(holder: Raw, index: Raw) -> list[Raw]:
    if type(holder) is not Array:
        advice = "; a key is written `.key`" if type(holder) is Object else ""
        raise Failure(f"Only an array can be indexed, not {a_type(holder)}{advice}")
    if type(known(index)) is not int:
        raise Failure(f"An index must be an int, not {a_type(index)}")
    return holder.items


def _loaded(holder: Raw, key: Raw, budget: Budget) -> Raw:
    """What comes from the host's JSON is kept once converted, because it may be changed next."""
    value = load(holder[key])
    if type(value) in CONTAINERS and value is not holder[key]:
        budget.step(len(value) // 32)
        holder[key] = value
    return value


INFIX: Final[dict[str, Operation]] = {
    "+": _add,
    "-": _arithmetic("-", operator.sub, operator.sub),
    "*": _arithmetic("*", operator.mul, operator.mul),
    "/": _arithmetic("/", _quotient, _divide),
    "**": _arithmetic("**", _int_power, _power),
    "%": _integral("%", _remainder),
    "&": _integral("&", operator.and_),
    "^": _integral("^", operator.xor),
    "|": _integral("|", operator.or_),
    "<<": _integral("<<", lambda bits, by: wrap(bits << _shift(by))),
    ">>": _integral(">>", lambda bits, by: bits >> _shift(by)),
    ">>>": _integral(">>>", lambda bits, by: wrap((bits & UNSIGNED_MASK) >> _shift(by))),
    "<": _ordering("<", operator.lt),
    "<=": _ordering("<=", operator.le),
    ">": _ordering(">", operator.gt),
    ">=": _ordering(">=", operator.ge),
    "==": lambda left, right, budget: 1 if are_equal(left, right, budget) else 0,
    "!=": lambda left, right, budget: 0 if are_equal(left, right, budget) else 1,
}
PREFIX: Final[dict[str, Callable[[Raw], Raw]]] = {
    "!": lambda value: 0 if known(value) else 1,
    "+": _signed("+", 1),
    "-": _signed("-", -1),
    "~": _on_int("~", operator.invert),
    "++": _on_int("++", lambda number: number + 1),
    "--": _on_int("--", lambda number: number - 1),
}
