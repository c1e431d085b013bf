"""Code for operators."""

import math
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.evaluator.variables import Code, Frame
from exprlang.languages.lua.runtime.vm import operations
from exprlang.languages.lua.runtime.vm.arithmetic import BITWISE
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.runtime.vm.site import Site
from exprlang.runtime.interruption import Interruption, Unknown, UnknownValue
from exprlang.runtime.sandbox import Caveat

_SIGN_OF_ZERO = Caveat("Lua 5.1 gives a function's constants 0 and -0 the sign of the first")
ARITHMETIC: Final = frozenset({"+", "-", "*", "/", "//", "%", "^"})
ORDERS: Final = frozenset({"<", "<=", ">", ">="})
# These stop at an unknown operand themselves, so that hot code need only ask for numbers.
CHECKING: Final = ARITHMETIC | ORDERS


class Unary(NamedTuple):
    vm: Machine
    symbol: str
    operand: Code
    site: Site

    def run(self, frame: Frame) -> Any:
        return self.apply(self.operand.run(frame))

    def apply(self, value: Any) -> Any:
        vm, symbol, _, site = self
        try:
            if symbol == "not":
                return value is None or value is False
            if symbol == "#":
                return vm.length(value, site)
            if symbol == "-":
                return operations.arithmetic(vm, operations.NEGATE, value, value, site)
            return operations.bitwise(vm, operations.INVERT, value, value, site)
        except Interruption as stop:
            site.blame(stop)
            raise


class Binary(NamedTuple):
    vm: Machine
    symbol: str
    left: Code
    right: Code
    site: Site
    is_right_first: bool

    def run(self, frame: Frame) -> Any:
        if self.is_right_first:
            right = self.right.run(frame)
            return self.apply(self.left.run(frame), right)
        return self.apply(self.left.run(frame), self.right.run(frame))

    def apply(self, left: Any, right: Any) -> Any:
        vm, symbol, _, _, site, _ = self
        try:
            if type(left) is UnknownValue or type(right) is UnknownValue:
                raise Unknown((left if type(left) is UnknownValue else right).reason)
            if symbol in ARITHMETIC:
                return operations.arithmetic(vm, symbol, left, right, site)
            if symbol == "..":
                return operations.concatenate(vm, left, right, site)
            if symbol in ORDERS:
                order = operations.less_or_equal if "=" in symbol else operations.less_than
                return (
                    order(vm, right, left, site) if ">" in symbol else order(vm, left, right, site)
                )
            if symbol in BITWISE:
                return operations.bitwise(vm, symbol, left, right, site)
            if left is None or right is None:
                return (left is right) is (symbol == "==")
            return operations.equal(vm, left, right, site) is (symbol == "==")
        except Interruption as stop:
            site.blame(stop)
            raise


class Logical(NamedTuple):
    is_and: bool
    left: Code
    right: Code

    def run(self, frame: Frame) -> Any:
        value = self.left.run(frame)
        is_true = value is not None and value is not False
        return self.right.run(frame) if is_true is self.is_and else value


class SignedZero(NamedTuple):
    """An operation that may give -0, and that Lua 5.1's compiler may turn into a constant."""

    vm: Machine
    code: Code

    def run(self, frame: Frame) -> Any:
        value = self.code.run(frame)
        self.check(value)
        return value

    def check(self, value: Any) -> None:
        if type(value) is float and not value and math.copysign(1, value) < 0:
            self.vm.sandbox.note(_SIGN_OF_ZERO)
