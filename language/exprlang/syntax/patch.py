"""Lets the parser read a text as if one token had been added or removed."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from exprlang.syntax.tree import BROKEN, Token


class Patch(NamedTuple):
    offset: int  # the end of the token before it
    inserted: str | None  # a token kind, or None to pass over the next token


def patched(
    tokens: Iterator[Token], offset: int, patches: Mapping[int, str | None]
) -> Iterator[Token]:
    """The tokens, which start at `offset`, as the patches change them. No text is lost."""
    for token in tokens:
        if offset in patches:
            inserted = patches[offset]
            if inserted is None:
                token = _passed_over(token, next(tokens))
            else:
                yield Token.missing(inserted)
        offset += token.width
        yield token
        if not token.width:
            break
    yield from tokens


def _passed_over(extra: Token, following: Token) -> Token:
    trivia = extra.trivia + extra.text + following.trivia
    return Token(following.kind, following.text, trivia, following.flags | BROKEN, following.fault)
