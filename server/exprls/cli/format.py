"""`exprls format`"""

import difflib
import re
import sys
from argparse import Namespace
from functools import partial

from exprlang.ide.formatting import FormatRefused, format_document
from exprlang.ide.markup import printable
from exprlang.layout import Style
from exprlang.syntax.text import apply_edits
from exprls import files
from exprls.cli import sources, terminal
from exprls.cli.sources import Source
from exprls.cli.status import Misuse, Status
from exprls.rewriting import rewrite
from exprls.settings.layer import SETTINGS

_PATCH_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_DIFF_COLOURS = {"+": "green", "-": "red", "@": "cyan"}


def main(arguments: Namespace) -> Status:
    return sources.for_each(arguments, partial(_format, arguments))


def _format(arguments: Namespace, source: Source) -> Status:
    analysis, settings = source.analysis, source.settings
    problems = [problem for problem in settings.problems if problem.code == SETTINGS]
    problems += analysis.parse.errors
    terminal.report(source.name, analysis.lines, problems, sys.stderr)
    status = Status.of(problems)
    style = Style(settings.line_width, arguments.indent or 4, use_tabs=arguments.indent is None)
    try:
        text = apply_edits(analysis.text, format_document(analysis, style))
    except FormatRefused as refusal:
        terminal.complain(f"{source.name}: {refusal}")
        text, status = analysis.text, Status.FINDINGS
    is_changed = text != analysis.text
    if arguments.diff or arguments.check:
        if is_changed and arguments.diff:
            _write(files.TextFile(_difference(source, text)))
        elif is_changed:
            print(f"Would format {printable(source.name)}")
        return max(status, Status(is_changed))
    if source.path is None:
        _write(source.file._replace(text=text))
    elif is_changed:
        try:
            rewrite(source.path, source.file.encoded(), source.file._replace(text=text).encoded())
        except files.FileError as error:
            raise Misuse(f"{source.name} {error}") from None
        print(f"Formatted {printable(source.name)}")
    return status


def _difference(source: Source, text: str) -> str:
    mark = "\ufeff" * (source.file.has_mark and not sys.stdout.isatty())
    before, after = (_PATCH_LINE.findall(mark + each) for each in (source.file.text, text))
    name = printable(source.name)
    return "".join(
        line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n"
        for line in difflib.unified_diff(before, after, name, name)
    )


def _write(file: files.TextFile) -> None:
    """A pipe gets the very bytes, and a terminal only text."""
    if not sys.stdout.isatty():
        sys.stdout.flush()
        sys.stdout.buffer.write(file.encoded())
        return
    is_patch = file.text.startswith("--- ")
    for line in terminal.harmless(file.text).splitlines():
        print(terminal.paint(line, _DIFF_COLOURS.get(line[:1]) if is_patch else None))
