"""What can be said about a liteexpr file without running it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from exprlang.languages.liteexpr.runtime.effects import effects_of
from exprlang.languages.liteexpr.semantics.folding import Constants
from exprlang.languages.liteexpr.semantics.lints.linter import lints
from exprlang.languages.liteexpr.semantics.names import LiteexprNames
from exprlang.languages.liteexpr.syntax.ast import callee_of
from exprlang.languages.liteexpr.syntax.embedded import embedded_in
from exprlang.runtime.budget import Budget
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.expression_model import ExpressionSemantics
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic


class LiteexprSemantics(ExpressionSemantics[LiteexprNames]):
    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        *below_root, _ = place.ancestors()
        offset, is_nested = below_root[-1].offset if below_root else 0, self.is_in_function(place)
        return [self._constants.evaluate(fragment, sandbox, offset, is_in_function=is_nested)]

    def lints(self, budget: Budget) -> Iterator[Diagnostic]:
        return lints(self.names, self._constants, Sandbox(self.host, budget, is_folding=True))

    def is_top_level(self, place: Cursor) -> bool:
        return not self.is_in_function(place)

    def is_in_function(self, place: Cursor) -> bool:
        around = place.parent.ancestors() if place.parent else ()
        return any(callee_of(node.element) == "FUNCTION" for node in around)

    def has_effects(self, expression: Cursor) -> bool:
        return bool(effects_of(expression.element).written)

    def may_use_dynamically(self, name: str, token: Cursor) -> bool:
        return self._constants.has_unseen_code

    def embedded(self, token: Cursor) -> Cursor | None:
        embedded = embedded_in(token.parent) if token.parent else None
        return embedded[0] if embedded else None

    @cached_property
    def _constants(self) -> Constants:
        return Constants(self.parse.root, self.host)
