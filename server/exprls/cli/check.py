"""`exprls check`"""

import json
from argparse import Namespace
from collections import Counter
from dataclasses import replace

from exprlang.ide import examples
from exprlang.ide.diagnostics import diagnostics, syntax_errors
from exprlang.ide.examples import Verdict
from exprlang.runtime.value import count
from exprlang.syntax.diagnostic import Diagnostic
from exprlang.syntax.text import BYTE_ORDER_MARK, Span
from exprls.cli import dependents, sources, terminal
from exprls.cli.projects import Projects
from exprls.cli.sources import Source
from exprls.cli.status import Status
from exprls.results import character_range


def main(arguments: Namespace) -> Status:
    everything: list[Diagnostic] = []
    records: list[dict[str, object]] = []
    checked: list[str] = []
    # A mistake in exprls.toml or in a context would otherwise be told for each file.
    told: set[Diagnostic] = set()
    verdicts = Counter[Verdict]()
    projects = Projects(arguments)

    def check(source: Source) -> Status:
        problems = source.settings.problems
        found = [p for p in problems if p.span.end or p not in told]
        with projects.opened(source) as analysis:
            found += [*_mark_errors(source), *diagnostics(analysis)]
            verdicts.update(examples.verdicts(analysis))
        told.update(problems)
        checked.append(source.name)
        everything.extend(found)
        if arguments.json:
            records.extend(_record(source, finding) for finding in found)
        else:
            terminal.report(source.name, source.analysis.lines, found)
        return Status.of(found)

    if arguments.dependents:
        arguments.paths = dependents.paths_to_check(arguments, projects)
    status = sources.for_each(arguments, check)
    if arguments.json:
        print(json.dumps(records, indent=2))
    elif checked or status is Status.CLEAN:
        if verdicts:
            print(_about_examples(verdicts))
        print(f"{terminal.counts(everything) or 'No problems'} in {count(len(checked), 'file')}")
    return status


def _about_examples(verdicts: Counter[Verdict]) -> str:
    others = (f"{verdicts[v]:,} {v.value}" for v in Verdict if verdicts[v] and v != Verdict.PASSED)
    return ", ".join([f"{count(verdicts[Verdict.PASSED], 'example')} passed", *others])


def _mark_errors(source: Source) -> list[Diagnostic]:
    """A file's text comes without its byte order mark, which not every runtime skips."""
    mark = source.settings.analysis(BYTE_ORDER_MARK)
    errors = syntax_errors(mark) if source.file.has_mark else []
    return [replace(error, span=Span(0, 0), fixes=()) for error in errors]


def _record(source: Source, finding: Diagnostic) -> dict[str, object]:
    return {
        "file": source.name,
        "range": character_range(source.analysis.lines, finding.span),
        "severity": finding.severity.name.lower(),
        "code": finding.code,
        "message": finding.message,
    }
