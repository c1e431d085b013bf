"""Lua 5.2's `bit32` library."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Final

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import low_bits, narrow
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA52

_declare = partial(declare, since=LUA52, until=LUA52)

_WIDTH: Final = 32
_ONES: Final = (1 << _WIDTH) - 1

declare.value("bit32", "Bitwise operations on unsigned 32-bit numbers.", since=LUA52, until=LUA52)


def _combine(combine: Callable[[int, int], int], start: int, vm: Machine, args: Values) -> Values:
    vm.budget.step(len(args))
    return [float(reduce(combine, (low_bits(vm, args, n + 1) for n in range(len(args))), start))]


_band, _bor = partial(_combine, operator.and_, _ONES), partial(_combine, operator.or_, 0)
_bxor = partial(_combine, operator.xor, 0)
_declare("bit32.band(...)", "The bits that are set in all the arguments.")(_band)
_declare("bit32.bor(...)", "The bits that are set in any argument.")(_bor)
_declare("bit32.bxor(...)", "The bits that are set in an odd number of the arguments.")(_bxor)


@_declare("bit32.btest(...)", "Whether some bit is set in all the arguments.")
def _btest(vm: Machine, args: Values) -> Values:
    return [_band(vm, args)[0] != 0]


@_declare("bit32.bnot(x)", "`x` with all 32 bits flipped.")
def _bnot(vm: Machine, args: Values) -> Values:
    return [float(low_bits(vm, args, 1) ^ _ONES)]


def _shift(bits: int, count: int) -> int:
    return bits << min(count, _WIDTH) if count >= 0 else bits >> -count


def _rotate(bits: int, count: int) -> int:
    return (bits << _WIDTH | bits) >> (-count % _WIDTH)


def _signed(bits: int, count: int) -> int:
    return _shift(narrow(bits), count)


def _declare_move(name: str, summary: str, move: Callable[[int, int], int], sign: int = 1) -> None:
    @_declare(f"bit32.{name}(x, n)", summary)
    def run(vm: Machine, args: Values) -> Values:
        if name == "arshift":
            low_bits(vm, args, 1)  # only here does Lua check the arguments from left to right
        count = check.c_int(vm, args, 2)
        return [float(move(low_bits(vm, args, 1), sign * count) & _ONES)]


_declare_move("lshift", "`x` shifted `n` bits to the left.", _shift)
_declare_move("rshift", "`x` shifted `n` bits to the right, filled with zeros.", _shift, -1)
_declare_move("arshift", "`x` shifted `n` bits to the right, filled with its top bit.", _signed, -1)
_declare_move("lrotate", "`x` rotated `n` bits to the left.", _rotate)
_declare_move("rrotate", "`x` rotated `n` bits to the right.", _rotate, -1)


def _field(vm: Machine, args: Values, position: int) -> tuple[int, int]:
    """Its lowest bit, and its mask."""
    low, width = check.c_int(vm, args, position), check.c_int(vm, args, position + 1, 1)
    if low < 0:
        raise check.bad_argument(vm, position, "field cannot be negative")
    if width <= 0:
        raise check.bad_argument(vm, position + 1, "width must be positive")
    if low + width > _WIDTH:
        raise vm.library_error("trying to access non-existent bits")
    return low, ((1 << width) - 1) << low


@_declare(
    "bit32.extract(x, bit, width?)",
    "The number in `width` bits of `x`, by default one, from `bit` up. The lowest bit is 0.",
)
def _extract(vm: Machine, args: Values) -> Values:
    bits, (low, mask) = low_bits(vm, args, 1), _field(vm, args, 2)
    return [float((bits & mask) >> low)]


@_declare(
    "bit32.replace(x, value, bit, width?)",
    "`x` with `value` written into `width` bits, by default one, from `bit` up.",
)
def _replace(vm: Machine, args: Values) -> Values:
    bits, value, (low, mask) = low_bits(vm, args, 1), low_bits(vm, args, 2), _field(vm, args, 3)
    return [float(bits & ~mask | value << low & mask)]
