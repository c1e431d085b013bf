"""Where variables live while code runs, how the compiler finds them, and code that uses them."""

from collections.abc import Callable, Iterator
from typing import Any, Final, NamedTuple, Protocol, TypeAlias

from exprlang.languages.lua.runtime.values import Cell
from exprlang.languages.lua.syntax import ast
from exprlang.languages.lua.syntax import kinds as k
from exprlang.languages.lua.syntax.declarations import ENVIRONMENT
from exprlang.languages.lua.syntax.free_names import free_names
from exprlang.languages.lua.syntax.version import LUA52, Version
from exprlang.runtime.interruption import Unknown, UnknownValue
from exprlang.syntax.text import Span
from exprlang.syntax.tree import Element

# One call's variables: its closure's cells, its extra arguments (a list or a table), its locals.
Frame: TypeAlias = list[Any]
CELLS: Final = 0
VARARGS: Final = 1
FIRST_LOCAL: Final = 2


class Code(Protocol):
    """An expression's gives a value, or a new list of values. A statement's gives a signal."""

    def run(self, frame: Frame) -> Any: ...


def environment_name(version: Version) -> str:
    """Of every function's first upvalue. Lua 5.1's code cannot name it."""
    return "(environment)" if version < LUA52 else ENVIRONMENT


class Local(NamedTuple):
    name: str
    slot: int
    is_shared: bool  # a closure may capture it, so its slot holds a cell
    is_constant: bool
    previous: "Local | None"  # the one declared before it that is still in scope
    is_global: bool = False  # it is no variable, but Lua 5.5's `global`, which hides outer ones
    registers: tuple[int, int] = (0, 0)  # the fewest and the most that real Lua has used so far


class Upvalue(NamedTuple):
    position: int  # among the closure's cells
    is_constant: bool = False


class Outer(NamedTuple):
    """A local that was declared outside the compiled code."""

    cell: Cell
    is_constant: bool = False


# Finds a name outside the compiled code. None: it is a global.
ResolveOuter: TypeAlias = Callable[[str], Outer | None]


class Layout:
    """What a function's code needs of its scope, which would keep the whole compiler alive."""

    __slots__ = ("reassigned", "size", "sources")

    def __init__(self) -> None:
        self.size = FIRST_LOCAL  # of its frame
        self.sources: list[Local | Upvalue | Outer] = []  # of each upvalue
        self.reassigned: set[int] = set()  # the slots of locals that may get a second value


class FunctionScope:
    """The variables of the function that is being compiled."""

    def __init__(self, body: Element, enclosing: "FunctionScope | ResolveOuter") -> None:
        self.enclosing = enclosing
        self.layout = Layout()
        self.newest: Local | None = None
        self.closing = 0  # how many `<close>` variables are in scope
        self.upvalues: dict[str, Upvalue] = {}
        self._locals: dict[str, list[Local]] = {}
        self._globals: set[str] = set()
        self._captured = _names_in_functions(body)

    @property
    def registers(self) -> tuple[int, int]:
        return self.newest.registers if self.newest else (0, 0)

    def declare(self, name: str, *, is_constant: bool = False, is_shared: bool = False) -> Local:
        is_shared = is_shared or name in self._captured or name == ENVIRONMENT
        fewest, most = self.registers
        registers = fewest + (not is_constant), most + 1
        local = Local(name, self.reserve(), is_shared, is_constant, self.newest, False, registers)
        self.newest = local
        self._locals.setdefault(name, []).append(local)
        return local

    def declare_global(self, name: str) -> None:
        self.newest = marker = Local(name, 0, False, False, self.newest, True, self.registers)
        self._locals.setdefault(name, []).append(marker)

    def reserve(self) -> int:
        """A slot for a value in passing."""
        self.layout.size += 1
        return self.layout.size - 1

    def leave(self, newest: Local | None) -> None:
        """Ends the scope of all that was declared after `newest`."""
        while self.newest is not None and self.newest is not newest:
            self._locals[self.newest.name].pop()
            self.newest = self.newest.previous

    def find(self, name: str) -> Local | Upvalue | None:
        if locals := self._locals.get(name):
            return None if locals[-1].is_global else locals[-1]
        if name not in self.upvalues:
            outer = self.enclosing
            source = outer.find(name) if isinstance(outer, FunctionScope) else outer(name)
            if source is None:
                self._globals.add(name)
                return None
            self.upvalues[name] = Upvalue(len(self.layout.sources), source.is_constant)
            self.layout.sources.append(source)
        return self.upvalues[name]

    def exported(self, frame: Frame) -> Iterator[tuple[str, Outer]]:
        """The shared locals that are in scope at the end of a call, if it declared them."""
        for name, locals in self._locals.items():
            if locals and not locals[-1].is_global and frame[locals[-1].slot] is not None:
                yield name, Outer(frame[locals[-1].slot], locals[-1].is_constant)

    def find_in(self, frame: Frame, newest: Local | None, name: str) -> Outer | None:
        """A variable of a running call, at the point where `newest` was the last declared."""
        while newest is not None and newest.name != name:
            newest = newest.previous
        if newest is not None and newest.is_global:
            return None
        if newest is not None:
            return Outer(frame[newest.slot] if newest.is_shared else [frame[newest.slot]])
        if upvalue := self.upvalues.get(name):
            return Outer(frame[CELLS][upvalue.position])
        enclosing = self.enclosing
        while isinstance(enclosing, FunctionScope):
            if enclosing._locals.get(name) is not None and name not in self._globals:
                reason = f"this function does not use `{name}`, so cannot reach it"
                return Outer([UnknownValue(reason)])
            enclosing = enclosing.enclosing
        return None if name in self._globals else enclosing(name)


def _names_in_functions(body: Element) -> set[str]:
    names: set[str] = set()
    pending = [body]
    while pending:
        element = pending.pop()
        if element.kind in k.FUNCTIONS:
            names |= free_names(ast.Function.body.of(element)).names  # which may call it
        elif element.flags & k.HAS_LOCALS:
            pending += element.children
    return names


def cell_of(source: Local | Upvalue | Outer, frame: Frame) -> Cell:
    if isinstance(source, Outer):
        return source.cell
    cell: Cell = frame[source.slot] if isinstance(source, Local) else frame[CELLS][source.position]
    return cell


class Constant(NamedTuple):
    value: Any

    def run(self, frame: Frame) -> Any:
        return self.value


class Refusal(NamedTuple):
    reason: str
    span: Span | None

    def run(self, frame: Frame) -> Any:
        raise Unknown(self.reason, self.span)


class Read(NamedTuple):
    variable: Local | Upvalue
    span: Span | None = None
    moves: bool = False  # the value may be unknown

    def run(self, frame: Frame) -> Any:
        variable = self.variable
        if isinstance(variable, Upvalue):
            value = frame[CELLS][variable.position][0]
        else:
            value = frame[variable.slot][0] if variable.is_shared else frame[variable.slot]
        if type(value) is UnknownValue and not self.moves:
            raise Unknown(value.reason, self.span)
        return value
