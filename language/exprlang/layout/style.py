"""The options of formatting, and how wide text is."""

from dataclasses import dataclass
from unicodedata import combining, east_asian_width


@dataclass(frozen=True, slots=True)
class Style:
    line_width: int = 100
    indent_width: int = 4  # also the width of a tab
    use_tabs: bool = False

    def __post_init__(self) -> None:
        if self.line_width < 1 or self.indent_width < 1:
            raise ValueError("The line width and the indent width must be at least 1")

    def indentation(self, level: int) -> str:
        return ("\t" if self.use_tabs else " " * self.indent_width) * level


def width_of(text: str) -> int:
    """How many columns a piece of one line takes."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(c) in "WF" else not combining(c) for c in text)
