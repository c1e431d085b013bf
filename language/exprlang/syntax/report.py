"""Turns what a parse found into one diagnostic for each mistake."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import islice

from exprlang.syntax import messages
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.parser import MAX_ERRORS, Attempt
from exprlang.syntax.text import Span, TextEdit
from exprlang.syntax.tree import BROKEN, MID_LINE, Token

# An error on the same line as another, and fewer tokens away than this, is taken for its echo.
_ECHO_TOKENS = 6


def diagnostics_of(grammar: Grammar, text: str, attempt: Attempt) -> tuple[Diagnostic, ...]:
    if not attempt.tree.flags & BROKEN:
        return ()
    reporter = _Reporter(grammar, text, attempt)
    reported = (*reporter.mistakes(), *attempt.violations)
    found = [messages.with_words_apart(text, diagnostic) for diagnostic in reported]
    return tuple(sorted(found, key=lambda diagnostic: diagnostic.span))


class _Reporter:
    def __init__(self, grammar: Grammar, text: str, attempt: Attempt) -> None:
        self._grammar = grammar
        self._text = text
        self._attempt = attempt
        self._root = Cursor(attempt.tree)
        self._scan = partial(grammar.lexicon.scan, text)

    def mistakes(self) -> Iterator[Diagnostic]:
        faults = dict(islice(self._faults(), MAX_ERRORS))
        yield from faults.values()
        errors = [(error.offset, error.diagnostic) for error in self._attempt.errors]
        errors += [(at, self._explain(at, kind)) for at, kind in self._attempt.patches.items()]
        errors.sort(key=lambda error: error[0])
        # A faulty token is the better explanation for an error at it or just after it.
        causes = sorted([*faults, *(offset for offset, _ in errors)])
        reported = -1
        for offset, diagnostic in errors:
            earlier = bisect_left(causes, offset)
            is_echo = earlier > 0 and self._are_close(causes[earlier - 1], offset)
            is_echo = is_echo and not self._ends_unterminated_line(offset, diagnostic)
            if not (is_echo or offset in faults or offset == reported):
                yield diagnostic
            reported = offset

    def _faults(self) -> Iterator[tuple[int, Diagnostic]]:
        for cursor in self._root.walk(BROKEN):
            if isinstance(cursor.element, Token) and cursor.element.fault:
                yield cursor.offset, cursor.element.fault.shifted(cursor.start)

    def _are_close(self, offset: int, later: int) -> bool:
        for index, token in enumerate(islice(self._scan(offset), _ECHO_TOKENS)):
            if index and token.indent != MID_LINE:
                return False
            offset += token.width
            if offset >= later:
                return True
        return False

    def _ends_unterminated_line(self, offset: int, diagnostic: Diagnostic) -> bool:
        """Who forgets one `;` forgets it on every line, and each is a mistake of its own."""
        insertion = TextEdit.insert(offset, self._grammar.terminator or "")
        is_lost = any(fix.edits == (insertion,) for fix in diagnostic.fixes)
        return is_lost and next(self._scan(offset)).indent != MID_LINE

    def _explain(self, offset: int, inserted: str | None) -> Diagnostic:
        following = next(self._scan(offset))
        start = offset + following.lead
        if inserted is None:
            if following.kind in self._grammar.pairs.values():
                return messages.unmatched(following, start)
            return messages.unexpected(following, start)
        previous = self._root.token_at(offset - 1)
        opens_line = inserted in self._grammar.pairs and inserted.isalpha()
        if not offset or (opens_line and following.text and inserted not in self._grammar.dividers):
            return messages.missing_before(inserted, following, start)
        if opener := self._opener_closed_after(previous, inserted):
            return messages.unclosed(self._text, opener, inserted, previous.span)
        assert isinstance(previous.element, Token)
        return messages.missing_after(inserted, previous.element, offset)

    def _opener_closed_after(self, previous: Cursor, closer: str) -> Span | None:
        for node in previous.ancestors():
            children = node.element.children
            if any(child.kind == closer and not child.width for child in children):
                openers = (c for c in node.children if self._grammar.pairs.get(c.kind) == closer)
                return next((opener.span for opener in openers), None)
        return None
