"""An entry as a host takes it."""

from exprlang.languages.luaxp.syntax.dialect import MANUAL, RUNTIME, Dialect
from exprlang.languages.luaxp.syntax.grammar import grammar
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.parse import parse
from exprlang.syntax.text import apply_edits

_OPENERS = frozenset("([{.")
_CLOSERS = frozenset(")]},:.")
_MOST_ROUNDS = 20


def one_line(entry: Cursor, dialect: Dialect) -> str | None:
    """None if the runtime's scanner would mishandle it, as the manual's dialect allows."""
    pieces: list[str] = []
    previous = "("
    for token in entry.tokens():
        is_tight = previous in _OPENERS or token.kind in _CLOSERS
        is_after_digit = token.kind == "." and bool(pieces) and pieces[-1][-1].isdigit()
        has_space = token.offset < token.start and (not is_tight or is_after_digit)
        pieces.append(" " * has_space + token.text)
        previous = token.kind
    text = "".join(pieces)
    for _ in range(_MOST_ROUNDS):
        errors = parse(grammar(RUNTIME if dialect is MANUAL else dialect), text).errors
        if not errors:
            return text
        if not errors[0].fixes:
            break
        text = apply_edits(text, errors[0].fixes[0].edits)
    return None
