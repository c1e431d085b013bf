"""Variables that are declared by assignment: where they occur, and which one each occurrence is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from exprlang.semantics.scopes import Scope
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


class Access(Enum):
    READ = auto()
    ASSIGN = auto()
    UPDATE = auto()  # reads, then assigns
    BIND = auto()  # a loop assigns
    MUTATE = auto()  # changes the table that it holds
    EXTEND = auto()  # likewise, or assigns a new table if it holds none


class Frame(Scope["Variable"]):
    """The scope of the file, or of a function's body. Its positions are offsets."""

    def __init__(self, parent: "Frame | None" = None, body: Span | None = None) -> None:
        super().__init__()
        self.parent = parent
        self.body = body
        self.variables: dict[str, Variable] = {}

    def outwards(self) -> Iterator["Frame"]:
        frame: Frame | None = self
        while frame is not None:
            yield frame
            frame = frame.parent

    def resolve(self, name: str, offset: int = 0) -> "Variable | None":
        found = self.lookup(name, offset)
        return found if found or self.parent is None else self.parent.resolve(name, offset)


class Occurrence(NamedTuple):
    name: str | None  # None: it is computed, so it may be any
    access: Access
    node: Cursor
    span: Span | None  # where the name is spelt out, if it is
    source: Cursor | None = None  # what ASSIGN stores, or BIND goes over
    loop: Cursor | None = None  # the one around it whose variable it is
    frame: Frame | None = None  # where its lookup starts; None: in the file's
    is_unconditional: bool = True  # it runs whenever its frame does

    @property
    def value(self) -> Cursor | None:
        return self.source if self.access is Access.ASSIGN else None

    @property
    def may_assign(self) -> bool:
        return self.access is not Access.READ and self.access is not Access.MUTATE


@dataclass(eq=False)
class Variable:
    name: str
    frame: Frame | None  # None: it is a free name, which only the environment can give a value
    occurrences: list[Occurrence] = field(default_factory=list)
    writes: list[Occurrence] = field(default_factory=list)  # those that assign in its own frame


class Bindings:
    """The variable of each occurrence. They come in source order, an outer frame's first."""

    def __init__(self, occurrences: Iterable[Occurrence], top: Frame | None = None) -> None:
        self.top = top or Frame()
        self.computed: list[Occurrence] = []
        self._free: dict[str, Variable] = {}
        self.occurrence_at: dict[Span | None, Occurrence] = {}  # by the span of its name
        self.variable_at: dict[Span | None, Variable] = {}
        for occurrence in occurrences:
            if occurrence.name is None:
                self.computed.append(occurrence)
                continue
            frame = occurrence.frame or self.top
            variable = self.bind(occurrence.name, occurrence, frame)
            variable.occurrences.append(occurrence)
            if variable.frame is frame and occurrence.may_assign:
                variable.writes.append(occurrence)
            if span := occurrence.span:
                self.occurrence_at[span], self.variable_at[span] = occurrence, variable

    def bind(self, name: str, occurrence: Occurrence, frame: Frame) -> Variable:
        """A write is to a variable of its own frame, which reads see once it has been assigned."""
        if occurrence.access is Access.READ:
            found = frame.resolve(name, occurrence.node.start) or self._free.get(name)
            return found or self._free.setdefault(name, Variable(name, None))
        variable = frame.variables.setdefault(name, Variable(name, frame))
        if occurrence.may_assign and not variable.writes:
            frame.declare(name, variable, (occurrence.source or occurrence.node).end)
        return variable


def plain_occurrences(root: Cursor) -> Iterator[Occurrence]:
    """Of a language that has one scope, and assigns with the BINARY `name = value`."""
    for name in filter(None, map(ast.Name.cast, root.walk())):
        node, binary = name.syntax, ast.Binary.left.owner(name.syntax)
        value = binary.right if binary and binary.operator.kind == "=" else None
        yield Occurrence(node.text, Access.ASSIGN if value else Access.READ, node, node.span, value)
