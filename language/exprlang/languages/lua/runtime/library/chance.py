"""`math.random`. Lua 5.4 has a generator of its own; earlier versions use the C library's."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Final

from exprlang.languages.lua.runtime.library.arguments import (
    bad_argument,
    check_float,
    check_int,
    check_integer,
)
from exprlang.languages.lua.runtime.library.builtin import Declarations, Purity
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.arithmetic import floor
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, UNSIGNED_MASK, wrap
from exprlang.languages.lua.syntax.version import LUA52, LUA53, LUA54

declare = Declarations()

_WARM_UP: Final = 16


def _rotated(bits: int, count: int) -> int:
    bits &= UNSIGNED_MASK
    return (bits << count | bits >> (64 - count)) & UNSIGNED_MASK


def _xoshiro(a: int, b: int, c: int, d: int) -> Iterator[int]:
    """Blackman and Vigna's xoshiro256**."""
    while True:
        yield _rotated(b * 5, 7) * 9 & UNSIGNED_MASK
        a, b, c, d = a ^ b ^ d, a ^ b ^ c, (a ^ c ^ b << 17) & UNSIGNED_MASK, _rotated(b ^ d, 45)


def _seeded(first: int, second: int) -> Iterator[int]:
    return islice(_xoshiro(first & UNSIGNED_MASK, 0xFF, second & UNSIGNED_MASK, 0), _WARM_UP, None)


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
    if len(args) > 2:
        raise vm.library_error("wrong number of arguments")
    check = check_float if vm.version == LUA52 else check_int
    low, high = 1 if len(args) == 1 else check(vm, args, 1), check(vm, args, len(args))
    if vm.version >= LUA54 and len(args) == 1 and high == 0:
        return [wrap(_bits(vm))]
    if not low <= high:
        raise bad_argument(vm, len(args) if vm.version < LUA53 else 1, "interval is empty")
    if vm.version < LUA53:
        return [floor(_fraction(vm) * (high - low + 1)) + low]
    width = int(high - low)
    if vm.version == LUA53 and width > MAX_INTEGER:
        raise bad_argument(vm, 1, "interval too large")
    while (offset := _bits(vm) % (1 << width.bit_length())) > width:
        pass
    return [low + offset]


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
        number = check_float(vm, args, 1)
        seed = [int(number) if math.isfinite(number) else 0, 0]
    elif args:
        seed = [check_integer(vm, args, 1), check_integer(vm, args, 2, 0)]
    else:
        seed = [wrap(_bits(vm)), wrap(_bits(vm))]
    vm.sandbox.act("seeding")
    vm.random_bits = _seeded(*seed)
    return seed if vm.version >= LUA54 else []
