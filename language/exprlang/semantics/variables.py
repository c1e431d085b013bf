"""Variables that are declared by assignment: where they occur, and which one each occurrence is."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice
from typing import Final, NamedTuple

from exprlang.semantics.dependencies import Key
from exprlang.semantics.lazy import LazyList
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diff import Change
from exprlang.syntax.entry_index import EntryIndex, Mark
from exprlang.syntax.text import Span

# The roles that an entry gives to names. A computed name counts as the empty one.
SPELT: Final = "spelt"
ASSIGNED: Final = "assigned"  # in the file's frame
MUTATED: Final = "mutated"
COMPUTED: Final[Mark] = ("computed", "")
ASSIGNS_ANY: Final[Mark] = ("assigns any", "")


class Access(Enum):
    READ = auto()
    ASSIGN = auto()
    UPDATE = auto()  # reads, then assigns
    BIND = auto()  # a loop assigns
    MUTATE = auto()  # changes the table that it holds
    EXTEND = auto()  # likewise, or assigns a new table if it holds none


@dataclass(eq=False, slots=True)
class Frame:
    """The scope of the file, or of a function's body."""

    parent: "Frame | None" = None
    body: Span | None = None
    # Of a function's: the occurrences whose lookup starts there, in the order in which they run.
    occurrences: "dict[str, list[Occurrence]]" = field(default_factory=dict)

    def outwards(self) -> Iterator["Frame"]:
        frame: Frame | None = self
        while frame is not None:
            yield frame
            frame = frame.parent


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


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    frame: Frame | None  # None: it is a free name, which only the environment can give a value
    # Those that assign in its own frame. There may be thousands, so ask for no more than needed.
    writes: Sequence[Occurrence] = ()

    @property
    def only_write(self) -> Occurrence | None:
        return self.writes[0] if len(self.writes[:2]) == 1 else None


class Bindings:
    """The variable of each occurrence, in a language that has one scope.

    It reads an entry only when a question leads there.
    """

    def __init__(
        self, root: Cursor, occurrences_in: Callable[[Cursor], Iterable[Occurrence]], key: Hashable
    ) -> None:
        """`key` tells one way of finding occurrences from another."""
        self.top = Frame()
        self.index = EntryIndex(root, self.marks_of, (Bindings, key))
        self.reads: set[Key] = set()  # gets each name that is asked about
        self._root = root
        self._occurrences_in = occurrences_in
        self._entries: dict[int, Sequence[Occurrence]] = {}
        self._by_name: dict[int, dict[str | None, list[Occurrence]]] = {}
        self._by_span: dict[int, dict[Span | None, Occurrence]] = {}
        self._variables: dict[tuple[str, Frame | None], Variable] = {}

    # Occurrences

    def occurrences_in(self, entry: Cursor) -> Sequence[Occurrence]:
        if entry.index not in self._entries:
            self._entries[entry.index] = tuple(self._occurrences_in(entry))
        return self._entries[entry.index]

    def marks_of(self, entry: Cursor) -> Iterator[Mark]:
        for occurrence in self.occurrences_in(entry):
            name, access = occurrence.name, occurrence.access
            if name is None:
                yield from (COMPUTED, ASSIGNS_ANY)[: 1 + occurrence.may_assign]
                continue
            yield SPELT, name
            if occurrence.may_assign and (occurrence.frame or self.top) is self.top:
                yield ASSIGNED, name
            if access is Access.MUTATE or access is Access.EXTEND:
                yield MUTATED, name

    def occurrence_at(self, span: Span | None) -> Occurrence | None:
        """By the span of its name."""
        entry = self._root.child_at(span.start) if span else None
        if entry is None or entry.is_token:
            return None
        if entry.index not in self._by_span:
            named = (it for it in self.occurrences_in(entry) if it.name is not None)
            self._by_span[entry.index] = {it.span: it for it in named}
        return self._by_span[entry.index].get(span)

    def named(self, role: str, name: str) -> Iterator[Occurrence]:
        """All with that name, in the entries where it has the role."""
        for entry in self.index.bearing((role, name)):
            if entry.index not in self._by_name:
                by_name = self._by_name[entry.index] = {}
                for occurrence in self.occurrences_in(entry):
                    by_name.setdefault(occurrence.name, []).append(occurrence)
            yield from self._by_name[entry.index][name]

    def occurrences_of(self, variable: Variable) -> Iterator[Occurrence]:
        return (it for it in self.named(SPELT, variable.name) if self.bind(it) is variable)

    # Variables

    def variable_at(self, span: Span | None) -> Variable | None:
        occurrence = self.occurrence_at(span)
        return self.bind(occurrence) if occurrence else None

    def bind(self, occurrence: Occurrence) -> Variable:
        """A read is of the file's variable once that has been assigned."""
        assert occurrence.name is not None
        variable = self.variable(occurrence.name)
        if occurrence.access is not Access.READ or self.is_set(variable, occurrence.node.start):
            return variable
        free = Variable(occurrence.name, None)
        return self._variables.setdefault((free.name, None), free)

    def variable(self, name: str) -> Variable:
        """The file's with that name, whether or not any code uses it."""
        self.reads.add(name)
        if (name, self.top) not in self._variables:
            own = (it for it in self.named(ASSIGNED, name) if (it.frame or self.top) is self.top)
            writes = LazyList(it for it in own if it.may_assign)
            self._variables[name, self.top] = Variable(name, self.top, writes)
        return self._variables[name, self.top]

    def is_set(self, variable: Variable, offset: int) -> bool:
        return any((it.source or it.node).end <= offset for it in variable.writes[:1])

    def variables_in(self, frame: Frame) -> Iterable[Variable]:
        """Those that it assigns."""
        return map(self.variable, self.index.names(ASSIGNED))

    def changed_names(self, changes: Sequence[Change]) -> set[Key]:
        """Those whose symbols may differ. These rest on the first two entries of each role."""
        names: set[Key] = set()
        for old, new in changes:
            entries = (*new.items, *old.items)
            start = entries[0].index
            for role, name in {m for it in entries for m in self.index.known_marks(it.element)}:
                second = next(islice(self.index.bearing((role, name)), 1, None), None)
                if role != SPELT and (second is None or second.index >= start):
                    names.add(name)
        return names


def plain_occurrences(root: Cursor) -> Iterator[Occurrence]:
    """Of a language that has one scope, and assigns with the BINARY `name = value`."""
    for name in filter(None, map(ast.Name.cast, root.walk())):
        node, binary = name.syntax, ast.Binary.left.owner(name.syntax)
        value = binary.right if binary and binary.operator.kind == "=" else None
        yield Occurrence(node.text, Access.ASSIGN if value else Access.READ, node, node.span, value)
