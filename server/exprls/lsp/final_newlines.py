"""The formatting options `insertFinalNewline` and `trimFinalNewlines`."""

from lsprotocol import types as lsp

from exprlang.syntax.lines import LINE_END, line_end, newline_of
from exprlang.syntax.text import Span, TextEdit, apply_edits


def end_of_content(text: str) -> int:
    return len(text.rstrip(" \t\r\n"))


def adjusted(text: str, edits: list[TextEdit], options: lsp.FormattingOptions) -> list[TextEdit]:
    """The formatter's edits, ending the text as the options say. An absent one leaves it be."""
    end = end_of_content(text)
    present = len(LINE_END.findall(text, end))
    if present == 0 and options.insert_final_newline is not None:
        wanted = int(options.insert_final_newline)
    elif present > 1 and options.trim_final_newlines is not None:
        wanted = 1 if options.trim_final_newlines else present
    else:
        return edits
    if end == 0:
        return edits
    earlier = [edit for edit in edits if edit.span.end < end]
    last = [edit for edit in edits if edit.span.end >= end]
    tail = Span(min([end, *(edit.span.start for edit in last)]), len(text))
    formatted = apply_edits(text, last)[tail.start :]
    ending = formatted[: line_end(formatted, end_of_content(formatted))] + newline_of(text) * wanted
    return earlier if ending == tail.of(text) else [*earlier, TextEdit(tail, ending)]
