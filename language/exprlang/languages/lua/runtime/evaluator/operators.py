"""Code for operators."""

import math
import operator
from collections.abc import Callable
from typing import Any, Final, TypeVar

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.languages.lua.runtime.values import Table
from exprlang.languages.lua.runtime.vm import operations
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE, ON_INTEGERS, on_floats
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, wrap
from exprlang.runtime.interruption import Interruption, Unknown, UnknownValue
from exprlang.runtime.sandbox import Caveat

_SIGN_OF_ZERO = Caveat("Lua 5.1 gives a function's constants 0 and -0 the sign of the first")
_T = TypeVar("_T")
_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# These stop at an unknown operand themselves, once their quick paths have found it to be no number.
CHECKING: Final = frozenset({*_ORDERS, "+", "-", "*", "/", "//", "%", "^"})


def at(site: Site, operation: Callable[..., _T], *arguments: Any) -> _T:
    """Has the machine do an operation, and blames the site for whatever interrupts it."""
    try:
        return operation(*arguments, site)
    except Interruption as interruption:
        interruption.span = interruption.span or site.span
        raise


def _known(operand: Any, site: Site) -> Any:
    if type(operand) is UnknownValue:
        raise Unknown(operand.reason, site.span)
    return operand


def unary(vm: Machine, symbol: str, operand: Code, site: Site) -> Code:
    def negate(frame: Frame) -> Any:
        value = operand(frame)
        if type(value) is float:
            return -value
        return at(site, operations.arithmetic, vm, operations.NEGATE, value, value)

    def invert(frame: Frame) -> Any:
        value = operand(frame)
        return at(site, operations.bitwise, vm, operations.INVERT, value, value)

    def deny(frame: Frame) -> bool:
        value = operand(frame)
        return value is None or value is False

    def measure(frame: Frame) -> Any:
        value = operand(frame)
        if type(value) is Table and value.metatable is None and not value.may_have_holes:
            array = value.array
            if array and array[-1] is not None and value.unknown_keys is None:
                return vm.integer(len(array))
        return at(site, vm.length, value)

    return {"-": negate, "~": invert, "not": deny, "#": measure}[symbol]


def noting_signed_zero(vm: Machine, constant: Code) -> Code:
    def run(frame: Frame) -> Any:
        value = constant(frame)
        if type(value) is float and not value and math.copysign(1, value) < 0:
            vm.sandbox.note(_SIGN_OF_ZERO)
        return value

    return run


def logical(symbol: str, left: Code, right: Code) -> Code:
    def both(frame: Frame) -> Any:
        value = left(frame)
        return value if value is None or value is False else right(frame)

    def either(frame: Frame) -> Any:
        value = left(frame)
        return right(frame) if value is None or value is False else value

    return both if symbol == "and" else either


def binary(vm: Machine, symbol: str, left: Code, right: Code, site: Site) -> Code:
    if symbol in _ORDERS:
        return _order(vm, symbol, left, right, site)
    if symbol in BITWISE:
        return _bitwise(vm, symbol, left, right, site)
    if symbol == "..":
        return lambda frame: at(site, operations.concatenate, vm, left(frame), right(frame))
    if symbol in ("==", "~="):
        return _equality(vm, symbol == "==", left, right, site)
    return _arithmetic(vm, symbol, left, right, site)


def _arithmetic(vm: Machine, symbol: str, left: Code, right: Code, site: Site) -> Code:
    on_integers, on_others = ON_INTEGERS.get(symbol), on_floats(vm.version)[symbol]

    def run(frame: Frame) -> Any:
        first = left(frame)
        second = right(frame)
        if type(first) is int:
            if type(second) is int and second and on_integers is not None:
                result = on_integers(first, second)
                return result if MIN_INTEGER <= result <= MAX_INTEGER else wrap(result)
            if type(second) is float:
                return on_others(float(first), second)
        elif type(first) is float:
            if type(second) is float:
                return on_others(first, second)
            if type(second) is int:
                return on_others(first, float(second))
        return at(
            site, operations.arithmetic, vm, symbol, _known(first, site), _known(second, site)
        )

    return run


def _bitwise(vm: Machine, symbol: str, left: Code, right: Code, site: Site) -> Code:
    on_integers = BITWISE[symbol]

    def run(frame: Frame) -> Any:
        first = left(frame)
        second = right(frame)
        if type(first) is int and type(second) is int:
            return on_integers(first, second)
        return at(site, operations.bitwise, vm, symbol, first, second)

    return run


def _order(vm: Machine, symbol: str, left: Code, right: Code, site: Site) -> Code:
    on_numbers = _ORDERS[symbol]
    on_others = operations.less_or_equal if "=" in symbol else operations.less_than

    def run(frame: Frame) -> Any:
        first = left(frame)
        second = right(frame)
        if (type(first) is int or type(first) is float) and (
            type(second) is int or type(second) is float
        ):
            return on_numbers(first, second)
        first, second = _known(first, site), _known(second, site)
        if ">" in symbol:
            return at(site, on_others, vm, second, first)
        return at(site, on_others, vm, first, second)

    return run


def _equality(vm: Machine, wanted: bool, left: Code, right: Code, site: Site) -> Code:
    def run(frame: Frame) -> bool:
        first = left(frame)
        second = right(frame)
        if type(first) is type(second) and (type(first) is int or type(first) is float):
            return (first == second) is wanted
        if first is None or second is None:
            return (first is second) is wanted
        return at(site, operations.equal, vm, first, second) is wanted

    return run
