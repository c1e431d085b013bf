"""Text for an editor to show, in which the user's own text can never act as Markdown."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_BACKTICKS = re.compile(r"`+")
_ACTIVE = re.compile(r"[\\`*_\[\]<>&~$|#@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=\d)[.)](?= )")


class Markup(NamedTuple):
    markdown: str
    plain: str

    @classmethod
    def trusted(cls, markdown: str) -> "Markup":
        """Our own words, such as a built-in's summary."""
        return cls(markdown, markdown)

    @classmethod
    def message(cls, text: str) -> "Markup":
        """A line that may quote the user. What it has between backticks is set as code."""
        text = printable(text)
        parts = text.split("`")
        if len(parts) % 2 == 0 or "``" in text:
            return cls(_escaped(text), text)
        pieces = [f"`{part}`" if i % 2 else _escaped(part) for i, part in enumerate(parts)]
        return cls("".join(pieces), text)

    @classmethod
    def prose(cls, text: str) -> "Markup":
        """The user's own description of something, perhaps of several lines."""
        lines = [cls.message(line.strip()) for line in text.splitlines()]
        # Markdown would run the lines together, but for the two spaces.
        markdown = "  \n".join(line.markdown for line in lines).replace("  \n  \n", "\n\n")
        return cls(markdown, "\n".join(line.plain for line in lines))

    @classmethod
    def heading(cls, text: str) -> "Markup":
        title = cls.message(text)
        return cls(f"**{title.markdown}**", f"{title.plain}:")

    @classmethod
    def bullets(cls, heading: "Markup", items: Sequence["Markup"]) -> "Markup":
        def joined(title: str, texts: Iterable[str]) -> str:
            return "\n".join([title, *("- " + text.replace("\n", "\n  ") for text in texts)])

        markdown, plain = (item.markdown for item in items), (item.plain for item in items)
        return cls(joined(heading.markdown, markdown), joined(heading.plain, plain))

    @classmethod
    def inline_code(cls, text: str) -> "Markup":
        text = printable(text)
        fence, padding = _fence(text, 1), " " if "`" in text else ""
        return cls(f"{fence}{padding}{text}{padding}{fence}", text)

    @classmethod
    def code_block(cls, text: str, language: str) -> "Markup":
        text = "\n".join(map(printable, text.split("\n")))
        fence = _fence(text, 3)
        return cls(f"{fence}{language}\n{text}\n{fence}", text)

    @classmethod
    def line(cls, *parts: "Markup | str") -> "Markup":
        """A `str` is taken for a `message`."""
        pieces = [cls.message(part) if isinstance(part, str) else part for part in parts]
        return cls("".join(p.markdown for p in pieces), "".join(p.plain for p in pieces))

    @classmethod
    def paragraphs(cls, *parts: "Markup") -> "Markup":
        return cls(
            "\n\n".join(part.markdown for part in parts if part.markdown),
            "\n\n".join(part.plain for part in parts if part.plain),
        )


RULE = Markup("---", "")


def printable(text: str) -> str:
    """One line, with control characters and the like spelt out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c == "\t" else _spelt(c) for c in text)


def snippet_text(text: str) -> str:
    """Text that an editor's snippet takes as it is."""
    return re.sub(r"[$}\\]", r"\\\g<0>", text)


def _spelt(character: str) -> str:
    is_raw_byte = "\udc80" <= character <= "\udcff"
    return f"\\x{ord(character) & 0xFF:02x}" if is_raw_byte else ascii(character)[1:-1]


def _escaped(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", text)


def _fence(text: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in _BACKTICKS.findall(text))])
