"""What lies between two tokens: runs of white space, with a comment between each two."""

from collections.abc import Iterator, Sequence

from exprlang.layout.style import width_of
from exprlang.syntax.lexer import Lexicon
from exprlang.syntax.lines import LINE_END


class Gap:
    __slots__ = ("comments", "ends_line", "has_newline", "newlines", "spaces")

    def __init__(self, lexicon: Lexicon, text: str) -> None:
        self.spaces: list[str] = []
        self.comments: list[str] = []
        done = 0
        for span in lexicon.comments(text):
            self.spaces.append(text[done : span.start])
            self.comments.append(span.of(text).rstrip(" \t"))
            done = span.start + len(self.comments[-1])
        self.spaces.append(text[done:])
        # How many line ends each run keeps: two make a blank line.
        self.newlines = [min(2, len(LINE_END.findall(space))) for space in self.spaces]
        for index, comment in enumerate(self.comments, start=1):
            if LINE_END.search(comment):
                self.newlines[index] = self.newlines[index] or 1
        self.has_newline = any(self.newlines)
        self.ends_line = any(self.newlines[1:])  # a comment does, so the line must break here

    def flat(self, before: str, after: str) -> list[str]:
        """The runs of a gap with comments that stays on its line."""
        return [before, *[" "] * (len(self.comments) - 1), after]

    def broken(self, *, is_closing: bool) -> list[int]:
        """How many line ends each run gets when the line breaks here.

        A comment with code on both sides goes with the code after it, unless that is a closer.
        """
        newlines = list(self.newlines)
        if is_closing:
            newlines[-1] = newlines[-1] or 1
        elif not self.has_newline:
            newlines[0] = 1
        return newlines

    def width_from(self, run: int) -> int:
        """The width of the comments after a run, with a space after each."""
        return sum(width_of(comment) + 1 for comment in self.comments[run:])

    def changes(self, start: int, spaces: Sequence[str]) -> Iterator[tuple[int, str, str]]:
        """The offset, old text and new text of each run that differs from `spaces`."""
        for old, new, comment in zip(self.spaces, spaces, [*self.comments, ""], strict=True):
            if old != new:
                yield start, old, new
            start += len(old) + len(comment)


class Gaps(dict[str, Gap]):
    """Gaps by their text. Few differ, so each is read once."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon

    def __missing__(self, text: str) -> Gap:
        gap = self[text] = Gap(self._lexicon, text)
        return gap
