"""The entries of a worksheet or of a program with examples, and how to run some of them."""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from exprlang.languages.language import Language
from exprlang.project.database import File
from exprlang.runtime.budget import Budget
from exprlang.runtime.interpreter import Interpreter, Outcome, run_entry
from exprlang.runtime.interruption import Limit
from exprlang.runtime.modules import Modules
from exprlang.runtime.observer import Observer
from exprlang.runtime.sandbox import Sandbox
from exprlang.runtime.value import BRIEF, FULL, DisplaySize
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.lines import after_blanks
from exprlang.syntax.parse import Parse
from exprlang.syntax.text import difference
from exprlang.syntax.tree import Element

# The same for every run, so that a value left to chance does not flicker with each key.
SEED = random.getrandbits(32)


class Result(NamedTuple):
    entry: Cursor
    outcome: Outcome


class Script:
    """What running one revision of a file takes: its top level, and then its examples."""

    def __init__(self, file: File, parse: Parse, modules: Modules) -> None:
        self.file = file
        self.parse = parse
        self.modules = modules
        entries = file.language.top_level(parse)
        self.top_level = len(entries)  # how many entries come before the examples
        self.entries = [*entries, *(example.entry for example in parse.examples.runnable)]

    def unchanged_since(self, earlier: "Script") -> int:
        """How many of its first entries are the same, and at the same place."""
        file, count = self.file, 0
        if file.language is not earlier.file.language or file.host is not earlier.file.host:
            return 0
        is_edited = file.text != earlier.file.text
        edit = difference(earlier.file.text, file.text).span.start if is_edited else len(file.text)
        for old, new in zip(earlier.entries, self.entries, strict=False):
            if new.end > edit or old.offset != new.offset or not _is_same(old.element, new.element):
                break
            count += 1
        if self.top_level != earlier.top_level and not file.language.is_worksheet:
            # A program's last statement also ends its loading.
            count = max(min(count, self.top_level - 1, earlier.top_level - 1), 0)
        while count and size_of(file, last := self.entries[count - 1]) != size_of(
            earlier.file, last
        ):
            count -= 1
        return count

    def adopt(self, unchanged: Sequence[Cursor]) -> None:
        """Moves an earlier script's first entries into this tree.

        Their code and their traces live on, and would otherwise keep a tree of each revision.
        """
        for old, new in zip(unchanged, self.entries, strict=False):
            old.parent = new.parent
        self.entries[: len(unchanged)] = unchanged


def _is_same(old: Element, new: Element) -> bool:
    """Of two that are made of the same text. How it is read may depend on what follows."""
    if old is new:
        return True
    if (old.kind, old.width, old.flags) != (new.kind, new.width, new.flags):
        return False
    is_alike = type(old) is type(new) and len(old.children) == len(new.children)
    for old_child, new_child in zip(old.children, new.children, strict=False) if is_alike else ():
        if not _is_same(old_child, new_child):
            return False
    return is_alike


def interpreter_of(
    file: File,
    parse: Parse,
    modules: Modules,
    budget: Budget,
    observer: Observer | None,
    *,
    for_examples: bool = True,
) -> Interpreter:
    sandbox = Sandbox(file.host, budget, observer, seed=SEED, modules=modules)
    return file.language.interpreter_for(parse, sandbox, for_examples=for_examples)


def outermost_function(language: Language, node: Cursor) -> Cursor | None:
    """Of those that the node is a part of."""
    around = [each for each in node.ancestors() if each.kind in language.function_kinds]
    return around[-1] if around and around[-1] is not node else None


def size_of(file: File, entry: Cursor) -> DisplaySize:
    """Values are shown briefly, but for an entry with an expectation."""
    following = after_blanks(file.text, entry.end)
    return FULL if file.text.startswith(file.language.expectation_marker, following) else BRIEF


def results_of(
    file: File, interpreter: Interpreter, entries: Sequence[Cursor], *, last_in_full: bool = False
) -> Iterator[Result]:
    for entry in entries:
        size = FULL if last_in_full and entry is entries[-1] else size_of(file, entry)
        show = partial(file.language.show, size=size)
        yield Result(entry, run_entry(interpreter, entry, show, file.lines))


def replay(file: File, interpreter: Interpreter, earlier: Sequence[Result]) -> None:
    """Runs entries again for an observer's sake, without spending the budget twice on one."""
    for entry, outcome in earlier:
        if isinstance(outcome.stop, Limit):
            interpreter.give_up(entry, file.lines)
        else:
            run_entry(interpreter, entry, lambda _: (), file.lines)
