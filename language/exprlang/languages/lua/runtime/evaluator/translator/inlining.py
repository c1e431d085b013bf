"""The common cases of each operation, as Python that leaves its result in `out`."""

from collections.abc import Sequence
from typing import Final

from exprlang.languages.lua.runtime.evaluator.loops import TURNS_PAID_AT_ONCE
from exprlang.languages.lua.runtime.evaluator.operators import ORDERS
from exprlang.languages.lua.runtime.evaluator.translator.source import (
    Case,
    Operand,
    Source,
    Test,
    all_of,
    any_of,
)
from exprlang.languages.lua.runtime.values import ITEMS_PAID_AT_ONCE, SLOT_SIZE, Table
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE, on_floats
from exprlang.languages.lua.syntax.numbers import MAX_INTEGER, UNSIGNED_MASK
from exprlang.languages.lua.syntax.version import LUA54, LUAJIT, Version

_SHORT: Final = 4096  # bytes that are compared for no step
_PYTHONS_BITWISE: Final = {"&": "&", "|": "|", "~": "^"}


class Inliner:
    def __init__(self, source: Source, version: Version) -> None:
        self._source = source
        self._version = version
        self._numbers = (int, float) if version.has_integers else (float,)

    def unary(self, out: str, symbol: str, operand: Operand) -> list[Case]:
        a = operand.text
        if symbol == "not":
            return [Case(True, f"{out} = not ({operand.is_true})", bool)]
        if symbol == "~":
            return [Case(self._are_integers(operand), f"{out} = ~{a}", int)]
        if symbol == "-":
            return [
                Case(self._are_integers(operand), _wrapped(out, f"-{a}"), int),
                Case(operand.has_type(float), f"{out} = -{a}", float),
            ]
        count = "{}" if self._version.has_integers else "float({})"
        has_one_border = all_of(
            _is_plain(operand),
            f"not {a}.may_have_holes and (not {a}.array or {a}.array[-1] is not None)",
        )
        return [
            Case(has_one_border, f"{out} = {count.format(f'len({a}.array)')}", self._numbers[0]),
            Case(operand.has_type(bytes), f"{out} = {count.format(f'len({a})')}", self._numbers[0]),
        ]

    def binary(self, out: str, symbol: str, left: Operand, right: Operand) -> list[Case]:
        a, b = left.text, right.text
        if symbol in ("==", "~="):
            return self._equality(out, symbol == "==", left, right)
        if symbol in ORDERS:
            test = any_of(self._are_numbers(left, right), _are_short_strings(left, right))
            return [Case(test, f"{out} = {a} {symbol} {b}", bool)]
        if symbol in BITWISE:
            return [Case(self._are_integers(left, right), self._bits(out, symbol, a, right), int)]
        if symbol == "..":
            test = all_of(left.has_type(bytes), right.has_type(bytes))
            return [Case(test, f"allocate(len({a}) + len({b}))\n{out} = {a} + {b}", bytes)]
        return self._arithmetic(out, symbol, left, right)

    def _arithmetic(self, out: str, symbol: str, left: Operand, right: Operand) -> list[Case]:
        a, b = left.text, right.text
        integers = self._are_integers(left, right)
        numbers = all_of(*(it.has_type(*self._numbers[::-1]) for it in (left, right)))
        if symbol in ("+", "-", "*"):
            return [
                Case(integers, _wrapped(out, f"{a} {symbol} {b}"), int),
                Case(numbers, f"{out} = {a} {symbol} {b}", float),
            ]
        is_divisor = b if right.number is None else right.number != 0
        x, y = self._as_float(left), self._as_float(right)
        if symbol == "/":
            return [Case(all_of(numbers, is_divisor), f"{out} = {x} / {y}", float)]
        general = f"{out} = {self._source.name(on_floats(self._version)[symbol])}({x}, {y})"
        if symbol == "^" and right.number == 2 and self._version >= LUA54:
            return [Case(numbers, f"{out} = {x} * {x}", float)]
        if symbol == "^":
            return [Case(numbers, general, float)]
        if not self._version.has_integers:  # `// 1.0` is C's `floor`, for what is finite
            is_finite = all_of(numbers, is_divisor, f"-1e300 < ({out} := {a} / {b}) < 1e300")
            return [Case(is_finite, f"{out} = {a} - {out} // 1.0 * {b}", float)]
        exact = f"{out} = {a} % {b}" if symbol == "%" else _wrapped(out, f"{a} // {b}")
        has_float = any_of(left.has_type(float), right.has_type(float))
        return [
            Case(all_of(integers, is_divisor), exact, int),
            Case(all_of(has_float, numbers), general, float),
        ]

    def _bits(self, out: str, symbol: str, a: str, right: Operand) -> str:
        if symbol in _PYTHONS_BITWISE:
            return f"{out} = {a} {_PYTHONS_BITWISE[symbol]} {right.text}"
        if right.number is None or not 0 < right.number < 64:
            return f"{out} = {self._source.name(BITWISE[symbol])}({a}, {right.text})"
        if symbol == "<<":
            return _wrapped(out, f"{a} << {right.text}")
        return f"{out} = ({a} & {UNSIGNED_MASK}) >> {right.text}"

    def _equality(self, out: str, wanted: bool, left: Operand, right: Operand) -> list[Case]:
        a, b = left.text, right.text
        is_alike = any_of(self._are_numbers(left, right), _are_short_strings(left, right))
        by_value = f"{out} = {a} {'==' if wanted else '!='} {b}"
        by_identity = f"{out} = {a} {'is' if wanted else 'is not'} {b}"
        has_no_metamethod = all_of(_is_plain(left), _is_plain(right))
        is_one_table = all_of(left.has_type(Table), right.has_type(Table), f"{a} is {b}")
        # Only LuaJIT's 64-bit integers ask a metamethod when the types differ.
        are_unlike = self._version != LUAJIT and f"type({a}) is not type({b})"
        return [
            Case(is_alike, by_value, bool),
            Case(left.is_nil, f"{out} = {'' if wanted else 'not '}({right.is_nil})", bool),
            Case(right.is_nil, f"{out} = {'' if wanted else 'not '}({left.is_nil})", bool),
            Case(are_unlike, f"{out} = {not wanted}", bool),
            Case(all_of(left.has_type(bool), right.has_type(bool)), by_value, bool),
            Case(any_of(is_one_table, has_no_metamethod), by_identity, bool),
        ]

    def key(self, key: Operand) -> Operand:
        """As a table holds it, where all numbers are floats."""
        if self._version.has_integers or (is_float := key.has_type(float)) is False:
            return key
        if isinstance(key.number, float) and key.number.is_integer():
            return self._source.constant(int(key.number))
        k = key.text
        test = all_of(is_float, f"{k}.is_integer()")
        return Operand(self._source.assign(f"int({k}) if {test} else {k}"))

    def index(self, out: str, holder: Operand, key: Operand, otherwise: str) -> list[Case]:
        t, k, is_table = holder.text, key.text, holder.has_type(Table)
        unless_absent = f"\nif {out} is None and ({t}.metatable or {t}.unknown_keys): {otherwise}"
        in_hash = f"{t}.hash.get({k})"
        anywhere = f"{t}.array[{k} - 1] if 0 < {k} <= len({t}.array) else {in_hash}"
        return [
            Case(all_of(is_table, key.has_type(int)), f"{out} = {anywhere}{unless_absent}"),
            Case(all_of(is_table, key.has_type(bytes)), f"{out} = {in_hash}{unless_absent}"),
        ]

    def store(self, holder: Operand, key: Operand, value: Operand, otherwise: str) -> list[Case]:
        t, k, v = holder.text, key.text, value.text
        is_item = all_of(key.has_type(int), holder.has_type(Table), value.is_storable)
        add = f"allocate({SLOT_SIZE}); {t}.add({k}, {v})"
        item = (
            f"if 0 < {k} <= len({t}.array) and {t}.array[{k} - 1] is not None:"
            f" {t}.array[{k} - 1] = {v}\n"
            f"elif {k} in {t}.hash: {t}.hash[{k}] = {v}\n"
            f"elif {t}.metatable or {t}.unknown_keys: {otherwise}\n"
            f"elif {k} == len({t}.array) + 1 and not {t}.hash and {k} % {ITEMS_PAID_AT_ONCE}:"
            f" {t}.array.append({v})\n"
            f"elif {k} > len({t}.array) + 1: {add}\n"
            f"else: {otherwise}"
        )
        is_field = all_of(key.has_type(bytes), holder.has_type(Table), value.is_storable)
        field = (
            f"if {k} in {t}.hash: {t}.hash[{k}] = {v}\n"
            f"elif {t}.metatable is None and {t}.unknown_keys is None: {add}\n"
            f"else: {otherwise}"
        )
        return [Case(is_item, item), Case(is_field, field)]

    def counter(self, out: str, bounds: Sequence[Operand]) -> list[Case]:
        """Of a short `for` loop, which pays for its turns at once."""
        a, b = (bound.text for bound in bounds[:2])
        is_short = f"0 <= {b} - {a} < {TURNS_PAID_AT_ONCE} and {b} < {MAX_INTEGER}"
        pay = f"budget.fuel -= {b} - {a} + 1\nif budget.fuel < 0: budget.refuel()"
        test = all_of(len(bounds) == 2, self._are_integers(*bounds), is_short)
        return [Case(test, f"{pay}\n{out} = range({a}, {b} + 1)")]

    def _are_integers(self, *operands: Operand) -> Test:
        return self._version.has_integers and all_of(*(it.has_type(int) for it in operands))

    def _are_numbers(self, *operands: Operand) -> Test:
        return all_of(*(operand.has_type(*self._numbers) for operand in operands))

    def _as_float(self, number: Operand) -> str:
        is_float = number.kind is float or not self._version.has_integers
        return number.text if is_float else f"float({number.text})"


def _wrapped(out: str, integer: str) -> str:
    return f"{out} = {integer}\nif {out}.bit_length() > 63: {out} = wrap({out})"


def _is_plain(table: Operand) -> Test:
    t = table.text
    return all_of(table.has_type(Table), f"{t}.metatable is None and {t}.unknown_keys is None")


def _are_short_strings(left: Operand, right: Operand) -> Test:
    return all_of(left.has_type(bytes), right.has_type(bytes), f"len({left.text}) < {_SHORT}")
