"""Turns text into tokens. Lexing has no state, so it can start at any token's boundary."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, repeat
from operator import methodcaller
from typing import NamedTuple

from exprlang.syntax import lookalikes
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.kinds import END_OF_FILE, STRAY, STRING
from exprlang.syntax.text import BYTE_ORDER_MARK, Span
from exprlang.syntax.tree import Token

_END = Token(END_OF_FILE, "")
_WIDEST_SHARED = 80
_MOST_SHARED = 20_000
_TRIVIA_AND_TEXT = methodcaller("group", "trivia", "text")


class Lexeme(NamedTuple):
    """What a language makes of a token's text."""

    kind: str
    fault: Diagnostic | None = None  # in offsets from the start of the text
    flags: int = 0

    @classmethod
    def misspelt(cls, text: str, meant: str, message: str) -> "Lexeme":
        """A token from another language. It is parsed as what was meant, so one error results."""
        span = Span(0, len(text))
        return cls(meant, Diagnostic(span, message, fixes=(Fix.replace(span, meant),)))


class Lexicon:
    """A language's tokens, as regular expressions in which `.` matches line ends too.

    `token` may look only a few characters past what it matches, or an incremental parse would
    keep tokens that an edit has changed: let an unfinished string or comment match as a token.
    `classify` sees every text that `token` matches. `first_line` is a comment form that counts
    only at the very start. `check_comment` finds a fault in a comment's text.
    """

    def __init__(
        self,
        *,
        comment: str,
        token: str,
        classify: Callable[[str], Lexeme],
        space: str = r" \t\r\n\f\v",
        first_line: str = "(?!)",
        check_comment: Callable[[str], Diagnostic | None] | None = None,
    ) -> None:
        self._check_comment = check_comment
        self._classify = classify
        self._token_for = _Interner(self._make_token).__getitem__
        self._token = re.compile(token, re.DOTALL)
        self._in_trivia = re.compile(
            rf"(?P<comment>{comment}|{first_line})|[{lookalikes.SPACES}]+", re.DOTALL
        )
        self._pattern = re.compile(
            rf"(?P<trivia>(?:\A\ufeff?(?:{first_line}))?(?:[{space}{lookalikes.SPACES}]+|{comment})*)"
            rf"(?P<text>{token}|{lookalikes.QUOTED}|[^\W\x00-\x7f]\w*|.|\Z)",
            re.DOTALL,
        )

    def scan(self, text: str, offset: int) -> Iterator[Token]:
        """The tokens from `offset` on. END_OF_FILE repeats for ever."""
        # No Python code runs for a token that has been seen before.
        matches = self._pattern.finditer(text, offset)
        tokens = map(self._token_for, map(_TRIVIA_AND_TEXT, matches))
        if not offset and text.startswith(BYTE_ORDER_MARK):
            return chain([self._after_mark(next(tokens))], tokens, repeat(_END))
        return chain(tokens, repeat(_END))

    def comments(self, trivia: str) -> Iterator[Span]:
        """Where the comments are in a token's trivia."""
        return (Span(*part.span()) for part in self._in_trivia.finditer(trivia) if part["comment"])

    def _make_token(self, trivia: str, text: str) -> Token:
        kind, fault, flags = self._lexeme(text)
        if not fault and (self._check_comment or not trivia.isascii()):
            fault = self._fault_in(trivia)
        return Token(kind, text, trivia, flags, fault)

    def _after_mark(self, token: Token) -> Token:
        """At the very start, and only there, a byte order mark is no fault of its token."""
        plain = self._make_token(token.trivia[1:], token.text)
        return Token(plain.kind, plain.text, token.trivia, plain.flags, plain.fault)

    def _lexeme(self, text: str) -> Lexeme:
        if not text:
            return Lexeme(END_OF_FILE)
        if self._token.match(text):
            return self._classify(text)
        first = text[0]
        if first in lookalikes.QUOTES:
            return Lexeme(STRING, lookalikes.quote_fault(text))
        if first in lookalikes.OPERATORS:
            return Lexeme(lookalikes.OPERATORS[first], lookalikes.operator_fault(first))
        message = f"Unexpected {lookalikes.describe(first)}"
        if first.isalpha():
            message += ": a name can hold only ASCII letters, digits and `_`"
        return Lexeme(STRAY, Diagnostic(Span(0, 1), message))

    def _fault_in(self, trivia: str) -> Diagnostic | None:
        for part in self._in_trivia.finditer(trivia):
            if not part["comment"]:
                return lookalikes.space_fault(part[0], part.start() - len(trivia))
            if self._check_comment and (fault := self._check_comment(part[0])):
                return fault.shifted(part.start() - len(trivia))
        return None


class _Interner(dict[tuple[str, str], Token]):
    def __init__(self, make: Callable[[str, str], Token]) -> None:
        self._make = make

    def __missing__(self, key: tuple[str, str]) -> Token:
        token = self._make(*key)
        if token.width <= _WIDEST_SHARED:
            if len(self) >= _MOST_SHARED:
                self.clear()
            self[key] = token
        return token
