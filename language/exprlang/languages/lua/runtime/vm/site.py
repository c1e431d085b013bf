"""The place of an operation in the source, and the errors that are raised there."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple

from exprlang.runtime.interruption import Failure, Interruption, Unknown
from exprlang.runtime.modules import FileId
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span

_MOST_LOCALS: Final = 200


class Chunk(NamedTuple):
    """A text that is run."""

    name: str  # as error messages show it
    line_of: Callable[[int], int]  # counting from 0
    is_document: bool = True  # so its offsets mean something to the user
    module: FileId | None = None  # the project's file that it is, or whose code has loaded it
    is_file: bool = False  # it is the text of `module`


class Variable(NamedTuple):
    """Where a value came from, as Lua's messages put it."""

    kind: str  # global, local, upvalue, field, method or constant
    name: str

    def __str__(self) -> str:
        return f"{self.kind} '{self.name}'"


class Site:
    """Made for every operation that can fail, so it works nothing out until one does."""

    __slots__ = ("anchor", "chunk", "locals", "node", "operands", "stand_in")

    def __init__(
        self, chunk: Chunk, node: Cursor, anchor: int, operands: tuple[Variable | None, ...] = ()
    ) -> None:
        self.chunk = chunk
        self.node = node
        self.anchor = anchor  # an offset on the line that Lua reports
        self.operands = operands  # for a call, the function
        self.stand_in: Site | None = None  # where the user is shown an error, if not here
        self.locals = (0, _MOST_LOCALS)  # at a call: the fewest and the most that take a register

    @property
    def span(self) -> Span | None:
        shown = self.stand_in or self
        return shown.node.span if shown.chunk.is_document else None

    @property
    def position(self) -> str:
        return f"{self.chunk.name}:{self.chunk.line_of(self.anchor) + 1}: "

    @property
    def position_in_module(self) -> str:
        """For the user, who is shown only the call that has led there."""
        return "" if self.chunk.module is None else self.position

    def blame(self, stop: Interruption) -> None:
        """Unless something nearer to the cause has its place."""
        stop.span = stop.span or self.span

    def naming(self, callee: Variable | None) -> "Site":
        """The same place, as that of a call."""
        return Site(self.chunk, self.node, self.anchor, (callee,))

    def shown_at(self, other: "Site") -> "Site":
        site = Site(self.chunk, self.node, self.anchor, self.operands)
        site.stand_in = other
        return site

    def nowhere(self) -> "Site":
        """For a tail call by a function whose own caller has no place."""
        return _Nowhere(self.chunk, self.node, self.anchor)

    def operand(self, index: int) -> Variable | None:
        return self.operands[index] if index < len(self.operands) else None


class _Nowhere(Site):
    __slots__ = ()

    @property
    def position(self) -> str:
        return ""


class LuaError(Failure):
    """What `pcall` catches. `value` is what it gets; `message` is what the user is shown."""

    def __init__(self, value: Any, message: str, *, is_deliberate: bool = False) -> None:
        super().__init__(message)
        self.value = value
        self.site: Site | None = None  # of the operation, if that is no call
        self.is_deliberate = is_deliberate  # raised by `error` or `assert`
        self.is_intercepted = False  # `xpcall`'s handler has had its turn


class MayFail(Unknown):
    """It is not known whether a library function fails. A `pcall` of that alone can go on."""

    def __init__(self, message: str, most_results: int) -> None:
        super().__init__(message)
        self.most_results = most_results


class TooLarge(LuaError):
    """Lua's own refusal of a huge value or a deep stack. Unlike our limits, `pcall` catches it."""

    status = "limit"
