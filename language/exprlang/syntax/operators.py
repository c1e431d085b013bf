"""Operators as data. One table a dialect drives the parser, the formatter and the hover."""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Operator(NamedTuple):
    """How tightly an operator holds the operand on each side, and what it does."""

    left: int
    right: int
    summary: str


class Level(NamedTuple):
    """Operators of one precedence: each symbol with its summary."""

    form: Literal["left", "right", "prefix"]
    summaries: Mapping[str, str]


class OperatorTable:
    def __init__(self, *loosest_first: Level) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        for rank, (form, summaries) in enumerate(loosest_first, start=1):
            left = 2 * rank
            right = left - 1 if form == "right" else left
            table = self.prefix if form == "prefix" else self.infix
            table |= {symbol: Operator(left, right, text) for symbol, text in summaries.items()}
