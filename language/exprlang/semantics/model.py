"""The semantic model: what editor features may ask about a file without running it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.interruption import Unknown
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics import calls
from exprlang.semantics.names import Names
from exprlang.semantics.suggestions import suggest
from exprlang.semantics.symbols import Candidates, OutlineItem, Reference, Symbol
from exprlang.syntax import ast
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span

N = TypeVar("N", bound=Names)


class Semantics(ABC):
    """What can be said about one version of a file without running it.

    One is made on each keystroke, so it works on demand. Every method copes with broken code.
    Where one spends from a budget it may be interrupted by a call of any other.
    """

    def __init__(self, parse: Parse, host: Host) -> None:
        self.parse = parse
        self.host = host

    @abstractmethod
    def fold(self, expression: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        """The values that an unbroken expression has whenever it runs. Raises an Interruption."""

    @abstractmethod
    def run_fragment(self, fragment: Cursor, place: Cursor, sandbox: Sandbox) -> Sequence[Raw]:
        """Runs a separately parsed ROOT, knowing only what is constant at `place`."""

    @abstractmethod
    def lints(self, budget: Budget) -> Iterable[Diagnostic]:
        """Traps, misused functions, and constant expressions that are sure to fail."""

    @abstractmethod
    def symbol_at(self, token: Cursor) -> Symbol | None:
        """What an IDENTIFIER stands for."""

    @abstractmethod
    def references(self, token: Cursor) -> Sequence[Reference]:
        """Every occurrence of what an IDENTIFIER stands for, its declaration included."""

    @abstractmethod
    def outline(self) -> Sequence[OutlineItem]: ...

    @abstractmethod
    def candidates(self, token: Cursor) -> Candidates:
        """What may stand in place of an IDENTIFIER that has been put in at the caret."""

    @abstractmethod
    def is_top_level(self, place: Cursor) -> bool:
        """Whether names mean at `place` what they mean just before its entry."""

    def is_in_function(self, place: Cursor) -> bool:
        return False

    def has_effects(self, expression: Cursor) -> bool:
        """Whether its own text assigns or changes a variable. If not, `fold` drops no effect."""
        return False

    def why_not_renamable(self, token: Cursor) -> str | None:
        """A clause, if `references` may not be just the occurrences of an IDENTIFIER's variable."""
        return None

    def may_use_dynamically(self, name: str, token: Cursor) -> bool:
        """Whether the name may be in use, out of sight of `references`, in the token's scope."""
        return False

    def embedded(self, token: Cursor) -> Cursor | None:
        """The ROOT of the code in a STRING, at its place in the file, if the string is code."""
        return None

    def computed_constants(self, span: Span) -> Iterable[Cursor]:
        """In a program: the expressions in `span` whose value is worth showing."""
        return ()


class ExpressionSemantics(Semantics, Generic[N]):
    """For a language whose variables are declared by assignment.

    As it stands it folds nothing and checks only calls, which is enough to start a language with:
    `ExpressionSemantics(parse, Names(parse.root, Environment(host, builtins)))`.
    """

    def __init__(self, parse: Parse, names: N) -> None:
        super().__init__(parse, names.environment.host)
        self.names = names

    def symbol_at(self, token: Cursor) -> Symbol | None:
        return self.names.symbol_at(token)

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
