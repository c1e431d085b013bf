"""What the walk knows about an expression, and what it notes along the way."""

from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from exprlang.languages.lua.runtime.values import is_true
from exprlang.languages.lua.syntax.numbers import parse_number
from exprlang.languages.lua.syntax.strings import decode_literal
from exprlang.languages.lua.syntax.version import Version
from exprlang.runtime.host import JsonPath
from exprlang.syntax.diagnostic import Diagnostic, Fix, Severity
from exprlang.syntax.text import Span

SMALL_TABLE: Final = 400  # characters; a larger one is never an operand worth folding
_WORDS: Final = {"nil": None, "true": True, "false": False}


class Fact(NamedTuple):
    """About an expression or a local. Code that sees equal facts has equal findings."""

    is_closed: bool = False  # it uses nothing but constants and pure built-ins
    is_pending: bool = False  # it is closed, might fail, and has not been folded yet
    value: Any = None  # nil, a boolean, a number or a string
    spelling: str = ""  # set if `value` is. It tells 1 from 1.0 and true, and 0.0 from -0.0.
    truth: bool | None = None  # may be known without the value: `x and false`
    path: JsonPath = ()  # the global, and its fields, that it reads
    is_versioned: bool = False  # it tells one version of Lua from another
    type: str = ""  # "string" or "table", where that much is known
    fields: "Mapping[str, Fact] | None" = None  # of a table that never has another string key

    @classmethod
    def of(cls, value: Any) -> "Fact":
        if isinstance(value, bytes):
            return cls(True, False, value, "string", True, type="string")
        return cls(True, False, value, repr(value), is_true(value))

    @property
    def has_value(self) -> bool:
        return bool(self.spelling)


OPEN: Final = Fact()
SOME_STRING: Final = Fact(type="string")
SOME_TABLE: Final = Fact(type="table")
CLOSED: Final = Fact(is_closed=True)
PENDING: Final = Fact(is_closed=True, is_pending=True)


class Finding(NamedTuple):
    diagnostic: Diagnostic
    unless: str = ""  # it is void if the file anywhere tests for this name, or defines it


def warning(span: Span, message: str, code: str, *fixes: Fix) -> Diagnostic:
    return Diagnostic(span, message, code, Severity.WARNING, fixes)


def literal_value(text: str, version: Version) -> Any:
    """Of a literal that has no syntax error."""
    if text in _WORDS:
        return _WORDS[text]
    if text[0] in "\"'[":
        return decode_literal(text, version)
    return parse_number(text.encode(), version)


def dotted(path: JsonPath) -> str:
    return ".".join(map(str, path))
