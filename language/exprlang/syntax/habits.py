"""Names the mistakes that people bring along from other languages, like `elif` or `var x`.

The parser only sees that such code is wrong. A habit is a guess at what was meant: it is believed
if the text, rewritten that way, parses without the error.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple

from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic, Fix
from exprlang.syntax.text import Span, TextEdit, abbreviate, moved

NAME: Final = r"\b[A-Za-z_]\w*"
LINE_START: Final = r"^[ \t]*"
LINE_END: Final = r"(?=[ \t]*\r?$)"

_MOST_ERRORS = 20  # a text with more is hardly in this language at all
_MOST_TRIALS = 8
_LINE_REACH = 200
_BLOCK_REACH = 2_000

Rewrite = Callable[[re.Match[str]], Sequence[TextEdit]]
Reparse = Callable[[Sequence[TextEdit]], Sequence[Diagnostic]]


class Habit(NamedTuple):
    pattern: str  # its group `at` is the mistake
    # A template for what replaces `at`, or a function that gives the edits. None: no plain repair.
    rewrite: str | Rewrite | None
    message: str  # may name the pattern's groups, as `{at}`
    title: str = ""  # of the fix
    # If the error shows up lines away from the mistake: a pattern that its message has.
    symptom: str | None = None


_COMMON = (
    Habit(
        r"""(?P<at>(?P<quote>["'])(?P<body>[^"'\r\n]*?)["']?)(?=[)\]}]*[,;]?[ \t]*\r?$)""",
        r"\g<quote>\g<body>\g<quote>",
        "This string is unfinished: it needs a closing `{quote}`",
        "Close the string",
    ),
    Habit(r"(?P<at>`(?P<body>[^`\"\r\n]*)`)", r'"\g<body>"', 'A string needs quotes, `"`'),
    Habit(r"\([^][(){}\r\n]*(?P<at>[]}])", ")", "A `(` is closed by `)`, not by `{at}`"),
    Habit(r"\[[^][(){}\r\n]*(?P<at>[)}])", "]", "A `[` is closed by `]`, not by `{at}`"),
    Habit(r"\{[^][(){}\r\n]*(?P<at>[])])", "}", "A `{{` is closed by `}}`, not by `{at}`"),
    Habit(
        r"\b(?P<at>\d+(?:_\d+)+)\b",
        lambda match: [TextEdit(Span(*match.span("at")), match["at"].replace("_", ""))],
        "A number cannot have `_` between its digits",
    ),
    Habit(r"\b(?P<at>(?P<n>\d+) ?)(?=\()", r"\g<n> * ", "To multiply, write `*`", "Insert `*`"),
)


def explained(
    habits: Sequence[Habit], text: str, root: Cursor, errors: Sequence[Diagnostic], reparse: Reparse
) -> tuple[Diagnostic, ...]:
    """The errors, with those that come from a habit replaced by one that names it."""
    if len(errors) > _MOST_ERRORS:
        return tuple(errors)
    explainer = _Explainer(text, root, errors, reparse)
    for error in errors:
        explainer.explain(error, [*habits, *_COMMON])
    return tuple(sorted([*explainer.unexplained, *explainer.found], key=lambda error: error.span))


class _Explainer:
    def __init__(
        self, text: str, root: Cursor, errors: Sequence[Diagnostic], reparse: Reparse
    ) -> None:
        self.unexplained = list(errors)
        self.found: list[Diagnostic] = []
        self._text = text
        self._root = root
        self._errors = errors
        self._reparse = reparse
        self._cures: dict[tuple[TextEdit, ...], list[Diagnostic]] = {}

    def explain(self, error: Diagnostic, habits: Sequence[Habit]) -> None:
        if error not in self.unexplained:
            return
        for habit in habits:
            for match, edits in self._guesses(habit, error):
                cured = self._cured_by(edits) if edits else self._within(match)
                if error in cured:
                    self.unexplained = [other for other in self.unexplained if other not in cured]
                    self.found.append(_diagnostic(habit, match, edits))
                    return

    def _guesses(
        self, habit: Habit, error: Diagnostic
    ) -> Iterator[tuple[re.Match[str], tuple[TextEdit, ...]]]:
        """The nearest matches one by one, and then all at once: one may hide the next."""
        start, end = self._lines_around(error.span.start)
        if habit.symptom and re.search(habit.symptom, error.message):
            start, end = max(start - _BLOCK_REACH, 0), end + _BLOCK_REACH
        elif habit.symptom:
            return
        found = re.compile(habit.pattern, re.MULTILINE).finditer(self._text, start, end)
        matches = [match for match in found if self._is_code(match.start("at"))]
        before = [match for match in matches if match.start("at") <= error.span.end]
        for match in [*before[:-3:-1], *matches[len(before) :][:1]]:
            yield match, _edits(habit, match)
        if len(matches) > 1 and not callable(habit.rewrite):
            yield matches[0], tuple(edit for match in matches for edit in _edits(habit, match))

    def _lines_around(self, offset: int) -> Span:
        """The offset's line and the one before."""
        start = max(offset - _LINE_REACH, 0)
        earlier = self._text[start:offset].rsplit("\n", 2)
        end = self._text.find("\n", offset, offset + _LINE_REACH)
        start += len(earlier[0]) + 1 if len(earlier) > 2 else 0
        return Span(start, offset + _LINE_REACH if end < 0 else end)

    def _is_code(self, offset: int) -> bool:
        token = self._root.token_at(offset)
        # A token that a repair has passed over is in the next one's trivia.
        is_passed_over = offset < token.start and not self._text[token.offset : offset].strip()
        return token.start == offset or (token.is_broken and is_passed_over)

    def _within(self, match: re.Match[str]) -> list[Diagnostic]:
        return [error for error in self._errors if Span(*match.span()).touches(error.span.start)]

    def _cured_by(self, edits: tuple[TextEdit, ...]) -> list[Diagnostic]:
        """The errors that the edits do away with; none if they cause one, but for a lost `end`."""
        if edits not in self._cures and len(self._cures) < _MOST_TRIALS:
            left = {(error.span.start, error.message): error for error in self._reparse(edits)}
            cured = [
                error
                for error in self._errors
                if not left.pop((moved(error.span.start, edits), error.message), None)
            ]
            is_sound = all(_is_lost_keyword(error) for error in left.values())
            self._cures[edits] = cured if is_sound else []
        return self._cures.get(edits, [])


def _is_lost_keyword(error: Diagnostic) -> bool:
    return bool(error.related and error.fixes) and error.fixes[0].edits[0].text.strip().isalpha()


def _edits(habit: Habit, match: re.Match[str]) -> tuple[TextEdit, ...]:
    if isinstance(habit.rewrite, str):
        return (TextEdit(Span(*match.span("at")), match.expand(habit.rewrite)),)
    return tuple(habit.rewrite(match)) if habit.rewrite else ()


def _diagnostic(habit: Habit, match: re.Match[str], edits: tuple[TextEdit, ...]) -> Diagnostic:
    groups = {name: abbreviate(text.strip()) for name, text in match.groupdict("").items()}
    start = match.start("at")
    span = Span(start, start + len(match["at"].rstrip()))
    fixes = [Fix(habit.title or _title(match, edit), edits) for edit in edits[:1]]
    return Diagnostic(span, habit.message.format(**groups), fixes=tuple(fixes))


def _title(match: re.Match[str], edit: TextEdit) -> str:
    if edit.text.strip():
        return f"Replace with `{abbreviate(edit.text.strip())}`"
    return f"Remove `{abbreviate(match['at'].strip())}`"
