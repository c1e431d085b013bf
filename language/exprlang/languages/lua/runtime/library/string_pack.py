"""`string.pack` and its kin: values to and from binary data, as a 64-bit little-endian C has it."""

import math
import re
import struct
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, Final, Literal, NamedTuple

from exprlang.languages.lua.runtime.library import check
from exprlang.languages.lua.runtime.library.builtin import declare
from exprlang.languages.lua.runtime.library.check import MAX_INT, from_start
from exprlang.languages.lua.runtime.values import NAN_SIGN, Values
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, UNSIGNED_MASK, wrap
from exprlang.languages.lua.syntax.version import LUA53, LUA54, LUA55


class _Kind(Enum):
    SIGNED = auto()
    UNSIGNED = auto()
    FLOAT = auto()
    FIXED = auto()  # a string of a given size
    COUNTED = auto()  # a string after its length
    TERMINATED = auto()  # a string before a zero
    PADDING = auto()
    SETTING = auto()


class _Field(NamedTuple):
    kind: _Kind
    size: int
    alignment: int
    order: Literal["little", "big"]

    @property
    def float_format(self) -> str:
        return ("<" if self.order == "little" else ">") + ("f" if self.size == 4 else "d")

    def padding(self, offset: int) -> int:
        return -offset % self.alignment


_OPTIONS: Final = {
    **{letter: (_Kind.SIGNED, size) for letter, size in zip("bhilj", (1, 2, 4, 8, 8), strict=True)},
    **{
        letter: (_Kind.UNSIGNED, size)
        for letter, size in zip("BHILJT", (1, 2, 4, 8, 8, 8), strict=True)
    },
    **dict.fromkeys(" <>=", (_Kind.SETTING, 0)),
    "f": (_Kind.FLOAT, 4),
    "d": (_Kind.FLOAT, 8),
    "n": (_Kind.FLOAT, 8),
    "c": (_Kind.FIXED, -1),
    "s": (_Kind.COUNTED, 8),
    "z": (_Kind.TERMINATED, 0),
    "x": (_Kind.PADDING, 1),
    "X": (_Kind.PADDING, 0),
    "!": (_Kind.SETTING, 8),
}
_SIZE = re.compile(rb"(0*)(\d{0,19})")
_WIDEST_INTEGER: Final = 16


def _largest_size(vm: Machine) -> int:
    return MAX_INTEGER if vm.version >= LUA55 else MAX_INT


class _Layout:
    """Reads a format one field at a time, since Lua finds its mistakes in that order."""

    def __init__(self, vm: Machine, args: Values) -> None:
        self._vm = vm
        self._text = check.string(vm, args, 1).partition(b"\0")[0]
        vm.budget.step(len(self._text) >> 6)
        self._at = 0
        self._order: Literal["little", "big"] = "little"
        self._widest_alignment = 1

    def __iter__(self) -> Iterator[_Field]:
        while self._at < len(self._text):
            self._vm.budget.step()
            letter, kind, size = self._option()
            alignment = self._alignment_of_next() if letter == "X" else size
            alignment = 1 if kind is _Kind.FIXED else min(max(alignment, 1), self._widest_alignment)
            if alignment & (alignment - 1):
                raise check.bad_argument(self._vm, 1, "format asks for alignment not power of 2")
            yield _Field(kind, size, alignment, self._order)

    def _alignment_of_next(self) -> int:
        if self._at < len(self._text):
            _, kind, size = self._option()
            if size and kind is not _Kind.FIXED:
                return size
        raise check.bad_argument(self._vm, 1, "invalid next option for option 'X'")

    def _option(self) -> tuple[str, _Kind, int]:
        letter = chr(self._text[self._at])
        self._at += 1
        if letter not in _OPTIONS:
            shown = letter if " " <= letter <= "~" else self._unprintable(ord(letter))
            raise self._vm.library_error(f"invalid format option '{shown}'")
        kind, size = _OPTIONS[letter]
        if letter == "!" and self._vm.version >= LUA55:
            size = _WIDEST_INTEGER  # it makes room for a `long double` too
        if letter in "iIs!c":
            size = self._size(size)
        if letter in "iIs!" and not 1 <= size <= _WIDEST_INTEGER:
            raise self._vm.library_error(f"integral size ({size}) out of limits [1,16]")
        if size < 0:
            raise self._vm.library_error("missing size for format option 'c'")
        if letter == "!":
            self._widest_alignment, size = size, 0
        elif letter in "<>=":
            self._order = "big" if letter == ">" else "little"
        return letter, kind, size

    def _unprintable(self, byte: int) -> str:
        if self._vm.version == LUA53:
            return f"<\\{byte}>"
        return bytes([byte]).decode("ascii", "surrogateescape")

    def _size(self, default: int) -> int:
        """Lua stops reading digits before the number could overflow."""
        match = _SIZE.match(self._text, self._at)
        if match is None or not match[0]:
            return default
        largest = _largest_size(self._vm)
        safe = match[2][: len(str(largest)) - 1]
        digits = safe if int(safe or 0) > (largest - 9) // 10 else match[2][: len(safe) + 1]
        self._at = match.end(1) + len(digits)
        return int(digits or 0)


@declare(
    "string.pack(format, ...)",
    "The values as binary data. In `format`, `<` and `>` set the byte order, `i4` is a 4-byte "
    "integer, `d` a double, `z` a string that ends in zero and `s2` one after its length.",
    since=LUA53,
)
def _pack(vm: Machine, args: Values) -> Values:
    layout = _Layout(vm, args)
    args.append(None)  # so Lua calls the first missing value nil
    data = bytearray()
    position = 1
    for field in layout:
        data += bytes(field.padding(len(data)))
        if field.kind in (_Kind.PADDING, _Kind.SETTING):
            piece = bytes(field.size)
        else:
            position += 1
            piece = _pack_value(vm, args, position, field)
        vm.budget.grow(len(data), len(piece))
        data += piece
    return [bytes(data)]


def _pack_value(vm: Machine, args: Values, position: int, field: _Field) -> bytes:
    kind, size, _, order = field
    if kind is _Kind.FLOAT:
        number = check.number(vm, args, position)
        if number != number:
            vm.sandbox.note(NAN_SIGN)
        try:
            return struct.pack(field.float_format, number)
        except OverflowError:
            return struct.pack(field.float_format, math.copysign(math.inf, number))
    if kind in (_Kind.SIGNED, _Kind.UNSIGNED):
        integer, is_signed = check.integer(vm, args, position), kind is _Kind.SIGNED
        limit = 1 << (8 * size - is_signed)
        integer = integer if is_signed else integer & UNSIGNED_MASK
        if not -limit <= integer < limit:
            complaint = "integer overflow" if is_signed else "unsigned overflow"
            raise check.bad_argument(vm, position, complaint)
        return integer.to_bytes(size, order, signed=is_signed)
    string = check.string(vm, args, position)
    if kind is _Kind.FIXED:
        if len(string) > size:
            raise check.bad_argument(vm, position, "string longer than given size")
        vm.budget.allocate(size)
        return string.ljust(size, b"\0")
    if kind is _Kind.COUNTED:
        if len(string) >> (8 * size):
            raise check.bad_argument(vm, position, "string length does not fit in given size")
        return len(string).to_bytes(size, order) + string
    if b"\0" in string:
        raise check.bad_argument(vm, position, "string contains zeros")
    return string + b"\0"


@declare(
    "string.packsize(format)",
    "How many bytes `string.pack` makes with this format, which may not have `s` or `z`.",
    since=LUA53,
)
def _packsize(vm: Machine, args: Values) -> Values:
    total = 0
    for field in _Layout(vm, args):
        total += field.padding(total) + field.size
        is_variable = field.kind in (_Kind.COUNTED, _Kind.TERMINATED)
        if total > _largest_size(vm) and not (is_variable and vm.version >= LUA54):
            raise check.bad_argument(vm, 1, "format result too large")
        if is_variable:
            raise check.bad_argument(vm, 1, "variable-length format")
    return [total]


@declare(
    "string.unpack(format, data, init?)",
    "The values that `string.pack` wrote into `data`, read from position `init`, and then the "
    "position after them.",
    since=LUA53,
)
def _unpack(vm: Machine, args: Values) -> Values:
    layout, data = _Layout(vm, args), check.string(vm, args, 2)
    at = from_start(check.integer(vm, args, 3, 1), len(data)) - 1
    at = max(at, 0) if vm.version >= LUA54 else at
    if not 0 <= at <= len(data):
        raise check.bad_argument(vm, 3, "initial position out of string")
    values = []
    for field in layout:
        start = at + field.padding(at)
        at = start + field.size
        if at > len(data):
            raise check.bad_argument(vm, 2, "data string too short")
        if field.kind not in (_Kind.PADDING, _Kind.SETTING):
            value, at = _unpack_value(vm, data, start, field)
            vm.budget.allocate(at - start)
            values.append(value)
    return [*values, at + 1]


def _unpack_value(vm: Machine, data: bytes, start: int, field: _Field) -> tuple[Any, int]:
    """The value, and where it ends."""
    kind, size, _, order = field
    end = start + size
    if kind is _Kind.FIXED:
        return data[start:end], end
    if kind is _Kind.FLOAT:
        return struct.unpack_from(field.float_format, data, start)[0], end
    if kind is _Kind.TERMINATED:
        end = data.find(b"\0", start)
        if end < 0 and vm.version >= LUA54:
            raise check.bad_argument(vm, 2, "unfinished string for format 'z'")
        end = len(data) if end < 0 else end
        return data[start:end], end + 1
    integer = int.from_bytes(data[start:end], order, signed=kind is _Kind.SIGNED)
    if integer != (wrap(integer) if kind is _Kind.SIGNED else integer & UNSIGNED_MASK):
        raise vm.library_error(f"{size}-byte integer does not fit into Lua Integer")
    if kind is not _Kind.COUNTED:
        return wrap(integer), end
    if end + integer > len(data):
        raise check.bad_argument(vm, 2, "data string too short")
    return data[end : end + integer], end + integer
