"""The entry point of parsing: any text gives a tree and its errors."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.examples import Examples, examples_in
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.habits import explained
from exprlang.syntax.parser import Attempt, Poll, TooManyErrors
from exprlang.syntax.repair import Effort, repair
from exprlang.syntax.report import diagnostics_of
from exprlang.syntax.reuse import Reuse
from exprlang.syntax.text import TextEdit, apply_edits, difference
from exprlang.syntax.tree import BROKEN, Node

# Nesting is limited, but a flat chain like `1 + 1 + …` is a tree as deep as it is long. Calls from
# Python to Python take no C stack, so plain recursion over such a tree is safe. Lua's own
# stack holds a million calls.
_RECURSION_LIMIT = 1_500_000
_DERAILED = 50  # errors, after which a guess at a habit is not worth reading on with


@dataclass(frozen=True)
class Parse:
    grammar: Grammar
    text: str
    tree: Node
    errors: tuple[Diagnostic, ...]
    # The tree before repairs. They depend on far-away text, so the next parse starts from here.
    draft: Node = field(repr=False)

    @property
    def root(self) -> Cursor:
        return Cursor(self.tree)

    @cached_property
    def examples(self) -> Examples:
        return examples_in(self.root, self.text, self.grammar, parse)

    def root_at(self, offset: int) -> Cursor:
        """The file's, or in an example's code, that of the examples."""
        return self.examples.root if self.examples.at(offset) else self.root

    def edited(self, edit: TextEdit, poll: Poll | None = None) -> "Parse":
        """Equal to a fresh parse of the edited text, but reads little more than the edit."""
        reuse = Reuse(self.draft, edit.span, edit.growth)
        return parse(self.grammar, edit.apply(self.text), reuse, poll)


def parse(
    grammar: Grammar,
    text: str,
    reuse: Reuse | None = None,
    poll: Poll | None = None,
    *,
    checks_limits: bool = True,
) -> Parse:
    if sys.getrecursionlimit() < _RECURSION_LIMIT:
        sys.setrecursionlimit(_RECURSION_LIMIT)
    parser = grammar.parser(grammar, text)
    parser.poll = poll
    draft = parser.attempt(reuse, {})
    parsed = _explained(grammar, text, draft)
    if not (checks_limits and grammar.check_limits) or _has_unbalanced_block(text, draft):
        return parsed
    if excesses := grammar.check_limits(parsed.root):
        parsed.tree.flags |= BROKEN
        errors = sorted([*parsed.errors, *excesses], key=lambda error: error.span)
        return replace(parsed, errors=tuple(errors))
    return parsed


def _has_unbalanced_block(text: str, draft: Attempt) -> bool:
    """Then code may have landed in the wrong function, and a limit's error would be an echo."""
    places = (error.unbalanced for error in draft.errors if error.unbalanced is not None)
    return any(text[place : place + 1].isalpha() for place in places)


def _explained(grammar: Grammar, text: str, draft: Attempt) -> Parse:
    plain = _repaired(grammar, text, draft, Effort())
    if not plain.errors:
        return plain
    effort = Effort()

    def errors_after(edits: Sequence[TextEdit]) -> Sequence[Diagnostic]:
        edited = apply_edits(text, edits)
        edit = difference(text, edited)
        reuse = Reuse(draft.tree, edit.span, edit.growth)
        try:
            trial = grammar.parser(grammar, edited).attempt(reuse, {}, _DERAILED)
        except TooManyErrors:
            return plain.errors
        # A right guess may bring a lost closer to light. Other new errors are not worth repairing.
        if sum(error.unbalanced is None for error in trial.errors) > len(draft.errors):
            return plain.errors
        return _repaired(grammar, edited, trial, effort).errors

    errors = explained(grammar.habits, text, plain.root, plain.errors, errors_after)
    return replace(plain, errors=errors)


def _repaired(grammar: Grammar, text: str, draft: Attempt, effort: Effort) -> Parse:
    best = repair(grammar, text, draft, effort)
    return Parse(grammar, text, best.tree, diagnostics_of(grammar, text, best), draft.tree)
