"""The `math` library. Where Python raises an exception, C returns an infinity or NaN."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import Implementation, Purity, declare
from exprlang.languages.lua.runtime.library.check import to_integer
from exprlang.languages.lua.runtime.values import INSIDE_BUILTIN, Values
from exprlang.languages.lua.runtime.vm import arithmetic, operations
from exprlang.languages.lua.runtime.vm.arithmetic import NAN
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.operations import less_than
from exprlang.languages.lua.runtime.vm.site import LuaError
from exprlang.languages.lua.syntax import numbers
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, MIN_INTEGER, UNSIGNED_MASK, wrap
from exprlang.languages.lua.syntax.version import LUA51, LUA52, LUA53, LUA54, LUA55, LUAJIT
from exprlang.runtime.interruption import Unknown

_old = partial(declare, until=LUA52)

_DEGREE: Final = math.pi / 180
_WARM_UP: Final = 16
_NUMBERS: Final = (int, float)


declare.value("math", "Mathematical functions and constants. Angles are in radians.")
declare.value("math.pi", "The number π.", math.pi)
declare.value("math.huge", "Infinity: the float that is larger than every other.", math.inf)
declare.value("math.maxinteger", "The largest integer, 2^63 - 1.", MAX_INTEGER, since=LUA53)
declare.value("math.mininteger", "The smallest integer, -2^63.", MIN_INTEGER, since=LUA53)


def _of_float(function: Callable[[float], float], invalid: float = NAN) -> Implementation:
    def run(vm: Machine, args: Values) -> Values:
        number = args[0] if args and type(args[0]) is float else check.number(vm, args, 1)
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
_old("math.atan(x)", "The angle in radians whose tangent is `x`.")(_of_float(math.atan))
_old("math.sinh(x)", "The hyperbolic sine of `x`.")(_of_float(math.sinh))
_old("math.cosh(x)", "The hyperbolic cosine of `x`.")(_of_float(math.cosh))
_old("math.tanh(x)", "The hyperbolic tangent of `x`.")(_of_float(math.tanh))
declare("math.log10(x)", "The logarithm of `x` to base 10.", until=LUAJIT)(
    _of_float(partial(_logarithm, math.log10))
)


@declare("math.deg(radians)", "The angle in degrees.")
def _deg(vm: Machine, args: Values) -> Values:
    if vm.version == LUAJIT:
        return _scaled(vm, args, 180 / math.pi)
    angle = check.number(vm, args, 1)
    return [angle * (180 / math.pi) if vm.version >= LUA53 else angle / _DEGREE]


@declare("math.rad(degrees)", "The angle in radians.")
def _rad(vm: Machine, args: Values) -> Values:
    if vm.version == LUAJIT:
        return _scaled(vm, args, _DEGREE)
    return [check.number(vm, args, 1) * _DEGREE]


def _scaled(vm: Machine, args: Values, factor: float) -> Values:
    """LuaJIT has these in Lua, so they take whatever `*` does."""
    try:
        return [operations.arithmetic(vm, "*", check.optional(args, 1), factor)]
    except LuaError:
        vm.sandbox.note(INSIDE_BUILTIN)
        raise


@declare("math.atan2(y, x)", "The angle in radians of the point (`x`, `y`).", until=LUA52)
@declare(
    "math.atan(y, x?)",
    "The angle in radians of the point (`x`, `y`). Without `x`, the angle whose tangent is `y`.",
    since=LUA53,
)
def _atan2(vm: Machine, args: Values) -> Values:
    if vm.version < LUA53:
        return [math.atan2(*_two_floats(vm, args))]
    return [math.atan2(check.number(vm, args, 1), check.number(vm, args, 2, 1.0))]


@declare("math.log(x)", "The natural logarithm of `x`.", until=LUA51)
@declare("math.log(x, base?)", "The logarithm of `x` to `base`, by default e.", since=LUAJIT)
def _log(vm: Machine, args: Values) -> Values:
    number = check.number(vm, args, 1)
    has_base = len(args) > 1 if vm.version == LUAJIT else check.optional(args, 2) is not None
    if vm.version == LUA51 or not has_base:
        return [_logarithm(math.log, number)]
    base = check.number(vm, args, 2)
    if vm.version == LUAJIT:
        return [_logarithm(math.log2, number) * arithmetic.divide(1, _logarithm(math.log2, base))]
    if base == 10 or (base == 2 and vm.version >= LUA53):
        return [_logarithm(math.log10 if base == 10 else math.log2, number)]
    return [arithmetic.divide(_logarithm(math.log, number), _logarithm(math.log, base))]


@declare("math.pow(x, y)", "The old way to write `x ^ y`.", until=LUA52)
def _pow(vm: Machine, args: Values) -> Values:
    if vm.version == LUA52:
        check.number(vm, args, 1)
    return [arithmetic.power(*_two_floats(vm, args))]


def _two_floats(vm: Machine, args: Values) -> tuple[float, float]:
    """The usual C compilers have the second checked first."""
    if vm.version == LUAJIT:
        check.number(vm, args, 1)
    second = check.number(vm, args, 2)
    return check.number(vm, args, 1), second


@declare(
    "math.frexp(x)",
    "`m` and `e` such that `x` is `m * 2^e`, where the size of `m` is from 0.5 up to 1.",
    until=LUA52,
)
def _frexp(vm: Machine, args: Values) -> Values:
    mantissa, exponent = math.frexp(check.number(vm, args, 1))
    return [mantissa, vm.integer(exponent)]


@declare("math.ldexp(m, e)", "`m * 2^e`, for a whole number `e`.", until=LUA52)
def _ldexp(vm: Machine, args: Values) -> Values:
    if vm.version != LUA51:
        check.number(vm, args, 1)
    exponent, mantissa = check.narrow(check.integer(vm, args, 2)), check.number(vm, args, 1)
    if vm.version == LUAJIT and not abs(wide := check.number(vm, args, 2)) <= check.MAX_INT:
        if not math.isfinite(wide):
            return [mantissa * arithmetic.power(2, wide)]
        exponent = int(wide)
    try:
        return [math.ldexp(mantissa, exponent)]
    except OverflowError:
        return [math.copysign(math.inf, mantissa)]


declare.also("math.frexp", since=LUA55)
declare.also("math.ldexp", since=LUA55)


def _is_integer(args: Values) -> bool:
    return bool(args) and type(args[0]) is int


def _whole(vm: Machine, number: float) -> int | float:
    """An integer if the version has them and it fits."""
    integer = numbers.exact_integer(number) if vm.version >= LUA53 else None
    return number if integer is None else integer


@declare("math.abs(x)", "`x` without its sign.")
def _abs(vm: Machine, args: Values) -> Values:
    if args and type(number := args[0]) is int:
        return [number if number == MIN_INTEGER else abs(number)]
    return [abs(check.number(vm, args, 1))]


def _to_round(vm: Machine, args: Values) -> float:
    if not args and vm.version == LUAJIT:
        raise Unknown("without an argument, LuaJIT rounds whatever was left on its stack")
    return check.number(vm, args, 1)


@declare("math.floor(x)", "The largest whole number that is not above `x`.")
def _floor(vm: Machine, args: Values) -> Values:
    number = args[0] if args else None
    if type(number) is int:
        return [number]
    if type(number) is not float:
        number = _to_round(vm, args)
    if number and -1e18 < number < 1e18:  # a zero has a sign to keep
        return [math.floor(number) if vm.version >= LUA53 else float(math.floor(number))]
    return [_whole(vm, arithmetic.floor(number))]


@declare("math.ceil(x)", "The smallest whole number that is not below `x`.")
def _ceil(vm: Machine, args: Values) -> Values:
    if _is_integer(args):
        return args[:1]
    return [_whole(vm, -arithmetic.floor(-_to_round(vm, args)))]


@declare("math.modf(x)", "The whole part of `x`, rounded towards zero, and its fraction.")
def _modf(vm: Machine, args: Values) -> Values:
    if _is_integer(args):
        return [args[0], 0.0]
    fraction, whole = math.modf(check.number(vm, args, 1))
    return [_whole(vm, whole), (fraction or 0.0) if vm.version >= LUA53 else fraction]


@declare("math.fmod(x, y)", "The remainder of `x / y`. Unlike `%`, it has the sign of `x`.")
def _fmod(vm: Machine, args: Values) -> Values:
    if not _is_integer(args) or type(check.optional(args, 2)) is not int:
        return [arithmetic.fmod(*_two_floats(vm, args))]
    if args[1] == 0:
        raise check.bad_argument(vm, 2, "zero")
    rest = abs(args[0]) % abs(args[1])
    return [-rest if args[0] < 0 else rest]


declare.old_name("math.mod(x, y)", "math.fmod")


def _extreme(is_max: bool, vm: Machine, args: Values) -> Values:
    vm.budget.step(len(args))
    if vm.version < LUA53:
        args = [check.number(vm, args, index + 1) for index in range(len(args) or 1)]
    best = check.present(vm, args, 1)
    for value in args[1:]:
        if vm.version == LUAJIT:  # the later wins unless the earlier is better
            best = best if (best > value if is_max else best < value) else value
        elif less_than(vm, best, value) if is_max else less_than(vm, value, best):
            best = value
    return [best]


@declare("math.max(x, ...)", "The largest of the arguments.")
def _max(vm: Machine, args: Values) -> Values:
    if len(args) == 2 and type(args[0]) in _NUMBERS and type(args[1]) in _NUMBERS:
        first, second = args
        is_first = first > second if vm.version == LUAJIT else not first < second
        return [first if is_first else second]
    return _extreme(True, vm, args)


@declare("math.min(x, ...)", "The smallest of the arguments.")
def _min(vm: Machine, args: Values) -> Values:
    if len(args) == 2 and type(args[0]) in _NUMBERS and type(args[1]) in _NUMBERS:
        first, second = args
        is_first = first < second if vm.version == LUAJIT else not second < first
        return [first if is_first else second]
    return _extreme(False, vm, args)


@declare("math.tointeger(x)", "The integer that equals `x`, or `nil`.", since=LUA53)
def _tointeger(vm: Machine, args: Values) -> Values:
    return [to_integer(vm, check.present(vm, args, 1))]


@declare("math.type(x)", '`"integer"` or `"float"`, or `nil` if `x` is no number.', since=LUA53)
def _type(vm: Machine, args: Values) -> Values:
    return [{int: b"integer", float: b"float"}.get(type(check.present(vm, args, 1)))]


@declare("math.ult(m, n)", "Whether `m < n` when both integers are read as unsigned.", since=LUA53)
def _ult(vm: Machine, args: Values) -> Values:
    return [check.integer(vm, args, 1) & UNSIGNED_MASK < check.integer(vm, args, 2) & UNSIGNED_MASK]


# Random numbers. Lua 5.4 has a generator of its own; earlier versions use the C library's.


def _rotated(bits: int, count: int) -> int:
    bits &= UNSIGNED_MASK
    return (bits << count | bits >> (64 - count)) & UNSIGNED_MASK


class _Xoshiro(Iterator[int]):
    """Blackman and Vigna's xoshiro256**. Unlike a generator's, its state can be saved."""

    def __init__(self, first: int, second: int) -> None:
        self._state = first & UNSIGNED_MASK, 0xFF, second & UNSIGNED_MASK, 0
        for _ in range(_WARM_UP):
            next(self)

    def __next__(self) -> int:
        a, b, c, d = self._state
        self._state = a ^ b ^ d, a ^ b ^ c, (a ^ c ^ b << 17) & UNSIGNED_MASK, _rotated(b ^ d, 45)
        return _rotated(b * 5, 7) * 9 & UNSIGNED_MASK


def _bits(vm: Machine) -> int:
    chance = vm.sandbox.chance()
    return next(vm.random_bits) if vm.random_bits else chance.getrandbits(64)


def _fraction(vm: Machine) -> float:
    return (_bits(vm) >> 11) / 2.0**53


@declare(
    "math.random(m?, n?)",
    "A random float from 0 up to 1; with `m`, a whole number from 1 to `m`; with both, one from "
    "`m` to `n`.",
    Purity.VOLATILE,
)
def _random(vm: Machine, args: Values) -> Values:
    if not args:
        return [_fraction(vm)]
    if vm.version == LUAJIT:  # it checks no more than the types
        bounds = [1.0, *(check.number(vm, args, n + 1) for n in range(len(args[:2])))]
        return [arithmetic.floor(_fraction(vm) * (bounds[-1] - bounds[-2] + 1)) + bounds[-2]]
    if len(args) > 2:
        raise vm.library_error("wrong number of arguments")
    bound = check.number if vm.version == LUA52 else check.c_int
    low, high = 1 if len(args) == 1 else bound(vm, args, 1), bound(vm, args, len(args))
    if vm.version >= LUA54 and len(args) == 1 and high == 0:
        return [wrap(_bits(vm))]
    if not low <= high:
        raise check.bad_argument(vm, len(args) if vm.version < LUA53 else 1, "interval is empty")
    if vm.version < LUA53:
        return [arithmetic.floor(_fraction(vm) * (high - low + 1)) + low]
    width = int(high - low)
    if vm.version == LUA53 and width > MAX_INTEGER:
        raise check.bad_argument(vm, 1, "interval too large")
    while (offset := _bits(vm) % (1 << width.bit_length())) > width:
        pass
    return [low + offset]


@declare(
    "math.randomseed(x?)",
    "Restarts `math.random`, which gives the same numbers after the same seed.",
    Purity.EFFECT,
    since=LUAJIT,
    until=LUAJIT,
)
@declare(
    "math.randomseed(x)",
    "Restarts `math.random`, which gives the same numbers after the same seed.",
    Purity.EFFECT,
    until=LUA53,
)
@declare(
    "math.randomseed(x?, y?)",
    "Restarts `math.random`, which gives the same numbers after the same seed. Without one it "
    "picks a seed. Returns the seed's two halves.",
    Purity.EFFECT,
    since=LUA54,
)
def _randomseed(vm: Machine, args: Values) -> Values:
    if vm.version < LUA54:
        is_by_chance = vm.version == LUAJIT and not args
        number = _fraction(vm) * 2**53 if is_by_chance else check.number(vm, args, 1)
        seed = [int(number) if math.isfinite(number) else 0, 0]
    elif args:
        seed = [check.integer(vm, args, 1), check.integer(vm, args, 2, 0)]
    else:
        seed = [wrap(_bits(vm)), wrap(_bits(vm))]
    vm.sandbox.side_effect("seeding")
    vm.random_bits = _Xoshiro(*seed)
    return seed if vm.version >= LUA54 else []
