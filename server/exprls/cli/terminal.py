"""Findings for people to read. No character of the user's reaches the terminal as a control."""

import io
import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TextIO

from termcolor import colored

from exprlang.ide.markup import printable
from exprlang.runtime.value import count
from exprlang.syntax.diagnostic import Diagnostic, Severity
from exprlang.syntax.lines import LINE_END, TAB_WIDTH, LineIndex
from exprlang.syntax.text import Span
from exprls import paths

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.HINT: "cyan"}
_MARGIN = 100  # characters of a long line to show on each side of a finding


def prepare() -> None:
    # Windows would give a pipe or a file the local code page, which lacks most characters.
    needs_utf8 = paths.IS_WINDOWS and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if needs_utf8 and not stream.isatty() else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def paint(
    text: str, colour: str | None, stream: TextIO | None = None, *, bold: bool = False
) -> str:
    is_plain = stream is sys.stderr and not stream.isatty()
    return colored(text, colour, attrs=["bold"] * bold, no_color=is_plain or None)


def harmless(text: str) -> str:
    """Keeps the lines and the tabs."""
    lines = (line.split("\t") for line in LINE_END.split(text))
    return "\n".join("\t".join(map(printable, parts)) for parts in lines)


def complain(message: str) -> None:
    print(f"exprls: {printable(message)}", file=sys.stderr)


def report(
    name: str, lines: LineIndex, findings: Iterable[Diagnostic], stream: TextIO | None = None
) -> None:
    for finding in findings:
        colour = _COLOURS[finding.severity]
        location = f"{printable(name)}:{_place(lines, finding.span.start)}:"
        place = paint(location, None, stream, bold=True)
        severity = paint(f"{finding.severity.name.lower()}:", colour, stream, bold=True)
        parts = [f"{place} {severity} {printable(finding.message)} [{finding.code}]"]
        if finding.span != Span(0, 0):
            gutter, source, marks = _excerpt(lines, finding.span)
            parts.append(f"{gutter} | {source}")
            parts.append(f"{' ' * len(gutter)} | {paint(marks, colour, stream)}")
        for span, note, file in finding.related:
            line = (file.lines if file else lines).line_of(span.start) + 1
            where = f"{printable(file.name)}:{line}" if file else f"line {line}"
            parts.append(f"  note: {printable(note)} ({where})")
        parts += (f"  fix: {printable(fix.title)}" for fix in finding.fixes[:1])
        print(*parts, "", sep="\n", file=stream)


def counts(findings: Sequence[Diagnostic]) -> str:
    """Like `1 error, 2 warnings`."""
    numbers = {s.name.lower(): sum(f.severity is s for f in findings) for s in Severity}
    return ", ".join(count(number, name) for name, number in numbers.items() if number)


def width_of(text: str) -> int:
    """In a terminal's columns."""
    wide = sum(unicodedata.east_asian_width(character) in ("W", "F") for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


def _place(lines: LineIndex, offset: int) -> str:
    line = lines.line_of(offset)
    return f"{line + 1}:{offset - lines.span_of(line).start + 1}"


def _excerpt(lines: LineIndex, span: Span) -> tuple[str, str, str]:
    """The line's number, its text, and the marks to put under that."""
    number = lines.line_of(span.start)
    line = lines.span_of(number)
    start = max(line.start, span.start - _MARGIN)
    end = min(span.end, line.end, span.start + _MARGIN)
    last = min(line.end, end + _MARGIN)
    before, marked, after = (
        printable(lines.text[low:high].replace("\t", " " * TAB_WIDTH))
        for low, high in ((start, span.start), (span.start, end), (end, last))
    )
    before, after = "…" * (start > line.start) + before, after + "…" * (last < line.end)
    marks = " " * width_of(before) + "^" * max(1, width_of(marked))
    return f"{number + 1:>4}", before + marked + after, marks
