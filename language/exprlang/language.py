"""The seam between a language and the editor features. `ide` knows languages only through it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from exprlang.runtime.budget import Budget
from exprlang.runtime.host import Host, JsonPath
from exprlang.runtime.interpreter import Interpreter
from exprlang.runtime.observer import Raw
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import Container, Value
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.kinds import BINARY, UNARY
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.text import Span

if TYPE_CHECKING:
    from exprlang.layout.formatter import Formatter


class SymbolKind(Enum):
    LOCAL = "local"
    CONSTANT = "constant"  # a variable that never gets a second value, and whose value is constant
    PARAMETER = "parameter"
    GLOBAL = "global"
    FIELD = "field"
    BUILTIN = "built-in"
    HOST = "host"


@dataclass(frozen=True, slots=True)
class Symbol:
    """What a name stands for. Two names with equal symbols are the same thing."""

    name: str  # bare: `floor`
    kind: SymbolKind
    declaration: Span | None = None  # the name where this file declares or first assigns it
    signature: Signature | None = None  # as it is called at this place
    host_path: JsonPath | None = None  # where it is in the context


class Reference(NamedTuple):
    span: Span
    is_write: bool


class Definition(NamedTuple):
    """A line of the file's outline."""

    name: str
    name_span: Span
    span: Span
    signature: Signature | None = None
    children: tuple["Definition", ...] = ()


class Offers(NamedTuple):
    """What may be written at a place."""

    symbols: Iterable[Symbol] = ()  # the likeliest first; perhaps not read to the end
    keywords: Sequence[str] = ()
    # After a dot: the code before it. It is evaluated, and its fields are offered too.
    receiver: Span | None = None


class Semantics(ABC):
    """What can be said about one version of a file without running it.

    One is made on each keystroke, so it works on demand. Every method copes with broken code, and
    may be called from several threads.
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
    def findings(self, budget: Budget) -> Iterable[Diagnostic]:
        """Traps, misused functions, and constant expressions that are sure to fail."""

    @abstractmethod
    def symbol_at(self, token: Cursor) -> Symbol | None:
        """What an IDENTIFIER stands for."""

    @abstractmethod
    def references(self, token: Cursor) -> Sequence[Reference]:
        """Every mention of what an IDENTIFIER stands for, its declaration included."""

    @abstractmethod
    def outline(self) -> Sequence[Definition]: ...

    @abstractmethod
    def offers(self, token: Cursor) -> Offers:
        """What may stand in place of an IDENTIFIER that has been put in at the caret."""

    @abstractmethod
    def is_top_level(self, place: Cursor) -> bool:
        """Whether names mean at `place` what they mean just before its entry."""

    def is_in_function(self, place: Cursor) -> bool:
        return False

    def has_effects(self, expression: Cursor) -> bool:
        """Whether its own text assigns or changes a variable. If not, `fold` drops no effect."""
        return False

    def why_fixed(self, token: Cursor) -> str | None:
        """A clause, if `references` may not be just the mentions of an IDENTIFIER's variable."""
        return None

    def may_use_unseen(self, name: str, token: Cursor) -> bool:
        """Whether the name may be in use, out of sight of `references`, in the token's scope."""
        return False

    def embedded(self, token: Cursor) -> Cursor | None:
        """The ROOT of the code in a STRING, at its place in the file, if the string is code."""
        return None

    def computed_constants(self, span: Span) -> Iterable[Cursor]:
        """In a file that is folded: the expressions in `span` whose value is worth showing."""
        return ()


class Language(ABC):
    """One dialect of one kind of file."""

    dialect: str  # `lua5.4`
    title: str  # `Lua 5.4`
    grammar: Grammar
    is_run: bool  # if so, its ROOT's nodes are ENTRY nodes
    builtins: Mapping[str, Signature]  # by full name
    is_declared = True  # False: nothing has named a dialect, so the code may be meant for another

    line_comment: ClassVar[str]
    highlighting: ClassVar[str]  # the language of Markdown code blocks
    expression_kinds: ClassVar[frozenset[str]]
    statement_kinds: ClassVar[frozenset[str]] = frozenset()
    # Nodes that give a name a value, and are tapped and folded although they are no expressions.
    binding_kinds: ClassVar[frozenset[str]] = frozenset()
    # The expressions whose grouping depends on precedence.
    operator_kinds: ClassVar[frozenset[str]] = frozenset({UNARY, BINARY})
    codes: ClassVar[frozenset[str]]  # of its own findings
    # Findings that foretell a failure. Where the run does fail there, they are the one report.
    foretelling_codes: ClassVar[frozenset[str]] = frozenset()
    # Whether one dialect can evaluate another's tree.
    dialects_share_trees: ClassVar[bool] = False
    empty_file_values: ClassVar[tuple[Raw, ...]] = ()  # of a file that is run, and has no entry

    @property
    def expectation_marker(self) -> str:
        """Starts a comment that states a value: `-->`, `//->` or `#->`."""
        return f"{self.line_comment.removesuffix('-')}->"

    def is_library(self, symbol: Symbol) -> bool:
        """Whether it is a built-in that holds others, like `math`."""
        prefix = f"{symbol.name}."
        has_members = (name.startswith(prefix) for name in self.builtins)
        return symbol.kind is SymbolKind.BUILTIN and any(has_members)

    @abstractmethod
    def semantics(self, parse: Parse, host: Host) -> Semantics: ...

    @abstractmethod
    def interpreter(self, sandbox: Sandbox) -> Interpreter: ...

    @abstractmethod
    def formatter(self) -> "type[Formatter]":
        """Import it here, not with the module: evaluation does without."""

    @abstractmethod
    def describe(self, raw: Raw, characters: int) -> Value | Container:
        """See `runtime.value.Describe`."""

    @abstractmethod
    def is_mutable(self, raw: Raw) -> bool: ...

    @abstractmethod
    def is_name(self, text: str) -> bool:
        """Whether a variable may be called this."""

    @abstractmethod
    def member_access(self, key: str) -> str | None:
        """What follows a value to read this field, `.k` or `["a b"]`; None if nothing can."""

    def quoted_name(self, name: str) -> str | None:
        """How to read a host's variable whose name is no name; None if nothing can."""
        return None

    def coercions(self, node: Cursor, operands: Sequence[Raw]) -> Sequence[str]:
        """A clause for each conversion that an operation makes: `"10" becomes the number 10`."""
        return ()

    def keeps_all_values(self, expression: Cursor) -> bool:
        """Whether values after its first count where it stands."""
        return False

    def parse_fragment(self, text: str) -> Parse:
        """Parses a selection on its own."""
        return parse(self.grammar, text)

    def one_line(self, entry: Cursor) -> str | None:
        """An unbroken entry as a host takes it, if hosts of this language want one line."""
        return None
