"""Places in a text, and changes to it. Offsets count code points."""

from collections.abc import Iterable
from typing import Final, NamedTuple

BYTE_ORDER_MARK: Final = "\ufeff"


class Span(NamedTuple):
    start: int
    end: int

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def touches(self, offset: int) -> bool:
        return self.start <= offset <= self.end

    def shifted(self, distance: int) -> "Span":
        return Span(self.start + distance, self.end + distance)

    def of(self, text: str) -> str:
        return text[self.start : self.end]


class TextEdit(NamedTuple):
    span: Span
    text: str

    @classmethod
    def insert(cls, offset: int, text: str) -> "TextEdit":
        return cls(Span(offset, offset), text)

    @property
    def growth(self) -> int:
        return len(self.text) - (self.span.end - self.span.start)

    def apply(self, text: str) -> str:
        return text[: self.span.start] + self.text + text[self.span.end :]


def apply_edits(text: str, edits: Iterable[TextEdit]) -> str:
    """Applies edits that do not overlap and whose spans all refer to `text`."""
    pieces = []
    done = 0
    for edit in sorted(edits, key=lambda edit: edit.span):
        pieces += [text[done : edit.span.start], edit.text]
        done = edit.span.end
    return "".join(pieces) + text[done:]


def moved(offset: int, edits: Iterable[TextEdit]) -> int:
    """Where the character at `offset` is after the edits."""
    return offset + sum(edit.growth for edit in edits if edit.span.end <= offset)


def difference(old: str, new: str) -> TextEdit:
    """The one smallest edit that turns `old` into `new`."""
    prefix = _common_prefix(old, new)
    suffix = _common_prefix(old[prefix:][::-1], new[prefix:][::-1])
    return TextEdit(Span(prefix, len(old) - suffix), new[prefix : len(new) - suffix])


def _common_prefix(first: str, second: str) -> int:
    # Bisection keeps the comparing in C.
    low, high = 0, min(len(first), len(second))
    while low < high:
        middle = (low + high + 1) // 2
        if first[low:middle] == second[low:middle]:
            low = middle
        else:
            high = middle - 1
    return low


def abbreviate(text: str, width: int = 40) -> str:
    """The start of the text's first line, to quote in a message."""
    line = text[: width + 1].replace("\r", "\n").partition("\n")[0]
    return text if line == text and len(text) <= width else line[: width - 1] + "…"


def utf8_prefix(string: bytes, length: int) -> bytes:
    """At most so many bytes, without ending in mid-character."""
    while 0 < length < len(string) and string[length] & 0xC0 == 0x80:
        length -= 1
    return string[:length]
