"""The `math` library. Where Python raises an exception, C returns an infinity or NaN."""

import math
from collections.abc import Callable
from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_any,
    check_float,
    check_int,
    check_integer,
    optional,
    to_integer,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Implementation
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm import arithmetic
from exprlang.languages.lua.runtime.vm.arithmetic import NAN
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import less_than
from exprlang.languages.lua.syntax.numbers import (
    MAX_INTEGER,
    MIN_INTEGER,
    UNSIGNED_MASK,
    exact_integer,
    wrap,
)
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53

declare = Declarations()

_DEGREE: Final = math.pi / 180

declare.value("math", "Mathematical functions and constants. Angles are in radians.")
declare.value("math.pi", "The number π.", math.pi)
declare.value("math.huge", "Infinity: the float that is larger than every other.", math.inf)
declare.value("math.maxinteger", "The largest integer, 2^63 - 1.", MAX_INTEGER, since=LUA53)
declare.value("math.mininteger", "The smallest integer, -2^63.", MIN_INTEGER, since=LUA53)


def _of_float(function: Callable[[float], float], invalid: float = NAN) -> Implementation:
    def run(vm: Machine, args: Values) -> Values:
        number = check_float(vm, args, 1)
        try:
            return [function(number)]
        except ValueError:
            return [invalid]
        except OverflowError:
            return [math.copysign(math.inf, function(math.copysign(1, number)))]

    return run


def _logarithm(function: Callable[[float], float], number: float) -> float:
    return math.nan if number < 0 else function(number) if number else -math.inf


declare("math.sqrt(x)", "The square root of `x`.")(_of_float(math.sqrt))
declare("math.exp(x)", "e to the power `x`.")(_of_float(math.exp))
declare("math.sin(x)", "The sine of an angle in radians.")(_of_float(math.sin))
declare("math.cos(x)", "The cosine of an angle in radians.")(_of_float(math.cos))
declare("math.tan(x)", "The tangent of an angle in radians.")(_of_float(math.tan))
declare("math.asin(x)", "The angle in radians whose sine is `x`.")(_of_float(math.asin, math.nan))
declare("math.acos(x)", "The angle in radians whose cosine is `x`.")(_of_float(math.acos, math.nan))
declare("math.atan(x)", "The angle in radians whose tangent is `x`.", until=LUA52)(
    _of_float(math.atan)
)
declare("math.sinh(x)", "The hyperbolic sine of `x`.", until=LUA52)(_of_float(math.sinh))
declare("math.cosh(x)", "The hyperbolic cosine of `x`.", until=LUA52)(_of_float(math.cosh))
declare("math.tanh(x)", "The hyperbolic tangent of `x`.", until=LUA52)(_of_float(math.tanh))
declare("math.rad(degrees)", "The angle in radians.")(_of_float(lambda angle: angle * _DEGREE))
declare("math.log10(x)", "The logarithm of `x` to base 10.", until=LUA51)(
    _of_float(partial(_logarithm, math.log10))
)


@declare("math.deg(radians)", "The angle in degrees.")
def _deg(vm: Machine, args: Values) -> Values:
    angle = check_float(vm, args, 1)
    return [angle * (180 / math.pi) if vm.version >= LUA53 else angle / _DEGREE]


@declare("math.atan2(y, x)", "The angle in radians of the point (`x`, `y`).", until=LUA52)
@declare(
    "math.atan(y, x?)",
    "The angle in radians of the point (`x`, `y`). Without `x`, the angle whose tangent is `y`.",
    since=LUA53,
)
def _atan2(vm: Machine, args: Values) -> Values:
    if vm.version < LUA53:
        return [math.atan2(*_two_floats(vm, args))]
    return [math.atan2(check_float(vm, args, 1), check_float(vm, args, 2, 1.0))]


@declare("math.log(x)", "The natural logarithm of `x`.", until=LUA51)
@declare("math.log(x, base?)", "The logarithm of `x` to `base`, by default e.", since=LUA52)
def _log(vm: Machine, args: Values) -> Values:
    number = check_float(vm, args, 1)
    if vm.version == LUA51 or optional(args, 2) is None:
        return [_logarithm(math.log, number)]
    base = check_float(vm, args, 2)
    if base == 10 or (base == 2 and vm.version >= LUA53):
        return [_logarithm(math.log10 if base == 10 else math.log2, number)]
    return [arithmetic.divide(_logarithm(math.log, number), _logarithm(math.log, base))]


@declare("math.pow(x, y)", "The old way to write `x ^ y`.", until=LUA52)
def _pow(vm: Machine, args: Values) -> Values:
    if vm.version == LUA52:
        check_float(vm, args, 1)
    return [arithmetic.power(*_two_floats(vm, args))]


def _two_floats(vm: Machine, args: Values) -> tuple[float, float]:
    """The usual C compilers have the second checked first."""
    second = check_float(vm, args, 2)
    return check_float(vm, args, 1), second


@declare(
    "math.frexp(x)",
    "`m` and `e` such that `x` is `m * 2^e`, where the size of `m` is from 0.5 up to 1.",
    until=LUA52,
)
def _frexp(vm: Machine, args: Values) -> Values:
    return list(map(float, math.frexp(check_float(vm, args, 1))))


@declare("math.ldexp(m, e)", "`m * 2^e`, for a whole number `e`.", until=LUA52)
def _ldexp(vm: Machine, args: Values) -> Values:
    if vm.version == LUA52:
        check_float(vm, args, 1)
    exponent, mantissa = check_int(vm, args, 2), check_float(vm, args, 1)
    try:
        return [math.ldexp(mantissa, exponent)]
    except OverflowError:
        return [math.copysign(math.inf, mantissa)]


def _is_integer(args: Values) -> bool:
    return bool(args) and type(args[0]) is int


def _whole(vm: Machine, number: float) -> int | float:
    """An integer if the version has them and it fits."""
    integer = exact_integer(number) if vm.version >= LUA53 else None
    return number if integer is None else integer


@declare("math.abs(x)", "`x` without its sign.")
def _abs(vm: Machine, args: Values) -> Values:
    return [wrap(abs(args[0])) if _is_integer(args) else abs(check_float(vm, args, 1))]


@declare("math.floor(x)", "The largest whole number that is not above `x`.")
def _floor(vm: Machine, args: Values) -> Values:
    if _is_integer(args):
        return args[:1]
    number = check_float(vm, args, 1)
    if vm.version >= LUA53 and -1e18 < number < 1e18:
        return [math.floor(number)]
    return [_whole(vm, arithmetic.floor(number))]


@declare("math.ceil(x)", "The smallest whole number that is not below `x`.")
def _ceil(vm: Machine, args: Values) -> Values:
    if _is_integer(args):
        return args[:1]
    return [_whole(vm, -arithmetic.floor(-check_float(vm, args, 1)))]


@declare("math.modf(x)", "The whole part of `x`, rounded towards zero, and its fraction.")
def _modf(vm: Machine, args: Values) -> Values:
    if _is_integer(args):
        return [args[0], 0.0]
    fraction, whole = math.modf(check_float(vm, args, 1))
    return [_whole(vm, whole), (fraction or 0.0) if vm.version >= LUA53 else fraction]


@declare("math.fmod(x, y)", "The remainder of `x / y`. Unlike `%`, it has the sign of `x`.")
def _fmod(vm: Machine, args: Values) -> Values:
    if not _is_integer(args) or type(optional(args, 2)) is not int:
        return [arithmetic.fmod(*_two_floats(vm, args))]
    if args[1] == 0:
        raise bad_argument(vm, 2, "zero")
    rest = abs(args[0]) % abs(args[1])
    return [-rest if args[0] < 0 else rest]


declare.value(
    "math.mod(x, y)", "The old name of `math.fmod`.", declare.native("math.fmod"), until=LUA51
)


def _extreme(is_max: bool, vm: Machine, args: Values) -> Values:
    vm.budget.step(len(args))
    if vm.version < LUA53:
        args = [check_float(vm, args, index + 1) for index in range(len(args) or 1)]
    best = check_any(vm, args, 1)
    for value in args[1:]:
        if less_than(vm, best, value) if is_max else less_than(vm, value, best):
            best = value
    return [best]


declare("math.max(x, ...)", "The largest of the arguments.")(partial(_extreme, True))
declare("math.min(x, ...)", "The smallest of the arguments.")(partial(_extreme, False))


@declare("math.tointeger(x)", "The integer that equals `x`, or `nil`.", since=LUA53)
def _tointeger(vm: Machine, args: Values) -> Values:
    return [to_integer(vm, check_any(vm, args, 1))]


@declare("math.type(x)", '`"integer"` or `"float"`, or `nil` if `x` is no number.', since=LUA53)
def _type(vm: Machine, args: Values) -> Values:
    return [{int: b"integer", float: b"float"}.get(type(check_any(vm, args, 1)))]


@declare("math.ult(m, n)", "Whether `m < n` when both integers are read as unsigned.", since=LUA53)
def _ult(vm: Machine, args: Values) -> Values:
    return [check_integer(vm, args, 1) & UNSIGNED_MASK < check_integer(vm, args, 2) & UNSIGNED_MASK]
