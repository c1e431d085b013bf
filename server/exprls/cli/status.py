"""How a command ends."""

from collections.abc import Iterable
from enum import IntEnum

from exprlang.syntax.diagnostic import Diagnostic, Severity


class Status(IntEnum):
    CLEAN = 0
    FINDINGS = 1
    MISUSE = 2

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> "Status":
        """Hints do not count."""
        return cls(any(found.severity <= Severity.WARNING for found in diagnostics))


class Misuse(Exception):
    """The command cannot do what it was asked."""
