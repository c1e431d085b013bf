"""LuaJIT's 64-bit integers. As there, all that they can do is in their one metatable."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from exprlang.languages.lua.runtime.values import OVERFLOW, Table, Values, type_name
from exprlang.languages.lua.runtime.vm.machine import Machine, Native
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, UNSIGNED_MASK, Int64
from exprlang.languages.lua.syntax.strings import to_text

_COMPARISONS: Final = {b"__eq": operator.eq, b"__lt": operator.lt, b"__le": operator.le}


def bits_of(vm: Machine, number: float, is_unsigned: bool) -> int:
    """As C converts a double."""
    if MIN_INTEGER <= number <= (UNSIGNED_MASK if is_unsigned else MAX_INTEGER):
        return int(number)
    vm.sandbox.note(OVERFLOW)
    return int(number) if is_unsigned and 0 < number < 1.5 * 2.0**64 else MIN_INTEGER


def _operands(vm: Machine, args: Values) -> tuple[int, int, bool] | None:
    """As C values of one type, and whether that is unsigned."""
    if not all(type(each) in (Int64, float) for each in args[:2]):
        return None
    is_unsigned = any(type(each) is Int64 and each.is_unsigned for each in args[:2])
    first, second = (
        Int64(each.value if type(each) is Int64 else bits_of(vm, each, is_unsigned), is_unsigned)
        for each in args[:2]
    )
    return first.value, second.value, is_unsigned


def _quotient(left: int, right: int) -> int:
    if not right:
        return MIN_INTEGER
    return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)


def _remainder(left: int, right: int) -> int:
    return left - _quotient(left, right) * right if right else MIN_INTEGER


def _power(base: int, exponent: int) -> int:
    if exponent >= 0 or abs(base) == 1:
        return pow(base, abs(exponent), 1 << 64)
    return 0 if base else MAX_INTEGER


def _arithmetic(compute: Callable[[int, int], int], vm: Machine, args: Values) -> Values:
    operands = _operands(vm, args)
    if operands is None:
        return _refuse("attempt to perform arithmetic on {} and {}", vm, args)
    left, right, is_unsigned = operands
    return [Int64(compute(left, right), is_unsigned)]


def _compare(event: bytes, vm: Machine, args: Values) -> Values:
    if operands := _operands(vm, args):
        return [_COMPARISONS[event](*operands[:2])]
    return [False] if event == b"__eq" else _refuse("attempt to compare {} with {}", vm, args)


def _index(vm: Machine, args: Values) -> Values:
    if type(args[1]) is bytes:
        member = to_text(args[1].partition(b"\0")[0])
        raise vm.library_error(f"{_quoted(args[0])} has no member named '{member}'")
    return _refuse("{} cannot be indexed with {}", vm, args)


def _refuse(message: str, vm: Machine, args: Values) -> Values:
    raise vm.library_error(message.format(*map(_quoted, args[:2])))


def _quoted(value: Any) -> str:
    return f"'{value.type_name if type(value) is Int64 else type_name(value)}'"


_METAMETHODS: Final[dict[bytes, Callable[[Machine, Values], Values]]] = {
    b"__add": partial(_arithmetic, operator.add),
    b"__sub": partial(_arithmetic, operator.sub),
    b"__mul": partial(_arithmetic, operator.mul),
    b"__div": partial(_arithmetic, _quotient),
    b"__mod": partial(_arithmetic, _remainder),
    b"__pow": partial(_arithmetic, _power),
    b"__unm": partial(_arithmetic, lambda value, _: -value),
    **{event: partial(_compare, event) for event in _COMPARISONS},
    b"__concat": partial(_refuse, "attempt to concatenate {} and {}"),
    b"__len": partial(_refuse, "attempt to get length of {}"),
    b"__call": partial(_refuse, "{} is not callable"),
    b"__index": _index,
    b"__newindex": _index,
    b"__pairs": partial(_refuse, "{} has no '__pairs' metamethod"),
    b"__ipairs": partial(_refuse, "{} has no '__ipairs' metamethod"),
    b"__tostring": lambda vm, args: [str(args[0]).encode()],
}
# Machines can share it, since `__metatable` keeps it from their code.
METATABLE: Final = Table(
    hash={event: Native(event.decode(), run) for event, run in _METAMETHODS.items()}
    | {b"__metatable": b"ffi"}
)
