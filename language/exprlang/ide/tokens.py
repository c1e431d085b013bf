"""Finds the token that a request is about."""

from exprlang.ide.analysis import Analysis
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.kinds import IDENTIFIER, STRING


def token_under(analysis: Analysis, offset: int) -> Cursor | None:
    """The token at an offset or ending there: in an example too, and in a string that is code."""
    token = _touching(analysis.parse.root_at(offset), offset)
    while token and token.kind == STRING and (code := analysis.semantics.embedded(token)):
        inner = _touching(code, offset) if code.span.touches(offset) else None
        if inner is None:
            break
        token = inner
    return token


def _touching(root: Cursor, offset: int) -> Cursor | None:
    for at in (offset, offset - 1):
        token = root.token_at(max(at, root.offset))
        if token.start <= at < token.end:
            return token
    return None


def identifier_at(analysis: Analysis, offset: int) -> Cursor | None:
    """The name that the caret is in, or at either end of."""
    for at in (offset, max(offset - 1, 0)):
        token = token_under(analysis, at)
        if token and token.kind == IDENTIFIER and token.span.touches(offset):
            return token
    return None
