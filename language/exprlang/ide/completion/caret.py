"""Makes half-typed code whole enough to ask what may be written at the caret."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.syntax import ast
from exprlang.syntax.ast import entry_of
from exprlang.syntax.cursor import Cursor
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.examples import examples_in
from exprlang.syntax.grammar import Grammar
from exprlang.syntax.kinds import IDENTIFIER, NUMBER, STRING
from exprlang.syntax.parse import Parse, parse
from exprlang.syntax.text import Span, TextEdit

_PLACEHOLDER = "x__"
_WORD = re.compile(r"\w{0,200}", re.ASCII)
_MOST_REPAIRS = 5
_MOST_ERRORS = 3  # an entry with more is not merely unfinished, and is slow to parse


class Caret(NamedTuple):
    analysis: Analysis  # of the text made whole, which is the same up to `word`
    word: Span  # in the user's text; it may be empty
    token: Cursor  # the IDENTIFIER in the word's place, or the STRING around it
    quotes: str  # of the strings that hold it as code

    @property
    def is_key(self) -> bool:
        """Whether it follows the `.` or `:` of an access."""
        return ast.is_key(self.token)


def caret_at(analysis: Analysis, offset: int) -> Caret | None:
    """None in a number, and in a comment that is not an example's code."""
    word = _word_at(analysis.text, offset)
    name = word.of(analysis.text)
    if name[:1].isdigit():
        return None
    # A keyword may be the start of a name, and gives way to one.
    if not analysis.language.is_name(name):
        name += _PLACEHOLDER
        analysis = analysis.edited(TextEdit(word, name))
    place = Span(word.start, word.start + len(name))
    will_run = analysis.language.is_worksheet and analysis.text.endswith(".", 0, place.start)
    if will_run or _token_at(analysis, place.start).kind == STRING:
        analysis = _closed(analysis, place)
    root, quotes = analysis.parse.root_at(place.start), ""
    while (token := root.token_at(place.start)).kind == STRING and token.start < place.start:
        code = analysis.semantics.embedded(token)
        if code is None:
            return Caret(analysis, word, token, quotes)
        root, quotes = code, quotes + token.text[0]
    if token.start > place.start and not quotes:
        # Recovery may have passed over the word. Nobody else must see answers about the draft.
        analysis = analysis.edited(TextEdit.insert(place.end, ""))
        root = _draft_at(analysis.parse, place.start)
        token = root.token_at(place.start)
    before = root.token_at(max(place.start - 1, root.offset))
    is_in_number = before.kind == NUMBER and before.end == place.start
    if token.kind != IDENTIFIER or token.span != place or is_in_number:
        return None
    return Caret(analysis, word, token, quotes)


def _token_at(analysis: Analysis, offset: int) -> Cursor:
    return analysis.parse.root_at(offset).token_at(offset)


def _errors_at(analysis: Analysis, offset: int) -> Sequence[Diagnostic]:
    return (analysis.parse.examples.at(offset) or analysis.parse).errors


def _draft_at(parsed: Parse, offset: int) -> Cursor:
    """As `root_at`, but before repairs."""
    if not parsed.examples.at(offset):
        return Cursor(parsed.draft)
    return examples_in(parsed.root, parsed.text, parsed.grammar, _unrepaired).root


def _unrepaired(grammar: Grammar, text: str) -> Parse:
    parsed = parse(grammar, text)
    return replace(parsed, tree=parsed.draft)


def _word_at(text: str, offset: int) -> Span:
    before = _WORD.match(text[max(offset - 200, 0) : offset][::-1])
    after = _WORD.match(text, offset)
    return Span(offset - before.end(), after.end()) if before and after else Span(offset, offset)


def _closed(analysis: Analysis, word: Span) -> Analysis:
    """Supplies what the user has yet to type after the word, so that its entry can run."""
    is_called = False
    for _ in range(_MOST_REPAIRS):
        token, found = _token_at(analysis, word.start), _errors_at(analysis, word.start)
        holder = entry_of(token) or token
        errors = sum(holder.span.touches(error.span.start) for error in found)
        if not 0 < errors <= _MOST_ERRORS:
            break
        if edit := _next_insertion(found, Span(word.end, holder.end)):
            analysis = analysis.edited(edit)
        elif not is_called and token.span == word and _is_at_fault(found, word):
            # A call may stand where a bare name may not.
            analysis, is_called = analysis.edited(TextEdit.insert(word.end, "()")), True
        else:
            break
    return analysis


def _next_insertion(errors: Sequence[Diagnostic], rest: Span) -> TextEdit | None:
    edits = (
        fix.edits[0]
        for error in errors
        for fix in error.fixes
        if len(fix.edits) == 1 and error.span.start <= rest.end
    )
    insertions = (edit for edit in edits if rest.start <= edit.span.start == edit.span.end)
    return next(insertions, None)


def _is_at_fault(errors: Sequence[Diagnostic], word: Span) -> bool:
    return any(error.span.covers(word) for error in errors)
