"""Writes the start of an example above a function."""

from typing import NamedTuple

from exprlang.ide.analysis import Analysis
from exprlang.ide.markup import snippet_text
from exprlang.syntax.examples import PROMPT
from exprlang.syntax.lines import indentation_at, line_start, newline_of
from exprlang.syntax.text import Span, TextEdit, abbreviate


class NewExample(NamedTuple):
    title: str
    edit: TextEdit  # its arguments are the parameters' names, for the user to replace
    snippet: str  # the same, with the cursor in place of the names


def new_example(analysis: Analysis, span: Span) -> NewExample | None:
    """For a caret on a function's header, or a selection anywhere in it."""
    token, text = analysis.root.token_at(span.start), analysis.text
    if span.start < token.start and token.offset:  # such as at the end of the header's line
        token = analysis.root.token_at(token.offset - 1) if span.start == token.offset else token
    call = analysis.semantics.example_for(token)
    if call is None:
        return None
    start = line_start(text, call.header.start)
    if span.start < start or (span.start == span.end and span.start > call.header.end):
        return None
    following = analysis.root.token_at(start)
    if following.start < start or _is_in_comment(analysis, start):
        return None
    lead = f"{indentation_at(text, start)}{analysis.language.line_comment} {PROMPT} {call.callee}("
    # Not the names as placeholders: a quote that is typed over one would only surround it.
    stop = "$1" * bool(call.parameters)
    return NewExample(
        f"Add an example of `{abbreviate(call.callee)}`",
        TextEdit.insert(start, f"{lead}{', '.join(call.parameters)}){newline_of(text)}"),
        f"{snippet_text(lead)}{stop})$0{newline_of(text)}",
    )


def _is_in_comment(analysis: Analysis, offset: int) -> bool:
    token = analysis.root.token_at(offset)
    comments = analysis.parse.grammar.lexicon.comments(analysis.text[token.offset : token.start])
    return any(each.start < offset - token.offset < each.end for each in comments)
