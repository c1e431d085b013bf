"""Settings in a comment among a file's first lines: `-- exprls: lua=5.1 context=reply.json`."""

import re
from collections.abc import Iterator
from pathlib import Path

from exprlang.languages.language import Language
from exprlang.syntax.kinds import END_OF_FILE
from exprlang.syntax.lines import LINE_END, line_start
from exprlang.syntax.text import Span
from exprls.settings.layer import KEYS, Layer, Problem, unknown_setting
from exprls.settings.mistakes import Mistake, quoted

# A comment counts if it is on one of these lines, or before all code.
_FIRST_LINES = 10
_FIRST_CHARACTERS = 16_384
_MARKER = "exprls:"
_DIRECTIVE = re.compile(rf"\W*{_MARKER}([^\r\n]*)")
_CLOSER = re.compile(r"(?:--)?\]=*\]$|\*/$")
_SETTING = re.compile(
    r"""format[ \t]+(?:off|on)\b
    | (?P<key>[^\s=,]+)
      (?:[ \t]*=(?:[ \t]+(?![\w-]+=))?
         (?: "(?P<double>[^"]*)" | '(?P<single>[^']*)'
           | (?P<bare>[^\s,]*(?:,[ ]?(?![\w-]+[ ]?=)[^\s,]+)*)))?""",
    re.VERBOSE,
)


def layer_of(language: Language, text: str, folder: Path | None) -> Layer:
    layer = Layer("the file's comment", folder)
    for comment in _first_comments(language, text):
        if directive := _DIRECTIVE.match(text, *comment):
            body = Span(*directive.span(1))
            closer = _CLOSER.search(text, *body)
            follows_code = text[line_start(text, comment.start) : comment.start].strip("\ufeff \t")
            end = closer.start() if closer else body.end
            for setting in _SETTING.finditer(text, body.start, end):
                if setting["key"] == language.line_comment:
                    break
                # After code, `ignore` is about that line alone.
                if setting["key"] and not (follows_code and setting["key"] == "ignore"):
                    _take(layer, setting)
    return layer


def _first_comments(language: Language, text: str) -> Iterator[Span]:
    last_marker = text.rfind(_MARKER, 0, _FIRST_CHARACTERS)
    if last_marker < 0:
        return
    line_ends = LINE_END.finditer(text, 0, _FIRST_CHARACTERS)
    late = next((end.end() for n, end in enumerate(line_ends, 1) if n == _FIRST_LINES), len(text))
    lexicon, offset = language.grammar.lexicon, 0
    for token in lexicon.scan(text, 0):
        for comment in lexicon.comments(token.trivia):
            if offset + comment.start <= (min(late - 1, last_marker) if offset else last_marker):
                yield comment.shifted(offset)
        offset += token.width
        if token.kind == END_OF_FILE or offset > min(late, last_marker):
            return


def _take(layer: Layer, setting: re.Match[str]) -> None:
    key, span = setting["key"], Span(*setting.span())
    value = setting["double"] or setting["single"] or setting["bare"]
    try:
        if key == "format":
            raise Mistake("write `format off` or `format on`")
        if key not in KEYS:
            raise Mistake(unknown_setting(key))
        if not value:
            raise Mistake(f"{quoted(key)} needs a value: write `{key}=VALUE`")
        layer.take(key, value)
        if key == "context":
            layer.context_span = span
        elif key == "host":
            layer.host_span = span
    except Mistake as mistake:
        # A sentence that happens to start with `exprls:` is one mistake, not one for each word.
        if value or not layer.problems:
            message = str(mistake)
            layer.problems.append(Problem(message[0].upper() + message[1:], span))
