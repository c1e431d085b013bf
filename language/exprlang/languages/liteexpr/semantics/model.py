"""What can be said about a liteexpr file without running it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from exprlang.languages.liteexpr.runtime.effects import effects_of
from exprlang.languages.liteexpr.semantics.folding import Constants
from exprlang.languages.liteexpr.semantics.lints.linter import findings
from exprlang.languages.liteexpr.semantics.names import Names
from exprlang.languages.liteexpr.syntax.ast import callee_of, embedded_in
from exprlang.runtime.budget import Budget
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.model import Semantics
from exprlang.semantics.symbols import Candidates, Definition, Reference, Symbol
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic


class LiteexprSemantics(Semantics):
    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.run_fragment(expression, expression, sandbox)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        ancestors = list(place.ancestors())
        position = ancestors[-2].index if ancestors[1:] else 0
        is_nested = not self.is_top_level(place)
        return [self._constants.evaluate(fragment, sandbox, position, is_in_function=is_nested)]

    def findings(self, budget: Budget) -> Iterable[Diagnostic]:
        return findings(self._names, self._constants, Sandbox(self.host, budget, is_folding=True))

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self._names.symbol_of(token.parent) if token.parent else None

    def references(self, token: Cursor) -> Sequence[Reference]:
        return self._names.references(token.parent) if token.parent else ()

    def outline(self) -> Sequence[Definition]:
        return self._names.outline()

    def candidates(self, token: Cursor) -> Candidates:
        return self._names.candidates(token.parent) if token.parent else Candidates()

    def is_top_level(self, place: Cursor) -> bool:
        around = place.parent.ancestors() if place.parent else ()
        return all(callee_of(node.element) != "FUNCTION" for node in around)

    def is_in_function(self, place: Cursor) -> bool:
        return not self.is_top_level(place)

    def has_effects(self, expression: Cursor) -> bool:
        return bool(effects_of(expression.element).written)

    def may_use_unseen(self, name: str, token: Cursor) -> bool:
        return self._constants.has_unseen_code

    def embedded(self, token: Cursor) -> Cursor | None:
        embedded = embedded_in(token.parent) if token.parent else None
        return embedded[0] if embedded else None

    @cached_property
    def _names(self) -> Names:
        return Names(self.parse.root, self.host)

    @cached_property
    def _constants(self) -> Constants:
        return Constants(self.parse.root, self.host)
