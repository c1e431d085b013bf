"""The seam between a language and the editor features. `ide` knows languages only through it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from exprlang.runtime.host import Host
from exprlang.runtime.interpreter import Interpreter, Outcome
from exprlang.runtime.observer import Raw, Role
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.signature import Signature
from exprlang.runtime.value import BRIEF, Container, DisplaySize, Value, show
from exprlang.semantics.model import Semantics
from exprlang.semantics.surroundings import Summary, Surroundings
from exprlang.semantics.symbols import Documentation, Symbol, SymbolKind
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.kinds import BINARY, UNARY
from exprlang.syntax.parse import Parse, parse

if TYPE_CHECKING:
    from exprlang.layout.formatter import Formatter


class Announcement(NamedTuple):
    """What a file's own code says of where it runs."""

    origin: str  # completes "set by …"
    dialect: str | None = None
    host: str | None = None


class Language(ABC):
    """One dialect of one kind of file."""

    dialect: str  # `lua5.4`
    title: str  # `Lua 5.4`
    grammar: Grammar
    is_worksheet: bool  # if so, its ROOT's nodes are ENTRY nodes
    builtins: Mapping[str, Signature]  # by full name
    is_declared = True  # False: nothing has named a dialect, so the code may be meant for another
    belongs_to_host = False  # only one host has this dialect, so users of the others need not know
    extensions: frozenset[str] = frozenset()  # the syntax that the host adds

    line_comment: ClassVar[str]
    highlighting: ClassVar[str]  # the language of Markdown code blocks
    expression_kinds: ClassVar[frozenset[str]]
    statement_kinds: ClassVar[frozenset[str]] = frozenset()
    function_kinds: ClassVar[frozenset[str]] = frozenset()
    # Nodes that give a name a value, and are observed and folded although they are no expressions.
    binding_kinds: ClassVar[frozenset[str]] = frozenset()
    # The expressions whose grouping depends on precedence.
    operator_kinds: ClassVar[frozenset[str]] = frozenset({UNARY, BINARY})
    codes: ClassVar[frozenset[str]]  # of its own lints
    # Lints that predict a failure. Where the run does fail there, they are the one report.
    failure_codes: ClassVar[frozenset[str]] = frozenset()
    # Whether one dialect can evaluate another's tree.
    dialects_share_trees: ClassVar[bool] = False
    has_modules: ClassVar[bool] = False  # its files can use each other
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

    def show(self, raws: Sequence[Raw], size: DisplaySize = BRIEF) -> tuple[Value, ...]:
        """Raises Unknown if a value has a part that is not known."""
        count = max(len(raws), 1)
        share = DisplaySize(size.items // count, size.characters // count)
        shown = tuple(show(raw, self.describe, share) for raw in raws[: size.items])
        return shown if len(raws) <= size.items else (*shown, Value.rest(len(raws) - size.items))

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

    def top_level(self, parse: Parse) -> Sequence[Cursor]:
        """The entries that running a file takes: a program's are made of its statements."""
        return parse.root.nodes

    def interpreter_for(self, parse: Parse, sandbox: Sandbox, *, for_examples: bool) -> Interpreter:
        """For the `top_level`. A program's examples may take it to have no host but a known one."""
        return self.interpreter(sandbox)

    def role_of(self, node: Cursor) -> Role | None:
        """Of a node that is observed. None for what an entry's own value covers."""
        return None

    def semantics_in(self, surroundings: Surroundings, parse: Parse, host: Host) -> Semantics:
        """For a language that `has_modules`."""
        return self.semantics(parse, host)

    def summary(self, parse: Parse, poll: Callable[[], None]) -> Summary | None:
        """For a language that `has_modules`."""
        return None

    def documentation(self, comment: str) -> Documentation:
        """Of a symbol's `comment`."""
        return Documentation(comment)

    def announcement(self, text: str) -> Announcement | None:
        """It is asked on each keystroke, before the text is parsed."""
        return None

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

    def remarks(self, entry: Cursor, outcome: Outcome) -> Sequence[tuple[str, str]]:
        """What the host makes of a whole entry's outcome: each a message, and code to follow it."""
        return ()
