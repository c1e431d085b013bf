"""The semantic model of a language whose variables are declared by assignment."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Generic, TypeVar

from exprlang.runtime.budget import Budget
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics import calls
from exprlang.semantics.dependencies import Dependencies, Impact, Inquiry
from exprlang.semantics.model import Semantics
from exprlang.semantics.names import Names
from exprlang.semantics.suggestions import suggest
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol
from exprlang.semantics.variables import ASSIGNS_ANY
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.diff import changes_between
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import TextEdit

N = TypeVar("N", bound=Names)


class ExpressionSemantics(Semantics, Generic[N]):
    """By itself it folds nothing and checks only calls, which is enough to start a language with:
    `ExpressionSemantics(parse, Names(parse.root, Environment(host, builtins)))`.
    """

    def __init__(self, parse: Parse, names: N) -> None:
        super().__init__(parse, names.environment.host)
        self.names = names

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self.names.symbol_at(token)

    def inquiry(self) -> Inquiry:
        names, dependencies = self.names.afresh(), Dependencies()

        def symbol_at(token: Cursor) -> Symbol | None:
            names.bindings.reads = dependencies.reads
            try:
                return names.symbol_at(token)
            finally:
                names.bindings.reads = set()

        return Inquiry(symbol_at, dependencies)

    def premises(self) -> Hashable:
        return ASSIGNS_ANY in self.names.bindings.index

    def impact(self, earlier: Parse, edit: TextEdit) -> Impact | None:
        changes = changes_between(earlier.root, self.parse.root, descends=False)
        if changes is None:
            return None
        return Impact(changes, self.names.bindings.changed_names(changes))

    def references(self, token: Cursor) -> Sequence[Reference]:
        return self.names.references(token)

    def outline(self) -> Sequence[OutlineItem]:
        return self.names.outline()

    def candidates(self, token: Cursor) -> Candidates:
        return self.names.candidates(token)

    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        return self.run_fragment(expression, expression, sandbox)

    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        raise Unknown("it did not run")

    def is_top_level(self, place: Cursor) -> bool:
        return True

    def lints(self, budget: Budget) -> Iterator[Diagnostic]:
        environment = self.names.environment
        for call in filter(None, map(ast.Call.cast, self.parse.root.walk())):
            budget.step()
            node, callee = call.syntax, call.callee
            symbol = None if node.is_broken else self.symbol_at(callee)
            if symbol is None or symbol.declaration:
                continue
            if symbol.signature and symbol.signature.parameters is not None:
                if found := calls.argument_count(node, symbol.signature, len(call.arguments)):
                    yield found
            elif not environment.lookup(symbol.name):
                meant = suggest(symbol.name, callee.span, environment.function_names, budget)
                yield calls.unknown_function(callee, meant)
