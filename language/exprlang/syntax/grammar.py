"""What the parser core needs to know about a language."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.habits import Habit
from exprlang.syntax.parser import Parser, Vocabulary
from exprlang.syntax.tree import Element


class Omission(NamedTuple):
    """A token that people leave out, and the kinds of token that it can stand between."""

    kind: str
    after: Collection[str] | None = None  # None: any
    before: Collection[str] | None = None


class ExampleSyntax(NamedTuple):
    """How a program's comments hold examples."""

    opener: re.Pattern[str]  # a line up to its prompt, with a group where the `comment` starts
    grammar: "Grammar"  # a worksheet's
    attempt: re.Pattern[str]  # tells code with a mistake from prose


@dataclass(frozen=True)
class Grammar(Vocabulary):
    parser: Callable[["Grammar", str], Parser]
    # What to try inserting when one mistake has set off several errors.
    omissions: tuple[Omission, ...]
    # Tokens that divide an open block, like `else`, with the openers that they belong to.
    dividers: Mapping[str, Collection[str]] = field(default_factory=dict)
    # The token that ends a statement. A lost closer belongs before it, not at the end of the line.
    terminator: str | None = None
    # Where each unindented line starts an entry: whether an operator could follow this one.
    can_be_continued: Callable[[Element], bool] | None = None
    habits: tuple[Habit, ...] = ()
    # Finds what is too much for the compiler in a finished tree. Repair takes no notice of it.
    check_limits: Callable[[Cursor], Sequence[Diagnostic]] | None = None
    examples: ExampleSyntax | None = None
