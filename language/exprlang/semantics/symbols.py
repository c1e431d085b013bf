"""What names stand for, in the terms that editor features use."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from exprlang.runtime.host import JsonPath
from exprlang.runtime.modules import FileId
from exprlang.runtime.signature import Signature
from exprlang.syntax.text import Span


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
    comment: str = field(default="", compare=False)  # its doc comment, as source text


class Reference(NamedTuple):
    span: Span
    is_write: bool


class Place(NamedTuple):
    file: FileId
    span: Span


class Description(NamedTuple):
    """What is known of a name from the whole project."""

    symbol: Symbol
    header: str = ""  # its declaration, as code: `function M.split(s, sep)`
    remark: str = ""  # a sentence, such as where that is
    is_module: bool = False


class DocItem(NamedTuple):
    name: str
    type: str
    text: str


class Documentation(NamedTuple):
    """A doc comment. All of it is plain text."""

    description: str
    sections: Mapping[str, Sequence[DocItem]] = {}  # by title
    examples: Sequence[str] = ()


class ExampleCall(NamedTuple):
    """How an example can call a function."""

    header: Span  # from the start of the statement or field that defines it, to its `)`
    callee: str
    parameters: tuple[str, ...]


class OutlineItem(NamedTuple):
    """A line of the file's outline."""

    name: str
    name_span: Span
    span: Span
    signature: Signature | None = None
    children: tuple["OutlineItem", ...] = ()


class Candidates(NamedTuple):
    """What may be written at a place."""

    symbols: Iterable[Symbol] = ()  # the likeliest first; perhaps not read to the end
    keywords: Sequence[str] = ()
    # After a dot: the code before it. It is evaluated, and its fields are offered too.
    receiver: Span | None = None
    guesses: Iterable[Symbol] = ()  # for a receiver whose value is not known: what others have
    unlikely: Iterable[Symbol] = ()  # these come last, though the receiver has them
