"""The ways in which an evaluation ends without a value."""

from typing import ClassVar, Literal, Self

from exprlang.syntax.diagnostic import Fix
from exprlang.syntax.text import Span

Status = Literal["ok", "error", "unknown", "limit"]


class Interruption(Exception):
    status: ClassVar[Status]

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


class Cancelled(Exception):
    """Nobody wants the result any more."""
