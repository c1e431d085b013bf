"""The ways in which an evaluation ends without a value."""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, Self

from exprlang.runtime.modules import FileId
from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import Span, abbreviate

Status = Literal["ok", "error", "unknown", "limit"]


class Position(NamedTuple):
    """Of running code."""

    file: FileId | None  # None for the document
    span: Span


class Interruption(Exception):
    status: ClassVar[Status]
    traceback: tuple[Position, ...] = ()  # where it arose, then the calls that led there

    def __init__(self, message: str, span: Span | None = None) -> None:
        self.message = message
        self.span = span

    def at(self, span: Span) -> Self:
        """Places it, unless something nearer to the cause already has."""
        self.span = self.span or span
        return self


class Failure(Interruption):
    """The real runtime would fail here."""

    status: ClassVar[Status] = "error"

    def __init__(self, message: str, span: Span | None = None, fixes: tuple[Fix, ...] = ()) -> None:
        super().__init__(message, span)
        self.fixes = fixes


class Unknown(Interruption):
    """The value cannot be known. The message is a clause that says why: "`x` is the host's"."""

    status = "unknown"


class Limit(Interruption):
    """The budget is spent. Evaluated code must not be able to catch this."""

    status = "limit"


@dataclass(slots=True, eq=False)
class UnknownValue:
    """Stands for a value that cannot be known, so that the code around it can go on.

    It is true, and equal only to itself.
    """

    reason: str  # as the message of an Unknown
    span: Span | None = None

    @classmethod
    def of(cls, unknown: Unknown) -> Self:
        return cls(unknown.message, unknown.span)

    @classmethod
    def changed(cls, name: str, cause: str) -> Self:
        return cls(may_have_changed(f"`{abbreviate(name)}`", cause))

    @classmethod
    def without_context(cls, name: str, span: Span) -> Self:
        return cls(f"`{abbreviate(name)}` is the host's, and there is no context", span)

    @property
    def unknown(self) -> Unknown:
        return Unknown(self.reason, self.span)


def may_have_changed(subject: str, cause: str) -> str:
    """Why a variable or a table is unknown once it has been invalidated."""
    return f"{subject} may have been changed by {cause}"
