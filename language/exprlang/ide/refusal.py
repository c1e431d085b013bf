"""The answer to a command that cannot do what was asked."""

from typing import NamedTuple


class Refusal(NamedTuple):
    message: str  # a sentence that says why
