"""The semantic model: what editor features may ask about a file without running it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence

from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.semantics.dependencies import Dependencies, Impact, Inquiry
from exprlang.semantics.symbols import (
    Candidates,
    Description,
    ExampleCall,
    OutlineItem,
    Place,
    Reference,
    Symbol,
)
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import Span, TextEdit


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

    def inquiry(self) -> Inquiry:
        """For `symbol_at`, where the answers are to outlast edits."""
        return Inquiry(self.symbol_at, Dependencies())

    def premises(self) -> Hashable:
        """What any answer of an inquiry may rest on, besides its dependencies."""
        return None

    def impact(self, earlier: Parse, edit: TextEdit) -> Impact | None:
        """Of the edit that leads from an earlier version to this one. None: no answer stands."""
        return None

    @abstractmethod
    def references(self, token: Cursor) -> Sequence[Reference]:
        """Every occurrence of what an IDENTIFIER stands for, its declaration included."""

    def describe(self, token: Cursor) -> Description | None:
        """As `symbol_at`, with all that the project can add. It may have to read other files."""
        symbol = self.symbol_at(token)
        header = symbol.signature.label if symbol and symbol.signature else ""
        return Description(symbol, header) if symbol else None

    def definitions(self, token: Cursor) -> Sequence[Place] | None:
        """Of an IDENTIFIER or a STRING. None: its symbol's `declaration` is all there is."""
        return None

    def references_elsewhere(self, token: Cursor) -> Iterable[Place]:
        """What other files add to `references`."""
        return ()

    def is_shared(self, token: Cursor) -> bool:
        """Whether other files might use what an IDENTIFIER stands for."""
        return False

    def field_renaming(self, token: Cursor, name: str | None) -> Sequence[Place] | str:
        """Where to write a field's new name, or else a clause on why that is not safe."""
        return "a field may be reached in ways that cannot all be found"

    def renaming_elsewhere(self, token: Cursor, name: str | None) -> Sequence[Place] | str:
        """Likewise for a variable: what other files, and comments, add to `references`."""
        return ()

    def module_names(self, string: Cursor) -> Iterable[str] | None:
        """What a STRING may hold, if it is the name of a module."""
        return None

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

    def example_for(self, place: Cursor) -> ExampleCall | None:
        """For the outermost function that a place is in or on, if an example can name it."""
        return None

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
