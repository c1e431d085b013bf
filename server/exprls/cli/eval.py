"""`exprls eval`"""

import json
import sys
from argparse import Namespace
from functools import partial

from exprlang.ide import tracebacks
from exprlang.ide.evaluation import evaluate
from exprlang.languages import registry
from exprlang.runtime.interpreter import Outcome
from exprlang.runtime.interruption import Failure, Unknown
from exprlang.runtime.value import join_texts
from exprlang.syntax.diagnostic import LIMIT, RUNTIME_ERROR, Diagnostic
from exprlang.syntax.text import Span
from exprls.cli import flags, sources, terminal
from exprls.cli.projects import Projects
from exprls.cli.sources import STANDARD_INPUT, Source
from exprls.cli.status import Status
from exprls.files import TextFile
from exprls.results import as_json, character_range


def main(arguments: Namespace) -> Status:
    if arguments.expression == STANDARD_INPUT:
        source = sources.read(STANDARD_INPUT, arguments, is_worksheet=True)
    else:
        file_type = registry.for_expressions(flags.dialect_of(arguments))
        source = sources.from_text("<eval>", TextFile(arguments.expression), file_type, arguments)
    analysis = Projects(arguments).open(source)
    terminal.report(source.name, analysis.lines, source.settings.problems, sys.stderr)
    if arguments.explain:
        from exprlang.ide.explanation import explain

        text, outcome = explain(analysis, None)
        print(text)
    elif arguments.json:
        outcome = evaluate(analysis)
        print(json.dumps(as_json(outcome, partial(character_range, analysis.lines))))
    else:
        outcome = evaluate(analysis)
        _print(source._replace(analysis=analysis), outcome)
    return Status.FINDINGS if outcome.stop else Status.CLEAN


def _print(source: Source, outcome: Outcome) -> None:
    """Standard output gets only what the code printed, and then its values."""
    is_line_open = outcome.output and not outcome.output.endswith("\n")
    print(terminal.harmless(outcome.output), end="\n" if is_line_open and outcome.values else "")
    stop, analysis = outcome.stop, source.analysis
    if stop is None:
        if outcome.values:
            print(terminal.harmless(join_texts(outcome.values)))
        for note in outcome.notes:
            terminal.complain(note)
    elif isinstance(stop, Unknown):
        terminal.complain(f"No value: {stop.message}.")
    else:
        code = RUNTIME_ERROR if isinstance(stop, Failure) else LIMIT
        span = stop.span or Span(0, 0)
        related = tracebacks.related(analysis, stop, span)
        found = analysis.parse.errors or [Diagnostic(span, stop.message, code, related=related)]
        terminal.report(source.name, analysis.lines, found, sys.stderr)
