"""`exprls run`"""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from exprlang.ide import examples, expectations, inlay_hints
from exprlang.ide.analysis import Analysis
from exprlang.ide.diagnostics import diagnostics
from exprlang.runtime.interruption import Unknown
from exprlang.syntax.lines import TAB_WIDTH
from exprlang.syntax.text import Span
from exprls.cli import sources, terminal
from exprls.cli.projects import Projects
from exprls.cli.status import Status

_FURTHEST_COLUMN = 60


class _Remark(NamedTuple):
    offset: int
    beside: str = ""
    below: str = ""


def main(arguments: Namespace) -> Status:
    source = sources.read(arguments.path, arguments, is_worksheet=True)
    analysis = Projects(arguments).open(source)
    _print_with_remarks(analysis)
    found = [*source.settings.problems, *diagnostics(analysis)]
    if found:
        print()
        terminal.report(source.name, analysis.lines, found)
        print(terminal.counts(found))
    return Status.of(found)


def _print_with_remarks(analysis: Analysis) -> None:
    lines, comment = analysis.lines, analysis.language.line_comment
    marker = analysis.language.expectation_marker
    remarks: dict[int, list[_Remark]] = defaultdict(list)
    for remark in _remarks(analysis):
        remarks[lines.line_of(remark.offset)].append(remark)
    texts = [
        terminal.harmless(lines.span_of(line).of(analysis.text).expandtabs(TAB_WIDTH))
        for line in range(len(lines))
    ]
    widths = {line: terminal.width_of(texts[line]) for line in remarks}
    column = max((width for width in widths.values() if width <= _FURTHEST_COLUMN), default=0)
    for line, text in enumerate(texts if texts[-1] else texts[:-1]):
        if beside := "; ".join(remark.beside for remark in remarks[line] if remark.beside):
            value = terminal.paint(terminal.harmless(f"{marker} {beside}"), "green")
            text += " " * max(column - widths[line], 0) + f"  {value}"
        print(text)
        for remark in remarks[line]:
            for printed in terminal.harmless(remark.below).splitlines():
                print(terminal.paint(f"{comment}| {printed}", "cyan"))


def _remarks(analysis: Analysis) -> Iterator[_Remark]:
    if not analysis.language.is_worksheet:
        for expression, outcome in inlay_hints.constants(analysis, Span(0, len(analysis.text))):
            yield _Remark(expression.end, inlay_hints.value_label(outcome))
    is_worksheet = analysis.language.is_worksheet
    for result in analysis.run.results() if is_worksheet else examples.results(analysis):
        entry, outcome = result
        if isinstance(outcome.stop, Unknown):
            yield _Remark(entry.end, f"unknown: {outcome.stop.message}")
        elif inlay_hints.is_informative(result) and not expectations.is_stated(analysis, result):
            yield _Remark(entry.end, inlay_hints.value_label(outcome))
        if outcome.output:
            yield _Remark(entry.end, below=outcome.output)
