"""How a built-in is declared, how it reads its arguments, and how it hands its work to Lua."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from exprlang.languages.lua.runtime import values as lua
from exprlang.languages.lua.runtime.vm.machine import Machine
from exprlang.languages.lua.syntax.version import LUA51
from exprlang.languages.luaxp.runtime.conversions import lua_tostring, numeric
from exprlang.languages.luaxp.runtime.display import phrase
from exprlang.languages.luaxp.runtime.values import SLOT_SIZE, Table
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.signature import Signature
from exprlang.syntax.cursor import Cursor


class Arguments(NamedTuple):
    """Those of one call. All the required ones are there, and all are known."""

    function: str
    values: list[Raw]
    expressions: Sequence[Cursor]
    sandbox: Sandbox

    def has(self, index: int) -> bool:
        return index < len(self.values)

    def bad_argument(self, index: int, wanted: str) -> Failure:
        message = f"`{self.function}` needs {wanted} here, not {phrase(self.values[index])}"
        return Failure(message, self.expressions[index].span)

    def number(self, index: int, default: float = 0.0) -> float:
        number = numeric(self.values[index]) if self.has(index) else default
        if number is None:
            raise self.bad_argument(index, "a number")
        return number

    def integer(self, index: int, default: int = 0) -> int:
        """Without its fraction, as Lua 5.1 passes a number to C."""
        number = self.number(index, default)
        if not math.isfinite(number) or abs(number) >= 2**63:
            raise Unknown(f"what `{self.function}` makes of {phrase(number)} depends on the build")
        return int(number)

    def string(self, index: int) -> bytes:
        """Lua's own functions take a number for a string, and nothing else."""
        if type(self.values[index]) not in (bytes, float):
            raise self.bad_argument(index, "a string")
        return self.text(index)

    def text(self, index: int, default: bytes = b"") -> bytes:
        """Anything, through Lua's `tostring`."""
        text = lua_tostring(self.values[index], self.sandbox) if self.has(index) else default
        self.sandbox.budget.step(len(text) >> 8)
        return text

    def table(self, index: int) -> Table:
        value = self.values[index]
        if not isinstance(value, Table):
            raise self.bad_argument(index, "a table")
        return value.open(self.sandbox)

    def array(self, index: int) -> list[Raw]:
        return self.table(index).elements(self.sandbox)

    def new_array(self, elements: list[Raw]) -> Table:
        self.sandbox.budget.allocate(SLOT_SIZE + 32 * len(elements))
        return Table(elements)


Function: TypeAlias = Callable[[Arguments], Raw]


class Builtin(NamedTuple):
    signature: Signature
    run: Function | None  # None: the evaluator compiles it, since its arguments are code
    result: type | None  # if it is always of one type


class Library(dict[str, Builtin]):
    def add(
        self, declaration: str, summary: str, run: Function | None, result: type | None = None
    ) -> None:
        signature = Signature.of(declaration, summary)
        self[signature.name] = Builtin(signature, run, result)

    def define(
        self, declaration: str, summary: str, result: type | None = None
    ) -> Callable[[Function], Function]:
        def register(run: Function) -> Function:
            self.add(declaration, summary, run, result)
            return run

        return register


def call_lua(arguments: Arguments, function: str, *values: Raw) -> Raw:
    """The first result of a function of Lua 5.1. To Lua, null is a table like any other."""
    from exprlang.languages.lua.runtime.library import builtins

    passed = [lua.Table() if v is None or isinstance(v, Table) else v for v in values]
    try:
        result = Machine(LUA51, arguments.sandbox).first(builtins(LUA51)[function].value, passed)
    except Failure as failure:
        raise Failure(f"`{arguments.function}` fails in Lua: {failure.message}") from None
    return Table(hash=result.hash) if isinstance(result, lua.Table) else result
