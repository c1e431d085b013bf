"""What the names stand for in a language whose variables are declared by assignment."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from itertools import chain
from typing import Self

from exprlang.semantics.environment import Environment
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol, SymbolKind
from exprlang.semantics.variables import Access, Bindings, Frame, Variable, plain_occurrences
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.text import Span


class Names:
    """Those of one file. A language with more than `plain_occurrences` overrides `bindings`."""

    def __init__(self, root: Cursor, environment: Environment) -> None:
        self.root = root
        self.environment = environment
        self._symbols: dict[Variable, Symbol] = {}

    @cached_property
    def bindings(self) -> Bindings:
        return Bindings(self.root, plain_occurrences, plain_occurrences)

    def afresh(self) -> Self:
        """A copy that remembers no answer, so that the bindings see all that its own rest on."""
        names = copy(self)
        names.bindings, names._symbols = self.bindings, {}
        return names

    def symbol_at(self, token: Cursor) -> Symbol | None:
        variable = self.bindings.variable_at(token.span)
        return self.cached_symbol(variable) if variable else self.other_symbol(token)

    def cached_symbol(self, variable: Variable) -> Symbol:
        if variable not in self._symbols:
            self._symbols[variable] = self.symbol_of(variable)
        return self._symbols[variable]

    def symbol_of(self, variable: Variable) -> Symbol:
        name = variable.name
        if variable.writes:
            return Symbol(name, SymbolKind.GLOBAL, variable.writes[0].span)
        return self.environment.lookup(name) or Symbol(name, SymbolKind.HOST)

    def other_symbol(self, token: Cursor) -> Symbol | None:
        """For an IDENTIFIER that is no variable, such as a key."""
        return None

    def references(self, token: Cursor) -> list[Reference]:
        if variable := self.bindings.variable_at(token.span):
            spelt = self.bindings.occurrences_of(variable)
            return sorted(
                Reference(it.span, it.access is not Access.READ) for it in spelt if it.span
            )
        return sorted(self.other_references(token))

    def other_references(self, token: Cursor) -> Iterator[Reference]:
        yield from ()

    def outline(self, frame: Frame | None = None) -> list[OutlineItem]:
        definitions = map(self.outline_item, self.bindings.variables_in(frame or self.bindings.top))
        return sorted(filter(None, definitions), key=lambda definition: definition.span)

    def outline_item(self, variable: Variable) -> OutlineItem | None:
        first = variable.writes[0]
        span = Span(first.node.start, (first.value or first.node).end)
        return OutlineItem(variable.name, first.span, span) if first.span else None

    def candidates(self, token: Cursor) -> Candidates:
        own = map(self.symbol_of, self.visible(token, self.frame_at(token)))
        return Candidates(chain(own, self.environment.symbols()))

    def frame_at(self, name: Cursor) -> Frame:
        occurrence = self.bindings.occurrence_at(name.span)
        return (occurrence and occurrence.frame) or self.bindings.top

    def visible(self, caret: Cursor, frame: Frame) -> Iterator[Variable]:
        """Those that something other than the word being typed assigns, the innermost first."""
        variables = (it for outer in frame.outwards() for it in self.bindings.variables_in(outer))
        return (variable for variable in variables if self.is_visible(variable, caret))

    def is_visible(self, variable: Variable, caret: Cursor) -> bool:
        is_assigned = any(write.span != caret.span for write in variable.writes[:2])
        return is_assigned and self.bindings.is_set(variable, caret.start)
