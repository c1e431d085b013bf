"""Finds the one-token change that explains a burst of errors.

A lost `{` or an extra `end` derails any parser, often far from the typo. So guesses are put to
the test: the text is parsed again with a token added or passed over, and the guess that leaves
the fewest errors wins. A trial reuses most of the tree, and all of them share a fixed allowance
that does not depend on the clock or on earlier edits.
"""

from collections.abc import Iterator
from itertools import chain

from exprlang.syntax import indentation
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.kinds import END_OF_FILE
from exprlang.syntax.lines import indent_width
from exprlang.syntax.parser import Attempt, ParseError, TooManyErrors
from exprlang.syntax.patch import Patch
from exprlang.syntax.reuse import Reuse
from exprlang.syntax.text import Span
from exprlang.syntax.tree import MID_LINE, Token

_ALLOWANCE = 120_000
_TRIAL_OVERHEAD = 200
_BURST = 300  # errors at most this many characters apart may have one cause
_LAYOUT_GUESSES = 8
_LOOK_BACK = 400  # characters before an error in which to look for the typo
_NEAR_TOKENS = 24


class Effort:
    """What some repairs may still cost between them, in characters parsed."""

    def __init__(self) -> None:
        self.left = _ALLOWANCE


def repair(grammar: Grammar, text: str, draft: Attempt, effort: Effort) -> Attempt:
    return _Search(grammar, text, draft, effort).run() if draft.errors else draft


class _Search:
    def __init__(self, grammar: Grammar, text: str, draft: Attempt, effort: Effort) -> None:
        self._grammar = grammar
        self._text = text
        self._best = draft
        self._effort = effort

    def run(self) -> Attempt:
        settled = -1
        while self._effort.left > 0:
            errors = [error for error in self._best.errors if error.offset > settled]
            if not errors:
                break
            if better := self._best_trial(errors):
                self._best = better
            else:
                settled = errors[0].offset
        return self._best

    def _best_trial(self, errors: list[ParseError]) -> Attempt | None:
        """The best patch for the first of the errors, if any is an improvement."""
        first = errors[0]
        unbalanced = next((error for error in errors if error.unbalanced is not None), None)
        is_burst = len(errors) > 1 and (unbalanced or errors[1].offset - first.offset < _BURST)
        # The layout knows better than the parser where a closer belongs, so its guesses win ties.
        guesses = chain(
            ((patch, 0) for patch in self._layout_guesses(first, unbalanced)),
            ((patch, 1) for patch in self._nearby_guesses(first)) if is_burst else (),
        )
        winner, to_beat = None, _cost(self._best)
        for patch, handicap in guesses:
            if patch.offset in self._best.patches:
                continue
            trial = self._try(patch, to_beat)
            errors_left = trial.errors if trial else ()
            moves_on = not any(patch.offset <= e.offset <= first.offset for e in errors_left)
            if trial and moves_on and _cost(trial) + (0 if winner else handicap) < to_beat:
                winner, to_beat = trial, _cost(trial)
                if len(trial.errors) <= len(self._best.errors) - len(errors):
                    break
            if self._effort.left <= 0:
                break
        return winner

    def _try(self, patch: Patch, to_beat: int) -> Attempt | None:
        offset, inserted = patch
        changed = Span(offset, Cursor(self._best.tree).token_at(offset).end)
        parser = self._grammar.parser(self._grammar, self._text)
        patches = {**self._best.patches, offset: inserted}
        try:
            return parser.attempt(Reuse(self._best.tree, changed, 0), patches, to_beat)
        except TooManyErrors:
            return None
        finally:
            self._effort.left -= parser.effort + _TRIAL_OVERHEAD

    def _layout_guesses(self, first: ParseError, unbalanced: ParseError | None) -> list[Patch]:
        if unbalanced is None or unbalanced.unbalanced is None:
            return []
        start = self._paragraph_start(min(first.offset, unbalanced.unbalanced))
        self._effort.left -= (unbalanced.offset - start) // 8
        suspects = indentation.suspects(self._grammar, self._text, start, unbalanced.offset)
        return [patch for patch in suspects if patch.offset <= first.offset][:_LAYOUT_GUESSES]

    def _paragraph_start(self, offset: int) -> int:
        """Where the top-level item starts that, by its indentation, should hold `offset`."""
        holder = Cursor(self._best.tree)
        while holder.element.children and not holder.element.height:
            holder = holder.child_at(offset) or holder.child(-1)
        indent = indent_width(self._text, holder.start)
        start = holder.offset
        # An item in error may be what is left of an earlier one that was closed too soon.
        siblings = holder.parent.element.children if holder.parent else ()
        for earlier in reversed(siblings[: holder.index]):
            start -= earlier.width
            if indent_width(self._text, start + earlier.lead) <= min(indent, 1):
                break
        return start

    def _nearby_guesses(self, error: ParseError) -> Iterator[Patch]:
        """Every plausible one-token change, from the error backwards."""
        gaps = self._gaps_before(error.offset)
        self._effort.left -= _LOOK_BACK
        for distance, (offset, before, after) in enumerate(reversed(gaps)):
            if distance > _NEAR_TOKENS and after.indent == MID_LINE:
                continue
            if after.text:
                yield Patch(offset, None)
            for kind, may_follow, may_precede in self._grammar.omissions:
                if (may_follow is None or before.kind in may_follow) and (
                    may_precede is None or after.kind in may_precede
                ):
                    yield Patch(offset, kind)

    def _gaps_before(self, end: int) -> list[tuple[int, Token, Token]]:
        offset = Cursor(self._best.tree).token_at(max(0, end - _LOOK_BACK)).offset
        gaps = []
        before = Token(END_OF_FILE, "")
        for after in self._grammar.lexicon.scan(self._text, offset):
            gaps.append((offset, before, after))
            offset += after.width
            before = after
            if offset > end or not after.text:
                break
        return gaps


def _cost(attempt: Attempt) -> int:
    return len(attempt.errors) + len(attempt.violations)
