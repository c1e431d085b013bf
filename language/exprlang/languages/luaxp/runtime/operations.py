"""What the operators do to known values. Each may raise a Failure, which its caller places."""

import math
import operator
from collections.abc import Callable
from functools import partial

from exprlang.languages.lua.runtime.vm.arithmetic import divide, floor, floored_modulo, power
from exprlang.languages.luaxp.runtime.conversions import numeric, to_boolean, to_number, to_string
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.values import ABSENT, Table, charged
from exprlang.languages.luaxp.runtime.variables import Variables
from exprlang.languages.luaxp.syntax.dialect import MANUAL, SITESENSOR, Dialect
from exprlang.languages.luaxp.syntax.operators import NOT_EQUAL
from exprlang.runtime.interruption import Failure
from exprlang.runtime.observer import Raw
from exprlang.runtime.value import count


def _factor(bits: float) -> float:
    if bits < 0:
        raise Failure("Cannot shift by a negative number of bits")
    return power(2.0, bits)


ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "-": operator.sub,
    "*": operator.mul,
    "/": divide,
    "%": floored_modulo,
    "<<": lambda number, bits: number * _factor(bits),
    ">>": lambda number, bits: floor(divide(number, _factor(bits))),
}
BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS = frozenset({*ORDERINGS, "==", *NOT_EQUAL})


class Operations:
    """Adding 0.0 turns -0 into 0, as the runtime does with every result."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._dialect = variables.dialect
        self._sandbox = variables.sandbox
        self._options = variables.sandbox.host.options

    def unary(self, symbol: str) -> Callable[[Raw], Raw]:
        if symbol == "-":
            return lambda value: -to_number(value) + 0.0
        if symbol == "+":
            return lambda value: value
        return self._not if symbol == "!" else self._length

    def binary(self, symbol: str) -> Callable[[Raw, Raw], Raw]:
        """Of an operator that always evaluates both sides."""
        if symbol in ARITHMETIC:
            return partial(_calculate, ARITHMETIC[symbol])
        if symbol in BITWISE:
            return partial(self._bitwise, BITWISE[symbol])
        if symbol in ORDERINGS:
            return partial(_compare, ORDERINGS[symbol])
        if symbol in NOT_EQUAL:
            return self._not_equal
        return {"+": self._add, "..": self._join, "==": self._equal, ".": self.field}[symbol]

    def field(self, table: Raw, key: Raw) -> Raw:
        if isinstance(table, Table):
            value = table.read(key, self._sandbox)
            return None if value is ABSENT else charged(value, self._sandbox.budget)
        if table is None and "nullderefnull" in self._options:
            return None
        raise Failure(f"Cannot read a field of {phrase(table)}")

    def subscript(self, table: Raw, key: Raw, *, is_after_dot: bool) -> Raw:
        if table is None and self._dialect is SITESENSOR and not is_after_dot:
            if type(key) is not float:
                return None
            self._variables.open_null()
        if not isinstance(table, Table):
            raise Failure(f"Cannot subscript {phrase(table)}")
        value = table.read(key, self._sandbox)
        if value is not ABSENT:
            return charged(value, self._sandbox.budget)
        if "subscriptmissnull" in self._options or not (is_after_dot or type(key) is float):
            return None
        if message := table.why_missing(key):
            raise Failure(message)
        detail = "; arrays start at 1" if key == 0 else ""
        size = count(table.size, "entry", "entries")
        raise Failure(f"Nothing is at {phrase(key)} in this table of {size}{detail}")

    def _not(self, value: Raw) -> Raw:
        return float(~_bits(value)) if type(value) is float else not self._truth(value)

    def _length(self, value: Raw) -> float:
        if isinstance(value, Table):
            return float(value.open_whole(self._sandbox).size)
        return float(len(value)) if type(value) is bytes else 1.0

    def _add(self, left: Raw, right: Raw) -> Raw:
        if type(left) is float and type(right) is float:
            return left + right
        if adds(left, right, self._dialect):
            return _calculate(operator.add, left, right)
        return self._join(left, right)

    def _join(self, left: Raw, right: Raw) -> bytes:
        left, right = to_string(left, self._sandbox), to_string(right, self._sandbox)
        self._sandbox.budget.allocate(len(left) + len(right))
        return bytes(left + right)

    def _equal(self, left: Raw, right: Raw) -> bool:
        common = compared_as(left, right)
        if common == "boolean":
            return self._truth(left) == self._truth(right)
        if common == "number":
            return numeric(left) == numeric(right)
        if common == "string":
            return to_string(left, self._sandbox) == to_string(right, self._sandbox)
        return left is right

    def _not_equal(self, left: Raw, right: Raw) -> bool:
        is_inverted = self._dialect is not MANUAL and compared_as(left, right) == "boolean"
        return self._equal(left, right) == is_inverted

    def _bitwise(self, how: Callable[[int, int], int], left: Raw, right: Raw) -> Raw:
        if type(left) is float and type(right) is float:
            return float(how(_bits(left), _bits(right)))
        return how(self._truth(left), self._truth(right))

    def _truth(self, value: Raw) -> bool:
        return to_boolean(value, self._dialect)


def _calculate(how: Callable[[float, float], float], left: Raw, right: Raw) -> float:
    return how(to_number(left), to_number(right)) + 0.0


def _compare(how: Callable[[Raw, Raw], Raw], left: Raw, right: Raw) -> Raw:
    if type(left) is not type(right) or type(left) not in (float, bytes):
        raise Failure(f"Cannot compare {phrase(left)} with {phrase(right)}")
    return how(left, right)


def _bits(number: float) -> int:
    """As a signed 32-bit integer."""
    return (round(number) + 2**31) % 2**32 - 2**31 if math.isfinite(number) else 0


def adds(left: Raw, right: Raw, dialect: Dialect) -> bool:
    if dialect is MANUAL:
        return not (type(left) is bytes and type(right) is bytes)
    return all(type(value) is bool or numeric(value) is not None for value in (left, right))


def compared_as(left: Raw, right: Raw) -> str | None:
    if left is None or right is None:
        return None
    types = (type(left), type(right))
    if bool in types:
        return "boolean"
    is_numeric = float in types and numeric(left) is not None and numeric(right) is not None
    return "number" if is_numeric else "string"
