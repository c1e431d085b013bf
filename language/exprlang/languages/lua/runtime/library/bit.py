"""LuaJIT's `bit` library: on 32 bits, or with a 64-bit integer among the operands, on 64."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import narrow
from exprlang.languages.lua.runtime.values import Values
from exprlang.languages.lua.runtime.vm.int64 import bits_of
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.numbers import Int64
from exprlang.languages.lua.syntax.version import LUAJIT

_declare = partial(declare, since=LUAJIT, until=LUAJIT)
_MOST_DIGITS: Final = 254

declare.value(
    "bit",
    "Bitwise operations on 32 bits, with signed results. With a 64-bit integer, they are on 64.",
    since=LUAJIT,
    until=LUAJIT,
)


class _Word(NamedTuple):
    """The type that an operation works in."""

    width: int
    is_unsigned: bool = False

    @classmethod
    def of(cls, operands: Values) -> "_Word":
        wide = [each for each in operands if type(each) is Int64]
        return cls(64, any(each.is_unsigned for each in wide)) if wide else cls(32)

    def read(self, vm: Machine, args: Values, position: int) -> int:
        """As unsigned bits."""
        value = check.optional(args, position)
        if type(value) is Int64:
            bits = value.value
        elif self.width == 64 and type(value) is float:
            bits = bits_of(vm, value, self.is_unsigned)
        else:
            bits = narrow(check.low_bits(vm, args, position))
        return bits % (1 << self.width)

    def result(self, bits: int) -> list[Any]:
        return [Int64(bits, self.is_unsigned) if self.width == 64 else float(narrow(bits))]


_INT: Final = _Word(32)


@_declare("bit.tobit(x)", "The low 32 bits of `x`, as a signed number.")
def _tobit(vm: Machine, args: Values) -> Values:
    return _INT.result(_INT.read(vm, args, 1))


@_declare("bit.bnot(x)", "`x` with all its bits flipped.")
def _bnot(vm: Machine, args: Values) -> Values:
    word = _Word.of(args[:1])
    return word.result(~word.read(vm, args, 1))


@_declare("bit.bswap(x)", "`x` with its bytes in reverse order.")
def _bswap(vm: Machine, args: Values) -> Values:
    word = _Word.of(args[:1])
    swapped = word.read(vm, args, 1).to_bytes(word.width // 8, "little")
    return word.result(int.from_bytes(swapped, "big"))


def _combine(combine: Callable[[int, int], int], vm: Machine, args: Values) -> Values:
    vm.budget.step(len(args))
    word = _Word.of(args)
    return word.result(reduce(combine, (word.read(vm, args, n + 1) for n in range(len(args) or 1))))


for _name, _summary, _operator in (
    ("band", "all the arguments", operator.and_),
    ("bor", "any argument", operator.or_),
    ("bxor", "an odd number of the arguments", operator.xor),
):
    _declare(f"bit.{_name}(x, ...)", f"The bits that are set in {_summary}.")(
        partial(_combine, _operator)
    )


def _declare_move(name: str, summary: str, move: Callable[[int, int, int], int]) -> None:
    @_declare(f"bit.{name}(x, n)", f"{summary} `n` counts modulo the width.")
    def run(vm: Machine, args: Values) -> Values:
        word = _Word.of(args[:1])
        bits = word.read(vm, args, 1)
        return word.result(move(bits, _INT.read(vm, args, 2) % word.width, word.width))


def _with_top_bit(bits: int, count: int, width: int) -> int:
    return (bits - (bits >> (width - 1) << width)) >> count


_declare_move("lshift", "`x` shifted `n` bits to the left.", lambda x, n, _: x << n)
_declare_move("rshift", "`x` shifted `n` bits right, filled with zeros.", lambda x, n, _: x >> n)
_declare_move("arshift", "`x` shifted `n` bits right, filled with its top bit.", _with_top_bit)
_declare_move("rol", "`x` rotated `n` bits to the left.", lambda x, n, w: x << n | x >> (w - n))
_declare_move("ror", "`x` rotated `n` bits to the right.", lambda x, n, w: x >> n | x << (w - n))


@_declare(
    "bit.tohex(x, n?)",
    "The low `n` hexadecimal digits of `x`, by default all. A negative `n` gives capitals.",
)
def _tohex(vm: Machine, args: Values) -> Values:
    word = _Word.of(args[:1])
    bits = word.read(vm, args, 1)
    count = narrow(_INT.read(vm, args, 2)) if len(args) > 1 else word.width // 4
    size = min(abs(count), _MOST_DIGITS)
    digits = (b"%0*X" if count < 0 else b"%0*x") % (size, bits)
    return [digits[len(digits) - size :]]
