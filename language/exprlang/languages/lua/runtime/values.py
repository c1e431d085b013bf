"""Lua's values in Python.

nil is None, a boolean is `bool`, a string is `bytes`. A number is `float`, or from Lua 5.3 also
`int`. Since `bool` is an `int` to Python, test with `type(value) is int`, never `isinstance`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, TypeAlias

from exprlang.languages.lua.runtime.vm.table import Table
from exprlang.runtime.sandbox import Caveat
from exprlang.syntax.tree import Element

if TYPE_CHECKING:
    from exprlang.languages.lua.runtime.vm.machine import Machine

Values: TypeAlias = list[Any]
Cell: TypeAlias = list[Any]  # of one value: a variable that closures share

# What Lua leaves open.
BORDER: Final = Caveat("Lua does not promise the length of a table with holes")
ORDER: Final = Caveat("Lua does not promise the order in which it visits a table's keys")
ADDRESS: Final = Caveat("Lua does not promise any address")
BUILD: Final = Caveat("Lua 5.2 has this conversion only if it was built for a POSIX system")
REUSE: Final = Caveat("Lua does not promise whether two like functions are the same")
NAN_SIGN: Final = Caveat("Lua does not promise the sign of a NaN")


class Native:
    """A function written in Python. It owns the list of arguments that it is given."""

    __slots__ = ("holds", "name", "run")

    def __init__(
        self, name: str, run: Callable[["Machine", Values], Values], holds: tuple[Any, ...] = ()
    ) -> None:
        self.name = name  # in full, `string.rep`
        self.run = run
        self.holds = holds  # the Lua values that `run` has closed over


class Closure:
    """A function written in Lua."""

    __slots__ = ("cells", "is_reused", "names", "node", "run")

    def __init__(
        self, run: Callable[[Values], Any], node: Element, names: list[str], cells: list[Cell]
    ) -> None:
        self.run = run  # only `Machine.call_at` may call it, since it may return a TailCall
        self.node = node
        self.names = names  # of its upvalues; the first is always `_ENV`
        self.cells = cells  # in Lua 5.1 the first is its own, for `setfenv` to change
        self.is_reused = False  # it was given again in place of a new one


_TYPE_NAMES: Final = {
    type(None): "nil",
    bool: "boolean",
    int: "number",
    float: "number",
    bytes: "string",
    Table: "table",
    Native: "function",
    Closure: "function",
}


def type_name(value: Any) -> str:
    return _TYPE_NAMES[type(value)]


def is_true(value: Any) -> bool:
    return value is not None and value is not False


def is_number(value: Any) -> bool:
    return type(value) is int or type(value) is float


def is_function(value: Any) -> bool:
    return type(value) is Closure or type(value) is Native


def raw_equal(left: Any, right: Any) -> bool:
    return bool(left == right) and (type(left) is bool) == (type(right) is bool)
