"""The wording of what is wrong with a setting, or with a file that holds settings or samples."""

from collections.abc import Collection
from typing import Final

from exprlang.semantics.suggestions import closest, did_you_mean
from exprlang.syntax.lines import LINE_END, line_start
from exprlang.syntax.text import abbreviate

MAX_NESTING: Final = 200
TOO_DEEP: Final = f"this is nested more than {MAX_NESTING} levels deep"


class Mistake(Exception):
    """`offset` is its place in the file that is being read."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


def place(name: str, text: str, offset: int) -> str:
    line = len(LINE_END.findall(text, 0, offset)) + 1
    return f"{name}, line {line}, column {offset - line_start(text, offset) + 1}"


def quoted(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f"`{abbreviate(text, 60)}`" if text else "empty"


def advice(word: str, choices: Collection[str]) -> str:
    """The end of a message about a word that is none of the choices."""
    if suggestion := closest(word, choices):
        return did_you_mean(suggestion)
    return f"; use {alternatives(choices)}" if len(choices) <= 10 else ""


def alternatives(choices: Collection[str]) -> str:
    *others, last = map(quoted, choices)
    return f"{', '.join(others)} or {last}" if others else last
